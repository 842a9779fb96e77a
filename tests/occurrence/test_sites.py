"""Tracks, absences and site attributes, on shapes that can be checked by hand."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import cdist
from shapely import LineString, box

from habsuit import InputError, OccurrenceSettings, habitat_use
from habsuit.occurrence.lattice import cells_touching
from habsuit.occurrence.site_summary import sav_odds, site_summary
from habsuit.occurrence.tracks import draw_absences, median_track
from tests.shapes import MOUTH, RECTANGLE, half_ring, layer

QUICK = OccurrenceSettings(probability_raster=False)


def line(y, start=0, end=2000):
    return LineString([(start, y), (end, y)])


def use(xy, *, role="captures", settings=QUICK, columns=None, **inputs):
    fish = layer(*shapely.points(xy), **(columns or {}))
    creek = layer(RECTANGLE), layer(MOUTH, name=["Creek"])
    return habitat_use(*creek, **{role: fish}, settings=settings, **inputs)


def test_the_median_track_ignores_direction_and_a_stray_pass():
    passes = [line(38, -20), line(12).reverse(), line(10), line(14), line(11)]
    median = median_track(np.array(passes), 30).intersection(box(50, -99, 1950, 99))
    assert median.length == pytest.approx(1900)
    assert shapely.get_coordinates(median)[:, 1] == pytest.approx(12, abs=0.5)


def test_each_stretch_is_in_the_median_track_once():
    passes = [line(10, 0, 1200), line(14, 800, 2000), line(190), line(186)]
    assert median_track(np.array(passes), 30).length == pytest.approx(4000, abs=40)


@given(seed=st.integers(0, 10_000), per_km=st.sampled_from([1, 5, 20]))
def test_one_absence_a_stretch_in_water_near_the_track_and_clear_of_captures(seed, per_km):
    rng = np.random.default_rng(seed)
    fish = rng.uniform(0, [2000, 40], (600, 2))
    xy, missed = draw_absences(
        line(10), RECTANGLE, fish, rng, per_km=per_km, within_m=30, radius_m=5
    )
    assert missed == 0
    assert (xy[:, 0] // (1000 / per_km)).tolist() == list(range(2 * per_km))
    assert ((xy[:, 1] > 0) & (xy[:, 1] <= 40)).all()
    assert cdist(xy, fish).min() > 5


def test_the_lattice_finds_every_cell_of_an_area():
    ring, origin = half_ring(), np.array([-507.0, -3.0])
    every = np.array(list(np.ndindex(50, 30)))
    low, high = origin + every * 23, origin + (every + 1) * 23
    expected = every[shapely.intersects(ring, shapely.box(*low.T, *high.T))]
    assert sorted(cells_touching(ring, origin, 23).tolist()) == expected.tolist()


def test_site_attributes():
    xy = [
        (550, 100),
        (500, 100),
        (496, 100),
        (100, 30),
        (1000, 30),
        (1900, 30),
        (100, 170),
        (1500, -3),
    ]
    shore = layer(line(0, 0, 1000), line(0, 1000), line(200), type=["Forest", "marsh", "riprap"])
    soundings = layer(*shapely.points([(551, 100), (548, 100), (120, 30)]), depth_m=[1.0, 2.0, 0.6])
    sav = layer(box(500, 70, 600, 130))
    found = use(xy, sav=sav, shoreline=shore, soundings=soundings)
    sites = found.sites
    assert sites["sav_rank"][:4].tolist() == ["complete", "partial", "partial", "none"]
    assert sites["sav_cover"][1] == pytest.approx(0.5)
    assert sites["near_sav"][:4].tolist() == [True, True, True, False]
    assert sites["distance_to_sav_edge_m"][:3].tolist() == pytest.approx([30, 0, 4])
    assert sites["shoreline"][2:7].tolist() == ["open water", "forest", "both", "wetland", "other"]
    assert sites["depth_m"][[0, 3, 4]].tolist() == pytest.approx([1.5, 0.6, np.nan], nan_ok=True)
    assert sites.loc[4, ["upstream", "mid_channel"]].tolist() == pytest.approx([0.5, 0.3], abs=1e-3)
    assert sites["snapped_m"][7] == pytest.approx(3)
    assert found.probit is None
    assert any("'riprap' counts as neither" in note for note in found.notes)
    assert found.tables["hot_spot_summary"]["status"].tolist() == ["too few captures"]


def test_upstream_is_also_measured_within_the_surveyed_reach():
    reach = layer(box(400, -10, 1200, 210), name=["Creek"])
    found = use([(1100, 100), (600, 100)], reaches=reach)
    assert found.sites["upstream"].tolist() == pytest.approx([0.55, 0.3])
    assert found.sites["upstream_in_reach"].tolist() == pytest.approx([0.875, 0.25])
    upper = found.to_frame().set_index("criterion").loc["upstream"]
    assert upper[["capture_share", "area_share"]].tolist() == pytest.approx([0.5, 0.15], abs=0.005)


@pytest.mark.parametrize(
    ("crs", "seasons", "expected"),
    [
        (32618, None, ["winter", "spring"]),
        (32756, None, ["summer", "fall"]),
        (32756, {"wet": [12, 1], "dry": [4]}, ["wet", "dry"]),
    ],
)
def test_seasons_suit_the_hemisphere_or_the_settings(crs, seasons, expected):
    fish = layer(*shapely.points([(9, 9), (99, 9)]), date=["2023-01-15", "2023-04-15"])
    water, mouth, fish = (
        one.set_crs(crs, allow_override=True) for one in (layer(RECTANGLE), layer(MOUTH), fish)
    )
    found = habitat_use(water, mouth, captures=fish, settings=OccurrenceSettings(seasons=seasons))
    assert found.sites["season"].tolist() == expected


def test_a_month_has_one_season():
    with pytest.raises(InputError, match="month 5 is listed twice"):
        OccurrenceSettings(seasons={"a": [4, 5], "b": [5, 6]})


def test_the_rows_of_one_sample_make_one_site_and_no_false_absence():
    columns = {
        "date": ["2023-05-01"] * 4 + ["2023-06-01"],
        "species": ["Carp", "Snakehead", "snakehead", "Carp", "Snakehead"],
        "count": [9, 1, 2, 4, 1],
        "length_mm": [400, 500, 450, 400, 120],
    }
    xy = [(9, 9), (9, 9), (9, 9), (99, 9), (9, 9)]
    found = use(xy, role="sites", columns=columns, species="Snakehead")
    assert found.sites["count"].tolist() == [3, 0, 0]
    with pytest.raises(InputError, match="several species"):
        use(xy, role="sites", columns=columns)


def test_a_covariate_that_absences_would_lack_is_refused():
    settings = OccurrenceSettings(covariates=["salinity"])
    with pytest.raises(InputError, match="'salinity' is unknown at absences"):
        use([(9, 9)], columns={"salinity": [3]}, tracks=layer(line(10)), settings=settings)


@pytest.mark.parametrize(
    ("sites", "near", "starred"),  # percentages and asterisks of Love et al. (2015), Table 1
    [
        (128, 56, False),
        (92, 31, True),
        (87, 33, True),
        (87, 37, False),
        (29, 9, True),
        (9, 1, True),
    ],
)
def test_chi_square_stars_match_the_paper(sites, near, starred):
    shoreline = ["forest"] * near + ["open water"] * (sites - near)
    table = pd.DataFrame({"shoreline": shoreline}).assign(
        tributary="A", season=None, present=True, count=1
    )
    row = site_summary(table).iloc[0]
    assert row["forest_chi2"] == pytest.approx((2 * near - sites) ** 2 / sites)
    assert (row["forest_p"] < 0.05) == starred


def test_sav_odds_have_exact_intervals():
    table = pd.DataFrame(
        {"near_sav": np.arange(25) >= 12, "season": ["spring"] * 20 + ["fall"] * 5}
    )
    odds = sav_odds(table.assign(tributary="A", present=True)).set_index("season")
    limits = stats.beta.ppf([0.025, 0.975], [8, 9], [13, 12])
    expected = [8 / 12, *(limits / (1 - limits))]
    assert odds.loc["spring", ["odds", "low", "high"]].tolist() == pytest.approx(expected)
    assert odds.loc["fall", ["odds", "high"]].tolist() == [np.inf, np.inf]
