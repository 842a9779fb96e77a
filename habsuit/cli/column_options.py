"""Options that say how a table of fish is to be read."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from habsuit.errors import InputError

if TYPE_CHECKING:
    from habsuit.inputs.source import Input, Source

Species = Annotated[
    str,
    typer.Option(metavar="NAME", help="The species, as the table has it.", show_default=False),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="NAME=HEADING", help="Read a heading as this column. May be repeated."
    ),
]
Ignore = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADING", help="Neither read nor ask about it. May be repeated."),
]


def source_of(given: Path | Source, columns: list[str] | None, ignore: list[str] | None) -> Input:
    """A file with what ``--column`` and ``--ignore`` say of it."""
    from habsuit.inputs.tables.choices import with_choices

    mapping = {}
    for pair in columns or ():
        name, _, heading = (part.strip() for part in pair.partition("="))
        if not name or not heading:
            raise InputError(
                f"--column is {pair!r}, but it should be such as stream=section.",
                code="bad_argument",
            )
        mapping[name] = heading
    return with_choices(given, mapping, ignore)
