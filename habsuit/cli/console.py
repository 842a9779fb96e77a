"""The terminal: results on standard output; progress and notes on standard error."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum

from habsuit.errors import Note
from habsuit.progress import Progress, silently

_LOG_EVERY_S = 2.0


class ProgressStyle(StrEnum):
    AUTO = "auto"
    JSON = "json"
    NONE = "none"


style = ContextVar("style", default=ProgressStyle.AUTO)


def _as_json(task: str, done: int, total: int) -> None:
    print(json.dumps({"task": task, "done": done, "total": total}), file=sys.stderr, flush=True)


@contextmanager
def showing_progress() -> Iterator[Progress]:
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


def show_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], total: Sequence[str] | None = None
) -> None:
    """Print a table whose first column is text and the rest numbers. No cell is ever cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(
        box=box.SIMPLE,
        show_edge=False,
        pad_edge=False,
        padding=(0, 0, 0, 1),
        show_footer=bool(total),
    )
    for at, heading in enumerate(headings):
        table.add_column(
            Text(heading.replace(" (", "\n(")),
            Text(total[at] if total else ""),
            justify="right" if at else "left",
        )
    for row in rows:
        table.add_row(*map(Text, row))
    Console(width=1000).print(table)
