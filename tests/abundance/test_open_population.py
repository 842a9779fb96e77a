"""Fish from a log of tags, against a simulator that knows how many there were."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import habsuit
from habsuit.abundance.open_population.checks import note_fit
from habsuit.abundance.open_population.fit import fit_open_population
from habsuit.abundance.open_population.histories import capture_histories
from habsuit.errors import Notes
from tests.simulators.individual_based import REALISTIC, THOROUGH, Scenario, simulate

pytestmark = pytest.mark.filterwarnings("ignore::habsuit.HabsuitWarning")

# Enough fish that sampling error is about 3%, so that one log shows a bias of 10%.
LARGE = replace(REALISTIC, fish=4000, surveys=10, days_apart=21, capture=0.1)
CREEK = "Simulated Creek"


def log_of(scenario, seed=0, stream=CREEK):
    return simulate(scenario, seed, stream).log.drop(columns="along_m")


@pytest.fixture
def estimate(cli, tmp_path):
    """The command's JSON for a log, with the codes of its notes."""

    def run(log, *options):
        log.to_csv(tmp_path / "log.csv", index=False)
        outcome = cli("estimate", tmp_path / "log.csv", "--json", *options)
        assert outcome.status == 0, outcome.err
        found = json.loads(outcome.out)
        return found["streams"], {note["code"] for note in found["messages"]}

    return run


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"killed": 0.3, "untagged": 0.2, "fish": 16000},  # which double the error of 4,000
        {"angled": 0.3, "is_irregular": True},
        {"shyness": 0.4, "shy_days": 25},
        {"cull": 0.5, "effort_growth": 1.5},
    ],
    ids=lambda changes: "+".join(changes) or "realistic",
)
def test_every_years_fish_are_found(changes):
    simulated = simulate(replace(LARGE, **changes), 0)
    harvest = simulated.harvest if len(simulated.harvest) else None
    found = habsuit.estimate(simulated.log.drop(columns="along_m"), harvest=harvest)
    stream, truth = found.streams.loc[CREEK], simulated.by_year
    assert list(found.years.n) == approx(list(truth), rel=0.1)
    assert stream.growth == approx((truth[2023] / truth[2021]) ** 0.5, rel=0.07)
    assert stream.catchability_sd == approx(0.5, abs=0.15)
    assert pd.notna(stream.shyness) == ("shyness" in changes)
    assert list(found.years.departure.notna()) == [False, False, "cull" in changes]
    if not changes:
        assert stream.yearly_loss == approx(1 - 0.6 * 0.8, abs=0.05)


def test_the_command_gives_the_fixed_keys_and_is_quiet_on_a_sound_log(estimate):
    streams, codes = estimate(log_of(REALISTIC))
    stream = streams[CREEK]
    assert stream["method"] == "open population"
    assert stream["growth_low"] < stream["growth"] < stream["growth_high"]
    assert [year["year"] for year in stream["years"]] == [2021, 2022, 2023]
    assert all(stream[key] == stream["years"][-1][key] for key in ("n", "low", "high"))
    assert not codes & {"poor_fit", "shy_fish", "below_fish_handled", "years_pooled"}


def test_the_command_writes_a_row_for_each_stream(estimate, tmp_path):
    streams, _ = estimate(log_of(Scenario(years=1)), "--out", tmp_path / "out.csv")
    assert list(pd.read_csv(tmp_path / "out.csv").n) == approx([streams[CREEK]["n"]], rel=1e-3)


def test_the_order_of_rows_and_a_survey_spread_over_two_days_change_nothing():
    log = log_of(replace(REALISTIC, surveys=8, days_apart=28))
    later = pd.to_timedelta(np.arange(len(log)) % 2, "D")
    spread = log.assign(date=log.date + later).sample(frac=1, random_state=0)
    assert list(habsuit.estimate(spread).years.n) == approx(list(habsuit.estimate(log).years.n))


def test_days_that_fish_the_same_water_again_are_surveys():
    log = log_of(replace(REALISTIC, surveys=3, days_apart=1, capture=0.3))
    assert habsuit.estimate(log).streams.surveys[CREEK] == 9


