"""The ways in which people head the same column."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from habsuit.inputs.tables.cell_text import plain, text_of

_SPELLINGS = {
    "mm": "mm millimetres millimeters",
    "cm": "cm centimetres centimeters",
    "m": "m metres meters",
    "in": "in inch inches \" '' ” ″ ′′",
    "ft": "ft foot feet ' ′",
    "h": "h hr hrs hour hours",
    "min": "min mins minutes",
    "s": "s sec secs seconds",
    "percent": "% percent percentage pct perc",
    "share": "share proportion prop fraction",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

# Tried after a column's own aliases, for any column that goes by the first of these.
_USUAL = {
    "stream": "tributary, creek, stream name, creek name, tributary name, waterbody",
    "date": "sample date, sampling date, survey date, capture date, catch date, date caught, "
    "collection date, date time, timestamp",
    "tag": "tag number, tag no, tag num, tag id, tag code, floy tag, pit tag, pit",
    "length": "total length, tl, fish length, len, fork length, fl",
    "count": "number of fish, no of fish, n fish, fish count, number caught, quantity, qty",
    "latitude": "lat, lat dd, latitude dd, dd lat, dec lat, decimal latitude, gps lat",
    "longitude": "lon, long, lng, lon dd, long dd, longitude dd, dd lon, dd long, dec lon, "
    "dec long, decimal longitude, gps lon, gps long",
}
_REMARK = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_COUNT_WORDS = frozenset(("n", "no", "num", "number", "of", "count", "fish"))
_TAG_REMARKS = frozenset(("", "no", "number", "id", "floy", "pit"))
_DBF_WIDTH = 10  # a Shapefile cuts longer headings


def key(heading: object) -> str:
    """A heading without case, spaces or punctuation."""
    return _key(text_of(heading))


@lru_cache(maxsize=4096)  # each heading is tried against each name in the catalogue
def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", plain(text))


def _words(heading: object) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading))
    return re.findall(r"[^\W_]+|%", plain(spaced))


def split_unit(heading: object) -> tuple[str, str | None]:
    """The key of a heading without its unit, and the unit.

    >>> [split_unit(h) for h in ("Length (in)", "TL in cm", "% cover", "Hours")]
    [('length', 'in'), ('tl', 'cm'), ('cover', 'percent'), ('', 'h')]
    """
    words = _words(re.sub(r"""[(\[]\s*("|″|”)\s*[)\]]""", " in", str(heading)))
    if len(words) == 1 and (joined := re.fullmatch(r"(length|tl|depth)(mm|cm|in|ft|m)", words[0])):
        words = list(joined.groups())
    if words and words[-1] in UNITS:
        rest = words[:-2] if words[-2:-1] == ["in"] else words[:-1]
        return key("".join(rest)), UNITS[words[-1]]
    for at, word in enumerate(words):
        if UNITS.get(word) in ("percent", "share"):
            return key("".join(words[:at] + words[at + 1 :])), UNITS[word]
    return key(heading), None


def usual_names(name: str) -> list[str]:
    return _USUAL.get(name.removesuffix("_mm"), "").split(", ") if name else []


def loosely_is(heading: object, wanted: str, kind: str, names: Sequence[str]) -> bool:
    """Whether a heading is the wanted one but for a unit, a remark or a Shapefile's cut.

    A remark on a plain number may be a unit that nothing would convert, so it never matches.
    """
    if kind in ("length_mm", "depth_m", "hours", "share"):
        stem = split_unit(wanted)[0]
        return bool(stem) and split_unit(heading)[0] == stem
    text = str(heading)
    if len(text) == _DBF_WIDTH and plain(wanted).replace(" ", "_").startswith(plain(text)):
        return True
    if kind == "tag":  # not Tag (colour), nor Tag (Y/N)
        remarks = {key(remark) for remark in _REMARK.findall(text)}
        return remarks <= _TAG_REMARKS and key(_REMARK.sub("", text)) == key(wanted)
    if kind not in ("count", "number"):
        return key(_REMARK.sub("", text)) == key(wanted)
    harmless = {key(name) for name in names} | (_COUNT_WORDS if kind == "count" else set())
    words = _words(_REMARK.sub(lambda found: "" if key(found[1]) in harmless else found[0], text))
    if kind == "count":
        words = [word for word in words if word not in _COUNT_WORDS]
    return "".join(words) == key(wanted)
