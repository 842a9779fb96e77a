"""Every warning and note of a run in its own words, with like ones merged."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from habsuit.errors import Note
from habsuit.outputs.render.blocks import Block, Section, Table
from habsuit.outputs.sections.concerns import BY_CODE, UNKNOWN_WEIGHT
from habsuit.wording import MISSING, listed

TITLE = "Warnings and notes"
_UNCODED = "uncoded"


def merged(notes: Iterable[Note]) -> list[Note]:
    """One note for each kind of thing that is said of several tributaries, the weightiest first.

    Where their words differ, the first tributary's stand for the rest. Notes on the whole study
    stay apart, as each has a remedy of its own.
    """
    return [_as_one(alike) for alike in _kinds(notes)]


def section(notes: Sequence[Note], tributary: str | None = None) -> Section:
    """The notes of the study, or of one tributary and the study's warnings."""
    if tributary is not None:
        notes = [
            note
            for note in notes
            if note.tributary == tributary or (note.tributary is None and note.level == "warning")
        ]
    blocks: list[Block] = []
    for level, caption in (
        ("warning", "Warnings, the weightiest first."),
        ("info", "Routine steps."),
    ):
        kinds = _kinds(note for note in notes if note.level == level)
        if rows := [_row(alike) for alike in kinds]:
            blocks.append(Table(caption, ["What was found", "Where", "Setting or input"], rows, 3))
    return Section(TITLE, blocks)


def _kinds(notes: Iterable[Note]) -> list[list[Note]]:
    kinds: dict[tuple[object, ...], list[Note]] = {}
    for note in notes:
        is_alike = note.tributary is not None and note.code != _UNCODED
        kind = (note.code, note.about) if is_alike else (note.text, bool(note.tributary))
        kinds.setdefault((note.level, *kind), []).append(note)
    return sorted(kinds.values(), key=lambda alike: -_weight(alike[0]))


def _weight(note: Note) -> int:
    return BY_CODE[note.code].weight if note.code in BY_CODE else UNKNOWN_WEIGHT


def _names(alike: Sequence[Note]) -> list[str]:
    return list(dict.fromkeys(note.tributary for note in alike if note.tributary))


def _as_one(alike: Sequence[Note]) -> Note:
    first, names = alike[0], _names(alike)
    texts = list(dict.fromkeys(note.text for note in alike))
    if len(names) <= 1:
        return replace(first, text=" ".join(texts))
    if len(texts) == 1:
        return replace(first, tributary=listed(names, 4))
    return replace(first, text=f"{first.text} Likewise {listed(names[1:], 3)}.")


def _row(alike: Sequence[Note]) -> list[str]:
    first, names = alike[0], _names(alike)
    texts = list(dict.fromkeys(note.text for note in alike))
    text = " ".join(texts)
    if len(names) > 1 and len(texts) > 1:
        text = f"In {first.tributary}: {first.text} Each one's own page has its details."
    return [text, listed(names, 25) or "Whole study", first.about or MISSING]
