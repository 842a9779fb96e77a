"""What habsuit tells its users: errors that stop a run, and notes that do not."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal


class InputError(ValueError):
    """Input that cannot be used. Each problem names the place, the cause and the fix."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class HabsuitWarning(UserWarning):
    """Something was dropped, moved or assumed in a way that may change a result."""


@dataclass(frozen=True)
class Note:
    """One thing a reader of the results should know.

    A ``"warning"`` may change a conclusion; an ``"info"`` records a routine step.
    """

    level: Literal["warning", "info"]
    text: str
    tributary: str | None = None

    def __str__(self) -> str:
        return f"{self.tributary}: {self.text}" if self.tributary else self.text


class Notes(list[Note]):
    """The notes of one run, in the order they arose and without repeats."""

    def warn(self, text: str, tributary: str | None = None) -> None:
        self.add([Note("warning", text, tributary)])

    def info(self, text: str, tributary: str | None = None) -> None:
        self.add([Note("info", text, tributary)])

    def add(self, notes: Iterable[Note]) -> None:
        for note in notes:
            if note not in self:
                self.append(note)


class Problems:
    """Gathers the errors of independent checks, so that a user sees them all at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        if problem not in self.found:
            self.found.append(problem)

    @contextmanager
    def gather(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.add(problem)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*self.found)


@contextmanager
def blame(source: str) -> Iterator[None]:
    """Put a file's name before errors raised by code that knows no files."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{source}: {problem}" for problem in error.problems)) from None
