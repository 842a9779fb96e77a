"""Predicting and correcting, with calibrations whose right answers can be derived."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit, logit

from habsuit import HabsuitWarning, InputError, capture, population, sample_path
from tests import shapes

QUARTER = math.log(1 / 3)


def catch(**columns):
    return pd.DataFrame(
        {"species": "cod"} | columns, index=range(2, 2 + np.size(next(iter(columns.values()))))
    )


def test_predictions_follow_the_formula(calibration_with):
    own = {"cod": [-1.0] * 100, "perch": [-2.0] * 100}
    draws = {"intercept": own, "length^2": -0.1, "length:secchi": 0.3, "secchi": 0.8, "radio": 0.5}
    calibration = capture.load(calibration_with(draws))
    rows = catch(length_mm=[700, 350], species=["Cod", "perch"], radio=[0, 1])

    found = calibration.predict(rows, conditions={"secchi_m": 1.5})

    expected = [-1 - 0.4 + 0.3 + 0.4, -2 - 0.025 + 0.075 + 0.4 + 0.5]
    assert list(found["probability"]) == pytest.approx(expit(expected))
    assert list(calibration.predict()["probability"]) == pytest.approx(expit([-1, -2]))


@pytest.mark.parametrize("caught", [0, 3, 50])
def test_with_a_known_probability_the_missed_fish_are_negative_binomial(calibration_with, caught):
    calibration = capture.load(calibration_with({"intercept": QUARTER}))
    row = calibration.correct(catch(count=[caught])).surveys.iloc[0]
    fewer, more = stats.nbinom(caught or 1e-9, 0.25), stats.nbinom(caught + 1, 0.25)
    assert (row["n"], row["probability"]) == pytest.approx((4 * caught, 0.25))
    assert (row["low"], row["high"]) == pytest.approx(
        (caught + fewer.ppf(0.025), caught + more.ppf(0.975)), abs=1
    )
    assert row["se"] == pytest.approx((fewer if caught else more).std(), rel=0.03)


def test_intervals_cover_when_fish_differ_and_the_calibration_is_uncertain(calibration_with):
    rng, rows = np.random.default_rng(1), []
    intercepts = stats.norm.ppf((np.arange(100) + 0.5) / 100, -1.5, 0.2)
    calibration = capture.load(calibration_with({"intercept": list(intercepts), "length": 0.5}))
    for survey in range(200):
        length = rng.uniform(200, 900, 150)
        p = expit(rng.normal(-1.5, 0.2) + 0.5 * (length - 500) / 100)
        rows.append(catch(length_mm=length[rng.random(150) < p], survey=survey))
    found = calibration.correct(pd.concat(rows, ignore_index=True)).surveys
    assert 0.91 <= ((found["low"] <= 150) & (found["high"] >= 150)).mean() <= 0.99
    assert found["n"].mean() == pytest.approx(150, rel=0.05)


def test_a_catch_in_muddy_water_does_not_read_as_fewer_fish():
    calibration = capture.load(sample_path("capture/calibration.json"))
    found = calibration.correct(sample_path("capture/survey.csv")).surveys
    truth = pd.read_csv(sample_path("capture/survey_truth.csv"))["fish"]
    assert found["caught"].iloc[-1] < 0.6 * found["caught"].iloc[0]
    assert ((found["low"] < truth) & (truth < found["high"])).all()


def test_adding_surveys_does_not_average_out_the_calibrations_error(calibration_with):
    intercepts = logit(np.linspace(0.2, 0.4, 201))
    calibration = capture.load(calibration_with({"intercept": list(intercepts)}))
    survey = catch(survey=range(20), count=50_000, area_ha=2)
    (total,) = calibration.correct(survey).estimates(per="water")
    assert (total.area_ha, total.per) == (40, "water")
    expected = 1e6 / np.array([0.395, 0.3, 0.205])
    assert (total.low, total.n, total.high) == pytest.approx(expected, rel=0.01)


def test_passes_over_one_stream_are_averaged(calibration_with):
    calibration = capture.load(calibration_with({"intercept": QUARTER}))
    survey = catch(stream=["Mill", "mill", "Teal"], count=[10, 20, 0], **{"pass": [1, 2, 1]})
    mill, teal = calibration.correct(survey).estimates()
    assert (mill.stream, mill.n) == ("Mill", pytest.approx(60))
    assert teal.n == teal.low == 0 < teal.high


@pytest.mark.parametrize(
    ("length", "secchi", "message"),
    [(500, 0.2, "Secchi depth is outside the calibrated 0.5–2 m"), (50, 1, "length of cod")],
)
def test_it_warns_outside_the_calibrated_conditions(calibration_with, length, secchi, message):
    calibration = capture.load(calibration_with({"intercept": 0.0, "secchi": 1.0, "length": 0.1}))
    survey = catch(survey=["in", "out"], length_mm=[900, length], secchi_m=[0.5, secchi])
    with pytest.warns(HabsuitWarning, match=message):
        assert list(calibration.correct(survey).surveys["extrapolated"]) == [False, True]


def test_other_species_short_fish_and_empty_surveys(calibration_with):
    calibration = capture.load(calibration_with({"intercept": QUARTER}))
    survey = catch(
        survey=[1, 1, 1, 2, 3],
        species=["cod", "COD", "carp", "carp", None],
        length_mm=[400, 299, 400, 400, None],
        count=[2, 1, 5, 1, 0],
    )
    with pytest.warns(HabsuitWarning, match="6 fish were left out"):
        found = calibration.correct(survey, min_length_mm=300)
    assert list(found.surveys["caught"]) == [2, 0, 0]
    assert "1 fish under 300 mm" in " ".join(found.notes)


def test_secchi_depths_in_centimetres_are_converted(calibration_with):
    calibration = capture.load(calibration_with({"intercept": 0.0, "secchi": 1.0}))
    found = calibration.correct(catch(**{"Secchi (cm)": [150]})).surveys
    assert found["probability"].item() == pytest.approx(expit(0.5))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"length_mm": [400]}, "no column 'secchi_m'"),
        ({"secchi_m": [1, None]}, "row 3: secchi_m is empty"),
        ({"secchi_m": [1], "species": "codd"}, "Did you mean 'cod'"),
        ({"secchi_m": [1, 1], "area_ha": [2, 3]}, "row 3: area_ha differs"),
        ({"Number": range(1, 20), "secchi_m": 1}, "like serial numbers"),
        ({"secchi_m": [1], "area_ha": 0}, "greater than 0"),
    ],
)
def test_surveys_that_cannot_be_corrected(calibration_with, columns, message):
    calibration = capture.load(calibration_with({"intercept": 0.0, "secchi": 1.0}))
    with pytest.raises(InputError, match=message):
        calibration.correct(catch(**columns))


@pytest.mark.parametrize(
    ("draws", "changes", "message"),
    [
        ({"intercept": 0.0}, {"format_version": 2}, "Install a newer habsuit"),
        ({"intercept": 0.0}, {"format": "other"}, "not a calibration"),
        ({"intercept": 0.0}, {"models": [{}]}, "damaged at models"),
        ({"intercept": math.nan}, {}, "damaged at draws"),
        ({"intercept": {"cod": [0.0] * 100}}, {}, "draws are missing"),
        ({"intercept": 0.0, "flow": 1.0}, {}, "range of flow"),
    ],
)
def test_damaged_calibrations(calibration_with, draws, changes, message):
    with pytest.raises(InputError, match=message):
        capture.load(calibration_with(draws, **changes))


def test_saving_a_loaded_calibration_changes_nothing(tmp_path):
    original = sample_path("capture/calibration.json")
    capture.load(original).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == original.read_text()


def test_streams_corrected_with_one_calibration_share_its_error(calibration_with):
    intercepts = stats.norm.ppf((np.arange(400) + 0.5) / 400, -3, 0.2)
    calibration = capture.load(calibration_with({"intercept": list(intercepts)}))
    streams = [catch(stream=[name], count=5000, area_ha=1) for name in "ABCDEFGH"]
    estimates = [calibration.correct(one).estimates(per="water")[0] for one in streams]
    total = population(shapes.habitat(shapes.RECTANGLE), estimates, between_creek_cv=0).totals
    expected = 40 * 5000 / expit(-3 + 0.2 * np.array([1.96, -1.96]))
    assert (total["pooled_low"], total["pooled_high"]) == pytest.approx(expected, rel=0.02)