def test_thin_logs_fall_back_and_say_so(estimate):
    two = log_of(Scenario(years=1, surveys=2, capture=0.3), stream="Two")
    apart = log_of(Scenario(years=1, surveys=2, days_apart=40), stream="Apart")
    streams, codes = estimate(pd.concat([two, apart]))
    marked, caught = two.groupby("date").size()
    petersen = marked * caught / two.tag.duplicated().sum()
    assert (streams["Two"]["method"], streams["Two"]["n"]) == ("pooled", approx(petersen, abs=1))
    assert streams["Apart"]["method"] == "none"
    assert [streams["Apart"][key] for key in ("n", "high", "growth")] == [None] * 3
    assert streams["Apart"]["years"] == []
    assert "too_thin_for_open_population" in codes


def test_a_log_with_no_recaptures_gives_only_a_lower_limit(estimate, cli, tmp_path):
    log = log_of(Scenario(years=1, surveys=4))
    streams, codes = estimate(log.assign(tag=[f"T{row}" for row in log.index]))
    assert (streams[CREEK]["n"], streams[CREEK]["high"]) == (None, None)
    assert "no_upper_limit" in codes
    assert "or more" in cli("estimate", tmp_path / "log.csv").out


def test_a_window_estimate_below_the_fish_handled_is_pointed_out(estimate):
    streams, codes = estimate(log_of(Scenario(fish_sd=1.3)), "--window")
    assert streams[CREEK]["method"] == "pooled"
    assert "below_fish_handled" in codes


def test_surveys_that_read_one_tag_only_fit_poorly(estimate):
    log = log_of(REALISTIC)
    unread = log.date.isin(log.date.unique()[-9::2]) & log.date.duplicated()
    assert "poor_fit" in estimate(log.assign(tag=log.tag.mask(unread)))[1]


@pytest.mark.parametrize(("spread", "is_said"), [(0.01, False), (0.25, True)])
def test_wide_ranging_is_said(estimate, spread, is_said):
    log = simulate(Scenario(years=1, home_range_sd=spread), 0).log
    log = log.assign(latitude=38.5 + log.along_m / 111e3, longitude=-77.2).drop(columns="along_m")
    assert ("fish_range_widely" in estimate(log)[1]) == is_said


def test_fish_that_change_streams_are_said(estimate):
    log = log_of(Scenario(years=1))
    assert "fish_change_streams" in estimate(log.assign(stream=np.resize(["A", "B"], len(log))))[1]
    other = log_of(Scenario(years=1), 1, "Other")
    assert "fish_change_streams" not in estimate(pd.concat([log, other]))[1]


def test_anglers_who_take_most_fish_do_not_stop_the_fit():
    simulated = simulate(replace(REALISTIC, angled=0.7, reported=1), 0)
    found = habsuit.estimate(simulated.log.drop(columns="along_m"), harvest=simulated.harvest)
    assert found.pooled[CREEK].method == "open population"
    assert found.pooled[CREEK].n == approx(simulated.truth, rel=0.35)  # three standard errors


def test_very_unequal_catchability_is_said(estimate):
    assert "very_unequal_catchability" in estimate(log_of(Scenario(years=1, fish_sd=2)))[1]


def test_a_census_that_catches_every_fish_gives_their_number():
    log = log_of(Scenario(fish=80, years=1, surveys=4, capture=1 - 1e-9))
    found = habsuit.estimate(log).pooled[CREEK]
    assert found.low == log.tag.nunique() == approx(found.n, rel=0.03)


def test_few_recaptures_are_counted_in_the_year_that_is_used():
    periods = pd.DataFrame({"stream": "A", "year": [2022, 2023], "recaptured": [20, 2]})
    periods = periods.assign(marked=50, caught=50)
    assert any(
        "Only 2 recaptures in 2023" in n for n in habsuit.chapman(periods, by_year=True).notes
    )
    assert not any("Only" in note for note in habsuit.chapman(periods).notes)


def test_only_a_table_with_periods_missing_is_told_that_some_may_be():
    periods = habsuit.capture_periods(log_of(Scenario(years=1, surveys=5, capture=0.3)))
    assert not any("left out" in note for note in habsuit.chapman(periods).notes)
    assert any("left out" in note for note in habsuit.chapman(periods.iloc[1:]).notes)


def test_two_kinds_of_fish_are_not_undercounted():
    simulated = simulate(replace(LARGE, shape="two_point", fish_sd=0.9), 0)
    stream = habsuit.estimate(simulated.log.drop(columns="along_m")).streams.loc[CREEK]
    assert stream.low < simulated.truth < stream.high
    assert stream.n == approx(simulated.truth, rel=0.1)
    assert stream.catchability_sd == approx(0.9, abs=0.15)


