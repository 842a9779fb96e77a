"""What a study may say, and what one says of its creeks, before anything is run. For commands."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from habsuit.api.base import call_notes, call_progress
from habsuit.errors import Notes
from habsuit.outputs.render.blocks import Table
from habsuit.study.description import describe_study, each_setting
from habsuit.study.file import load_study

__all__ = ["describe_study", "mouth_arguments", "references", "references_table", "settings_text"]


def settings_text() -> str:
    """Each setting with its default, then its help."""
    lines = []
    for one in each_setting(describe_study()["settings"]):
        default = "" if one["default"] is None else f" = {json.dumps(one['default'])}"
        lines += [one["place"] + default, f"    {one['help']}"]
    return "\n".join(lines)


def references(study: Path) -> list[dict[str, Any]]:
    from habsuit.study.reference_creeks import reference_creeks

    call_progress()("Reading the counts and the map", 0, 1)
    notes = Notes()  # those on reading the files are for `check` to give
    return [asdict(creek) for creek in reference_creeks(load_study(study, notes), notes)]


def references_table(creeks: list[dict[str, Any]]) -> Table:
    def surveyed(creek: dict[str, Any]) -> str:
        if creek["suitable_ha"]:
            return f"{creek['suitable_ha']:g} suitable ha"
        if creek["surveyed_share"]:
            return f"{creek['surveyed_share']:g} of its length"
        return "its polygon in reaches" if creek["has_reach"] else "not stated"

    rows = [[one["stream"], one["tributary"] or "no", surveyed(one)] for one in creeks]
    return Table("", ["Creek", "On the map", "Surveyed"], rows, text_columns=3)


def mouth_arguments(path: Path) -> tuple[dict[str, Any], list[Path]]:
    """A study's arguments for ``find_mouths``, and the files that it reads."""
    from habsuit.inputs.source import each_input, is_auto

    study = load_study(path, call_notes())
    files = study.inputs
    drawn = [one for one in each_input(files.mouths) if not is_auto(one)] if files.mouths else []
    layers = {role: getattr(files, role) for role in ("water", "names", "within", "creek_lines")}
    return {**layers, "drawn": drawn or None, "channel": study.channel}, study.files()
