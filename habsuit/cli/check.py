"""Commands: check."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from habsuit.cli.console import calling_api, show_json, show_notes, show_tables
from habsuit.cli.options import (
    Json,
    require_suffix,
)
from habsuit.wording import counted


def check(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    json: Json = False,
    picture: Annotated[
        Path | None,
        typer.Option("--map", metavar="FILE", help="Draw the inputs: .png, .pdf or .svg."),
    ] = None,
) -> None:
    """List every problem in a study's inputs, computing nothing."""
    require_suffix("--map", picture, ".png", ".pdf", ".svg")
    with calling_api():
        from habsuit.api.check import check as check_inputs

        found = check_inputs(study, picture)
    if json:
        show_json(found.document(), found.notes, found.problems)
        raise typer.Exit(2 if found.problems else 0)
    show_tables(found.tables())
    sys.stdout.flush()
    show_notes(found.notes)
    for problem in found.problems:
        print(f"Error: {problem}", file=sys.stderr)
    warnings = counted(len(found.notes.warnings), "warning")
    if found.problems:
        print(f"{counted(len(found.problems), 'problem')} to correct, and {warnings}.")
    else:
        print(f'No problems, and {warnings}. Next: habsuit run "{study}" --out results')
    print(
        f"The inputs are drawn in {found.picture}"
        if found.picture
        else "To see the inputs on a map, add: --map inputs.png"
    )
    raise typer.Exit(2 if found.problems else 0)
