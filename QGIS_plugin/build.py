"""Build the plugin's zip: python QGIS_plugin/build.py"""

from __future__ import annotations

import argparse
import io
import json
import re
import zipfile
from configparser import ConfigParser
from pathlib import Path
from typing import Iterator

PLUGIN = Path(__file__).resolve().parent / "habsuit_qgis"
PROJECT = PLUGIN.parents[1]
_PACKAGE = ("pyproject.toml", "README.md", "LICENSE", "habsuit", "gis_samples")
_CALIBRATION = "package/gis_samples/capture/calibration.json"
_PUBLISHER = ("author", "email", "repository", "tracker", "homepage")


def build(folder: Path, publisher: dict[str, str]) -> Path:
    """The same sources always give the same bytes."""
    source = (PROJECT / "habsuit" / "_version.py").read_text(encoding="utf-8")
    version = re.findall(r'__version__ = "(.+)"', source)[0]
    content = {file.relative_to(PLUGIN).as_posix(): file.read_bytes() for file in _files(PLUGIN)}
    content["metadata.txt"] = _metadata({**publisher, "version": version})
    content["LICENSE"] = (PROJECT / "LICENSE").read_bytes()
    for name in _PACKAGE:
        for file in _files(PROJECT / name):
            content[f"package/{file.relative_to(PROJECT).as_posix()}"] = file.read_bytes()
    content[_CALIBRATION] = _without_checksums(content[_CALIBRATION])
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{PLUGIN.name}-{version}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in sorted(content.items()):
            entry = zipfile.ZipInfo(f"{PLUGIN.name}/{name}", (2020, 1, 1, 0, 0, 0))
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path


def _files(place: Path) -> Iterator[Path]:
    for file in place.rglob("*") if place.is_dir() else [place]:
        parts = file.relative_to(PROJECT).parts
        is_litter = any(
            part.startswith(".") or part in ("__pycache__", "results") for part in parts
        )
        if not file.is_dir() and not is_litter and not file.name.endswith(("-wal", "-shm", ".pyc")):
            yield file


def _without_checksums(calibration: bytes) -> bytes:
    """The plugin repository takes the checksums of its inputs for secrets. Nothing reads them."""
    document = json.loads(calibration)
    del document["provenance"]["sha256"]
    return json.dumps(document, indent=1).encode("utf-8")


def _metadata(values: dict[str, str]) -> bytes:
    metadata = ConfigParser()
    metadata.optionxform = str  # type: ignore[assignment,method-assign]
    metadata.read(PLUGIN / "metadata.txt", encoding="utf-8")
    metadata["general"].update({key: value.replace("%", "%%") for key, value in values.items()})
    text = io.StringIO()
    metadata.write(text, space_around_delimiters=False)
    return text.getvalue().encode("utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the zip of the QGIS plugin.")
    parser.add_argument("--out", type=Path, default=PROJECT / "dist", metavar="DIR")
    for name in _PUBLISHER:
        parser.add_argument(f"--{name}", help="for the plugin repository")
    arguments = parser.parse_args()
    given = {name: getattr(arguments, name) for name in _PUBLISHER if getattr(arguments, name)}
    print(f"Wrote {build(arguments.out, given)}")
    lacking = [f"--{name}" for name in _PUBLISHER if name not in given]
    if lacking:
        print(f"It installs as it is. To publish it, build it with {', '.join(lacking)}.")


if __name__ == "__main__":
    main()
