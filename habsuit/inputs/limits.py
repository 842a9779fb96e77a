"""How much an input may hold. Each limit is far above real use, and below what stalls a PC."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from habsuit.errors import InputError
from habsuit.inputs import limits

ROWS = 2_000_000  # of a table or layer; an Excel sheet holds 1,048,576
CELLS = 30_000_000  # of a table
TABLE_BYTES = 500_000_000  # of a table, unzipped
LAYER_TEXT_BYTES = 1_000_000_000  # of GeoJSON, KML or GPX, which are read whole
UNZIPPED_BYTES = 8_000_000_000  # of a zipped map
VERTICES = 20_000_000  # of a layer
STUDY_BYTES = 1_000_000  # of a study file
_MOST_FILES = 100_000


def within(amount: int, limit: int, things: str, fix: str) -> None:
    if amount > limit:
        raise InputError(
            f"it has {amount:,} {things}, and the limit is {limit:,}. {fix}", code="too_large"
        )


@contextmanager
def opened_zip(file: Path | BinaryIO, most_bytes: int) -> Iterator[zipfile.ZipFile]:
    """An archive. Python's reader stops at each member's declared size, so that can be trusted."""
    try:
        with zipfile.ZipFile(file) as archive:
            members, fix = archive.infolist(), "Save only what the study needs in a new file."
            limits.within(len(members), _MOST_FILES, "files", fix)
            limits.within(sum(m.file_size for m in members), most_bytes, "bytes unzipped", fix)
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(
            f"it cannot be unzipped ({error}). Download or save it again, with no password.",
            code="damaged_file",
        ) from None
