"""Checking a study's inputs. For commands."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from habsuit.accounts import documents
from habsuit.api.base import call_progress
from habsuit.errors import InputError, Notes, Problem
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.sections.record import account_tables
from habsuit.study.check import Checked, check_study
from habsuit.units import hectares
from habsuit.wording import number, rounded


@dataclass(frozen=True)
class CheckResult:
    problems: list[Problem]
    notes: Notes
    picture: Path | None  # the map of the inputs, if one was drawn
    _checked: Checked

    def tables(self) -> list[Table]:
        rows = [[name, rounded(ha), number(m, 0)] for name, ha, m in self._tributaries()]
        tributaries = [Table("", ["Name", "Water (ha)", "Mouth (m)"], rows)] if rows else []
        return tributaries + account_tables(documents(self.notes.tables.values()))

    def document(self) -> dict[str, Any]:
        keys = "tributary", "water_ha", "mouth_m"
        return {
            "ok": not self.problems,
            "problems": self.problems,
            "notes": [str(note) for note in self.notes if note.level == "info"],
            "tributaries": [dict(zip(keys, row, strict=True)) for row in self._tributaries()],
            "tables": documents(self.notes.tables.values()),
            "map": str(self.picture) if self.picture else None,
        }

    def _tributaries(self) -> list[tuple[str, float, float]]:
        river = self._checked.draft.river
        tributaries = river.tributaries if river else ()
        return [(one.name, hectares(one.water), one.mouth.length) for one in tributaries]


def check(study: Path, picture: Path | None = None) -> CheckResult:
    """Every problem in a study's inputs; and, given a ``picture`` to write, a map of them."""
    progress = call_progress()
    progress("Reading the inputs", 0, 1)
    checked = check_study(study)
    if picture:
        progress("Drawing the map", 0, 1)
        picture = _draw(checked, picture)
    return CheckResult(checked.problems, checked.notes, picture, checked)


def _draw(checked: Checked, picture: Path) -> Path | None:
    from habsuit.study.check_map import write_check_map

    try:
        if write_check_map(checked, picture):
            return picture
        checked.notes.warn(
            "No map was drawn, as the water layer could not be read.", code="no_map_drawn"
        )
    except InputError as error:
        checked.problems += error.problems
    return None
