"""File names that are safe on every system, made from names that need not be."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Iterable

_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")  # Windows reserves these


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A distinct, lower-case ASCII stem for each name.

    >>> list(file_stems(["Río Ñ", "../x", "CON", "Mill Run", "mill run", "=+"]).values())
    ['rio-n', 'x', 'con-creek', 'mill-run', 'mill-run-2', 'tributary']
    """
    stems: dict[str, str] = {}
    used: set[str] = set()
    for name in names:
        stems[name] = new_stem(name, used)
        used.add(stems[name])
    return stems


def new_stem(name: str, used: Container[str], *, longest: int = 60) -> str:
    """A safe stem that is not among those used."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    base = re.sub(r"[^a-z0-9_]+", "-", plain)[:longest].strip("-") or "tributary"
    stem = base = f"{base}-creek" if _DEVICES.fullmatch(base) else base
    number = 1
    while stem in used:
        number += 1
        stem = f"{base}-{number}"
    return stem
