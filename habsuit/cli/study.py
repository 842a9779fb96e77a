"""Commands that work on a study file."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from habsuit.cli.console import show_notes, show_table, showing_progress
from habsuit.errors import InputError, Notes
from habsuit.samples import sample_path

if TYPE_CHECKING:
    from habsuit.study.schema.study import Study

Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write results to.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip the reports.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Processes to use. By default, one for each core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use the Dask cluster at this address.")
]


def demo(out: Out = Path("habsuit-demo")) -> None:
    """Run a whole study on a simulated river."""
    import csv

    run(sample_path("study.toml"), out)
    with sample_path("truth.csv").open(encoding="utf-8") as truth:
        total = sum(int(row["adults"]) for row in csv.DictReader(truth))
    print(f"The simulated river really holds {total:,} adults. Its files are in {sample_path()}")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of your study.")],
) -> None:
    """Write a commented study file to fill in."""
    from habsuit.study.template import study_template

    path = folder / "study.toml"
    if path.exists():
        raise InputError(
            f"{path} exists already. Edit it, or choose another folder.", code="file_exists"
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(study_template(), encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}).", code="cannot_write"
        ) from None
    print(f"Wrote {path}. Name your files in it, then check them and run:")
    print(f'  habsuit check "{path}"')
    print(f'  habsuit run "{path}" --out "{folder / "results"}"')


def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    out: Out,
    no_report: NoReport = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run every step for which a study has data."""
    from habsuit.study.file import load_study

    notes = Notes()
    loaded = load_study(study, notes)
    if no_report:
        output = loaded.output.model_copy(update={"report": False})
        loaded = loaded.model_copy(update={"output": output})
    run_and_show(loaded, out, notes, jobs, scheduler)


def run_and_show(
    study: Study, out: Path, notes: Notes, jobs: int | None, scheduler: str | None
) -> None:
    with showing_progress() as progress:
        from habsuit.outputs.sections.summary import headline, tributary_rows
        from habsuit.study.run import run_study
        from habsuit.study.workers import Workers

        results = run_study(study, out, notes, progress, Workers(jobs, scheduler))
    show_notes(results.notes)
    print(f"\n{results.title}{' (simulated data)' if results.simulated else ''}\n")
    show_table(*tributary_rows(results))
    print("", *headline(results), sep="\n")
    print(f"Open {out / 'report.html'}" if study.output.report else f"Results are in {out}")
    if not results.totals["complete"]:
        raise typer.Exit(1)
