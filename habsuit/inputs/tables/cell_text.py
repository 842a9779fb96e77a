"""Single cells, rid of what spreadsheets and typists add to them."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from habsuit.names import loose

# Reads one cell, or raises ValueError with what the cell should have been. None is a blank.
Parser: TypeAlias = Callable[[Any], Any]

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\0\x1a"))
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'([-+=@0-9][^']*)""")  # ="007" and '007 in Excel
_NOTHING = frozenset(("", "na", "n/a", "#n/a", "nan", "null", "<null>", "<na>"))
_NO_VALUE = _NOTHING | {"-", "--", ".", "?", "none", "nd", "n.a.", "missing", "unknown", "unk"}


def is_number(cell: Any) -> bool:
    """Whether a cell is stored as a number, so that its spelling is not in doubt."""
    return isinstance(cell, int | float | np.integer | np.floating) and not isinstance(cell, bool)


def text_of(cell: Any) -> str:
    """What a cell shows.

    >>> text_of(" Heron\\u00a0Creek "), text_of(12.0), text_of('="007"'), text_of(None)
    ('Heron Creek', '12', '007', '')
    """
    if not isinstance(cell, str):
        if pd.isna(cell) is True:
            return ""
        if isinstance(cell, float | np.floating) and cell.is_integer():
            return str(int(cell))
        return str(cell).removesuffix(" 00:00:00") if isinstance(cell, dt.date) else str(cell)
    if not (cell.isascii() and cell.isprintable()):
        cell = " ".join(unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).split())
    cell = cell.strip()
    kept = cell[:1] in "='" and _KEPT_AS_TEXT.fullmatch(cell)
    return (kept[1] or kept[2] or "").strip() if kept else cell


def plain(cell: Any) -> str:
    """A cell's text in lower case, with ordinary digits, spaces and minus signs."""
    text = text_of(cell)
    if not text.isascii():
        text = re.sub("(?=[¼½¾⅛⅜⅝⅞])", " ", text).replace("º", "°").replace("˚", "°")
        text = unicodedata.normalize("NFKC", text).translate(_DASHES).replace("⁄", "/")
    return " ".join(text.casefold().split())


def comparable(cell: Any) -> str:
    """A cell without what Excel or a typist changes: case, spacing, and zeros round a number.

    >>> comparable("00123"), comparable(123.0), comparable("Ab 07")
    ('123', '123', 'ab 07')
    """
    text = loose(text_of(cell))
    whole = re.fullmatch(r"([0-9]+)(\.0{1,2})?", text)
    return whole[1].lstrip("0") or "0" if whole else text


def is_blank(cell: Any, *, in_text: bool = False) -> bool:
    """Whether a cell is empty, or holds one of the usual words for a missing value."""
    if isinstance(cell, str) and cell[-1:].isdigit():
        return False
    return plain(cell) in (_NOTHING if in_text else _NO_VALUE)
