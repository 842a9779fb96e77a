"""Lengths, depths, times, shares and degrees, whose unit may be in a heading, cell or setting."""

from __future__ import annotations

import datetime as dt
import math
import re
import statistics
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from habsuit.errors import InputError
from habsuit.inputs.tables.cell_text import Parser, is_number, plain
from habsuit.inputs.tables.headings import UNITS, split_unit
from habsuit.inputs.tables.numerals import numbers
from habsuit.inputs.tables.origin import Context, how_to_set
from habsuit.wording import listed

_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
_LONGEST_FISH_MM = 6000.0
_SURELY_MM = 150.0  # the median fish of a survey is not this many centimetres or inches


@dataclass(frozen=True)
class _Quantity:
    sizes: Mapping[str, float]  # of each unit, in the unit returned
    evident: Callable[[list[float]], str | None]  # the unit that bare values must be in
    example: str


def lengths_mm(cells: Sequence[Any], context: Context) -> Parser:
    def evident(values: list[float]) -> str | None:
        return "mm" if statistics.median(values) >= _SURELY_MM else None

    measure = _measures(cells, context, _Quantity(_MM, evident, "cm"))

    def parse(cell: Any) -> float | None:
        value = measure(cell)
        if value == 0:
            context.say("has lengths of 0, which were taken to mean not measured.", warn=True)
        elif value is not None and not 0 < value <= _LONGEST_FISH_MM:
            raise ValueError("the length of a fish, up to 6 m (check the unit)")
        return value or None

    return parse


def depths_m(cells: Sequence[Any], context: Context) -> Parser:
    sizes = {unit: size / 1000 for unit, size in _MM.items()}
    return _measures(cells, context, _Quantity(sizes, lambda values: None, "ft"))