def test_one_thorough_survey_a_year_is_unbiased():
    """One log's mean over years has an SD of about 7%, so that of 40 logs has one of 1%."""
    ratios = []
    for seed in range(40):
        simulated = simulate(THOROUGH, seed)
        log = simulated.log.rename(columns={"tag": "fish"}).assign(event="released")
        fit = fit_open_population(capture_histories(log, pd.Series(dtype="M8[s]")))
        ratios.append(fit.years.n.mean() / simulated.by_year.mean())
    assert np.mean(ratios) == approx(1, abs=0.035)


@pytest.mark.parametrize("section", ["CC", "OG", "CC|OG"])
def test_mack_creek_is_within_a_fifth_of_its_removal_estimates(mack_creek, section):
    years, removal = (table[table.stream.str.fullmatch(section)] for table in mack_creek)
    assert years.n.mean() == approx(removal.n.mean(), rel=0.2)


@pytest.fixture(scope="module")
def mack_creek(shared):
    """Trout of 100 mm or more in 2009–2018: our estimates, and Seber's c₁²/(c₁ − c₂)."""
    path = shared / "mack_creek/captures.csv"
    columns = {"stream": "section", "remarks": "notes"}
    found = habsuit.estimate(path, species="Cutthroat trout", adult_length_mm=100, columns=columns)
    trout = pd.read_csv(path).query("species == 'Cutthroat trout' and length_1_mm >= 100")
    passes = trout.groupby([trout.section.rename("stream"), "year", "pass"]).size().unstack()
    removal = (passes[1] ** 2 / (passes[1] - passes[2])).rename("n").reset_index()
    return [table[table.year.between(2009, 2018)] for table in (found.years, removal)]


def test_surveys_whose_tags_went_unrecorded_are_left_out(estimate):
    log = log_of(REALISTIC)
    is_unread = log.date.isin(log.date.unique()[[28, -3, -1]])
    found, codes = estimate(log.assign(tag=log.tag.mask(is_unread)))
    without, other_codes = estimate(log[~is_unread])
    assert "tags_unread" in codes - other_codes
    assert found[CREEK]["n"] == approx(without[CREEK]["n"])


def test_surveys_with_no_tag_are_kept_where_none_was_to_be_expected(estimate):
    log = log_of(REALISTIC)
    found, codes = estimate(log.assign(tag=log.tag.mask(log.date.isin(log.date.unique()[[0, 2]]))))
    assert "tags_unread" not in codes
    assert found[CREEK]["surveys"] == 48


def test_a_latest_year_that_only_follows_the_trend_is_pointed_out(estimate):
    log = log_of(REALISTIC)
    stray = log.tail(1).assign(date=pd.Timestamp("2027-05-01"), tag="late")
    assert "few_recaptures" in estimate(pd.concat([log, stray]))[1] - estimate(log)[1]


def test_less_fishing_is_not_read_as_fewer_fish(estimate):
    simulated = simulate(replace(LARGE, last_effort=0.5), 0)
    found, codes = estimate(simulated.log.drop(columns="along_m"))
    assert found[CREEK]["n"] == approx(simulated.truth, rel=0.1)
    assert "catches_fell" in codes
    assert not codes & {"year_departs", "possible_die_off"}


def test_hours_explain_a_fall_in_catches_unless_too_few_are_given(estimate, tmp_path):
    simulated = simulate(replace(LARGE, last_effort=0.5, has_hours=True), 0)
    log, hours = simulated.log.drop(columns="along_m"), tmp_path / "effort.csv"
    simulated.effort.to_csv(hours, index=False)
    found, codes = estimate(log, "--effort", hours)
    assert found[CREEK]["n"] == approx(simulated.truth, rel=0.1)
    assert not codes & {"catches_fell", "too_few_hours"}
    simulated.effort.head(12).to_csv(hours, index=False)
    assert estimate(log, "--effort", hours)[1] >= {"catches_fell", "too_few_hours"}


def test_signs_of_a_die_off_are_told_with_the_lower_figure():
    hinted = 0
    for seed in range(12):  # about one such log in five shows signs and no more
        log = log_of(replace(REALISTIC, cull=0.5), seed).rename(columns={"tag": "fish"})
        histories = capture_histories(log.assign(event="released"), pd.Series(dtype="M8[s]"))
        fit, notes = fit_open_population(histories), Notes()
        if fewer := fit.possible_die_offs.get(2023):
            note_fit(fit, 1.0, CREEK, notes)
            assert "possible_die_off" in {note.code for note in notes}
            assert fewer < fit.years.n[2023]
            hinted += 1
    assert hinted
