"""The warnings and notes of a run, sorted by who needs to read them."""

from __future__ import annotations

from collections.abc import Iterable

from habsuit.errors import Note
from habsuit.outputs.render.blocks import Block, Bullets, Heading, Section
from habsuit.outputs.results import Results
from habsuit.wording import counted, listed

_AT_TOP = 6
_TITLE = "Notes on the data"


def foremost(results: Results) -> list[str]:
    """The warnings for the top of the summary: failures, then those about the whole river."""
    warnings = _warnings(results)
    if len(warnings) <= _AT_TOP + 1:
        return warnings
    more = counted(len(warnings) - _AT_TOP, "more warning")
    return [*warnings[:_AT_TOP], f"{more} are under “{_TITLE}”."]


def remaining(results: Results) -> Section:
    """All that ``foremost`` leaves out."""
    shown = foremost(results)
    warnings = [text for text in _warnings(results) if text not in shown]
    routine = _merged(note for note in results.notes if note.level == "info")
    blocks: list[Block] = [Bullets(routine)] if routine else []
    if warnings:
        below: list[Block] = [Heading("Routine steps"), *blocks] if routine else []
        blocks = [Heading("More warnings"), Bullets(warnings), *below]
    return Section(_TITLE, blocks)


def of_tributary(results: Results, name: str) -> list[str]:
    """A tributary's page may be read alone, so it has the whole river's warnings too."""
    warnings = [note for note in results.notes if note.level == "warning"]
    own = [note.text for note in warnings if note.tributary == name]
    return own + [f"Whole study: {note.text}" for note in warnings if note.tributary is None]


def _warnings(results: Results) -> list[str]:
    failed = results.totals.get("failed") or {}
    notes = [note for note in results.notes if note.level == "warning"]
    return _merged(
        sorted(notes, key=lambda n: (n.tributary not in failed, n.tributary is not None))
    )


def _merged(notes: Iterable[Note]) -> list[str]:
    """One line for a thing that is said of several tributaries."""
    places: dict[str, list[str]] = {}
    for note in notes:
        places.setdefault(note.text, []).extend(filter(None, [note.tributary]))
    return [f"{listed(names, 12)}: {text}" if names else text for text, names in places.items()]
