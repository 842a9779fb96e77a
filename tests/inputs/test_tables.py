"""A table saved in any usual way reads as the clean one does."""

import datetime as dt
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from pandas.testing import assert_frame_equal

from habsuit import InputError
from habsuit.errors import Notes
from habsuit.inputs import limits
from habsuit.inputs.fish.periods import read_periods
from habsuit.inputs.source import Source
from habsuit.inputs.tables.catalogue import NAMED_STREAM as STREAM
from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.reader import read_cells, read_table

COLUMNS = (
    STREAM,
    Column("date", "date"),
    Column("tag", "tag", blanks=True),
    Column("length_mm", "length_mm"),
    Column("weight", "number"),
)
HEADER = ["stream", "date", "tag", "length_mm", "weight"]
ROWS = [
    ["Río Peña", "2013-05-21", "00123", "508", "1.25"],
    ["Mill Run", "2013-06-04", "", "1016", "9.5"],
    ["Mill Run", "2013-06-18", "A7", "254", "0.125"],
]
EXPECTED = pd.DataFrame(
    {
        "stream": pd.Series(["Río Peña", "Mill Run", "Mill Run"], dtype=object),
        "date": pd.Series(["2013-05-21", "2013-06-04", "2013-06-18"], dtype="datetime64[s]"),
        "tag": pd.Series(["123", None, "A7"], dtype=object),
        "length_mm": [508.0, 1016.0, 254.0],
        "weight": [1.25, 9.5, 0.125],
    }
)
TYPED = [
    [s, dt.datetime.fromisoformat(d), int(t) if t.isdigit() else t, int(n), float(w)]
    for s, d, t, n, w in ROWS
]


def text(delimiter=",", header=HEADER, rows=ROWS, end="\n"):
    return "".join(delimiter.join(row) + end for row in [header, *rows])


def read(path, notes=None, **settings):
    notes = Notes() if notes is None else notes
    return read_table(Source(path=path, **settings), "captures", COLUMNS, notes)


def same(table):
    assert_frame_equal(table.reset_index(drop=True), EXPECTED)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


