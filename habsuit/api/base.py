"""What all results have in common, and how a call's notes and progress reach its caller.

A script gets Python warnings. A command calls the same functions while ``listening``, and shows
the tables and JSON that a result offers under its underscored methods.
"""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from html import escape

import pandas as pd

from habsuit.errors import HabsuitWarning, Notes
from habsuit.outputs.render.blocks import Table
from habsuit.progress import Progress, silently


class Result(ABC):
    """Prints as a sentence and a table, in a terminal or in Jupyter."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The main table, without geometry."""

    @abstractmethod
    def _headline(self) -> str: ...

    @abstractmethod
    def _table(self) -> Table:
        """The main table, as the reports have it."""

    def __repr__(self) -> str:
        shown = self._shown()
        return self._headline() + (f"\n{shown.to_string(index=False)}" if len(shown) else "")

    def _repr_html_(self) -> str:
        shown = self._shown()
        table = shown.to_html(index=False, border=0, max_rows=60) if len(shown) else ""
        # The classes keep Jupyter from reading a name between dollar signs as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><b>{escape(self._headline())}</b></p>{table}</div>"
        )

    def _shown(self) -> pd.DataFrame:
        table = self._table()
        return pd.DataFrame([*table.rows, *filter(None, [table.total])], columns=table.headings)


@dataclass(frozen=True)
class Listener:
    notes: Notes
    progress: Progress
    show_notes: Callable[[], None]  # those that it has not yet shown


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def call_notes() -> Notes:
    """Where the notes of this call go."""
    listener = _listener.get()
    return listener.notes if listener else Notes()


def call_progress() -> Progress:
    listener = _listener.get()
    return listener.progress if listener else silently


def before_a_wait() -> None:
    """Let a command show the notes so far, in case they call for a change."""
    if listener := _listener.get():
        listener.show_notes()


def announce(notes: Notes) -> tuple[str, ...]:
    """Raise the warnings among some notes at the caller's caller, and return all as text."""
    for note in () if _listener.get() else notes.warnings:
        warnings.warn(str(note), HabsuitWarning, stacklevel=3)
    return tuple(map(str, notes))
