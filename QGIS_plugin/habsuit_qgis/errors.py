"""Messages, and the ways in which a job ends early."""

from __future__ import annotations

from typing import Any


class Message(str):
    """Text with the engine's ``level`` and ``code``, and the setting that it is ``about``."""

    level: str  # "error", "warning", "info", or "" for the outcome of a job
    code: str
    about: str
    tributaries: tuple[str, ...]

    def __new__(cls, text: str, about: str = "", level: str = "error", code: str = "") -> Message:
        message = super().__new__(cls, text)
        message.level, message.code, message.about, message.tributaries = level, code, about, ()
        return message

    @classmethod
    def read(cls, said: dict[str, Any]) -> Message:
        """One of the ``messages`` of the engine's JSON."""
        message = cls(said["text"], said["about"] or "", said.get("level", "error"), said["code"])
        message.tributaries = tuple(said.get("tributaries", ()))
        return message


class Problem(Exception):
    """Something the user can put right. Each argument is a message that says how."""

    def __str__(self) -> str:
        return "\n".join(self.args)

    def messages(self) -> list[Message]:
        return [one if isinstance(one, Message) else Message(one) for one in self.args]


class NoEngine(Problem):
    """There is no habsuit that matches this plugin. Installing one would help."""


class Cancelled(Exception):
    """The user stopped the job."""