CLEAN = text()
EUROPEAN = text(";").replace(".", ",")
TEXTS = {
    "clean": CLEAN,
    "tabs": text("\t"),
    "bars": text("|"),
    "semicolons": text(";"),
    "semicolons and decimal commas": EUROPEAN,
    "quoted decimal commas": text(rows=[[*r[:4], f'"{r[4].replace(".", ",")}"'] for r in ROWS]),
    "thousands": CLEAN.replace("1016", '"1,016"'),
    "European thousands": EUROPEAN.replace("1016", "1.016"),
    "sep line": "sep=;\n" + EUROPEAN,
    "Windows lines": text(end="\r\n"),
    "old Mac lines": text(end="\r"),
    "title": "Snakehead survey, 2013\nExported:,2013-07-01\n\n" + CLEAN,
    "padded title": "Snakehead survey,,,,\n,,,,\n" + CLEAN,
    "title with commas over semicolons": "Survey, Potomac, 2013\n" + EUROPEAN,
    "empty rows": text(end="\n\n,,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "stray spaces": text(" , ").replace("Mill Run", "\u00a0Mill\u00a0Run"),
    "all quoted": '"' + text('", "', end='"\n"')[:-1],
    "usual names": text(header=["CREEK", "Sample Date", "Tag #", "TL (mm)", "Weight"]),
    "units row": text(rows=[["", "", "", "(mm)", ""], *ROWS]).replace("length_mm", "Length"),
    "headings again": text(rows=[ROWS[0], HEADER, *ROWS[1:]]),
    "total and footnote": CLEAN + "Total,,,1778,10.875\n\n* weighed on the boat\n",
    "units twice": text(rows=[["", "", "", "mm", "-"], *ROWS]),
    "rule": text(rows=[["-----"] * 5, *ROWS]),
    "NA": CLEAN.replace(",,", ",NA,"),
    "kept as text": CLEAN.replace("00123", '"=""00123"""'),
}


@pytest.mark.parametrize("form", TEXTS)
def test_text_tables(tmp_path, form):
    (tmp_path / "t.csv").write_bytes(TEXTS[form].encode())
    same(read(tmp_path / "t.csv"))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(tmp_path, encoding):
    (tmp_path / "t.txt").write_bytes(text("\t").encode(encoding))
    same(read(tmp_path / "t.txt"))


def test_another_code_page_is_pointed_out_and_can_be_set(tmp_path):
    (tmp_path / "t.csv").write_bytes(CLEAN.encode("cp850"))
    read(tmp_path / "t.csv", notes := Notes())
    assert "If 'R¡o' is misspelt" in notes[0].text
    assert "encoding =" in notes[0].text
    same(read(tmp_path / "t.csv", encoding="cp850"))
    with pytest.raises(InputError, match="cannot be read as 'klingon'"):
        read(tmp_path / "t.csv", encoding="klingon")


def test_workbooks_are_known_by_their_content(tmp_path):
    workbook(tmp_path / "t.xlsx", Sheet1=[["Survey of 2013"], [], HEADER, *TYPED], Sheet2=[])
    book = xlwt.Workbook()
    sheet, as_date = book.add_sheet("data"), xlwt.easyxf(num_format_str="M/D/YY")
    for row, cells in enumerate([HEADER, *TYPED]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, *([as_date] if row and column == 1 else []))
    book.save(tmp_path / "t.xls")
    (tmp_path / "renamed.csv").write_bytes((tmp_path / "t.xlsx").read_bytes())
    (tmp_path / "export.xls").write_text(text("\t"), encoding="utf-8")
    for name in ("t.xlsx", "t.xls", "renamed.csv", "export.xls"):
        same(read(tmp_path / name))
    assert list(read(tmp_path / "t.xlsx").index) == [4, 5, 6]


def test_the_sheet_is_chosen_only_if_no_other_could_be_meant(tmp_path):
    path, data = tmp_path / "t.xlsx", [HEADER, *TYPED]
    workbook(path, Crew=[["name", "role"], ["A", "net"]], Data=data)
    same(read(path))
    workbook(path, Y2012=[HEADER, TYPED[0]], Y2013=data)
    with pytest.raises(InputError, match=r"'Y2012', 'Y2013'.*layer = .Y2012"):
        read(path)
    same(read(path, layer="y2013"))
    same(read(f"{path}|layername=Y2013"))


def test_a_merged_name_belongs_to_each_row_and_a_merged_number_does_not(tmp_path):
    book = workbook(tmp_path / "t.xlsx", Data=[HEADER, *TYPED])
    book["Data"].merge_cells("A3:A4")
    book.save(tmp_path / "t.xlsx")
    same(read(tmp_path / "t.xlsx"))
    book["Data"].merge_cells("E3:E4")
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="'weight' is empty in row 4"):
        read(tmp_path / "t.xlsx")


def test_any_heading_can_be_mapped(tmp_path):
    (tmp_path / "t.csv").write_text(text(header=list("abcde")), encoding="utf-8")
    same(read(tmp_path / "t.csv", columns=dict(zip(HEADER, "ABcde", strict=True))))


@pytest.mark.parametrize(
    "header",
    [
        "Tributary,M,C,R",
        "STREAM,No. marked,# caught,Number recaptured",
        "Creek,Marked (M),Caught (C),Recaptures (R)",
    ],
)
def test_usual_headings_of_periods(tmp_path, header):
    (tmp_path / "t.csv").write_text(f"{header}\nA,15,12,3\n")
    found = read_periods(tmp_path / "t.csv", Notes())
    assert found.to_dict("records") == [
        {"stream": "A", "marked": 15, "caught": 12, "recaptured": 3}
    ]


def test_a_unit_in_a_heading_is_never_ignored():
    table = pd.DataFrame({"Catch (kg)": [3], "Effort (s)": [900], "Tag (Y/N)": ["Y"]})
    for column in (Column("catch", "count"), Column("effort", "number"), Column("tag", "tag")):
        with pytest.raises(InputError, match="it has no column"):
            read_table(table, "table", [column], Notes())
    read_table(table, "table", [Column("catch", "count", required=False)], notes := Notes())
    assert "'Catch (kg)' was not read" in notes[0].text


