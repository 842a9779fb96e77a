"""Columns as people type them: read right, or refused with the setting that settles them."""

import datetime as dt

import pandas as pd
import pytest
from pytest import approx

from habsuit import InputError
from habsuit.errors import Notes
from habsuit.inputs.source import Source
from habsuit.inputs.tables.columns import Column, take_columns
from habsuit.inputs.tables.origin import remember

NAMES = {"length_mm": "length_mm", "depth_m": "depth_m", "hours": "effort", "share": "cover"}
DAYS = [dt.datetime(2013, 5, 21), dt.datetime(2013, 6, 4)]


def parse(kind, cells, heading=None, mark=".", **settings):
    name = NAMES.get(kind, "value")
    table = pd.DataFrame({heading or name: pd.Series(cells, dtype=object)})
    table = remember(table, "t.csv", Source(path="t.csv", **settings), Notes(), mark)
    values = take_columns(table, [Column(name, kind, blanks=True)])[name]
    return [None if pd.isna(value) else value for value in values]


@pytest.mark.parametrize(
    "cells",
    [
        ["2013-05-21", "2013-06-04"],
        ["2013/5/21", "2013.06.04"],
        ["5/21/2013", "6/4/2013"],
        ["5/21/13", "6/4/13"],
        ["21/05/2013", "04/06/2013"],
        ["21/05/13", "04/06/13"],
        ["21.5.2013", "4. 6. 2013"],
        ["21-May-13", "4-Jun-13"],
        ["May 21, 2013", "Tuesday, June 4th, 2013"],
        ["21MAY2013", "4 June 2013"],
        ["20130521", 20130604],
        [41415, "41429"],
        ["5/21/2013 12:00:00 AM", "6/4/2013 0:00"],
        ["2013-05-21T00:00:00-04:00", "2013-06-04T00:00:00.000Z"],
        [dt.date(2013, 5, 21), pd.Timestamp("2013-06-04", tz="US/Eastern")],
    ],
    ids=str,
)
def test_dates(cells):
    assert parse("date", cells) == DAYS


def test_times_are_kept():
    assert parse("date", ["5/21/2013 2:30 PM"]) == [dt.datetime(2013, 5, 21, 14, 30)]


@pytest.mark.parametrize(
    "cells",
    [
        ["3/4/2013", "5/6/2013"],
        ["03.04.2013"],
        ["13-05-21", "13-06-04"],
        ["21/5/2013", "5/22/2013"],
        [f"{month}/{day}/2013" for month in (4, 5) for day in range(1, 9)] + ["15/5/2013"],
        [dt.datetime(2013, 4, 6), "5/21/2013"],
    ],
    ids=["either", "dotted", "year first", "mixed", "one slip", "half converted by Excel"],
)
def test_the_order_of_day_and_month_is_never_guessed(cells):
    with pytest.raises(InputError, match="date_order"):
        parse("date", cells)


def test_date_order_settles_it():
    assert parse("date", ["6/4/2013"], date_order="mdy") == DAYS[1:]
    assert parse("date", ["4/6/2013"], date_order="dmy") == DAYS[1:]
    assert parse("date", ["13-05-21", "13-06-04"], date_order="ymd") == DAYS
    assert parse("date", ["5/5/2013"]) == [dt.datetime(2013, 5, 5)]
    with pytest.raises(InputError, match=r"month first. Correct row 0 \('21/5/2013'\)"):
        parse("date", ["21/5/2013", "5/22/2013"], date_order="mdy")


@pytest.mark.parametrize(
    ("kind", "cells", "expected"),
    [
        ("number", ["1,5", "1,234"], [1.5, 1.234]),
        ("number", ["1.5", "1,234"], [1.5, 1234]),
        ("number", ["1.234,5", "1 234,5", "−2", "1E3"], [1234.5, 1234.5, -2, 1000]),
        ("number", ["1.234", "n/a", "-", "-9999"], [1.234, None, None, None]),
        ("count", ["1,234", "12.0", 7.0, "1'000"], [1234, 12, 7, 1000]),
        ("flag", ["P", "a", "Yes", "NO", 1, "0", True, "absent"], [True, False] * 4),
        ("share", ["0.45", "1", "0"], [0.45, 1, 0]),
        ("share", ["45", "100", "0", "1"], [0.45, 1, 0, 0.01]),
        ("share", ["45%", "0,5 %", "0"], [0.45, 0.005, 0]),
        ("length_mm", ["50.8 cm", '20"', "508mm", "20 1/2 in", "20½″"], [508] * 3 + [520.7] * 2),
        ("depth_m", ["10 ft", "3'", "2"], [3.048, 0.9144, 2]),
        ("hours", ["2:30:00", "90 min", "2"], [2.5, 1.5, 2]),
        ("degrees", ["38°30'45\"N", "77°07.5′W", "38d30m45s"], [38.5125, -77.125, 38.5125]),
        ("degrees", ["W 77 7,5", "-0 30", "38-30-45", "12.5 S"], [-77.125, -0.5, 38.5125, -12.5]),
    ],
)
def test_values(kind, cells, expected):
    assert parse(kind, cells) == approx(expected)


