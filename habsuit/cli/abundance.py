"""Commands that estimate abundance from counts."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import habsuit
from habsuit.cli.column_options import Columns, Ignore, Species, source_of
from habsuit.cli.console import calling_api, show_json, show_tables
from habsuit.cli.options import Json, files_of, require_suffix
from habsuit.errors import Notes


def chapman(
    periods: Annotated[
        Path,
        typer.Argument(
            metavar="PERIODS",
            help="A table of stream, marked, caught and recaptured; optionally harvested.",
        ),
    ],
    recapture_periods_only: Annotated[
        bool,
        typer.Option(
            "--recapture-periods-only", help="The table leaves out periods with no recapture."
        ),
    ] = False,
    textbook: Annotated[
        bool, typer.Option("--textbook", help="Subtract 1 from each estimate, as Chapman did.")
    ] = False,
    by_year: Annotated[bool, typer.Option("--by-year", help="Pool each year apart.")] = False,
    species: Species = "",
    columns: Columns = None,
    ignore: Ignore = None,
    json: Json = False,
) -> None:
    """Estimate each stream's fish from mark-recapture counts."""
    with calling_api() as notes:
        found = habsuit.chapman(
            source_of(periods, columns, ignore),
            form="textbook" if textbook else "paper",
            recapture_periods_only=recapture_periods_only,
            by_year=by_year,
            species=species,
        )
    if json:
        show_json(found._document(), notes)
    else:
        show_tables(found._tables())


def estimate(
    log: Annotated[
        Path,
        typer.Argument(
            metavar="LOG", help="A table of stream, date, tag and length, a row a fish."
        ),
    ],
    harvest: Annotated[
        Path | None, typer.Option(metavar="F", help="The date and tag of fish that anglers took.")
    ] = None,
    effort: Annotated[
        Path | None, typer.Option(metavar="F", help="The hours fished, by stream and date.")
    ] = None,
    species: Species = "",
    adult_length_mm: Annotated[
        float, typer.Option(metavar="MM", min=0, help="Shorter fish are left out.")
    ] = 300,
    window: Annotated[
        bool, typer.Option("--window", help="Pool only recaptures made after 7-14 days.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write a row for each stream.")
    ] = None,
    columns: Columns = None,
    ignore: Ignore = None,
    json: Json = False,
) -> None:
    """Estimate each stream's fish, year by year, from a log of tags."""
    require_suffix("--out", out, ".csv")
    with calling_api() as notes:
        from habsuit.outputs.files.delimited import write_csv
        from habsuit.outputs.files.single_file import single_file

        found = habsuit.estimate(
            source_of(log, columns, ignore),
            harvest=harvest,
            effort=effort,
            species=species,
            adult_length_mm=adult_length_mm,
            estimator="window" if window else "open_population",
        )
        if out:
            with single_file(out, files_of(log, harvest, effort)) as path:
                write_csv(found.to_frame(), path)
    if json:
        show_json(found._document(), notes)
    else:
        show_tables(found._tables())


def reproduce(json: Json = False) -> None:
    """Show the papers' printed results beside ours."""
    from habsuit.api import reproduce as papers

    if json:
        show_json(papers.document(), Notes())
    else:
        show_tables(papers.tables())
