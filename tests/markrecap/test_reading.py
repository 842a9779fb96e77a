"""Histories from files, and what is said about those that cannot be used."""

import pandas as pd
import pytest

from habsuit import HabsuitWarning, InputError, markrecap, sample_path
from habsuit.markrecap import Model
from tests.simulators.summer_tagging import simulate_tagging

BARKER = {"design": "barker-robust", "secondaries": [2, 2]}


@pytest.fixture
def inp(tmp_path):
    def read(text, design="closed", **layout):
        (tmp_path / "fish.inp").write_bytes(text if isinstance(text, bytes) else text.encode())
        return markrecap.read_histories(tmp_path / "fish.inp", design=design, **layout)

    return read


def counts(histories):
    return histories.to_frame().groupby("ch")["freq"].sum().to_dict()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_inp_with_comments_groups_covariates_and_losses(inp, encoding):
    text = "/* Río; two\r\nlines */\r\n/* 7 */ 110 2 -1 35.5;\r\n0.1\t0 4\r\n 41 ;"
    found = inp(text.encode(encoding), groups=["male", "female"], covariates=["length"])
    assert found.to_frame()[["ch", "freq", "group", "length"]].to_numpy().tolist() == [
        ["110", 2, "male", 35.5],
        ["110", -1, "female", 35.5],
        ["0.1", 4, "female", 41],
    ]


def test_an_unnamed_length_is_not_taken_for_a_number_of_fish(inp):
    with pytest.warns(HabsuitWarning, match="1 group and 1 covariate, which makes 2 fish"):
        assert counts(inp("110 1 350;\n011 1 410;")) == {"110": 1, "011": 1}
    with pytest.raises(InputError, match="cannot be told from its covariates"):
        inp("110 2 350;\n110 1 410;")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("10010010 1;", "line 3: the fish is seen again after its death"),
        ("00021000 1;", "line 3: the fish is reported before"),
        ("00000000 1;", "line 3: the fish was never caught"),
        ("11000000 1;", "line 3: a death or resighting stands inside"),
        ("10020000 -1;", "line 3: a negative frequency"),
        ("20000000 1;", "line 3: a capture is not"),
        ("10030000 1;", "line 3: the second of a pair"),
        ("1000 1;", "line 3: the history does not have the 8 characters"),
        ("10000000 1.5;", "line 3: a frequency is not a whole number"),
        ("10000000 x;", "line 3: a frequency or covariate is not a number"),
        ("10000000 1\n10000000 1;", "line 3: .* missing semicolon"),
        ("10000000 1", "line 3: the semicolon is missing"),
        ("/* 10000000 1;", "line 3: a comment is never closed"),
    ],
)
def test_impossible_histories_are_refused_by_line(inp, line, message):
    with pytest.raises(InputError, match=f"fish.inp: {message}"):
        inp(f"10100000 5;\n00001012 3;\n{line}\n", **BARKER)


def test_a_history_that_fixed_values_rule_out_is_refused_by_line(inp):
    with pytest.raises(InputError, match="line 2: the values that the model fixes"):
        markrecap.fit(inp("10100000 5;\n00001012 3;", **BARKER), Model(R=0, R_prime=0))


def test_zeros_lost_in_excel_are_noticed():
    with pytest.raises(InputError, match="leading zeros"):
        markrecap.read_histories(pd.DataFrame({"ch": [110, 101, 11]}), design="closed")


@pytest.mark.parametrize(
    ("p", "message"),
    [
        ("log(length)", "cannot be read"),
        ("{1/0}", "cannot be read"),
        ("`print(1)`", "cannot be read"),
        ("length.real", "cannot be read"),
        ("length +", "cannot be read"),
        ("", "cannot be read"),
        ("lenght", "Did you mean 'length'"),
        ("0 + length", "needs its intercept"),
        ("weight", "row 1: weight is missing"),
        ("occasion^2", "not a number"),
        (1.5, "from 0 to 1"),
        ({"fixed": {"9": 0}}, "no period or occasion '9'"),
        ({"tie": [[1, 2]]}, "formula has no occasion"),
    ],
)
def test_formulas_that_cannot_be_used(p, message):
    table = pd.DataFrame({"ch": ["110", "011"], "length": [3, 4], "weight": [1, None]})
    with pytest.raises(InputError, match=message):
        markrecap.fit(markrecap.read_histories(table, design="closed"), Model(p=p))


