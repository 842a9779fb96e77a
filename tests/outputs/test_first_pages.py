"""The first two pages: the figure that they lead with, their limits, and their maps."""

import datetime as dt
import math
import re
import shutil
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
import shapely
from pypdf import PdfReader
from pyproj import CRS, Transformer
from pytest import approx
from rasterio.transform import from_bounds

from habsuit.cli import console
from habsuit.errors import Note, Notes
from habsuit.outputs import compose
from habsuit.outputs.files.saved_results import load_results
from habsuit.outputs.render.charts import population_chart, years_chart
from habsuit.outputs.render.graticule import graticule
from habsuit.outputs.render.map_frame import WIDTH, Frame
from habsuit.outputs.render.map_images import probability_cells
from habsuit.outputs.render.map_labels import place_labels
from habsuit.outputs.render.map_shading import shaded_waters
from habsuit.outputs.sections import answer, brief, caveats, limits, next_survey
from habsuit.outputs.sections.concerns import BY_CODE
from habsuit.outputs.sections.plain_table import plain_table
from tests.outputs.river import LENGTHS_M, NAMES, WebPage
from tests.test_layout import ROOT


@pytest.fixture
def results(river):
    return load_results(river)


def test_two_printed_pages_hold_it_all(river):
    first, second, third = (
        page.extract_text() for page in PdfReader(river / "report.pdf").pages[:3]
    )
    assert "About 870 fish" in first and "Figure 1." in first
    assert all(words in second for words in ("Where to go", "What it would take", "limits trust"))
    assert "Technical part" in third


def test_the_page_the_workbook_and_the_saved_headline_give_one_answer(river, results):
    assert results.headline[0] == "About 870 fish, or 3 per suitable hectare."
    assert set(results.headline) <= set(WebPage(river / "report.html").pieces)
    sheet = openpyxl.load_workbook(river / "tables.xlsx").active
    rows = {row[0]: row for row in sheet.values}
    assert set(results.headline) <= set(rows)
    assert dict(zip(rows["Tributary"], rows["Total"], strict=True))["Best estimate"] == 870


@pytest.mark.parametrize(
    ("pooled", "low", "high", "value", "detail"),
    [
        (21279.4, 10432.1, 48911.7, "21,300", "95% interval 10,400–48,900; 73.4 per"),
        (1000, 290, 9999, "1,000", "95% interval 290–10,000; 3.45 per"),
        (1000, 290, 10_001, "At least 290", "the data give no useful upper limit; at least 1 per"),
        (237.0, 108.3, math.inf, "At least 108", "the data give no upper limit"),
        (math.inf, 162.2, math.inf, "At least 162", "the data give no upper limit"),
        (2, 0, 40, "2", "95% interval 0–40"),
    ],
)
def test_the_leading_figure(results, pooled, low, high, value, detail):
    figures = {"pooled": pooled, "pooled_low": low, "pooled_high": high, "suitable_ha": 290}
    results.totals |= figures
    results.tables["tributaries"] = results.tables["tributaries"].assign(**figures)
    for first in (answer.of_river(results)[0], answer.of_tributary(results, "CON")[0]):
        assert first.value == value and first.detail.startswith(detail)
    assert answer.headline(results)[0].removeprefix("About ").startswith(f"{value} fish")


def test_the_whole_creek_assumption_stays_beside_every_answer(results):
    results.totals["whole_creek_assumed"] = ["CON"]
    assert "covered all of CON" in answer.headline(results)[1]
    assert "covered all of CON" in answer.tributary_lines(results, "Mill Run")[0]


def test_a_study_with_no_number_of_fish_leads_with_what_it_found(results):
    del results.totals["population"]
    assert answer.headline(results)[0].startswith("290 of 716 ha")
    caught = {"captures": 1200, "presences": 30, "absences": 70, "absences_from": "zeros"}
    results.totals["occurrence"], results.species = caught, "carp"
    assert answer.headline(results)[0] == "The surveys caught 1,200 carp, at 30 of 100 sites."


