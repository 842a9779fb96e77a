"""Commands that work on a study file."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import habsuit
from habsuit.cli.console import calling_api, show_tables
from habsuit.cli.options import (
    AllNotes,
    Backdrop,
    BackdropCredit,
    Jobs,
    NoReport,
    Out,
    Scheduler,
)
from habsuit.samples import sample_path

if TYPE_CHECKING:
    from habsuit.api.study import StudyResult


def demo(out: Out = Path("habsuit-demo"), notes: AllNotes = False) -> None:
    """Run a whole study on a simulated river."""
    import csv

    run(sample_path("study.toml"), out, notes=notes)
    with sample_path("truth.csv").open(encoding="utf-8") as truth:
        total = sum(int(row["adults"]) for row in csv.DictReader(truth))
    print(f"The simulated river really holds {total:,} adults. Its files are in {sample_path()}")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of your study.")],
) -> None:
    """Write a commented study file to fill in."""
    from habsuit.api.study import write_study_template

    path = write_study_template(folder)
    print(f"Wrote {path}. Name your files in it, then check them and run:")
    print(f'  habsuit check "{path}"')
    print(f'  habsuit run "{path}" --out "{folder / "results"}"')


def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    out: Out,
    no_report: NoReport = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    notes: AllNotes = False,
) -> None:
    """Run every step for which a study has data."""
    with calling_api(briefly=not notes):
        found = habsuit.run_study(study, out, report=not no_report, jobs=jobs, scheduler=scheduler)
    show_study(found)


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a run.")],
    backdrop: Backdrop = None,
    backdrop_credit: BackdropCredit = "",
) -> None:
    """Draw the reports from saved results, computing nothing."""
    with calling_api():
        from habsuit.api.study import redraw_reports

        redraw_reports(folder, backdrop, backdrop_credit)
    print(f"Open {folder / 'report.html'}")


def show_study(found: StudyResult) -> None:
    results, out = found._results, found.folder
    title = f"{results.title}{' (simulated data)' if results.simulated else ''}"
    print()
    show_tables([replace(found._table(), caption=title, note="")])
    print(*results.headline, sep="\n")
    has_report = results.settings["output"]["report"]
    print(f"Open {out / 'report.html'}" if has_report else f"Results are in {out}")
    if not results.totals["complete"]:
        raise typer.Exit(1)
