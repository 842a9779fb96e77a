"""Logs with headings and words that are in no list, and what is said about odd fish."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import habsuit
from habsuit import InputError, markrecap
from habsuit.abundance.occasions import occasion_numbers
from habsuit.errors import Notes
from habsuit.inputs.fish.counts import read_harvest, read_log
from tests.inputs.log_variants import AGAIN, BASE, DIED, ROW, SHED, added, all_variants

COUNTS = ["marked", "harvested", "caught", "recaptured"]


def counts(log, **options):
    return habsuit.capture_periods(log, **options)[COUNTS].to_numpy().tolist()


def read(log, harvest=None, species="", adult_length_mm=0):
    notes = Notes()
    found = read_log(log, species, adult_length_mm, notes, harvest=read_harvest(harvest, notes))
    return found.encounters, {note.code for note in notes.warnings}


def log_of(*rows, columns="date,tag,event"):
    return pd.DataFrame([row.split(",") for row in rows], columns=columns.split(","))


@pytest.mark.parametrize("variant", all_variants(), ids=lambda one: f"{one.kind}: {one.telltale}")
def test_a_variant_is_read_rightly_or_named(variant):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = {(m, c, r) for m, _, c, r in counts(variant.table, **variant.options)}
            said = " ".join(str(one.message) for one in caught)
        except InputError as error:
            found, said = None, str(error)
    is_named = variant.telltale.casefold() in said.casefold() or "several species" in said
    assert found == {variant.right} or is_named


def test_ordinary_columns_draw_no_warning():
    rng = np.random.default_rng(1)
    extras = {
        "Sex": rng.choice(["M", "F", "U"], 40),
        "Weight (g)": rng.integers(300, 3000, 40),
        "Age": rng.integers(0, 5, 40),
        "Gear": rng.choice(["boat", "backpack"], 40),
        "Crew": np.where(ROW < 20, "AB", "CD"),
        "Water temp": np.where(ROW < 20, 17.5, 19),
        "Scales taken": rng.choice(["Y", "N"], 40),
        "Photo": rng.choice(["Y", ""], 40),
        "Comments": rng.choice(["", "torn fin", "by a dead tree", "good condition"], 40),
        "Record": ROW + 1,
        "Survey": np.where(ROW < 20, "spring A", "spring B"),
        "Event": np.where(ROW < 20, 1, 2),
        "Year": 2023,
        "Time": [f"{9 + row % 5}:{10 + row}" for row in ROW],
        "Date entered": "2023-06-02",
        "Site": rng.choice(["H1", "H2", "H3"], 40),
        "Tagger": rng.choice(["AB", "CD"], 40),
    }
    assert read(BASE.assign(**extras))[1] == set()


def test_a_doubted_column_can_be_mapped_or_dismissed(tmp_path, recwarn):
    log = added("To lab", np.where(DIED, "Y", ""))
    assert counts(log, columns={"kept": "to lab"}) == [[10, 0, 20, 8]]
    assert counts(log, ignore=["To lab"]) == [[20, 0, 20, 8]]
    assert counts(log.rename(columns={"To lab": "kept"}), ignore=["kept"]) == [[20, 0, 20, 8]]
    added("fate", np.where(DIED, "K", "R")).to_csv(file := tmp_path / "log.csv", index=False)
    assert counts(f"{file}|words=K=killed|words=R=released") == [[10, 0, 20, 8]]
    assert not recwarn.list
    with pytest.raises(InputError, match="'fate' has 'R', 'K'"):
        counts(file)


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        (BASE, {"species": "NSH"}, "species 'NSH' was asked for"),
        (BASE.assign(species="LMB"), {"species": "NSH"}, "only of 'LMB'"),
        (BASE.drop(columns="stream"), {"stream": "Mill Run"}, "stream 'Mill Run' was asked for"),
        (BASE.drop(columns="length_mm"), {"min_length_mm": 300}, "no lengths"),
        (BASE, {"columns": {"mortality": "tag"}}, "names 'mortality'"),
        (BASE, {"ignore": ["Tags?!x"]}, "no column 'Tags"),
        (pd.DataFrame({"ch": ["11", "10"]}), {"species": "NSH"}, "'NSH' was asked for"),
        (pd.DataFrame({"ch": ["11", "10"], "Spp": ["a", "b"]}), {}, "several species"),
    ],
)
def test_an_option_that_selects_nothing_is_an_error(log, options, message):
    with pytest.raises(InputError, match=message):
        markrecap.read_histories(log, design="closed", **options)


def test_a_recapture_keeps_the_species_and_size_of_its_fish():
    log = BASE.assign(species=np.select([AGAIN, ROW >= 30], ["", "LMB"], "NSH"))
    log["length_mm"] = log["length_mm"].mask(AGAIN, "")
    log.loc[[0, 1], "length_mm"] = "250"
    assert counts(log, species="NSH") == [[18, 0, 8, 6]]


def test_a_harvest_finds_its_fish_under_any_of_its_tags():
    log = added("PIT", "3DD.003BC9" + BASE["tag"] + "A")
    harvest = pd.DataFrame({"date": "2023-05-05", "Tag no.": ["3dd003bc9110a", "0111", "112"]})
    assert counts(log, harvest=harvest) == [[20, 3, 20, 8]]
    assert counts(log, harvest=harvest.assign(Released=["N", "N", "Y"])) == [[20, 2, 20, 8]]


def test_two_kinds_of_tag_may_use_the_same_numbers():
    log = added("PIT", (BASE["tag"].astype(int) + 1).astype(str)).rename(columns={"tag": "Floy"})
    assert counts(log) == [[20, 0, 20, 8]]
    assert counts(log.rename(columns={"Floy": "Tag 1", "PIT": "Tag 2"})) == [[20, 0, 20, 8]]


def test_crews_on_different_days_that_number_alike_are_told_from_fish_that_moved():
    later = BASE.assign(date=np.where(ROW < 20, "2023-05-02", "2023-05-12"), stream="Mill Run")
    found, said = read(pd.concat([BASE, later]).drop(columns="length_mm"))
    assert (found["fish"].nunique(), said) == (64, {"tags_numbered_twice"})
    later["tag"] = later["tag"].where(np.isin(ROW, [9, 13, 18]), "9" + later["tag"])
    found, said = read(pd.concat([BASE, later]))
    assert (found["fish"].nunique(), said) == (61, set())


@pytest.mark.parametrize(
    ("second", "code", "fish"),
    [
        ("2023-05-11,1,caught,300,A", "impossible_growth", 1),
        ("2023-05-11,1,caught,520,A", "impossible_growth", 1),
        ("2024-05-11,1,caught,520,A", None, 1),
        ("2023-05-01,1,caught,400,B", "two_streams_one_day", 1),
        ("2023-05-05,1,killed,400,A;2023-05-11,1,caught,400,A", "caught_after_death", 2),
        ("2023-05-05,1,found dead,,A;2023-05-11,1,caught,400,A", "caught_after_death", 1),
    ],
)
def test_what_cannot_happen_to_one_fish_is_warned_of(second, code, fish):
    rows = "2023-05-01,1,caught,400,A", *second.split(";")
    found, said = read(log_of(*rows, columns="date,tag,event,length_mm,stream"))
    assert (found["fish"].nunique(), said) == (fish, {code} - {None})


def test_a_second_tag_that_joins_two_fish_is_questioned():
    log = added("PIT", ("900" + BASE["tag"]).mask(ROW == 39, "900120"))
    assert "tags_disagree" in read(log.drop(columns="length_mm"))[1]


def test_two_tags_in_one_cell_are_refused():
    with pytest.raises(InputError, match="'101/901'"):
        counts(BASE.assign(tag=BASE["tag"].mask(SHED, BASE["tag"] + "/901")))


def test_positions_come_in_metres():
    log = BASE.assign(latitude=38.5 + ROW / 1000, longitude=-77.1)
    assert np.diff(read(log)[0]["y"]) == pytest.approx(111, rel=0.01)


ENCOUNTERS = st.lists(
    st.tuples(
        st.integers(0, 4),
        st.sampled_from([*"123456", ""]),
        st.sampled_from(["released"] * 4 + ["killed", "dead", "harvested", "found dead", "seen"]),
        st.sampled_from(["290", "310", ""]),
        st.sampled_from(["NSH", "NSH", "LMB"]),
        st.sampled_from(["", "", "", "1", "7"]),
    ),
    max_size=25,
)


@settings(max_examples=20)
@given(ENCOUNTERS)
def test_counts_and_models_agree_on_fish_captures_and_deaths(rows):
    sure = [(day, "99", "released", "400", "NSH", "") for day in (0, 5)]
    log = pd.DataFrame([*sure, *rows], columns=["date", "tag", "fate", "TL mm", "sp", "old tag"])
    log["date"] = pd.Timestamp("2023-05-01") + pd.to_timedelta(10 * log["date"], "D")
    counted = read_log(log, "NSH", 300, Notes())
    # A fish that is let go with no tag has no history.
    adults = counted.adults[counted.adults["tag"].notna() | counted.adults["kept"]]
    found = markrecap.read_histories(log, design="closed", species="NSH", min_length_mm=300)
    assert found.count.sum() == adults["tag"].nunique() + adults["tag"].isna().sum()
    assert list((found.live == 1).sum(axis=0)) == list(adults.groupby("date").size())
    assert found.lost.sum() == adults["kept"].sum()
    died_early = counted.reported_dead["date"] < adults["date"].max()
    assert (found.live == -1).any(axis=1).sum() == died_early.sum()


@pytest.mark.parametrize(
    ("days", "widest", "occasions"),
    [
        ([0, 1, 365, 367, 730], 5, 3),  # a yearly sample of two days
        ([0, 1, 7, 8, 14, 15], 5, 3),
        ([0, 1, 2, 3, 4], 5, 5),
        ([0, 7, 11, 21, 28], 5, 5),  # weekly, with one put forward
        ([0, 28, 63, 91, 365, 393, 428, 456], 30, 8),
        ([0, 7, 14, 365, 372], 21, 2),
        ([3], 5, 1),
    ],
)
def test_occasions_follow_the_rhythm_of_the_surveys(days, widest, occasions):
    dates = np.datetime64("2020-03-01") + np.array(days[::-1] * 2)
    numbers = occasion_numbers(dates, widest)
    assert (numbers[0], numbers[-1], len(set(numbers))) == (occasions - 1, 0, occasions)


def test_an_id_is_a_tag_only_if_it_comes_back_on_other_days():
    untagged = BASE.drop(columns="tag")
    assert counts(untagged.assign(ID=BASE["tag"])) == [[20, 0, 20, 8]]
    for extra in (
        {"Fish ID": ROW + 1},
        {"ID": 500 + ROW // 2},
        {"Type": np.where(ROW < 20, "mark", "recapture")},
    ):
        with pytest.raises(InputError, match="tags or a recapture flag"):
            counts(untagged.assign(**extra))
