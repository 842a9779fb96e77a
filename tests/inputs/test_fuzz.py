"""Whatever a file holds, a reader returns or explains; and what is written is read back."""

import datetime as dt
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import CRS
from pytest import approx

from habsuit import InputError
from habsuit.errors import Notes
from habsuit.inputs.fish.periods import read_periods
from habsuit.inputs.maps.points import read_points
from habsuit.inputs.source import Source
from habsuit.inputs.tables.columns import Column, take_columns
from habsuit.inputs.tables.measures import degrees
from habsuit.inputs.tables.parsers import PARSERS
from habsuit.study.file import load_study


def pasted(*pieces, most=8):
    return st.lists(st.sampled_from(pieces), max_size=most).map("".join)


TYPED = pasted(*"0159.,-/: °'\"%eENW½²٣", "12", "31", "2013", "May", "cm", "pm", "999999999", "NA")
CELLS = st.one_of(TYPED, st.text(max_size=6), st.floats(), st.integers(), st.dates(), st.none())
TABLE = pasted(
    *',;\t"\n\r #\0',
    "\n",
    "1",
    "38.5",
    "-77,1",
    "0",
    "A",
    "Total",
    "sep=",
    "(cm)",
    "1e400",
    most=30,
)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "t.csv"


def column(kind, cells):
    table = pd.DataFrame({"v": pd.Series(cells, dtype=object)})
    return take_columns(table, [Column("v", kind, blanks=True)])["v"]


@pytest.mark.parametrize("kind", PARSERS)
@given(cells=st.lists(CELLS, min_size=1, max_size=3))
def test_any_cells(kind, cells):
    with suppress(InputError):
        assert len(column(kind, cells)) == len(cells)


@settings(max_examples=100)
@given(
    header=st.sampled_from(["", "stream,M,C,R\n", "lat;lon\n", "x\ty\n", "latd,latm,lond,lonm\n"]),
    body=TABLE,
    tail=st.binary(max_size=3),
    encoding=st.sampled_from(["utf-8", "utf-16"]),
)
def test_any_table(file, header, body, tail, encoding):
    file.write_bytes((header + body).encode(encoding) + tail)
    with suppress(InputError):
        assert len(read_periods(file, Notes()))
    with suppress(InputError):
        assert len(read_points(file, "p", [], Notes(), crs=CRS(26918), map_crs=CRS(26918)))


@given(
    pasted(*"\"'\\=[]{}\n#|“.", "water = ", "mouths = 'm'\n", "C:", "a.shp", "path", "1", most=14)
)
def test_any_study_file(file, text):
    file.write_text(f"format_version = 1\n[inputs]\n{text}", encoding="utf-8")
    with suppress(InputError):
        assert load_study(file, Notes()).inputs.water.path


@given(pasted(*"|=,a", "|where=", "|join=", "|on=", "|units=", "|columns", "|layername=", "|path="))
def test_any_settings_after_a_path(options):
    with suppress(InputError):
        assert Source(path=f"t.csv|{options}").path.name == "t.csv"


@settings(max_examples=150)
@given(
    days=st.lists(st.dates(dt.date(2001, 1, 1), dt.date(2030, 1, 1)), min_size=1, max_size=4),
    spelling=st.sampled_from(
        ["%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%m-%d-%y", "%d %b %Y", "%Y%m%d"]
    ),
)
def test_a_date_is_read_right_or_not_at_all(days, spelling):
    try:
        found = column("date", [day.strftime(spelling) for day in days])
    except InputError as error:
        assert "date_order" in str(error)
    else:
        assert list(found.dt.date) == days


@given(values=st.lists(st.integers(-(10**8), 10**8), min_size=1, max_size=4), comma=st.booleans())
def test_numbers_are_read_back(values, comma):
    marks = str.maketrans(".,", ",.") if comma else {}
    cells = [f"{value / 100:,.2f}".translate(marks) for value in values]
    assert list(column("number", cells).fillna(0)) == approx(
        [0 if value in (-99900, -999900, -9999900) else value / 100 for value in values]
    )


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 599), st.sampled_from("NSEW"))
def test_angles_are_read_back(whole, minutes, tenths, side):
    expected = (whole + minutes / 60 + tenths / 36_000) * (-1 if side in "SW" else 1)
    assert degrees(f"{whole}°{minutes}'{tenths / 10}\"{side}") == approx(expected)