@pytest.mark.parametrize(
    ("species", "changed", "ending"),
    [
        ("Northern Snakehead", {}, "of water"),
        ("", {}, ", by criteria made for northern snakehead"),
        ("red drum", {}, ", by criteria made for northern snakehead, not red drum"),
        (
            "carp",
            {"nearshore_below": 0.5},
            "partly by criteria made for northern snakehead, not carp",
        ),
        ("carp", {"nearshore_below": 0.5, "upstream_from": 0.6}, "of water"),
    ],
)
def test_borrowed_criteria_are_flagged_beside_the_hectares(results, species, changed, ending):
    results.species = species
    results.settings["habitat"] |= changed
    assert answer.of_river(results)[-1].detail.endswith(ending)
    assert answer.of_tributary(results, "CON")[1].detail.endswith(ending)


def words_of(sections):
    blocks = [block for section in sections for block in section.blocks]
    keys = "text", "items", "caption", "headings"
    said = [str(getattr(block, key, "")) for block in blocks for key in keys]
    return " ".join([*(section.title for section in sections), *said])


@pytest.mark.parametrize(
    ("species", "control", "in_brief", "in_technical"),
    [
        ("snakehead", {}, True, True),
        ("snakehead", {"aim": "none"}, False, False),
        ("red drum", {}, False, True),
        ("blue catfish", {"aim": "remove"}, True, True),
        ("blue catfish", {"years_to_halve": 3}, True, True),
    ],
)
def test_removal_is_supposed_only_of_a_fish_that_is_to_go(
    results, species, control, in_brief, in_technical
):
    results.species = species
    results.settings["control"] |= control
    results.notes = Notes(note for note in results.notes if note.code == "growth_assumed")
    page = compose.summary_page(results)
    assert ("remov" in words_of(page.brief)) == in_brief
    assert ("control" in " ".join(page.limits)) == in_brief
    assert ("halving" in words_of(compose.tributary_page(results, "CON").sections)) == in_brief
    assert ("To halve" in words_of(page.sections)) == in_technical


def test_the_main_stem_is_spoken_of_once_and_only_if_left_out(results):
    assert "main stem" not in " ".join(answer.headline(results))
    results.notes = Notes([Note("info", "Set count_main_stem.", None, "main_stem_left_out")])
    assert "main stem" in " ".join(answer.headline(results))
    assert "main stem" not in " ".join(limits.of_river(results))


def test_the_answer_gives_its_year_unless_other_counts_have_a_part_in_it(results):
    streams = {"n": [100.0, 50.0, math.nan], "year": [2024, 2024, math.nan]}
    results.tables["stream_estimates"] = pd.DataFrame(streams)
    assert "fish in 2024, or" in answer.headline(results)[0]
    results.tables["stream_estimates"].loc[1, "year"] = 2022
    assert "fish in 2022–2024, or" in answer.headline(results)[0]
    results.inputs["removals"] = {}
    assert "2024" not in answer.headline(results)[0]


def test_a_study_of_maps_alone_says_that_it_shows_no_fish(results):
    for key in ("population", "pooled_low"):
        results.totals.pop(key, None)
    assert answer.headline(results)[-1].endswith("do not show that there are any.")
    results.inputs["captures"] = {}
    assert answer.headline(results)[-1].endswith("no total number of fish.")


def test_advice_to_survey_says_what_more_is_meant(results):
    results.totals |= {"pooled": 900, "pooled_low": 500, "pooled_high": 2000}
    gains = {"tributary": ["CON", "<b>"], "narrowing": [0.25, 0.2]}
    bases = {"pooled_basis": ["own data", "reference creeks"]}
    results.tables["next_surveys"] = pd.DataFrame(gains | bases)
    text = next_survey.advice(results)
    assert text.startswith("More tagging in CON") and text.endswith(
        "count of <b> would narrow it by 20%."
    )
    results.tables["next_surveys"]["narrowing"] = 0.01
    assert next_survey.advice(results).startswith("No one survey")


def test_a_total_with_no_upper_limit_still_gets_advice_to_survey(results):
    results.totals |= {"pooled": 900, "pooled_low": 500, "pooled_high": math.inf}
    results.notes = Notes([Note("warning", "Only 3.", "CON", "few_recaptures")])
    text = next_survey.advice(results)
    assert "recapture more fish in CON, and count the fish of Mill Run" in text  # the next longest


@pytest.mark.parametrize("has_mouth", [True, False])
def test_a_bay_or_a_lake_is_not_called_a_tributary(results, has_mouth):
    for found in (results.layers, results.tables):
        found |= {
            k: one[one["tributary"] == "CON"] for k, one in found.items() if "tributary" in one
        }
    if not has_mouth:
        del results.layers["mouths"]
    page = compose.summary_page(results)
    sections = [*page.brief, *(part for part in page.sections if part.title != "Methods")]
    legend = [layer.label for layer in page.pictures[0].scene.layers]
    said = [page.subtitle, *page.answer, words_of(sections), *legend, *plain_table(results)]
    assert "tributar" not in " ".join(said).lower()


def test_waters_are_shaded_whole_only_where_their_habitat_is_too_thin_to_see(results):
    assert not list(shaded_waters(results.layers, Frame(0, 0, 5, 700)))  # its bands are 30 m wide
    classes = list(shaded_waters(results.layers, Frame(0, 0, 200, 700)))
    lengths_m = [sorted(round(one.area / 200) for one in waters) for _, _, waters in classes]
    # 0.405 of 200 m is suitable, so 8 ha is 988 m of creek, and 10 ha is 1,235 m.
    assert [label for label, _, _ in classes][:2] == ["Under 8 ha suitable", "8–10 ha suitable"]
    assert lengths_m == [[500, 700, 900], [1200], sorted(LENGTHS_M)[4:]]


def test_a_name_keeps_away_from_the_numbered_site_of_another_creek():
    frame = Frame(0, 700, 1, 700)  # a dot is a metre, with y turned over
    waters = {"A": shapely.box(400, 340, 420, 360), "B": shapely.box(400, 240, 500, 250)}

    def middle(pins):
        label = place_labels(waters, np.array([]), frame, pins=pins)[0]
        return shapely.Point(np.add(label.anchor, label.middle))

    beside = shapely.Point(np.add(middle([]).coords[0], (18, 14))).buffer(5)
    assert middle([]).distance(beside) < 20 < 26 < middle([("B", beside)]).distance(beside)


def test_limits_are_merged_ranked_and_free_of_settings(results):
    results.notes = Notes()
    results.notes.warn("Set some_setting.", code="crs_assumed", about="inputs.water")
    results.notes.warn("Something new.", code="of_a_later_release")
    for at, name in enumerate(NAMES):
        results.notes.warn(
            f"Only {at}; see some_setting.", name, code="few_recaptures", about="a.b"
        )
    results.notes.warn("Out of memory.", "Lost Run", code="tributary_failed")
    results.totals |= {"complete": False, "failed": {"Lost Run": "out of memory"}}
    page = compose.summary_page(results)
    assert page.limits[0].startswith("Lost Run could not be mapped")
    assert "=1+1, <b>, ../x and 5 more" in page.limits[1]
    assert page.limits[2:] == ["Something new."]
    assert all("incomplete" in figure.label for figure in page.key_figures)
    rows = caveats.section(results.notes).blocks[0].rows
    assert [row[2] for row in rows] == ["–", "a.b", "–", "inputs.water"]
    assert rows[1][1] == ", ".join(NAMES)
    own = caveats.section(results.notes, "CON").blocks[0].rows
    assert own[0][0] == "Only 3; see some_setting."


def test_a_creek_that_borrows_its_density_shares_the_limits_of_the_counted_ones(results):
    bases = ["own data" if name in ("CON", "<b>") else "reference creeks" for name in NAMES]
    results.tables["tributaries"]["pooled_basis"] = bases
    results.notes = Notes([Note("warning", "Only 3.", "CON", "few_recaptures")])
    borrower, counted = (" ".join(limits.of_tributary(results, n)) for n in ("Mill Run", "<b>"))
    assert "caught again in CON" in borrower and "not counted in Mill Run" in borrower
    assert "CON" not in counted and "not counted" not in counted


def test_old_warnings_with_no_code_are_merged_only_where_their_words_agree(results):
    said = [("Narrow.", "CON"), ("Narrow.", "<b>"), ("Dry.", "CON")]
    results.notes = Notes(Note("warning", text, name) for text, name in said)
    assert limits.of_river(results)[:2] == ["CON, <b>: Narrow.", "CON: Dry."]


def test_every_concern_is_one_that_can_arise():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("habsuit/**/*.py"))
    assert set(BY_CODE) <= set(re.findall(r'code="(\w+)"', source))


def test_the_byline_has_the_day_of_the_run_and_invents_no_author(results):
    assert dt.date.today() - dt.date.fromisoformat(results.date) <= dt.timedelta(1)
    assert brief.byline(replace(results, date="2021-03-04")) == "4 March 2021"
    assert brief.byline(replace(results, date="")) == ""
    results.settings["output"] |= {"author": "The Office", "date": "Spring 2020"}
    assert brief.byline(results) == "The Office · Spring 2020"


