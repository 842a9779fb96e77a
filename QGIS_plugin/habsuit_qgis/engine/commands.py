"""Running a habsuit command, and making sense of what it prints."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

from ..errors import Message, Problem
from .process import run_process
from .watcher import Watcher


@dataclass(frozen=True)
class Outcome:
    status: int
    printed: str
    errors: list[str]
    other: list[str]  # whatever else came on standard error

    @property
    def crashed(self) -> bool:
        traceback = any(line.startswith("Traceback (most recent") for line in self.other)
        return self.status not in (0, 1, 2) or (self.status == 1 and traceback)

    def problem(self) -> Problem:
        """Why the command failed, in its own words where it gave any."""
        if self.errors and not self.crashed:
            return Problem(*self.errors)
        last = [line for line in self.other if line.strip()][-12:]
        details = "\n".join(last) or "It gave no reason; the computer may have run out of memory."
        return Problem(f"habsuit stopped unexpectedly, with status {self.status}.\n{details}")


@dataclass(frozen=True)
class Engine:
    """A habsuit that is known to start, and to match the plugin."""

    command: tuple[str, ...]

    def call(self, arguments: Sequence[str | Path], watcher: Watcher) -> Outcome:
        """Run a command, passing on its progress, warnings and notes."""
        printed: list[str] = []
        errors: list[str] = []
        other: list[str] = []

        def hear(line: str) -> None:
            level, _, text = line.partition(": ")
            if level == "Error":
                errors.append(text)
            elif level == "Problems":  # the same errors, with their codes
                errors[:] = map(Message.read, json.loads(text))
            elif level in ("Warning", "Note"):
                watcher.say(level, text)
            elif not _pass_progress(line, watcher):
                other.append(line)

        command = [*self.command, "--progress", "json", *map(str, arguments)]
        status = run_process(command, printed.append, hear, watcher.is_cancelled)
        return Outcome(status, "\n".join(printed), errors, other)

    def run(self, arguments: Sequence[str | Path], watcher: Watcher) -> str:
        """What a command prints. Any failure is a Problem."""
        outcome = self.call(arguments, watcher)
        if outcome.status:
            raise outcome.problem()
        return outcome.printed

    def document(self, arguments: Sequence[str | Path], watcher: Watcher) -> dict[str, Any]:
        """What a command prints as JSON. Its ``messages`` may hold errors."""
        outcome = self.call([*arguments, "--json"], watcher)
        if outcome.crashed or not outcome.printed.startswith("{"):
            raise outcome.problem()
        return dict(json.loads(outcome.printed))


def _pass_progress(line: str, watcher: Watcher) -> bool:
    try:
        update = json.loads(line)
        task, share = (
            update["task"],
            update["done"] / update["total"] if update["total"] > 1 else None,
        )
    except (ValueError, KeyError, TypeError):
        return False
    watcher.progress(str(task), share)
    return True
