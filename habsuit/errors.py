"""What habsuit tells its users: problems that stop a run, and notes that do not.

Each has a ``code`` for its kind, and is ``about`` a place in the study file, such as
``inputs.mouths`` or ``channel.close_gaps_m``. Programs act on those two. The text is for people,
and may be reworded at any time.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal, Self

from habsuit.accounts import TableAccount

_subject: ContextVar[str | None] = ContextVar("subject", default=None)


@contextmanager
def concerning(place: str | None) -> Iterator[None]:
    """Problems and notes that arise in here are about this place, unless they name their own."""
    token = _subject.set(place or _subject.get())
    try:
        yield
    finally:
        _subject.reset(token)


class Problem(str):
    """One reason why input cannot be used: text that names the place, the cause and the fix."""

    code: str
    about: str | None
    tributaries: tuple[str, ...]

    def __new__(
        cls,
        text: str,
        code: str = "bad_input",
        about: str | None = None,
        tributaries: Iterable[str] = (),
    ) -> Self:
        if isinstance(text, cls):
            return text
        problem = super().__new__(cls, text)
        problem.code, problem.about = code, about or _subject.get()
        problem.tributaries = tuple(tributaries)
        return problem

    def reworded(self, text: str) -> Problem:
        return Problem(text, self.code, self.about, self.tributaries)


class InputError(ValueError):
    """Input that cannot be used.

    Parameters
    ----------
    *problems : str
        Each names the place, the cause and the fix. They are kept as ``problems``, and each has
        the next three as attributes.
    code : str, default "bad_input"
        The kind of problem, for programs to act on.
    about : str, optional
        The place in a study file that it concerns, such as "inputs.mouths".
    tributaries : iterable of str, optional
        The tributaries that it concerns.
    """

    def __init__(
        self,
        *problems: str,
        code: str = "bad_input",
        about: str | None = None,
        tributaries: Iterable[str] = (),
    ) -> None:
        self.problems = tuple(Problem(text, code, about, tributaries) for text in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def has(self, code: str) -> bool:
        """Whether any of the problems is of one kind.

        Parameters
        ----------
        code : str
            The kind, such as "no_tags".
        """
        return any(problem.code == code for problem in self.problems)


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
    code: str = "uncoded"  # as in results that were saved before notes had codes
    about: str | None = None

    def __str__(self) -> str:
        return f"{self.tributary}: {self.text}" if self.tributary else self.text


class Notes(list[Note]):
    """The notes of one run, in the order they arose and without repeats."""

    def __init__(self, notes: Iterable[Note] = ()) -> None:
        super().__init__(notes)
        self.tables: dict[str, TableAccount] = {}  # the account of each table that was read

    def warn(
        self, text: str, tributary: str | None = None, *, code: str, about: str | None = None
    ) -> None:
        self.add([Note("warning", text, tributary, code, about or _subject.get())])

    def info(
        self, text: str, tributary: str | None = None, *, code: str, about: str | None = None
    ) -> None:
        self.add([Note("info", text, tributary, code, about or _subject.get())])

    def add(self, notes: Iterable[Note]) -> None:
        for note in notes:
            if not any(known.level == note.level and str(known) == str(note) for known in self):
                self.append(note)

    def drop(self, code: str) -> None:
        self[:] = [note for note in self if note.code != code]

    @property
    def warnings(self) -> list[Note]:
        return [note for note in self if note.level == "warning"]


class Problems:
    """Gathers the errors of independent checks, so that a user sees them all at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(
        self, text: str, *, code: str, about: str | None = None, tributaries: Iterable[str] = ()
    ) -> None:
        self.extend([Problem(text, code, about, tributaries)])

    def extend(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            if problem not in self.found:
                self.found.append(problem)

    @contextmanager
    def gather(self, about: str | None = None) -> Iterator[None]:
        try:
            with concerning(about):
                yield
        except InputError as error:
            self.extend(error.problems)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*self.found)


@contextmanager
def blame(source: str, about: str | None = None) -> Iterator[None]:
    """Put a file's name before errors raised by code that knows no files."""
    try:
        with concerning(about):
            yield
    except InputError as error:
        raise InputError(*(one.reworded(f"{source}: {one}") for one in error.problems)) from None
