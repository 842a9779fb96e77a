import math
from dataclasses import replace

import pytest
from pytest import approx
from shapely import LineString, box

import habsuit
from tests.shapes import MOUTH, RECTANGLE, layer
from tests.simulators.individual_based import REALISTIC, simulate


@pytest.fixture
def run(tmp_path):
    """Run a study of the 16.2 ha rectangle and a creek twice as long."""
    layer(RECTANGLE, box(0, 900, 4000, 1100), name=["A", "B"]).to_file(tmp_path / "water.gpkg")
    layer(MOUTH, LineString([(0, 900), (0, 1100)]), name=["A", "B"]).to_file(tmp_path / "m.gpkg")

    def run(settings="", **tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        inputs = "".join(f'{name} = "{name}.csv"\n' for name in tables)
        (tmp_path / "study.toml").write_text(
            f'format_version = 1\n[inputs]\nwater = "water.gpkg"\nmouths = "m.gpkg"\n{inputs}'
            f"[output]\nreport = false\n[abundance]\npercentile = 50\n{settings}"
        )
        return habsuit.run_study(tmp_path, tmp_path / "out")

    return run


PERIODS = "stream,marked,caught,recaptured\nA,79,99,39\n"  # 200 fish by the paper's formula


def test_sensitivity_recomputes_the_reference_density(run):
    trials = run(periods=PERIODS).tables["sensitivity"].set_index(["threshold", "value"])
    wider = trials.loc["nearshore_below", 0.4]
    assert wider.suitable_ha == approx(3 * (1700 * 80 + 300 * 200) / 1e4, rel=2e-3)
    assert wider.density_per_ha == approx(200 / 19.6, rel=2e-3)
    assert wider.population == approx(600, rel=2e-3)
    fixed = run("density_per_ha = 3").tables["sensitivity"].set_index(["threshold", "value"])
    assert fixed.loc["upstream_from", 0.75].population == approx(3 * 3 * 19, rel=2e-3)


def test_catch_rates_check_a_held_out_creek_and_give_removal_hours(run):
    effort = "stream,date,hours,catch\n" + "".join(
        f"{stream},2024-05-0{day},2,{catch}\n"
        for stream, catches in (("A", (18, 20, 22)), ("B", (36, 40, 44)))
        for day, catch in enumerate(catches, 1)
    )
    found = run(periods=PERIODS, effort=effort)
    check = found.tables["catch_rate_check"].set_index("method").loc["paper"]
    assert (check.tributary, check.q, check.n) == ("B", approx(10 / 200), approx(400, rel=0.01))
    assert (check.suitable_inside, check.water_inside) == (True, False)
    hours = found.tables["removal"].set_index("tributary").hours
    assert hours["A"] == approx(-math.log(0.3) / 0.05, rel=0.02)
    assert hours["B"] == approx(2 * hours["A"], rel=2e-3)


def test_removals_and_literature_densities_by_group(run):
    settings = (
        'between_creek_cv = 0\ngroups = { Brackish = ["b"] }\n'
        'densities = [{ source = "X", per_ha = 2, low = 1, high = 4, group = "Brackish" }]'
    )
    found = run(settings, removals="stream,pass,catch\nA,2,26\nA,1,38\nA,3,12\n").to_frame()
    assert list(found.pooled) == approx([91, 2 * 32.4], rel=0.01)
    assert found.pooled_high[1] == approx(4 * 32.4, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "periods", "message"),
    [
        ("", PERIODS.replace("\nA", "\nZ"), "'Z' has counts but is not on the map"),
        ("groups = { G = ['Q'] }", PERIODS, "'Q', in 'G', is no tributary"),
        ("reference.Q.surveyed_share = 0.5", PERIODS, "'Q' is no tributary"),
        ("density_low = 2", PERIODS, "Give all three"),
        ("pool_by_year = true", PERIODS, "Add a year column"),
    ],
)
def test_mistakes_are_found_before_computing(run, tmp_path, settings, periods, message):
    with pytest.raises(habsuit.InputError, match=message):
        run(settings, periods=periods)
    assert not (tmp_path / "out").exists()


def test_a_given_density_is_the_mean_over_creeks(run):
    density = "density_per_ha = 3\ndensity_low = 2\ndensity_high = 4.5\n"
    totals = run(density + "between_creek_cv = 0.1\nlearn_cv = false").totals
    # Log-normal limits, widened by the scatter of creeks with 1/3 and 2/3 of the area.
    spread = math.hypot(math.log(1.5), 1.96 * 0.1 * math.hypot(1 / 3, 2 / 3))
    assert totals["pooled"] == approx(3 * 48.6, rel=2e-3)
    assert totals["pooled_high"] == approx(3 * 48.6 * math.exp(spread), rel=0.015)


def log_of(**changes):
    simulated = simulate(replace(REALISTIC, **changes), 0, "A")
    return simulated.log.drop(columns="along_m").to_csv(index=False)


def test_a_log_of_tags_gets_the_open_population_estimate_unless_windows_are_asked_for(run):
    log = log_of()
    found = run(captures=log)
    windows = run('estimator = "window"', captures=log)
    stream, latest = found.tables["streams"].iloc[0], found.tables["stream_years"].iloc[-1]
    assert (stream.method, stream.pooled) == ("open population", latest.n)
    assert found.to_frame().pooled[0] == approx(latest.n, rel=0.03)
    assert found.totals["growth"] == approx(found.tables["stream_estimates"].growth[0])
    assert list(windows.tables["references"].method) == ["pooled"]
    assert "stream_years" not in windows.tables and "growth" not in windows.totals
    assert list(found.to_frame().population) == list(windows.to_frame().population)


def test_monthly_surveys_give_an_estimate_and_a_report(run, cli, tmp_path):
    found = run(captures=log_of(surveys=8, days_apart=30))
    assert list(found.tables["references"].method) == ["open population"]
    assert cli("report", tmp_path / "out").status == 0
    assert "Fish in each year" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
