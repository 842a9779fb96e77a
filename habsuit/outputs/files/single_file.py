"""Output that is one file."""

from __future__ import annotations

import errno
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from habsuit.errors import InputError


@contextmanager
def writing(place: Path) -> Iterator[None]:
    """Explain a failure to write."""
    try:
        yield
    except OSError as error:
        full = error.errno == errno.ENOSPC or "full" in str(error.strerror)
        fix = "Free some space" if full else "Close it in Excel or QGIS"
        raise InputError(
            f"{_shown(error, place)}: it cannot be written "
            f"({error.strerror or error}). {fix}, or write somewhere else.",
            code="cannot_write",
        ) from None


def _shown(error: OSError, place: Path) -> str:
    """The file at fault, unless it is a hidden one of ours."""
    names = (str(name) for name in (error.filename, error.filename2) if name)
    return next((name for name in names if ".habsuit" not in name), str(place))


@contextmanager
def single_file(path: Path, inputs: Iterable[Path]) -> Iterator[Path]:
    """A path to write to, which becomes ``path`` once it is complete. Inputs are never replaced."""
    if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
        raise InputError(
            f"{path} is an input, and would be overwritten. Choose another name.",
            code="overwrites_input",
        )
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".habsuit-", dir=path.parent) as staging:
            yield Path(staging) / path.name
            (Path(staging) / path.name).replace(path)