def test_the_sample_is_what_the_simulator_makes_and_its_log_gives_its_histories():
    made = simulate_tagging()["histories"].set_index("ch")["freq"].to_dict()
    layout = {"design": "barker-robust", "secondaries": [3] * 4}
    for name in ("histories", "log"):
        found = markrecap.read_histories(sample_path(f"markrecap/{name}.csv"), **layout)
        assert counts(found) == made


def log(*rows):
    return pd.DataFrame([row.split(",") for row in rows], columns=["date", "tag", "event"])


WEEKS = pd.DataFrame(
    {
        "period": ["one", "one", "two", "two"],
        "start": ["2020-07-01", "2020-07-08", "2022-07-01", "2022-07-08"],
        "end": ["2020-07-07", "2020-07-14", "2022-07-07", "2022-07-14"],
    }
)


def test_a_log_with_every_kind_of_event():
    events = log(
        *("2020-07-02,001,", "2020-07-03,1,", "2022-07-14,1,killed"),  # twice in a week; lost
        *("2020-07-01,2,", "2020-07-05,2,dead"),  # dead within the period
        *("2020-07-09,3,", "2021-03-01,3,caught", "2022-07-01,3,"),  # caught between periods
        *("2020-07-09,4,", "2020-09-01,4,resighted"),  # then harvested
        *("2022-07-02,,removed", "2022-07-02,,caught"),
    )
    harvest = pd.DataFrame({"date": ["2021-01-01", "2021-01-01"], "tag": ["4", "99"]})
    with pytest.warns(HabsuitWarning) as warned:
        found = markrecap.read_histories(
            events, design="barker-robust", occasions=WEEKS, harvest=harvest
        )
    assert counts(found) == {
        "10000010": -1,
        "10.10000": 1,
        "00121000": 1,
        "00110000": 1,
        "00001000": -1,
    }
    assert found.schedule.intervals == pytest.approx([2, 2], abs=0.01)
    said = " ".join(str(one.message) for one in warned)
    assert "1 record without a tag" in said
    assert "had not been tagged on any occasion: harvest row 1" in said


def test_a_log_for_cjs_pools_each_period():
    events = log("2020-07-02,1,", "2020-07-09,1,", "2021-07-01,2,", "2022-07-03,1,")
    found = markrecap.read_histories(events, design="cjs")
    assert counts(found) == {"101": 1, "010": 1}
    assert found.schedule.periods == ("2020", "2021", "2022")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["2020-07-03,1,eaten"], "row 1: the event should be"),
        (["2020-07-03,1,"], "one period"),
    ],
)
def test_logs_that_cannot_be_used(rows, message):
    with pytest.raises(InputError, match=message):
        markrecap.read_histories(log("2020-07-01,1,", *rows), design="robust")


@pytest.mark.parametrize(
    "table",
    [
        {"ch": ["11", "10"]},
        {"date": ["2020-07-01", "2020-07-01", "2020-07-02"], "tag": [1, 2, 1]},
    ],
)
def test_only_the_named_stream_is_counted(table):
    table = pd.DataFrame(table)
    table["stream"] = ["Mill Run", "Heron Creek", "mill run"][: len(table)]
    assert counts(markrecap.read_histories(table, design="closed", stream="Mill Run")) == {"11": 1}
    with pytest.warns(HabsuitWarning, match="treated as one population"):
        markrecap.read_histories(table, design="closed")


def test_a_row_may_count_several_untagged_fish_that_were_removed():
    table = pd.DataFrame(
        {"date": ["2020-07-01", "2020-07-02"], "tag": "", "released": 0, "count": [90, 30]}
    )
    assert counts(markrecap.read_histories(table, design="closed")) == {"10": -90, "01": -30}
