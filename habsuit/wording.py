"""Every way of writing a number for people, without false precision."""

from __future__ import annotations

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

MISSING, MINUS = "–", "−"


def _is_missing(value: Any) -> bool:
    """Whether it is None, NaN or pandas's NA."""
    return not isinstance(value, Real) or math.isnan(value)


def number(value: Any, places: int = 2) -> str:
    """A number to fixed places.

    >>> number(-0.001), number(-1234.6, 0), number(None), number(math.inf)
    ('0.00', '−1,235', '–', 'unbounded')
    """
    if _is_missing(value):
        return MISSING
    return "unbounded" if math.isinf(value) else f"{value:z,.{places}f}".replace("-", MINUS)


def rounded(value: float | None, digits: int = 3) -> str:
    """A number to a few significant digits, in plain notation.

    >>> rounded(21279), rounded(43.6), rounded(2.754, 2), rounded(math.inf), rounded(None)
    ('21,300', '43.6', '2.8', 'unbounded', '–')
    """
    if value is None or not math.isfinite(value):
        return number(value)
    value = float(f"{value:.{digits}g}")
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return number(value, max(places, 0))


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
        return MISSING
    if high is None or not math.isfinite(high):
        return f"{fish(low)} or more"
    return f"{fish(low)}–{fish(high)}"


def density(per_ha: float) -> str:
    """Fish per hectare, to three digits at the most.

    >>> density(3.0), density(2.754), density(1544)
    ('3', '2.75', '1,540')
    """
    text = rounded(per_ha)
    return text.rstrip("0").rstrip(".") if "." in text else text


def area(hectares: float) -> str:
    """Hectares to a tenth, without passing a small area off as none.

    >>> area(1122.04), area(0.02), area(0)
    ('1,122.0', '<0.1', '0.0')
    """
    return "<0.1" if 0 < hectares < 0.05 else number(hectares, 1)


def kilometres(metres: float) -> str:
    """A length in kilometres, without the unit.

    >>> kilometres(3749)
    '3.7'
    """
    return number(metres / 1000, 1)


def percent(share: Any) -> str:
    """A whole percentage, without passing a small share off as none.

    >>> percent(1 / 3), percent(0.001), percent(math.nan)
    ('33%', '<1%', '–')
    """
    if _is_missing(share):
        return MISSING
    return "<1%" if 0 < share < 0.005 else f"{number(100 * share, 0)}%"


def p_value(p: Any) -> str:
    """A P value.

    >>> p_value(0.0312), p_value(1e-9)
    ('0.031', '<0.001')
    """
    return "<0.001" if not _is_missing(p) and p < 0.001 else number(p, 3)


def starred(text: str, p: Any) -> str:
    return f"{text}*" if not _is_missing(p) and p < 0.05 else text


def coefficient(estimate: Any) -> str:
    """Two places, unless the predictor's units make it too small for them.

    >>> coefficient(0.864), coefficient(-0.0081)
    ('0.86', '−0.008')
    """
    is_small = not _is_missing(estimate) and abs(estimate) < 0.01
    return rounded(estimate, 1) if is_small else number(estimate)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun.

    >>> counted(1, "row"), counted(1200, "tributary", "tributaries")
    ('1 row', '1,200 tributaries')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 8) -> str:
    """A list short enough for a message.

    >>> listed(range(2, 7), most=3)
    '2, 3, 4 and 2 more'
    """
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def joined(items: Iterable[object], most: int = 8) -> str:
    """A list to stand in a sentence.

    >>> joined("a"), joined("abc"), joined("abcde", most=2)
    ('a', 'a, b and c', 'a, b and 3 more')
    """
    words = [str(item) for item in items]
    if not 1 < len(words) <= most:
        return listed(words, most)
    return f"{', '.join(words[:-1])} and {words[-1]}"
