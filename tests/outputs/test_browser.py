"""The pages in a real browser."""

import io
import shutil

import numpy as np
import pytest
from PIL import Image, ImageColor
from pypdf import PdfReader
from pytest import approx

from habsuit.outputs.render.palette import COLOURS
from tests.outputs.river import LENGTHS_M, NAMES

playwright = pytest.importorskip("playwright.sync_api")
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "msedge")


@pytest.fixture(scope="module")
def browser():
    if (program := next(filter(None, map(shutil.which, _BROWSERS)), None)) is None:
        pytest.skip("no Chromium is on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, river):
    """The summary. Whatever a test does with it, nothing may be fetched and no error logged."""
    page = browser.new_page(viewport={"width": 1100, "height": 1000}, offline=True)
    page.set_default_timeout(120_000)
    faults, pages = [], {path.as_uri() for path in river.rglob("*.html")}
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url in pages or faults.append(request.url))
    page.goto((river / "report.html").as_uri())
    yield page
    page.close()
    assert faults == []


def water(page):
    """Where the creeks are on the screen, relative to the map."""
    return page.evaluate(
        """() => {
            const map = document.querySelector('.view > svg').getBoundingClientRect();
            const box = document.querySelector('[data-layer=water] use:last-child')
                .getBoundingClientRect();
            return {x: box.x - map.x, width: box.width};
        }"""
    )


def scale_bar_error(page):
    """The bar's length against that of the longest creek, as a ratio to what it should be."""
    number, unit = page.locator(".scale text").text_content().split()
    metres = float(number) * {"m": 1, "km": 1000}[unit]
    bar = page.locator(".scale path").evaluate("path => path.getBoundingClientRect().width")
    return bar / water(page)["width"] / (metres / max(LENGTHS_M))


def test_the_table_sorts_numbers_as_numbers_and_keeps_the_total_last(page):
    table = page.locator("table.sortable")
    names = table.locator("tbody td:first-child")
    longest_first = [name for _, name in sorted(zip(LENGTHS_M, NAMES, strict=True), reverse=True)]
    assert names.all_inner_texts() == NAMES
    table.get_by_role("button", name="Water").click()
    assert names.all_inner_texts() == longest_first
    table.get_by_role("button", name="Water").press("Enter")
    assert names.all_inner_texts() == longest_first[::-1]
    table.get_by_role("button", name="Tributary").click()
    lettered = [name.lower() for name in names.all_inner_texts() if name[0].isalpha()]
    assert lettered == ["con", "mill run", "mill run", "río ñ"]
    assert table.locator("tr").last.inner_text().startswith("Total")


def test_layers_switch_off_and_on(page):
    def shows(colour):
        picture = Image.open(io.BytesIO(page.locator(".view > svg").screenshot())).convert("RGB")
        pixels = (np.asarray(picture) == ImageColor.getrgb(COLOURS[colour])).all(axis=2)
        return pixels.sum() > 100

    legend = page.locator(".legend")
    assert shows("upstream") and not shows("line")
    legend.get_by_label("Upstream").uncheck()
    assert not shows("upstream")
    legend.get_by_label("All suitable habitat").check()
    assert shows("line")
    assert page.locator(".name text").first.is_visible()
    legend.get_by_label("Names").uncheck()
    assert not page.locator(".name text").first.is_visible()


def test_the_map_zooms_and_pans_with_a_true_scale_bar(page):
    whole = water(page)
    assert scale_bar_error(page) == approx(1, abs=0.02)
    page.get_by_label("Zoom in").click()
    zoomed = water(page)
    assert zoomed["width"] == approx(2 * whole["width"], rel=0.01)

    view = page.locator(".view > svg").bounding_box()
    x, y = view["x"] + 500, view["y"] + 150
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 120, y, steps=3)
    page.mouse.up()
    assert water(page)["x"] == approx(zoomed["x"] + 120, abs=1)

    page.mouse.wheel(0, -200)
    page.wait_for_function("document.querySelector('.map').classList.contains('close')")
    assert scale_bar_error(page) == approx(1, abs=0.02)
    page.get_by_label("Show all").click()
    assert water(page) == approx(whole)


def test_a_name_on_the_map_opens_its_report_which_leads_back(page):
    page.locator(".name text", has_text="<b>").click()
    page.wait_for_url("**/tributaries/b.html")
    assert page.locator("h1").inner_text() == "<b>"
    before = water(page)
    page.get_by_label("Zoom in").click()
    assert water(page)["width"] > 1.9 * before["width"]
    page.get_by_role("link", name="the summary").click()
    page.wait_for_url("**/report.html")


@pytest.mark.parametrize(("media", "width"), [("screen", 390), ("print", 680)])
def test_nothing_runs_off_a_phone_or_a_printed_page(page, media, width):
    page.emulate_media(media=media)
    page.set_viewport_size({"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.get_by_label("Zoom in").is_visible() == (media == "screen")


@pytest.mark.parametrize("paper", ["Letter", "A4"])
def test_the_browser_prints_the_answer_on_two_pages(page, paper):
    page.locator(".answer").first.evaluate("line => line.append(' A long answer.'.repeat(50))")
    printed = PdfReader(io.BytesIO(page.pdf(format=paper, page_ranges="1-3")))
    first, second, third = (" ".join(one.extract_text().split()) for one in printed.pages)
    assert "Figure 1." in first
    assert "Where to go" in second and "limits trust" in second
    assert "part" in third[:30]


def test_the_answer_is_on_the_first_screen_of_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 700})
    last = page.locator(".answer").last.bounding_box()
    assert last["y"] + last["height"] < 700


def test_degrees_follow_their_lines_when_the_map_is_zoomed(page):
    page.get_by_label("Zoom in").click()
    misses = page.evaluate(
        """() => {
            const world = document.querySelector('.world').transform.baseVal.consolidate().matrix;
            const id = document.querySelector('.world [data-layer=graticule] use').href.baseVal;
            const lines = document.querySelector(id);
            lines.style.cssText = `stroke: red; stroke-width: ${2 / world.a}`;
            return [...document.querySelectorAll('.tick')].map(tick => {
                const [x, y] = tick.matches('.meridian')
                    ? [tick.getAttribute('x'), 0] : [900, tick.getAttribute('y')];
                return !lines.isPointInStroke(new DOMPoint(x, y).matrixTransform(world.inverse()));
            });
        }"""
    )
    assert misses and not any(misses)
