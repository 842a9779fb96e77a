"""Commands that estimate abundance from counts."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from habsuit.cli.console import show_notes, show_table
from habsuit.errors import Notes
from habsuit.wording import fish, interval

Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]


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
    json: Json = False,
) -> None:
    """Estimate each stream's fish from mark-recapture counts."""
    from habsuit.abundance.settings import AbundanceSettings
    from habsuit.abundance.streams import estimate_streams
    from habsuit.inputs.fish.periods import read_periods
    from habsuit.outputs.results import to_json

    notes = Notes()
    settings = AbundanceSettings(
        chapman_form="textbook" if textbook else "paper",
        recapture_periods_only=recapture_periods_only,
        pool_by_year=by_year,
    )
    found = estimate_streams(read_periods(periods, notes), settings, notes)
    show_notes(notes)
    if json:
        streams = found.streams.drop(columns="paper_n").to_dict("index")
        warnings = [str(note) for note in notes if note.level == "warning"]
        years = {} if found.years is None else {"years": found.years}
        print(
            to_json({"periods": found.periods, "streams": streams, **years, "warnings": warnings})
        )
        return
    counts = [c for c in ("marked", "harvested", "caught", "recaptured") if c in found.periods]
    show_table(
        ["Stream", *map(str.capitalize, counts), "Estimate", "SD"],
        (
            [row["stream"], *(str(row[c]) for c in counts), f"{row['n']:,.1f}", f"{row['sd']:,.1f}"]
            for row in found.periods.to_dict("records")
        ),
    )
    print()
    show_table(
        ["Stream", "Mean", "SD", "N90", "Pooled", "95% interval"],
        (
            [
                name,
                *(f"{row[c]:,.1f}".replace("nan", "–") for c in ("mean", "sd", "p90")),
                fish(row["pooled"]),
                interval(row["pooled_low"], row["pooled_high"]),
            ]
            for name, row in found.streams.iterrows()
        ),
    )
    if found.years is not None:
        print()
        show_table(
            ["Stream", "Year", "Recaptures", "Pooled", "95% interval"],
            (
                [name, str(year), str(recaptures), fish(n), interval(low, high)]
                for name, year, recaptures, n, low, high in found.years.itertuples(index=False)
            ),
        )
    print("\nMean, SD and N90 follow Love et al. (2015), over periods with a recapture.")
    print("Pooled assumes one population size throughout the periods pooled.")


def reproduce(json: Json = False) -> None:
    """Show the papers' printed results beside ours."""
    import textwrap
    from dataclasses import asdict

    from habsuit.outputs.results import to_json
    from habsuit.reproduce import fabrizio, love, lyon

    papers = [module.paper() for module in (love, fabrizio, lyon)]
    if json:
        rows = [
            {"paper": paper.citation, **asdict(one), "agrees": one.agrees}
            for paper in papers
            for one in paper.comparisons
        ]
        print(to_json({"comparisons": rows}))
        return
    for paper in papers:
        reasons = list(dict.fromkeys(one.explanation for one in paper.comparisons))
        marks = {reason: f"[{n}]" for n, reason in enumerate(filter(None, reasons), 1)}
        print(textwrap.fill(paper.citation, 90), end="\n\n")
        show_table(
            ["Quantity", "Printed", "Ours", "Agrees", "Note"],
            (
                [
                    one.quantity,
                    *(f"{value:,.{one.decimals}f}" for value in (one.printed, one.ours)),
                    "yes" if one.agrees else "no",
                    marks.get(one.explanation, ""),
                ]
                for one in paper.comparisons
            ),
        )
        print()
        for reason, mark in marks.items():
            print(textwrap.fill(f"{mark} {reason}", 90, subsequent_indent="    "))
        print()
