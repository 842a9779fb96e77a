"""Output that is one file, and why writing fails."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from habsuit.errors import InputError
from habsuit.outputs.files.locks import LOCKED, discard, move

_FULL = errno.ENOSPC, errno.EDQUOT
_WINDOWS_FULL = 39, 112, 1295  # the disk, twice, and the user's quota
_WINDOWS_LONGEST_PATH = 247  # of a folder, unless long paths are switched on


@contextmanager
def writing(place: Path) -> Iterator[None]:
    """Explain a failure to write."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{_shown(error, place)}: it cannot be written ({error.strerror or error}). "
            f"{remedy(error)}, or write somewhere else.",
            code="cannot_write",
        ) from None


def remedy(error: OSError) -> str:
    """The likely cause of a failure to write, and its fix."""
    if error.errno in _FULL or getattr(error, "winerror", 0) in _WINDOWS_FULL:
        return "The disk is full. Free some space"
    if error.errno in LOCKED:
        return "Close it in Excel or QGIS, check that you may write there"
    is_long = len(str(error.filename)) > _WINDOWS_LONGEST_PATH
    if error.errno == errno.ENAMETOOLONG or (error.errno == errno.ENOENT and is_long):
        return "The path is too long. Shorten it"
    return "Check the path, and that its drive is connected and writable"


def scratch_file(folder: Path, suffix: str = "") -> Path:
    """A new, empty file, which inherits the folder's permissions.

    On Windows, what tempfile makes is for its owner alone, even once moved; and in a folder that
    cannot be written, it tries two billion names (CPython issues 118486 and 66305).
    """
    file = folder / f".habsuit-{os.urandom(4).hex()}{suffix}"
    file.touch(exist_ok=False)
    return file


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
        partial = scratch_file(path.parent, path.suffix)
        try:
            yield partial
            move(partial, path)
        finally:
            discard(partial)
