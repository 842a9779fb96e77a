"""Logs as agencies keep them, and whether the fix that a message gives works when followed.

Each changes a log of 20 fish marked on 1 May and 20 caught on 11 May, of which 8 are recaptures.
"""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import habsuit
from habsuit import InputError, markrecap
from habsuit.errors import Notes
from habsuit.inputs.fish.counts import read_log, read_removals

ROW = np.arange(40)
TAGS = [*range(101, 121), *range(101, 109), *range(121, 133)]
LOG = pd.DataFrame(
    {
        "stream": "Heron Creek",
        "date": np.where(ROW < 20, "2023-05-01", "2023-05-11"),
        "tag": list(map(str, TAGS)),
        "length_mm": [400 + 7 * (tag - 100) for tag in TAGS],
    }
)
DIED, AGAIN = (ROW >= 16) & (ROW < 20), (ROW >= 20) & (ROW < 28)


def counts(log, **options):
    """Marked, harvested, caught and recaptured; and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        periods = habsuit.capture_periods(log, **options)
    (found,) = periods[["marked", "harvested", "caught", "recaptured"]].to_numpy().tolist()
    return found, [str(one.message) for one in caught]


def as_advised(log, heading, folder):
    """The counts after adding to the path all that the warning about a column says to."""
    log.to_csv(path := folder / "log.csv", index=False)
    (warning,) = [text for text in counts(path)[1] if repr(heading) in text]
    return counts(str(path) + "".join(re.findall(r'"(\|(?:columns|words)=[^"]+)"', warning)))


@pytest.mark.parametrize(
    ("heading", "dead", "alive"),
    [
        ("Otoliths taken", "yes", ""),
        ("Cleithra", "Y", "N"),
        ("REL_COND", "M", "G"),
        ("Condition", "5", "1"),
        ("Conditional Comments", "M", "AD"),
        ("Notes", "taken to lab", ""),
        ("Notes", "expired in net", "kept in livewell"),
        ("Notes", "did not survive", "tag retained"),
    ],
)
def test_deaths_under_an_ordinary_heading(heading, dead, alive, tmp_path):
    log = LOG.assign(**{heading: np.where(DIED, dead, alive)})
    assert as_advised(log, heading, tmp_path) == ([16, 0, 20, 8], [])


def test_otoliths_of_fish_known_to_be_dead_draw_no_warning():
    log = LOG.assign(kept=DIED, Otoliths=np.where(DIED, "Y", "N"))
    assert counts(log) == ([16, 0, 20, 8], [])


@pytest.mark.parametrize(
    ("heading", "other"),
    [("Source", "Angler"), ("Gear", "Bowfishing harvest"), ("Method", "creel")],
)
def test_anglers_reports_told_only_by_the_gear(heading, other, tmp_path):
    reports = LOG[17:20].assign(date="2023-05-05", **{heading: other})
    log = pd.concat([LOG.assign(**{heading: "electrofishing"}), reports])
    assert as_advised(log, heading, tmp_path) == ([20, 3, 20, 8], [])


def test_people_paper_and_gear_draw_no_warning():
    rng = np.random.default_rng(1)
    extras = {
        "Netter": ["AB", "CD"],
        "Measured by": ["AB", "CD"],
        "Tagged by": ["AB", "CD"],
        "Page": [1, 2, 3],
        "Mesh": [25, 38],
        "Bait": ["shad", "herring"],
        "Tag location": ["left dorsal", "body cavity"],
        "Condition": ["good", "fair"],
    }
    log = LOG.assign(**{heading: rng.choice(values, 40) for heading, values in extras.items()})
    assert counts(log) == ([20, 0, 20, 8], [])


def test_a_code_is_not_given_a_meaning_by_the_refusal(tmp_path):
    LOG.assign(Fate=np.where(DIED, "K", "R")).to_csv(path := tmp_path / "log.csv", index=False)
    with pytest.raises(InputError, match="words=R=MEANING"):
        counts(path)
    assert counts(f"{path}|words=R=released|words=K=killed") == ([16, 0, 20, 8], [])


@pytest.mark.parametrize(("no", "yes"), [("A", "P"), ("not detected", "detected")])
def test_released_in_the_words_of_presence(no, yes):
    assert counts(LOG.assign(released=np.where(DIED, no, yes))) == ([16, 0, 20, 8], [])


@pytest.mark.parametrize("filler", ["0", "999", "99999"])
def test_a_number_that_stands_for_no_tag(filler):
    found, said = counts(LOG.assign(tag=LOG["tag"].mask(np.isin(ROW, [18, 19, 39]), filler)))
    assert found == [18, 0, 20, 8]
    assert repr(filler) in said[0]


def test_999_is_a_tag_among_its_neighbours():
    assert counts(LOG.assign(tag=[tag + 895 for tag in TAGS])) == ([20, 0, 20, 8], [])


def test_tags_applied_and_found():
    tags = {"Tag Applied": LOG["tag"].mask(AGAIN), "Tag Found": LOG["tag"].where(AGAIN)}
    assert counts(LOG.drop(columns="tag").assign(**tags)) == ([20, 0, 20, 8], [])


@pytest.mark.parametrize(
    ("heading", "old", "new"),
    [("Clipped", "yes", "no"), ("M/R", "R", "M"), ("Mark status", "marked", "unmarked")],
)
def test_clips_that_no_fish_had_at_first(heading, old, new):
    log = LOG.drop(columns="tag").assign(**{heading: np.where(AGAIN, old, new)})
    assert counts(log)[0] == [20, 0, 20, 8]


def test_clips_given_are_not_taken_for_recaptures():
    with pytest.raises(InputError, match="Clipped"):
        counts(LOG.drop(columns="tag").assign(Clipped=np.where(AGAIN, "no", "yes")))


@pytest.mark.parametrize("heading", ["tag", "species", "notes"])
def test_a_row_that_says_no_fish_is_not_a_fish(heading):
    empty = pd.DataFrame([{"stream": "Heron Creek", "date": "2023-05-11", heading: "NO FISH"}])
    log = pd.concat([LOG.assign(species="NSH"), empty], ignore_index=True)
    assert counts(log)[0] == [20, 0, 20, 8]


def test_creek_and_cr_are_one_stream():
    log = LOG.assign(stream=np.where(ROW % 3, "Heron Creek", "Heron Cr."))
    assert habsuit.capture_periods(log)[["stream", "recaptured"]].to_numpy().tolist() == [
        ["Heron Creek", 8]
    ]


@pytest.mark.parametrize("slip", ["2032-05-01", "2022-05-01"])
def test_a_slip_in_a_year(slip):
    _, said = counts(LOG.assign(date=LOG["date"].mask(ROW == 19, slip)))
    assert any(slip in text and "Check its year" in text for text in said)


def test_a_length_that_no_fish_reaches():
    with pytest.raises(InputError, match="the longest is 624 mm"):
        counts(LOG.assign(length_mm=LOG["length_mm"].mask(ROW == 19)), adult_length_mm=700)


@pytest.mark.parametrize(
    "other", ["Bowfin", "Northern pike", "LMB", "Largemouth bass", "Blue tilapia"]
)
def test_a_studys_species_must_be_in_a_table_of_one(other):
    with pytest.raises(InputError, match=f"only of '{other}'"):
        read_log(LOG.assign(species=other), "northern snakehead", 0, Notes())


@pytest.mark.parametrize("name", ["NSH", "Channa argus", "C. argus", "166680"])
def test_a_studys_species_may_be_abbreviated_or_scientific(name):
    read_log(LOG.assign(species=name), "northern snakehead", 0, notes := Notes())
    assert [note.code for note in notes.warnings] == ["species_assumed"]


@pytest.mark.parametrize("heading", ["Total", "n"])
def test_times_caught_is_not_a_frequency(heading, tmp_path):
    table = pd.DataFrame([(1, 1)] * 8 + [(1, 0), (0, 1)] * 12, columns=["t1", "t2"])
    table.assign(**{heading: table.sum(axis=1)}).to_csv(path := tmp_path / "wide.csv", index=False)
    with warnings.catch_warnings(action="ignore"):
        result = markrecap.fit(markrecap.read_histories(path, design="closed"), "Mt")
    assert result.abundance["caught"].tolist() == [32]


def test_passes_in_roman_numerals():
    table = pd.DataFrame([["A", 50, 25, 12]], columns=["stream", "Run I", "Run II", "Run III"])
    assert read_removals(table, Notes()) == [("A", [50, 25, 12])]
