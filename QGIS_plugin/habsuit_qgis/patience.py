"""Waiting out a virus scanner or OneDrive, which lock a file for a moment after it changes."""

from __future__ import annotations

import time
from pathlib import Path

_PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2.0)


def move(origin: Path, target: Path) -> None:
    for pause in _PAUSES_S:
        try:
            origin.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    origin.replace(target)
