"""What the reports say, and that users' names stay text in every one of them."""

import csv
import math
import shutil

import openpyxl
import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader
from pytest import approx
from shapely import box

import habsuit
from habsuit.outputs.files.folder import output_folder
from habsuit.outputs.files.saved_results import load_results
from habsuit.outputs.files.workbook import write_workbook
from habsuit.outputs.render.blocks import Omitted, Section, Table
from habsuit.outputs.report import write_report
from habsuit.outputs.sections import markrecap
from tests import shapes
from tests.outputs.river import LENGTHS_M, NAMES, TITLE, WIDTH_M, WebPage

STEMS = ["1-1", "b", "x", "con-creek", "rio-n", "mill-run", "mill-run-2", "x_1-script"]
SUITABLE_HA = [0.405 * length * WIDTH_M / 1e4 for length in LENGTHS_M]
WEB_MAP = "https://www.openstreetmap.org/?"


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


@pytest.fixture(scope="module")
def one_creek(tmp_path_factory):
    """A simulated study with thresholds and criteria of its own, and no fish."""
    folder = tmp_path_factory.mktemp("creek")
    shapes.write_creek(folder)
    shapes.layer(box(0, 0, 500, 200), depth=[1.5]).to_file(folder / "shoals.gpkg")
    shapes.layer(box(1000, 0, 1100, 200)).to_file(folder / "marina.gpkg")
    (folder / "study.toml").write_text(
        'format_version = 1\nsimulated = true\n[inputs]\nwater = "water.gpkg"\n'
        'mouths = "mouths.gpkg"\n[channel]\nclose_gaps_m = 12\n'
        "[habitat]\nnearshore_below = 0.2\nupstream_from = 1\ncustom = [\n"
        '{name = "shallow_water", source = "shoals.gpkg", column = "depth", below = 2},\n'
        '{name = "marina", source = "marina.gpkg", effect = "exclude"}]\n'
    )
    return habsuit.run_study(folder / "study.toml", folder / "out").folder


def test_the_answer_and_warnings_come_before_the_map_and_methods(river):
    text = WebPage(river / "report.html").text
    assert sum(SUITABLE_HA) == approx(289.98)
    order = ["Fish 870", "Suitable habitat 290 ha", "Figure 1.", "Where to go first"]
    order += ["What it would take", "What most limits trust", "Technical part"]
    order += [
        "Vegetation edges: Give a map",
        "No SAV map",
        "mid-channel index",
        "seed 77",
        "Love JW",
    ]
    places = [text.index(words) for words in order]
    assert places == sorted(places)
    assert str(river.parent) not in text


def test_each_tributary_has_its_own_page_with_its_own_numbers(river):
    summary = WebPage(river / "report.html")
    assert sorted(p.stem for p in (river / "tributaries").iterdir()) == sorted(STEMS)
    for name, stem, hectares in zip(NAMES, STEMS, SUITABLE_HA, strict=True):
        assert f"tributaries/{stem}.html" in summary.links
        page = WebPage(river / "tributaries" / f"{stem}.html")
        assert page.pieces[0] == name
        shown = page.pieces[page.pieces.index("Suitable") + 1]
        assert float(shown) == approx(hectares, abs=0.06)
        assert "Habitat by distance from the mouth" in page.text
        assert "No SAV map" in page.text
    assert "holds 73% of the suitable" in WebPage(river / "tributaries/con-creek.html").text


def test_names_are_text_in_html_and_every_link_leads_to_a_file(river):
    assert {*NAMES, TITLE} <= set(WebPage(river / "report.html").pieces)
    for path in river.rglob("*.html"):
        page = WebPage(path)
        assert page.tags.count("script") == 1
        assert "i" not in page.tags
        files = [link for link in page.links if not link.startswith(("#", "data:", WEB_MAP))]
        assert files
        assert all((path.parent / link).is_file() for link in files)


def test_names_are_text_in_the_pdf_and_its_bookmarks(river):
    text = pdf_text(river / "report.pdf")
    assert all(f"{name} holds" in text for name in NAMES)
    outline = [
        item.title for item in PdfReader(river / "report.pdf").outline if isinstance(item, dict)
    ]
    assert outline == [TITLE, *NAMES]


