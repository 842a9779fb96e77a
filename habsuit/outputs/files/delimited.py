"""CSV files that Excel opens correctly and harmlessly."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"\s*[+-][0-9.,]+([eE][+-]?[0-9]+)?\s*")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write UTF-8, putting an apostrophe before text that a spreadsheet would run as a formula.

    Excel needs a byte-order mark to read accents, and plain readers trip over one, so it is
    written only where the text is not all ASCII.
    """
    safe = table.rename(columns=_as_text)
    for at, dtype in enumerate(safe.dtypes):
        if pd.api.types.is_string_dtype(dtype):
            safe.isetitem(at, safe.iloc[:, at].map(_as_text))
    text = safe.to_csv(index=False, float_format="%.10g", lineterminator="\n")
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def write_points_csv(points: pd.DataFrame, path: Path) -> None:
    """Write a GeoDataFrame of points. Coordinates are added unless it came with its own."""
    table = pd.DataFrame(points.drop(columns=points.geometry.name))
    names = ("longitude", "latitude") if points.crs.is_geographic else ("x", "y")
    if not {str(c).casefold() for c in table} & {"x", "easting", "lat", "latitude", *names}:
        table[names[0]], table[names[1]] = (
            points.geometry.x.to_numpy(),
            points.geometry.y.to_numpy(),
        )
    write_csv(table, path)


def _as_text(cell: Any) -> Any:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell
