"""The names of a map's features."""

from __future__ import annotations

import re

import pandas as pd

from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.headings import key

NAME = Column(
    "name",
    "text",
    (
        "tributary",
        "stream",
        "creek",
        "gnis_name",
        "river",
        "label",
        "creek_name",
        "stream_name",
        "mouth",
    ),
    required=False,
    blanks=True,
)
_STRAY_NUMBER = re.compile(r"(Lake (?!Number\b|No\b)\D+) \d+")


def names_of(layer: pd.DataFrame) -> list[str | None]:
    return [None if pd.isna(name) else name for name in layer.get("name", [None] * len(layer))]


def nhd_name(name: str | None) -> str | None:
    """A name without NHD's placeholder, or the number that V2 puts after some lakes' names.

    >>> [nhd_name(name) for name in ("Lake Mendota 254", "Lake Number 2", "Noname")]
    ['Lake Mendota', 'Lake Number 2', None]
    """
    if name is None or key(name) in ("noname", "unnamed"):
        return None
    return numbered[1] if (numbered := _STRAY_NUMBER.fullmatch(name)) else name
