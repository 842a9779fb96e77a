"""The colours and names of things, the same on every map. Hues are Okabe and Ito's."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import cycle

from habsuit.result_names import Layers

COLOURS = {
    "land": "#f7f5ef",
    "other_water": "#dde7ed",
    "water": "#bfe0f2",
    "nearshore": "#e69f00",
    "upstream": "#cc79a7",
    "sav_edge": "#007a59",
    "line": "#26404f",
    "shore": "#4f7890",
    "sav": "#9fd0b0",
    "suitable": "#0072b2",
    "excluded": "#8c8c8c",
    "hot_spot": "#c22d00",
    "capture": "#111111",
    "site": "#4b2991",
    "graticule": "#b4bcc0",
    "ink": "#1c2b33",
    "muted": "#55666f",
    "rule": "#d5dde1",
}
LABELS = {"nearshore": "Nearshore", "upstream": "Upstream", "sav_edge": "SAV edge"}
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_OWN_CRITERIA = ("#0072b2", "#f0e442", "#d55e00", "#999933")


def criteria_on_top() -> tuple[str, ...]:
    """Where criteria overlap, the first of these shows."""
    return "sav_edge", "upstream", "nearshore"


def criterion_label(name: str) -> str:
    """A criterion's name as a legend has it.

    >>> criterion_label("sav_edge"), criterion_label("woody_debris")
    ('SAV edge', 'Woody debris')
    """
    words = name.replace("_", " ").strip()
    return LABELS.get(name, words[:1].upper() + words[1:])


def unit_names(layers: Layers) -> tuple[str, str]:
    """What one and several of a study's waters are called.

    They are tributaries only if there are several, each with a mouth. One alone may be a bay, and
    one with no mouth is a lake or a main stem.
    """
    if "tributaries" in layers:
        names = set(layers["tributaries"]["tributary"])
        if len(names) == 1 or names - set(layers.get("mouths", {}).get("tributary", ())):
            return "water body", "water bodies"
    return "tributary", "tributaries"


def criterion_colours(names: Iterable[str]) -> dict[str, str]:
    """A colour for each criterion that adds habitat, users' own included."""
    spare = cycle(_OWN_CRITERIA)
    return {name: COLOURS[name] if name in LABELS else next(spare) for name in names}