def test_the_workbook_holds_every_table_with_names_as_text(river):
    book = openpyxl.load_workbook(river / "tables.xlsx")
    assert {name[:31] for name in load_results(river).tables} <= set(book.sheetnames)
    columns = {cells[0].value: cells[1:] for cells in book["tributaries"].columns}
    assert [cell.value for cell in columns["tributary"]] == NAMES
    assert [cell.value for cell in columns["suitable_ha"]] == approx(SUITABLE_HA, rel=2e-3)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_the_workbook_keeps_unbounded_missing_and_dated_values_apart(river, tmp_path):
    results = load_results(river)
    odd = {"high": [math.inf, math.nan], "day": pd.to_datetime(["2013-05-02", None])}
    results.tables |= {
        "a_table_with_a_name_longer_than_excel_allows": pd.DataFrame(odd),
        "a_table_with_a_name_longer_than_excel_likes": pd.DataFrame({"empty": []}),
        "notes": pd.DataFrame({"text": ["{=1+1}", "<r>x</r>"]}),
    }
    write_workbook(results, tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert list(book["a_table_with_a_name_longer_than"].values) == [
        ("high", "day"),
        ("unbounded", pd.Timestamp("2013-05-02")),
    ]
    assert list(book["a_table_with_a_name_longer (2)"].values) == [("empty",)]
    assert [cell.value.strip() for cell in book["notes"]["A"]] == ["text", "{=1+1}", "<r>x</r>"]


def test_every_figure_is_a_file_with_its_data_beside_it(river):
    pictures = sorted((river / "figures").glob("*.png"))
    assert {f"{stem}-{kind}" for stem in STEMS for kind in ("map", "profile")} <= {
        path.stem for path in pictures
    }
    for path in pictures:
        with Image.open(path) as picture:
            assert picture.width >= 1000
        with path.with_suffix(".csv").open(encoding="utf-8-sig", newline="") as file:
            assert not [cell for row in csv.reader(file) for cell in row if cell.startswith("=")]
    data = pd.read_csv(river / "figures/habitat.csv")
    assert list(data.tributary) == ["'=1+1", *NAMES[1:]]
    assert list(data.suitable_ha) == approx(SUITABLE_HA, rel=2e-3)


def test_only_a_long_thin_creek_gets_closer_views(river):
    assert [path.name for path in river.glob("figures/*-closer.png")] == ["con-creek-closer.png"]


def test_methods_follow_the_settings_that_were_used(one_creek):
    text = WebPage(one_creek / "report.html").text
    for words in (
        "Less than 20% of the way",
        "Upstream Turned off",
        "up to 12 m wide",
        "Suitable where depth in shoals.gpkg is below 2 10.0 25%",
        "Never suitable within the area given by marina.gpkg 2.0 5%",
        "Excluded: marina",
        "were set for this study",
    ):
        assert words in text


def test_simulated_data_are_labelled_in_every_file(one_creek):
    for path in one_creek.rglob("*.html"):
        assert "Simulated data" in WebPage(path).text
    assert all(
        "Simulated data" in page.extract_text()
        for page in PdfReader(one_creek / "report.pdf").pages
    )
    assert "Simulated" in openpyxl.load_workbook(one_creek / "tables.xlsx")["about"]["A3"].value
    assert set(pd.read_csv(one_creek / "figures/map.csv").data) == {"simulated"}


def test_no_cell_of_a_wide_or_long_table_is_lost_from_the_pdf(one_creek, tmp_path, monkeypatch):
    headings = ["Row", *(f"Column {at}" for at in range(25))]
    wide = [[f"r{row}", *(f"{row}-{at}-12345.678" for at in range(25))] for row in range(70)]
    parts = [Section("Wide", [Table("All of it.", headings, wide)]), Omitted("Dives", "Dive.")]
    monkeypatch.setattr(markrecap, "sections", lambda results: parts)
    folder = shutil.copytree(one_creek, tmp_path / "out")
    with output_folder(folder, []) as out:
        write_report(load_results(folder), out)
        out.amend(lambda name: False)
    text = pdf_text(folder / "report.pdf")
    assert {cell for row in wide for cell in row} <= set(text.split())
    assert "Dives: Dive." in text
    ends = []

    def note_end(words, matrix, at, font, size):
        if words.strip().endswith(".678"):
            ends.append(matrix[4] + at[4] + 0.55 * size * len(words.split()[-1]))

    for page in PdfReader(folder / "report.pdf").pages:
        page.extract_text(visitor_text=note_end)
    assert 400 < max(ends) <= 612 - 54
