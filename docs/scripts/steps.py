"""Follow a page of the manual as a reader would: gather its files, save its study, and type."""

import re
import shlex
import shutil
from pathlib import Path

DOCS = Path(__file__).parents[1]
SAMPLE = DOCS.parent / "gis_samples"
_BLOCK = re.compile(r'^```(sh|toml)(?: title="(.+?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)
_JORDAN = {"03_sub.zip": "nhd/jordan_lake_hr.zip"}
# The real data that a page tells its reader to get, and where ../shared/data has them.
DOWNLOADS = {
    "tutorial": _JORDAN,
    "how-to/map-a-lake": _JORDAN,
    "how-to/repeat-love": {name: f"potomac/{name}" for name in ("river.gpkg", "mouths.gpkg")},
    "how-to/own-species": {},
    "how-to/plan-a-removal": {},
}


def gather(page, folder, data):
    """Put the files that a page needs in a folder."""
    shutil.copytree(SAMPLE, folder, dirs_exist_ok=True)
    shutil.copy(DOCS / "tutorial" / "catches.xlsx", folder)
    if DOWNLOADS[page]:  # so that no simulated map stands in for a real one
        for layer in folder.glob("*.gpkg"):
            layer.unlink()
    for name, source in DOWNLOADS[page].items():
        shutil.copyfile(data / source, folder / name)


def commands(page, folder):
    """Each command's arguments in turn, once the files shown before it have been saved."""
    for kind, title, text in _BLOCK.findall((DOCS / f"{page}.md").read_text(encoding="utf-8")):
        if title:
            (folder / title).write_text(text, encoding="utf-8")
        elif kind == "sh":
            yield from (shlex.split(x)[1:] for x in text.splitlines() if x.startswith("habsuit "))


def quick_commands(page, folder):
    """The same, less what takes time and changes no answer: reports, trials and fine rasters."""
    for words in commands(page, folder):
        if words[0] == "run":
            with (folder / words[1]).open("a", encoding="utf-8") as study:
                study.write("[habitat]\nsensitivity = false\n[output]\ncell_size_m = 50\n")
        yield words + ["--no-report", "--jobs", "1"] * (words[0] in ("run", "habitat"))
