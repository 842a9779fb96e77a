"""Settings files, as Notepad saves them and as people paste into them."""

from __future__ import annotations

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from habsuit.errors import InputError, Notes
from habsuit.inputs import limits
from habsuit.inputs.tables.text import decode

# Comments and other strings are matched too, so that no match begins inside one.
_TOKEN = re.compile(r'''""".*?"""|#[^\n]*|'[^'\n]*'|"((?:[^"\\\n]|\\[^\n])*)"''', re.DOTALL)
_PATH = re.compile(r'[A-Za-z]:\\[^"]*|[^"|]*\\[^"|]*\.[A-Za-z][A-Za-z0-9]{1,6}(\|[^"]*)?')
_MEANT_ESCAPE = re.compile(r"\\\\|\\u[0-9A-Fa-f]{4}")
_FROM_WORD = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\u00a0": " "})
_HINTS = (
    (r"=\s*[0-9]+,[0-9]", "Write decimals with a point."),
    (r"=\s*(True|False|TRUE|FALSE|yes|no)\b", "Write true or false, in lower case."),
    (r"\\", "Put a Windows path in 'single quotes'."),
    (r"", 'Text needs "quotes", and each setting and [section] may stand only once.'),
)


def read_toml(path: Path, notes: Notes) -> dict[str, Any]:
    """A file's settings. Errors do not name the file."""
    try:
        limits.within(path.stat().st_size, limits.STUDY_BYTES, "bytes", "Name a settings file.")
        text = re.sub("\r\n?", "\n", decode(path.read_bytes(), path.name, notes)).rstrip("\0\x1a")
    except OSError as error:
        raise InputError(f"it cannot be opened ({error.strerror}).", code="cannot_open") from None
    try:
        return _parse(text)
    except (ValueError, RecursionError) as error:
        with suppress(ValueError, RecursionError):
            content = _parse(text.translate(_FROM_WORD))
            notes.info(
                f"{path.name}: curly quotes and hard spaces were read as plain ones.",
                code="quotes_straightened",
            )
            return content
        at = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else text.rstrip().rpartition("\n")[2]
        hint = next(hint for pattern, hint in _HINTS if re.search(pattern, line))
        shown = "".join(filter(str.isprintable, line.strip()[:100]))
        raise InputError(
            f"it is not valid TOML: {error}, in `{shown}`. {hint}", code="bad_toml"
        ) from None


def _parse(text: str) -> dict[str, Any]:
    r"""TOML, except that a backslash in a path is a backslash.

    >>> _parse(r'water = "data\new\river.gpkg"')
    {'water': 'data\\new\\river.gpkg'}
    """

    def literal(token: re.Match[str]) -> str:
        inside = token[1] or ""
        if len(inside) < 500 and "\\" in _MEANT_ESCAPE.sub("", inside) and _PATH.fullmatch(inside):
            return token[0].replace("\\", "\\\\")
        return token[0]

    return tomllib.loads(_TOKEN.sub(literal, text))
