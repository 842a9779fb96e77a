"""The names of a map's features."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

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
_STRAY_NUMBER = re.compile(
    r"(Lake (?!Number\b|No\b)\D+|\D+ (?:Lake|Pond|Millpond|Reservoir|Flowage)) \d+"
)


def names_of(layer: pd.DataFrame) -> list[str | None]:
    return [None if pd.isna(name) else name for name in layer.get("name", [None] * len(layer))]


def nhd_names(names: Sequence[str | None]) -> list[str | None]:
    """Names without NHD's placeholder, or the number that V2 puts after some lakes' names.

    A number stays if it tells two waters apart.

    >>> nhd_names(["Lake Mendota 254", "Token Creek Pond 12", "Lake Number 2", "Pond 3", "Noname"])
    ['Lake Mendota', 'Token Creek Pond', 'Lake Number 2', 'Pond 3', None]
    >>> nhd_names(["Hatchery Pond 1", "Hatchery Pond 2"])
    ['Hatchery Pond 1', 'Hatchery Pond 2']
    """
    plain = {
        name: numbered[1] if (numbered := _STRAY_NUMBER.fullmatch(name)) else name
        for name in names
        if name is not None and key(name) not in ("noname", "unnamed")
    }
    uses = Counter(plain.values())
    kept = {name: short if uses[short] == 1 else name for name, short in plain.items()}
    return [kept.get(name or "") for name in names]
