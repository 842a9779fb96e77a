"""Whether a study is about removing its fish. A report must not suppose so of a native one."""

from __future__ import annotations

from habsuit.control.settings import ControlSettings
from habsuit.outputs.results import Results
from habsuit.outputs.sections.borrowed_criteria import is_other_species


def stated_aim(results: Results) -> str:
    return str(results.settings.get("control", {}).get("aim", "auto"))


def is_to_be_removed(results: Results) -> bool:
    """As the study says. Failing that, if it is of snakeheads or sets anything about control."""
    if (aim := stated_aim(results)) != "auto":
        return aim == "remove"
    used = results.settings.get("control", {})
    is_planned = any(used.get(name, usual) != usual for name, usual in ControlSettings())
    return is_planned or not is_other_species(results.species)
