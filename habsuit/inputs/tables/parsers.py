"""From a column as people type it to values. The whole column decides how each cell is read."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, Literal

from habsuit.inputs.tables.cell_text import Parser, comparable, is_number, plain, text_of
from habsuit.inputs.tables.dates import dates
from habsuit.inputs.tables.measures import degrees, depths_m, hours, lengths_mm, shares
from habsuit.inputs.tables.numerals import counts, numbers
from habsuit.inputs.tables.origin import Context
from habsuit.wording import listed

__all__ = ["PARSERS", "Kind", "comparable", "text_of"]

Kind = Literal[
    "text",
    "tag",
    "number",
    "count",
    "share",
    "flag",
    "date",
    "length_mm",
    "depth_m",
    "hours",
    "degrees",
]

_YES = ("1", "true", "t", "yes", "y", "p", "present", "presence", "detected")
_NO = ("0", "false", "f", "no", "n", "a", "absent", "absence", "not detected")
# 1,049 as Excel may show it, and 985.121012345678 as a PIT reader does
_GROUPED_TAG = re.compile(r"[0-9]{1,3}([,. ][0-9]{3})+|[0-9]{3}[._ ][0-9]{12}")
_USUAL_TAG = re.compile(
    r"(?![0-9. ]+$)([0-9][0-9a-f]{2})[. ]?([0-9a-f]{10})|(?:([a-z]+)[ _#-]*)?0*([1-9][0-9]*|0)",
    re.IGNORECASE | re.ASCII,
)
# MD-1046, MD 1046 and MD01046 are one tag, as are 23-0046 and 23-46.
_AFTER_PREFIX = re.compile(
    r"(?<=[^\W\d_])[ _#-]*0*(?=[0-9]+$)|(?<=[^\W\d_])[ _#-]+(?=[0-9])|(?<=[0-9]-)0+(?=[0-9]+$)|^# ?"
)
_NO_TAG = re.compile(
    r"no|n|nt|(no|not|un)[ -]?tag(ged)?|unmarked|new|"
    r"(tag )?(lost|shed|missing|loss|scar)( tag)?|unread(able)?"
)


def _flag(cell: Any) -> bool:
    word = comparable(plain(cell).replace(",", "."))
    if word not in _YES + _NO:
        raise ValueError("1 or 0, yes or no, or P or A")
    return word in _YES


def _tags(cells: Sequence[Any], context: Context) -> Parser:
    """Tags as they are compared: Excel strips the zeros from 00123 in one file, not the next."""
    usual = {cell: _usual_tag(cell) for cell in cells if isinstance(cell, str)}
    first: dict[str, Any] = {}
    pairs = ((first.setdefault(usual.get(cell) or comparable(cell), cell), cell) for cell in cells)
    twice = (sorted({text_of(one), text_of(other)}) for one, other in pairs if one is not other)
    if same := [" and ".join(spelt) for spelt in twice if len(spelt) > 1]:
        context.say(f"spells some tags in two ways, which were taken as one: {listed(same, 3)}.")

    def parse(cell: Any) -> str | None:
        if tag := usual.get(cell):
            return tag
        text = plain(cell)
        if re.fullmatch(r"[0-9]([.,][0-9]+)?e\+[0-9]+", text) or (is_number(cell) and _cut(cell)):
            raise ValueError(
                "the whole tag, but Excel has rounded it; format the column as text and paste the "
                "tags in again"
            )
        if _NO_TAG.fullmatch(text):
            context.say(f"has {text_of(cell)!r}, which was taken to mean no tag.")
            return None
        if _GROUPED_TAG.fullmatch(text):
            text = re.sub("[^0-9]", "", text)
        if re.search(r"[0-9]\s*[(\[]", text):
            raise ValueError("the tag alone, with any remark in another column")
        return _usual_tag(text) or comparable(_AFTER_PREFIX.sub("", text)).upper()

    return parse


def _usual_tag(text: str) -> str | None:
    """A number with or without a prefix, or a PIT code, as it is compared. These are most tags."""
    if not (found := _USUAL_TAG.fullmatch(text)):
        return None
    maker, code, prefix, number = found.groups("")
    return (f"{maker}.{code}" if code else prefix + number).upper()


def _cut(number: Any) -> bool:
    """Whether a number has more digits than the 15 that Excel keeps."""
    return isinstance(number, float) and abs(number) >= 1e15


# For each kind: what makes a parser from the column's distinct cells, and the column's type.
PARSERS: dict[Kind, tuple[Callable[[Sequence[Any], Context], Parser], str]] = {
    "text": (lambda cells, context: text_of, "object"),
    "tag": (_tags, "object"),
    "number": (numbers, "float64"),
    "count": (counts, "Int64"),
    "share": (shares, "float64"),
    "flag": (lambda cells, context: _flag, "boolean"),
    "date": (dates, "datetime64[s]"),
    "length_mm": (lengths_mm, "float64"),
    "depth_m": (depths_m, "float64"),
    "hours": (hours, "float64"),
    "degrees": (lambda cells, context: degrees, "float64"),
}
