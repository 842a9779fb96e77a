"""How names typed by different people in different files are matched."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Iterable

from habsuit.wording import listed


def loose(name: str) -> str:
    """A name without its case, stray spaces or Unicode spelling.

    >>> loose(" Río  Ñ") == loose("RÍO ñ")
    True
    """
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def find_name(name: str, known: Iterable[str]) -> str | None:
    """The known name meant: an exact match, or else the only loose one."""
    names = list(dict.fromkeys(known))
    if name in names:
        return name
    close = [other for other in names if loose(other) == loose(name)]
    return close[0] if len(close) == 1 else None


def suggest(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """A sentence that helps to correct an unknown name.

    >>> suggest("Heron Crek", ["Heron Creek", "Mill Run"])
    "Did you mean 'Heron Creek'?"
    """
    names = list(known)
    if close := difflib.get_close_matches(name, names, n=1, cutoff=0.75):
        return f"Did you mean {close[0]!r}?"
    return otherwise or f"Known: {listed(map(repr, names), 12)}."
