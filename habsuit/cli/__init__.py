"""The `habsuit` command. Its modules call ``api``, which they import only once a command runs."""

from __future__ import annotations

import json
import sys
from typing import Annotated

import typer

from habsuit._version import __version__
from habsuit.cli import (
    abundance,
    capture,
    check,
    console,
    habitat,
    markrecap,
    occurrence,
    study,
    study_outline,
)
from habsuit.errors import InputError
from habsuit.garbage import collect_seldom

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    study.demo,
    study.init,
    check.check,
    check.columns,
    study_outline.settings,
    study_outline.references,
    study.run,
    study.report,
    habitat.mouths,
    habitat.habitat,
    habitat.indices,
    occurrence.hotspots,
    occurrence.probit,
    abundance.estimate,
    abundance.chapman,
    markrecap.markrecap,
    abundance.reproduce,
):
    app.command()(command)
capture.register(app)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"habsuit {__version__}")
        raise typer.Exit


@app.callback()
def _habsuit(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
    progress: Annotated[
        console.ProgressStyle, typer.Option(help="How to show progress; json is a line an update.")
    ] = console.ProgressStyle.AUTO,
) -> None:
    """Where an invasive fish lives, how many there are in each tributary, and how sure that is.

    New here? Start with: habsuit demo
    """
    console.style.set(progress)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. The exit status is 2 for bad input."""
    collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page lacks some letters
            stream.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="habsuit")
    except InputError as error:
        for problem in error.problems:
            print(f"Error: {problem}", file=sys.stderr)
        if console.style.get() is console.ProgressStyle.JSON:  # a program is listening
            coded = [{"code": p.code, "about": p.about, "text": p} for p in error.problems]
            print(f"Problems: {json.dumps(coded)}", file=sys.stderr)
        sys.exit(2)