def hours(cells: Sequence[Any], context: Context) -> Parser:
    def evident(values: list[float]) -> str | None:
        return "h" if max(values) <= 12 else None

    sizes = {"h": 1.0, "min": 1 / 60, "s": 1 / 3600}
    measure = _measures(cells, context, _Quantity(sizes, evident, "min"))
    unit = _stated_unit(context)

    def parse(cell: Any) -> float | None:
        if isinstance(cell, dt.timedelta):
            return cell.total_seconds() / 3600
        clock = re.fullmatch(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?", plain(cell))
        if not clock:
            return measure(cell)
        if not clock[3] and unit not in ("h", "min"):
            raise ValueError("headed hours or minutes, to show what 2:30 means")
        value = int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
        return value / 60 if unit == "min" and not clock[3] else value

    return parse


def shares(cells: Sequence[Any], context: Context) -> Parser:
    """Shares from 0 to 1, written as such or as percentages."""
    signed = any(_split(cell)[1] for cell in cells)

    def evident(values: list[float]) -> str | None:
        if max(values) <= 1:
            return None if signed else "share"
        # Not Braun-Blanquet classes, and not shares with a slip among them.
        return "percent" if max(values) > 6 and statistics.median(values) > 1 else None

    sizes = {"share": 1.0, "percent": 0.01}
    measure = _measures(cells, context, _Quantity(sizes, evident, "percent"))
    if not context.unit and _stated_unit(context) == "percent":
        bare = _values([cell for cell in cells if not _split(cell)[1]], measure)
        if bare and max(bare) <= 0.01:  # Excel stores a cell that shows 45% as 0.45
            raise InputError(
                f"{context.heading!r} is headed as a percentage, but is never above 1. If 1 means "
                f"full cover, {how_to_set('units', 'share', context.heading)}; if not, 'percent'.",
                code="ambiguous_unit",
            )

    def parse(cell: Any) -> float | None:
        if (value := measure(cell)) is not None and not 0 <= value <= 1:
            raise ValueError("a share from 0 to 1, or a percentage from 0 to 100")
        return value

    return parse


def _split(cell: Any) -> tuple[Any, str | None]:
    """A cell's number and its unit, if it has one."""
    if not is_number(cell):
        text = plain(cell)
        found = re.search(r"""(?<=[0-9. ])([a-z]+|%|''|["'”″′]+)\.?$""", text[-20:])
        if found and found[1] in UNITS:
            return text.removesuffix(found[0]).strip(), UNITS[found[1]]
    return cell, None


def _stated_unit(context: Context) -> str | None:
    if context.unit:
        return UNITS.get(context.unit.casefold(), context.unit)
    return split_unit(context.heading)[1]


def _values(cells: Sequence[Any], parse: Parser) -> list[float]:
    """The cells that can be read and are not zero, whatever their unit."""
    values = []
    for cell in cells:
        with suppress(ValueError):
            values.append(parse(cell))
    return [value for value in values if value]


def _measures(cells: Sequence[Any], context: Context, quantity: _Quantity) -> Parser:
    sizes, unit = quantity.sizes, _stated_unit(context)
    if unit and unit not in sizes:
        raise InputError(
            f"{context.heading!r} cannot be in {unit}. Use one of {listed(sizes)}.",
            code="unknown_unit",
        )
    parts = [_split(cell) for cell in cells]
    decimal = numbers([part for part, _ in parts], context, whole=unit in ("mm", "s"))

    def number(part: Any) -> float | None:
        mixed = re.fullmatch(r"([0-9]{1,3})[ -]([0-9]{1,2})/(2|4|8|16)", plain(part))
        return int(mixed[1]) + int(mixed[2]) / int(mixed[3]) if mixed else decimal(part)

    bare = [] if unit else _values([part for part, own in parts if not own], number)
    if bare:
        if not (unit := quantity.evident(bare)):
            raise InputError(
                f"{context.heading!r} runs from {min(bare):g} to {max(bare):g}, in no stated unit "
                f"({listed(sizes)}). Put the unit in its heading, or "
                f"{how_to_set('units', quantity.example, context.heading)}.",
                code="ambiguous_unit",
            )
        if unit != "share":
            context.say(f"states no unit; from its values it was taken to be in {unit}.")
    elif unit and sizes[unit] != 1:
        context.say(f"was converted from {unit}.")

    def parse(cell: Any) -> float | None:
        part, own = _split(cell)
        if own and own not in sizes:
            raise ValueError(f"in one of {listed(sizes)}")
        value = number(part)
        # Rounding keeps 30 cm from falling a hair short of a limit of 300 mm.
        size = sizes.get(own or unit or "", 1.0)
        return value if value is None or size == 1 else float(f"{value * size:.13g}")

    return parse


_MARKS = re.compile(r"""deg(rees)?|min|sec|[°*'"′″’‘”“´`\u0301:dm]|(?<=[0-9])-(?! ?$)""")
_DECIMAL = re.compile(r"[+-]?[0-9]{1,9}(\.[0-9]+)?(e[+-]?[0-9]{1,2})?")
_PART = r"([0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)"
_ANGLE = re.compile(rf"([nsew]?) ?([+-]?) ?{_PART}(?: {_PART}(?: {_PART})?)? ?([nsew]?)")
_RULE = "degrees, such as -77.125 or 77°07.5'W"


def degrees(cell: Any) -> float:
    """Decimal degrees, negative to the south and west.

    >>> degrees("77°07.5'W"), degrees("N 38 30 45"), degrees("-77,125")
    (-77.125, 38.5125, -77.125)
    """
    if is_number(cell) and abs(cell) < 1e12:
        return float(cell)
    text = plain(cell).replace(",", ".")
    if _DECIMAL.fullmatch(text):
        return float(text)
    text = re.sub(r"(?<=m)( ?[0-9.]+)s", r"\1 ", text)  # seconds, not south
    text = re.sub(r"(?<![a-z])(north|south|east|west)", lambda word: word[0][0], text)
    found = _ANGLE.fullmatch(" ".join(_MARKS.sub(" ", text).split()))
    if not found:
        raise ValueError(_RULE)
    side, sign, parts = found[1] + found[6], found[2], [*filter(None, found.groups()[2:5])]
    if (
        len(side) > 1
        or (sign == "-" and side in ("n", "e"))
        or any(float(part) >= 60 for part in parts[1:])
        or any(float(part) % 1 for part in parts[:-1])
    ):
        raise ValueError(_RULE)
    value = math.fsum(float(part) / 60**place for place, part in enumerate(parts))
    return -value if sign == "-" or side in ("s", "w") else value
