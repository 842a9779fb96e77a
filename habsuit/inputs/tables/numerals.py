"""Numbers, with either decimal mark and with or without thousands separators."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from habsuit.inputs.tables.cell_text import Parser, is_number, plain
from habsuit.inputs.tables.origin import Context, how_to_set

_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ '’][0-9]{3})+([.,][0-9]*)?")
_WITH_POINT = re.compile(
    r"[+-]?([1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?|[0-9]+(\.[0-9]*)?|\.[0-9]+)(e[+-]?[0-9]+)?"
)
_SWAP = str.maketrans(".,", ",.")
_NO_DATA = (-999, -9999, -99999)


def readings(text: str) -> dict[str, float]:
    """The value of some text under each decimal mark with which it makes sense.

    >>> readings("1,5"), readings("1,234")
    ({',': 1.5}, {'.': 1234.0, ',': 1.234})
    """
    if _GROUPED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    found = {}
    for mark, spelt in ((".", text), (",", text.translate(_SWAP))):
        if _WITH_POINT.fullmatch(spelt) and math.isfinite(value := float(spelt.replace(",", ""))):
            found[mark] = value
    return found


def marks_shown(cells: Iterable[Any]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    texts = (cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell))
    return {mark for text in texts if len(found := readings(plain(text))) == 1 for mark in found}


def numbers(cells: Sequence[Any], context: Context, *, whole: bool = False) -> Parser:
    """A parser for a column's numbers. 1,234 is read as the column's other cells show.

    Among ``whole`` numbers, such as fish, it can only be a thousand and more.
    """
    chosen = context.setting("decimal")
    shown = set() if chosen else marks_shown(cells)

    def parse(cell: Any) -> float | None:
        text = plain(cell)
        found = {".": float(cell)} if is_number(cell) and len(text) < 300 else readings(text)
        if chosen and not is_number(cell):
            found = {mark: value for mark, value in found.items() if mark == chosen}
        if not found or not all(map(math.isfinite, found.values())):
            raise ValueError(f"a number, with {chosen!r} for decimals" if chosen else "a number")
        doubtful = len(set(found.values())) > 1
        value = found[mark_of(text)] if doubtful else next(iter(found.values()))
        if value in _NO_DATA:
            context.say(f"has {value:.0f}, which was taken to mean no value.", warn=True)
            return None
        return value

    def mark_of(text: str) -> str:
        usual = context.origin.decimal
        if len(shown) == 1:
            return next(iter(shown))
        if not shown:
            if usual and usual in text:
                if not (whole and usual == ","):
                    return usual
            elif whole and (usual or not text.endswith("000")):
                return "," if "." in text else "."
        raise ValueError(
            "written so that a decimal mark cannot be a thousands separator; or "
            f"{how_to_set('decimal', ',' if ',' in text else '.')} (or the other mark)"
        )

    return parse


def counts(cells: Sequence[Any], context: Context) -> Parser:
    number = numbers(cells, context, whole=True)

    def parse(cell: Any) -> int | None:
        rule = ValueError("a whole number, 0 or more")
        if not is_number(cell) and not readings(plain(cell)):
            raise rule
        value = number(cell)
        if value is not None and not (0 <= value < 1e12 and abs(value - round(value)) < 1e-9):
            raise rule
        return None if value is None else round(value)

    return parse
