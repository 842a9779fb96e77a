"""Numbers written for people, without false precision."""

from __future__ import annotations

import math
from collections.abc import Iterable


def rounded(value: float | None, digits: int = 3) -> str:
    """A number to a few significant digits, in plain notation.

    >>> rounded(21279), rounded(43.6), rounded(2.754, 2), rounded(math.inf), rounded(None)
    ('21,300', '43.6', '2.8', 'unbounded', '–')
    """
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "unbounded"
    value = float(f"{value:.{digits}g}")
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:,.{max(places, 0)}f}"


def fish(value: float | None) -> str:
    """A number of fish: whole, and to three digits at the most.

    >>> fish(43.8), fish(21279)
    ('44', '21,300')
    """
    return f"{value:.0f}" if value is not None and abs(value) < 100 else rounded(value)


def interval(low: float | None, high: float | None) -> str:
    """An interval for a number of fish. A missing or infinite upper limit is none at all.

    >>> interval(108.3, 864.1), interval(162.2, math.inf)
    ('108–864', '162 or more')
    """
    if low is None or math.isnan(low):
        return "–"
    if high is None or not math.isfinite(high):
        return f"{fish(low)} or more"
    return f"{fish(low)}–{fish(high)}"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun.

    >>> counted(1, "row"), counted(1200, "tributary", "tributaries")
    ('1 row', '1,200 tributaries')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 8) -> str:
    """A list short enough for a message.

    >>> listed(range(2, 7), most=3)
    '2, 3, 4 and 2 more'
    """
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest
