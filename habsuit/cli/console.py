"""The terminal: results on standard output; progress and notes on standard error."""

from __future__ import annotations

import json
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from habsuit.errors import Note, Notes, Problem
from habsuit.progress import Progress, silently
from habsuit.wording import MINUS, counted

if TYPE_CHECKING:
    from habsuit.outputs.render.blocks import Table

_LOG_EVERY_S = 2.0


class ProgressStyle(StrEnum):
    AUTO = "auto"
    JSON = "json"
    NONE = "none"


style = ContextVar("style", default=ProgressStyle.AUTO)


def _as_json(task: str, done: int, total: int) -> None:
    print(json.dumps({"task": task, "done": done, "total": total}), file=sys.stderr, flush=True)


@contextmanager
def _showing_progress() -> Iterator[Progress]:
    """A bar on a terminal, or a line now and then in a log."""
    if style.get() is not ProgressStyle.AUTO:
        yield _as_json if style.get() is ProgressStyle.JSON else silently
        return
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(task: str, done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last >= _LOG_EVERY_S:
                last = time.monotonic()
                print(f"{task} ({done} of {total})" if total > 1 else task, file=sys.stderr)

        yield log
        return

    from rich import progress as bars
    from rich.console import Console

    text = bars.TextColumn("{task.description}", markup=False)
    columns = bars.SpinnerColumn(), bars.BarColumn(), bars.TimeElapsedColumn(), text
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        job = bar.add_task("Starting")
        yield lambda task, done, total: bar.update(
            job, description=task, completed=done, total=total
        )


def show_notes(notes: Iterable[Note]) -> None:
    for note in sorted(notes, key=lambda note: note.level):
        print(f"{'Warning' if note.level == 'warning' else 'Note'}: {note}", file=sys.stderr)


def _show_briefly(notes: Iterable[Note]) -> None:
    from habsuit.outputs.sections.caveats import merged

    show_notes(merged(note for note in notes if note.level == "warning"))


@contextmanager
def calling_api(*, notes_on_error: bool = False, briefly: bool = False) -> Iterator[Notes]:
    """Show the progress of the calls made in here, and then their notes.

    ``briefly`` is for commands that save their notes: it merges like warnings and only counts the
    rest. A program that reads the progress as JSON still gets every one.
    """
    notes, shown = Notes(), set[Note]()
    briefly = briefly and style.get() is not ProgressStyle.JSON

    def show_new() -> None:
        (_show_briefly if briefly else show_notes)(note for note in notes if note not in shown)
        shown.update(notes)

    try:
        with _showing_progress() as progress:
            from habsuit.api.base import Listener, listening

            with listening(Listener(notes, progress, show_new)):
                yield notes
    except Exception:
        if notes_on_error:
            show_new()
        raise
    show_new()
    if briefly and (routine := len(notes) - len(notes.warnings)):
        print(
            f"{counted(routine, 'routine note is', 'routine notes are')} saved with the results. "
            "To see every note here, add --notes.",
            file=sys.stderr,
        )


def show_json(content: Mapping[str, Any], notes: Notes, problems: Iterable[Problem] = ()) -> None:
    from habsuit.outputs.files.json_envelope import envelope, to_json

    print(to_json(envelope(content, notes, problems)))


def show_text(text: str) -> None:
    for line in text.splitlines():
        print(textwrap.fill(line, 100))


def show_tables(tables: Iterable[Table]) -> None:
    """Print each table that has rows, between its caption and note. No cell is ever cut short."""
    for table in tables:
        if table.rows:
            if table.caption:
                show_text(table.caption)
                print()
            _show_cells(table)
            print()
            if table.note:
                show_text(table.note)
                print()


def _show_cells(table: Table) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    def cell(text: str) -> Text:
        # A Windows console may lack the typographic minus, and a sign must not be lost.
        return Text(text.replace(MINUS, "-"))

    grid = Grid(
        box=box.SIMPLE,
        show_edge=False,
        pad_edge=False,
        padding=(0, 0, 0, 1),
        show_footer=bool(table.total),
    )
    for at, heading in enumerate(table.headings):
        grid.add_column(
            cell(heading.replace(" (", "\n(")),
            cell(table.total[at] if table.total else ""),
            justify="left" if at < table.text_columns else "right",
        )
    for row in table.rows:
        grid.add_row(*map(cell, row))
    Console(width=1000).print(grid)
