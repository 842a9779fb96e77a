import pandas as pd
import pytest

import habsuit
from habsuit import HabsuitWarning, sample_path
from habsuit.errors import Notes
from habsuit.inputs.fish.counts import read_effort

COUNTS = ["marked", "harvested", "caught", "recaptured"]


def day(number):
    return pd.Timestamp("2024-05-01") + pd.Timedelta(days=number)


def log(*rows):
    table = pd.DataFrame(rows, columns=["date", "tag", "length_mm"])
    return table.assign(stream="Creek", date=table.date.map(day))


def counts(captures, **options):
    return habsuit.capture_periods(captures, **options)[COUNTS].to_numpy().tolist()


def test_the_log_gives_the_counts_that_the_simulator_kept():
    files = {"harvest": sample_path("harvest.csv")}
    expected = pd.read_csv(sample_path("periods.csv"))
    assert counts(sample_path("captures.csv"), **files) == expected[COUNTS].to_numpy().tolist()
    assert expected.harvested.any()
    assert (expected.recaptured == 0).any()


@pytest.mark.parametrize(("gap", "periods"), [(6, 0), (7, 1), (14, 1), (15, 0)])
def test_the_window(gap, periods):
    assert len(counts(log((0, "1", 400), (gap, "1", 400)))) == periods


def test_only_adults_count_and_a_tagged_adult_stays_one():
    captures = log((0, "1", 300), (0, "2", 299), (0, "3", 500), (8, "001", 298), (8, None, 250))
    assert counts(captures) == [[2, 0, 1, 1]]


def test_only_harvest_between_the_surveys_is_removed():
    captures = log(*[(0, tag, 400) for tag in "1234"], (10, "4", 400), (10, None, 400))
    harvest = pd.DataFrame({"tag": ["1", "2", "4", "9"], "date": map(day, [3, 11, 5, 5])})
    with pytest.warns(HabsuitWarning) as caught:
        assert counts(captures, harvest=harvest) == [[4, 1, 2, 1]]
    text = " ".join(str(warning.message) for warning in caught)
    assert "not among the adults captured: 9" in text
    assert "caught again afterwards: 4" in text


@pytest.mark.parametrize(
    "fate",
    [
        {"released": [1, 0, 0]},
        {"Released": ["released", "killed", "killed"]},
        {"Kept": ["N", "Y", "Y"]},
        {"Disposition": [None, "Euthanized", "kept"]},
    ],
)
def test_a_fish_that_was_kept_is_caught_but_not_marked(fate):
    captures = log((0, "1", 400), (0, "2", 400), (10, "1", 400)).assign(**fate)
    assert counts(captures) == [[1, 0, 1, 1]]


def test_a_survey_may_take_two_days_and_a_tag_counts_once_in_it():
    captures = log((0, "1", 400), (1, "2", 400), (10, "1", 400), (10, "2", 400), (10, "2", 400))
    with pytest.warns(HabsuitWarning, match="twice in one survey"):
        assert counts(captures) == [[2, 0, 2, 2]]


def test_effort_split_into_hours_and_minutes_is_refused():
    effort = pd.DataFrame({"stream": ["Creek"], "date": [day(0)], "minutes": [30]})
    assert read_effort(effort, Notes()).hours[0] == 0.5
    with pytest.raises(habsuit.InputError, match="both hours and minutes"):
        read_effort(effort.assign(hours=2), Notes())


def test_other_species_are_not_counted():
    captures = log((0, "1", 400), (10, "1", 400), (10, None, 400))
    captures["species"] = ["Snakehead", "snakehead", "Carp"]
    assert counts(captures, species="Snakehead") == [[1, 0, 1, 1]]
    with pytest.raises(habsuit.InputError, match="several species"):
        counts(captures)


def test_tags_as_people_write_them():
    captures = log((0, "MD-7", 400), (0, "lost", 400), (10, "md 7", 400), (10, "lost", 400))
    assert counts(captures) == [[1, 0, 2, 1]]
    apart = log((0, "7", 400), (10, None, 400)).assign(**{"Recap tag": [None, "7"]})
    assert counts(apart) == [[1, 0, 1, 1]]
    with pytest.raises(habsuit.InputError, match="the tag alone"):
        counts(log((0, "7", 400), (10, "7 (R)", 400)))
    with pytest.warns(HabsuitWarning, match="1 recapture with no earlier capture"):
        counts(log((0, "7", 400), (10, "77", 400)).assign(Recap=["N", "Y"]))


def test_a_small_catch_the_day_before_does_not_use_up_the_marks():
    captures = log((0, "1", 400), (9, None, 400), (10, "1", 400))
    assert counts(captures) == [[1, 0, 1, 0], [1, 0, 1, 1]]