@pytest.mark.parametrize(
    ("code", "lon", "lat"), [(26918, -77.2, 38.5), (32755, 146.1, -36.0), (32660, 179.99, 65.0)]
)
def test_degrees_are_labelled_where_their_lines_meet_the_edge(code, lon, lat):
    to_map = Transformer.from_crs(4326, code, always_xy=True)
    x, y = to_map.transform(lon, lat)
    frame = Frame.around((x - 9000, y - 7000, x + 9000, y + 7000), 700)
    _, ticks = graticule(frame, CRS(code))
    assert {tick.is_meridian for tick in ticks} == {True, False}
    for tick in ticks:
        across, down = (tick.at, 0) if tick.is_meridian else (WIDTH, tick.at)
        place = frame.west + across * frame.dot_m, frame.north - down * frame.dot_m
        degrees = to_map.transform(*place, direction="INVERSE")[0 if tick.is_meridian else 1]
        written = float(tick.text[:-2]) * (-1 if tick.text[-1] in "WS" else 1)
        assert (degrees - written + 180) % 360 == approx(180, abs=1e-4)


def geotiff(bands, bounds, crs, **options):
    count, height, width = bands.shape
    place = {"transform": from_bounds(*bounds, width, height), "crs": crs}
    with rasterio.MemoryFile() as file:
        with file.open("GTiff", width, height, count, dtype=bands.dtype, **place, **options) as one:
            one.write(bands)
        return file.read()


def test_overlapping_probability_rasters_do_not_blank_each_other():
    left, right = np.full((2, 2, 1, 2), -1, np.float32)
    left[:, 0, 0], right[:, 0, 1] = (0.25, 0), (0.75, 1)
    rasters = [geotiff(one, (0, 0, 600, 400), "EPSG:26918", nodata=-1) for one in (left, right)]
    cells = probability_cells(rasters, Frame(0, 400, 1, 400))
    at = (np.array([150, 450, 750]) * cells.shape[2] / WIDTH).astype(int)
    assert cells[0, 10, at] == approx([0.25, 0.75, np.nan], nan_ok=True)


def test_a_backdrop_survives_redrawing_without_the_image(cli, tmp_path):
    folder = shutil.copytree(ROOT / "tests/released/1/results", tmp_path / "out")
    waters = load_results(folder).layers["tributaries"]
    image = tmp_path / "aerial.tif"
    image.write_bytes(geotiff(np.full((3, 50, 50), 90, np.uint8), waters.total_bounds, waters.crs))
    assert cli("report", folder, "--backdrop", image, "--backdrop-credit", "<i>Us").status == 0
    image.unlink()
    assert cli("report", folder).status == 0
    for path in folder.rglob("*.html"):
        page = WebPage(path)
        assert "Backdrop: <i>Us" in page.pieces
        assert any(link.startswith("data:image/jpeg") for link in page.links)


def test_one_huge_interval_does_not_squash_a_chart():
    n, low, high = [100, 200], [50, 90], [150, 1e6]
    creeks = {"tributary": ["A", "B"], "suitable_ha": 1, "pooled": n}
    table = pd.DataFrame(creeks | {"pooled_low": low, "pooled_high": high})
    assert 200 < population_chart(table).axes[0].get_xlim()[1] < 600
    years = pd.DataFrame({"stream": "A", "year": [2020, 2021], "n": n, "low": low, "high": high})
    assert 200 < years_chart(years).axes[0].get_ylim()[1] < 600


def test_the_terminal_merges_warnings_and_counts_notes_unless_asked(capsys):
    def printed(briefly, style):
        token = console.style.set(style)
        with console.calling_api(briefly=briefly) as notes:
            for name in "ABC":
                notes.warn(f"Odd in {name}.", name, code="odd")
                notes.info("Routine.", name, code="routine")
        console.style.reset(token)
        return capsys.readouterr().err.splitlines()

    first, count = printed(True, console.ProgressStyle.NONE)
    assert first == "Warning: A: Odd in A. Likewise B, C."
    assert count.startswith("3 routine notes")
    assert len(printed(False, console.ProgressStyle.NONE)) == 6
    assert len(printed(True, console.ProgressStyle.JSON)) == 6
