"""Living with virus scanners and OneDrive, which hold a file for a moment after it changes."""

from __future__ import annotations

import errno
import stat
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Out = TypeVar("Out")
PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2.0)  # a longer lock is taken for someone's open file
LOCKED = errno.EACCES, errno.EBUSY  # on Windows, and on a Windows share from elsewhere


def patiently(action: Callable[[], Out]) -> Out:
    """Do something to a file, trying again for five seconds while it is locked."""
    for pause in PAUSES_S:
        try:
            return action()
        except OSError as error:
            if error.errno not in LOCKED:
                raise
        time.sleep(pause)
    return action()


def move(origin: Path, target: Path) -> None:
    patiently(lambda: origin.replace(target))


def remove(file: Path) -> None:
    patiently(lambda: file.unlink(missing_ok=True))


def discard(path: Path) -> None:
    """Remove as much of a file or folder of ours as can be removed now."""
    with suppress(OSError):
        is_folder = path.is_dir() and not path.is_symlink()
        for child in list(path.iterdir()) if is_folder else []:
            discard(child)
        delete = path.rmdir if is_folder else path.unlink
        try:
            delete()
        except PermissionError:  # Windows will not delete what is marked read-only
            path.chmod(path.stat().st_mode | stat.S_IWRITE)
            delete()
