"""Remake the manual's pictures, by following its pages.

    python -m docs.scripts.pictures FOLDER [PAGE ... | qgis]

It works in FOLDER. It needs ../shared/data, Chromium, and what tests/qgis/run needs.
"""

import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

from playwright.sync_api import sync_playwright

import habsuit
from docs.scripts import steps
from docs.scripts.shrink import save_small

ROOT = steps.DOCS.parent
SHARED = Path(os.environ.get("HABSUIT_SHARED", ROOT.parent / "shared"))
IMAGES = steps.DOCS / "images"
# For each page: the folder of its results, which also names the picture, and the figure to draw.
FIGURES = {
    "how-to/repeat-love": ("potomac", "map"),
    "how-to/map-a-lake": ("lake", "map"),
    "how-to/plan-a-removal": ("plan", "control_projection"),
}
PANEL = ("mouths", "columns", "references", "results")


def top_of(page):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1000, "height": 1466})
        tab.goto(page.as_uri())
        tab.screenshot(path=(picture := page.parent.with_suffix(".png")))
    return picture


def follow(page, folder, commands):
    steps.gather(page, folder, SHARED / "data")
    for words in commands(page, folder):
        subprocess.run([sys.executable, "-m", "habsuit", *words], cwd=folder, check=True)


def from_tutorial(folder):
    follow("tutorial", folder, steps.commands)
    save_small(folder / "check.png", IMAGES / "check.png", width=800)
    save_small(top_of(folder / "results" / "report.html"), IMAGES / "report.png")


def from_how_to(page, folder):
    follow(page, folder, steps.quick_commands)
    name, figure = FIGURES[page]
    habsuit.open_results(folder / name).plot(figure).savefig(folder / "figure.png", dpi=150)
    save_small(folder / "figure.png", IMAGES / f"{name}.png", width=800)


def from_qgis(folder):
    folder.mkdir(parents=True, exist_ok=True)
    settings = os.environ | {"HABSUIT_SCREENSHOTS": str(folder)}
    subprocess.run([ROOT / "tests/qgis/run", "real_tutorial"], env=settings, check=True)
    for name in PANEL:
        save_small(folder / f"tutorial_{name}.png", IMAGES / f"qgis-{name}.png")


if __name__ == "__main__":
    warnings.simplefilter("ignore", habsuit.HabsuitWarning)  # the commands have shown them
    work, *wanted = sys.argv[1:]
    for one in wanted or ["tutorial", *FIGURES, "qgis"]:
        place = Path(work, one).resolve()
        if one in FIGURES:
            from_how_to(one, place)
        else:
            {"tutorial": from_tutorial, "qgis": from_qgis}[one](place)