def test_a_possible_subtotal_is_pointed_out(tmp_path):
    (tmp_path / "t.csv").write_text(
        "stream,month,M,C,R\nA,May,5,9,1\nA,June,6,9,1\nA,Total,11,18,2"
    )
    read_periods(tmp_path / "t.csv", notes := Notes())
    assert "row 4 says total" in notes[0].text


def test_identical_rows_are_kept_and_reported(tmp_path):
    (tmp_path / "t.csv").write_text("stream,M,C,R\nA,5,9,1\nA,6,9,1\nA,5,9,1\n")
    assert len(read_periods(tmp_path / "t.csv", notes := Notes())) == 3
    assert "1 row repeats an earlier one exactly (row 4)" in notes[0].text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of data"),
        (",".join(HEADER), "no rows of data"),
        (CLEAN.replace("9.5", "9,5"), "row 3 has more cells than the header"),
        (CLEAN.replace("Río", '"Río'), "row 2 opens a quotation mark"),
        (CLEAN.replace("weight", "Date"), "2 columns could be 'date'"),
        ("<html><table>", "web page"),
        ("PK\x03\x04 cut short", "cannot be unzipped"),
    ],
)
def test_broken_tables_are_explained(tmp_path, content, message):
    (tmp_path / "t.csv").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=f"^t.csv: .*{message}"):
        read(tmp_path / "t.csv")


def test_every_bad_column_is_reported_with_its_rows(tmp_path):
    bad = CLEAN.replace("2013-06-04", "soon").replace("0.125", "light")
    (tmp_path / "t.csv").write_text("Title\n" + bad, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        read(tmp_path / "t.csv")
    first, second = caught.value.problems
    assert ("row 4 ('soon')" in first, "row 5 ('light')" in second) == (True, True)


def test_filters(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text(CLEAN + "Elsewhere,never,,,\n", encoding="utf-8")
    same(read(path, where={"Stream": ["mill run", "Río Peña"]}))
    same(read(f"{path}|where_not=stream=Elsewhere"))
    read(path, notes := Notes(), where={"stream": ["Mill Run", "Rio Peña"]})
    assert "Did you mean 'Río Peña'?" in notes[0].text
    with pytest.raises(InputError, match="filter leaves no rows: 'stream' holds Elsewhere, Mill"):
        read(path, where={"stream": "Nowhere"})


def test_joins(tmp_path):
    (tmp_path / "c.csv").write_text("Station,n\n007,1\n8,2\n7,3\n9,4\n")
    (tmp_path / "s.csv").write_text("site;depth\n7;1,5\n8;2\n8;2\n10;3\n")
    source = Source(
        path=tmp_path / "c.csv", join={"path": tmp_path / "s.csv", "on": {"station": "Site"}}
    )
    found = read_table(source, "c", [Column("depth", "number", blanks=True)], notes := Notes())
    assert found["depth"].fillna(-1).to_dict() == {2: 1.5, 3: 2, 4: 1.5, 5: -1}
    assert "of 1 row is not in s.csv (rows 5)" in notes[0].text
    assert source.files() == [tmp_path / "c.csv", tmp_path / "s.csv"]
    (tmp_path / "s.csv").write_text("site,depth\n7,1\n8,2\n7,5\n")
    with pytest.raises(InputError, match=r"different rows with the same 'station' \(rows 2, 4\)"):
        read_cells(source, "c", Notes())


def test_limits(tmp_path):
    (tmp_path / "long.csv").write_text("a\n" * (limits.ROWS + 1))
    with pytest.raises(InputError, match="2,000,001 rows, and the limit is 2,000,000"):
        read(tmp_path / "long.csv")

    book = workbook(tmp_path / "wide.xlsx", Data=[HEADER, *TYPED])
    book["Data"]["XFD100000"] = "stray"
    book.save(tmp_path / "wide.xlsx")
    with pytest.raises(InputError, match="reaches to XFD100000"):
        read(tmp_path / "wide.xlsx")

    with zipfile.ZipFile(tmp_path / "big.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.infolist()[0].file_size = limits.TABLE_BYTES + 1
    with pytest.raises(InputError, match="bytes unzipped, and the limit"):
        read(tmp_path / "big.xlsx")
