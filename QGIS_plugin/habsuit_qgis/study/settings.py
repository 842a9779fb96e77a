"""The engine's description of a study's settings, and their names for people."""

from __future__ import annotations

import re
from typing import Any, Dict, Iterable, Iterator

Setting = Dict[str, Any]  # as `habsuit settings --json` describes one

_UNITS = ("m", "mm", "ha")
_WORDS = {"sav": "SAV", "cv": "CV", "sd": "SD", "crs": "CRS", "chapman": "Chapman"}
# Names that are terse because they are typed. Any other is put into words as it stands.
_LABELS = {
    "abundance": "Numbers of fish",
    "capture": "Capture probability",
    "channel": "Water and mouths",
    "inputs": "More maps",
    "markrecap": "Mark-recapture models",
    "occurrence": "Where the fish are",
    "output": "Report and files",
    "priority": "Priority sites",
    "join": "Join a table",
    "on": "Matching headings",
    "where": "Keep only rows with",
    "where_not": "Leave out rows with",
}


def label_of(name: str) -> str:
    """A name in words: close_gaps_m becomes "Close gaps (m)"."""
    words = [_WORDS.get(word, word) for word in name.split("_")]
    has_unit = len(words) > 1 and words[-1] in _UNITS and words[-2] != "per"
    unit = f" ({words.pop()})" if has_unit else ""
    text = _LABELS.get(name) or " ".join(words)
    return text[:1].upper() + text[1:] + unit


class Description:
    def __init__(self, document: dict[str, Any]) -> None:
        self.settings: list[Setting] = document["settings"]
        self.file_options: list[Setting] = document["file_options"]

    def places(self) -> dict[str, Setting]:
        """Every setting and section, by its place in the study file."""
        return {one["place"]: one for one in _within(self.settings)}

    def names(self) -> set[str]:
        """The name of every setting and option, however deep it lies."""
        items = [one.get("item", {}).get("settings", []) for one in self.places().values()]
        groups = [self.settings, self.file_options, *items]
        return {one["name"] for group in groups for one in _within(group)}

    def by_label(self) -> dict[str, str]:
        """The place of each setting that no other shares its label with."""
        places = [place for place, one in self.places().items() if one["kind"] != "group"]
        labels = [label_of(place.split(".")[-1]) for place in places]
        return {text: place for text, place in zip(labels, places) if labels.count(text) == 1}


def nearest(about: str, places: Iterable[str]) -> str | None:
    """The narrowest of the places that holds what a message is about."""
    holding = [place for place in places if f"{about}.".startswith(f"{place}.")]
    return max(holding, key=len, default=None)


def read_numbers(text: str) -> list[Any]:
    """A typed list. What is no number stays as text, for the engine to refuse."""
    words = re.findall(r"[^,;\s]+", text)
    kinds = [(int, r"[-+]?[0-9]{1,15}"), (float, r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)")]
    return [next((as_(w) for as_, form in kinds if re.fullmatch(form, w)), w) for w in words]


def _within(settings: list[Setting]) -> Iterator[Setting]:
    for one in settings:
        yield one
        yield from _within(one.get("settings", []))