@pytest.mark.parametrize(
    ("kind", "heading", "cell", "expected"),
    [
        ("length_mm", "Length", "508", 508),
        ("length_mm", "Length (cm)", "30", 300),
        ("length_mm", "TL_in", "20", 508),
        ("length_mm", "Total length in inches", "20", 508),
        ("length_mm", "LengthCM", "50,8", 508),
        ("depth_m", "Depth (feet)", "10", 3.048),
        ("hours", "Effort (s)", "1,800", 0.5),
        ("share", "% cover", "2", 0.02),
        ("share", "cover_pct", "50", 0.5),
    ],
)
def test_units_in_headings(kind, heading, cell, expected):
    assert parse(kind, [cell], heading) == [expected]


@pytest.mark.parametrize(
    ("kind", "heading", "cells", "settings", "first"),
    [
        ("length_mm", "Length", ["45", "62"], {"units": {"Length": "cm"}}, 450),
        ("length_mm", "TL", ["20", "62"], {"units": {"length": "inches"}}, 508),
        ("depth_m", "depth", ["10"], {"units": {"depth": "ft"}}, 3.048),
        ("hours", "effort", ["90"], {"units": {"effort": "min"}}, 1.5),
        ("share", "cover", ["1", "3", "5"], {"units": {"cover": "percent"}}, 0.01),
        ("share", "cover", ["0.2", "0.5", "15"], {"units": {"cover": "percent"}}, 0.002),
        ("share", "Cover (%)", [0.45, 1.0], {"units": {"cover": "share"}}, 0.45),
        ("number", "value", ["1,234"], {"decimal": ","}, 1.234),
        ("number", "value", ["1,234"], {"decimal": "."}, 1234),
    ],
)
def test_doubt_names_the_setting_that_settles_it(kind, heading, cells, settings, first):
    with pytest.raises(InputError, match=f"set {next(iter(settings))} = "):
        parse(kind, cells, heading)
    assert parse(kind, cells, heading, **settings)[0] == approx(first)


def test_a_point_may_mark_thousands_where_commas_are_decimals():
    assert parse("count", ["1.234"], mark=",") == [1234]
    with pytest.raises(InputError, match="set decimal = "):
        parse("number", ["1.234"], mark=None)


def test_tags():
    cells = ["00123", 123.0, "'0123", "md07", "3DD.003BC4", 985121012345678.0, "no tag", "NA"]
    expected = ["123"] * 3 + ["MD7", "3DD.003BC4", "985121012345678", None, None]
    assert parse("tag", cells) == expected
    assert parse("tag", ["1,049", "985.121012345678"]) == ["1049", "985121012345678"]
    assert parse("tag", ["0", "1", "2"]) == ["0", "1", "2"]
    assert parse("tag", ["0"] * 5 + ["1"]) == [None] * 5 + ["1"]


@pytest.mark.parametrize(
    ("kind", "cell"),
    [
        ("tag", "9.85121E+14"),
        ("hours", "2:30"),
        ("count", "2.5"),
        ("count", "1.234"),
        ("count", "-1"),
        ("number", "1_000"),
        ("number", "inf"),
        ("number", "12,34,56"),
        ("flag", "2"),
        ("share", "120%"),
        ("length_mm", "508 in"),
        ("length_mm", "5 min"),
        ("date", "2013"),
        ("date", "2013-02-30"),
        ("date", "May 2013"),
        ("degrees", "38 61"),
        ("degrees", "38.5 30"),
        ("degrees", "-38.5 N"),
    ],
)
def test_nonsense_is_refused(kind, cell):
    with pytest.raises(InputError, match="Correct row 0"):
        parse(kind, [cell])
