"""Commands that say what a study may hold, and what one still lacks: settings and references."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from habsuit.cli.console import calling_api, show_json, show_tables, show_text
from habsuit.cli.options import Json
from habsuit.errors import Notes


def settings(json: Json = False) -> None:
    """List every setting of a study, with its default and help."""
    from habsuit.api.study_outline import describe_study, settings_text

    if json:
        show_json(describe_study(), Notes())
    else:
        show_text(settings_text())


def references(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    json: Json = False,
) -> None:
    """List the creeks that have counts, and how much of each was surveyed."""
    with calling_api() as notes:
        from habsuit.api import study_outline

        creeks = study_outline.references(study)
    if json:
        show_json({"references": creeks}, notes)
    elif creeks:
        show_tables([study_outline.references_table(creeks)])
    else:
        print("No creek has counts or recaptures.")
