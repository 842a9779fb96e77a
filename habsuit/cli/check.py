"""Commands that read inputs and compute nothing: check and columns."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from habsuit.cli.column_options import Columns, Ignore, Species, source_of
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


def columns(
    table: Annotated[Path, typer.Argument(metavar="FILE", help="A table or a layer of points.")],
    role: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="INPUT",
            help="captures, sites, harvest, effort, periods, census, removals, histories, "
            "occasions or measured_sites. By default, what it seems to be.",
        ),
    ] = None,
    species: Species = "",
    adult_length_mm: Annotated[
        float, typer.Option(metavar="MM", min=0, help="Leave shorter fish out of the counts.")
    ] = 0,
    column: Columns = None,
    ignore: Ignore = None,
    json: Json = False,
) -> None:
    """Show how each column of a table is read, and the fish that it holds."""
    with calling_api() as notes:
        from habsuit.api.columns import describe_columns, tables

        found = describe_columns(source_of(table, column, ignore), role, species, adult_length_mm)
    if json:
        show_json(found.document(), notes, found.problems)
    else:
        show_tables(tables(found))
        sys.stdout.flush()
        for problem in found.problems:
            print(f"Error: {problem}", file=sys.stderr)
    raise typer.Exit(2 if found.problems else 0)
