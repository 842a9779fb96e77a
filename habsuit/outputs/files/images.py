"""The saved rasters that the reports draw."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from habsuit.outputs.results import Results

BACKDROP = "backdrop.tif"


def probability_files(results: Results) -> list[str]:
    return list(results.tables["probability"]["file"]) if "probability" in results.tables else []


def read_images(results: Results, folder: Path) -> dict[str, bytes]:
    """The content of each by its name. A report does without any that has been deleted."""
    images = {}
    for name in [BACKDROP, *probability_files(results)]:
        with suppress(OSError):
            images[name] = (folder / name).read_bytes()
    return images
