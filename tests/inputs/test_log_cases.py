"""The made-up logs of tests/cases/logs. Each has one trait that was once misread.

Unless a test says otherwise, 20 fish were marked on 1 May, and 8 were among 20 caught on 11 May.
"""

import json

import pandas as pd
import pytest

import habsuit
from habsuit import HabsuitWarning, InputError, markrecap
from habsuit.errors import Notes
from habsuit.inputs.fish.counts import read_log
from tests.inputs.log_variants import CASES

COUNTS = ["marked", "harvested", "caught", "recaptured"]


def counts(name, **options):
    return habsuit.capture_periods(CASES / name, **options)[COUNTS].to_numpy().tolist()


def histories(name, design="closed", **options):
    return markrecap.read_histories(CASES / name, design=design, **options)


def tallied(name, **options):
    return histories(name, **options).to_frame().groupby("ch")["freq"].agg(lambda f: f.abs().sum())


@pytest.mark.parametrize(
    "name",
    [
        *("base", "double_tag", "recapture_column", "retagged", "row_number_and_tag"),
        *("length_at_threshold", "tag_colours", "tag_spelling"),
    ],
)
def test_counts_and_models_find_the_same_32_fish(name, recwarn):
    assert counts(f"{name}.csv") == [[20, 0, 20, 8]]
    assert tallied(f"{name}.csv", min_length_mm=300).to_dict() == {"01": 12, "10": 12, "11": 8}
    assert not recwarn.list


@pytest.mark.parametrize("name", ["mortality_column", "kept_column", "fate_dead"])
def test_fish_killed_at_marking_are_no_marks(cli, name):
    assert counts(f"{name}.csv") == [[10, 0, 20, 8]]
    found = json.loads(cli("markrecap", CASES / f"{name}.csv", "--model", "Mt", "--json").out)
    assert found["fish"] == 32
    # Petersen's 10 × 20 / 8 fish that lived, and the 10 that were killed.
    assert found["abundance"][0]["estimate"] == pytest.approx(35, abs=0.01)


def test_counts_know_the_event_removed():
    log = pd.read_csv(CASES / "kept_column.csv")
    log["event"] = log.pop("kept").map({"Y": "removed", "N": "caught"})
    assert habsuit.capture_periods(log)[COUNTS].to_numpy().tolist() == [[10, 0, 20, 8]]


def test_species_code(cli):
    assert counts("species_code.csv", species="NSH") == [[20, 0, 10, 8]]
    command = "markrecap", CASES / "species_code.csv", "--model", "Mt", "--json"
    assert json.loads(cli(*command, "--species", "nsh").out)["fish"] == 22
    assert "several species ('NSH', 'LMB')" in cli(*command).err


def test_site_column(cli):
    command = "markrecap", CASES / "site_column.csv", "--model", "Mt", "--json", "--stream"
    assert json.loads(cli(*command, "Heron Creek").out)["fish"] == 32
    nowhere = cli(*command, "Nowhere")
    assert (nowhere.status, "'Nowhere'" in nowhere.err) == (2, True)


def test_census_two_lakes():
    file = CASES / "census_two_lakes.csv"
    assert [round(habsuit.schnabel(file, stream=lake).n) for lake in "AB"] == [967, 47]
    with pytest.raises(InputError, match="several streams"):
        habsuit.schnabel(file)


def test_rows_not_caught():
    assert histories("rows_not_caught.csv").to_frame()["ch"].str.count("1").sum() == 50


def test_histories_number():
    assert tallied("histories_number.csv").sum() == 174


def test_angler_returns():
    assert counts("angler_returns.csv") == [[20, 3, 20, 8]]
    assert tallied("angler_returns.csv").to_dict() == {"01": 12, "1.": 3, "10": 9, "11": 8}


def test_tags_shared_by_streams():
    with pytest.warns(HabsuitWarning, match="numbers of its own"):
        assert counts("tags_shared_by_streams.csv") == [[20, 0, 20, 8], [10, 0, 20, 8]]
    assert not histories("tags_shared_by_streams.csv", stream="Heron Creek").lost.any()


def test_word_as_tag():
    with pytest.warns(HabsuitWarning, match="'too small'"):
        assert counts("word_as_tag.csv") == [[14, 0, 20, 8]]


def test_monthly():
    assert histories("monthly.csv", design="cjs").schedule.secondaries == (1,) * 8


def test_length_or_group():
    with pytest.raises(InputError, match="cannot be told from its covariates, as in 110 1 412"):
        histories("length_or_group.inp")
    assert tallied("length_or_group.inp", covariates=["length"]).sum() == 8


def test_ptagis():
    assert tallied("ptagis.csv").to_dict() == {"01": 1, "10": 1, "11": 1}
    events = read_log(CASES / "ptagis.csv", "", 0, Notes()).encounters["event"]
    assert events.value_counts().to_dict() == {"released": 4, "seen": 1, "reported_dead": 1}


def test_proc_lines():
    assert tallied("proc_lines.inp").to_dict() == {"011": 7, "110": 9, "111": 3}


def test_histories_wide():
    wide = pd.read_csv(CASES / "histories_wide.csv", dtype=str)
    expected = wide["first"] + wide["second"] + wide["third"]
    assert list(histories("histories_wide.csv").to_frame()["ch"]) == list(expected)


def test_census_na_and_nmr():
    # Σ C M / (Σ R + 1), with 300, 660 and 790 marks at large before the later surveys.
    products = 400 * 300 + 180 * 660
    assert habsuit.schnabel(CASES / "census_nmr.csv").n == pytest.approx(products / 91)
    found = habsuit.schnabel(CASES / "census_na.csv")
    assert found.n == pytest.approx((products + 410 * 790) / 181)


def test_small_fish():
    assert tallied("small_fish.csv").sum() == 32
    with pytest.raises(InputError, match="68 to 114, in no stated unit"):
        histories("small_fish.csv", min_length_mm=100)


def test_mack_creek_needs_only_a_species_and_the_column_of_its_streams(shared):
    file, notes = shared / "mack_creek" / "captures.csv", Notes()
    log = read_log(f"{file}|columns=stream=section", "Cutthroat trout", 0, notes)
    trout = pd.read_csv(file).query("species == 'Cutthroat trout'")
    assert set(log.encounters["stream"]) == {"CC", "OG"}
    # A few tags stand twice in a day, or on a salamander too.
    assert len(log.encounters) == pytest.approx(len(trout), rel=0.005)
    assert log.encounters["fish"].nunique() == pytest.approx(trout["pitnumber"].nunique(), rel=0.01)
    assert any("'notes' was not used, but it has 'MORT'" in note.text for note in notes.warnings)

    mapped = f"{file}|columns=stream=section|columns=remarks=notes"
    killed = read_log(mapped, "Cutthroat trout", 0, Notes()).adults["kept"].sum()
    assert killed == pytest.approx(trout["notes"].str.contains("mort", case=False).sum(), abs=2)
