"""Where a Python that could hold the engine may be.

sys.executable is no help: on Windows and macOS it is QGIS itself. Nor is the PATH enough, since
QGIS replaces it on Windows, and a program started from the Dock has a short one.
"""

from __future__ import annotations

import importlib
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, Iterator

# The newest Pythons come late, because the libraries' wheels lag behind them.
_MINORS = (13, 12, 11, 14, 15)


def candidates() -> list[str]:
    """Every Python found, the likeliest first. Only trying one shows whether it will do."""
    is_windows = sys.platform == "win32"
    places = _windows_places if is_windows else _unix_places
    found = [place for minor in _MINORS for place in places(minor)]
    own = Path(sys.base_prefix) / ("python.exe" if is_windows else "bin/python3")
    found += [shutil.which("python3"), shutil.which("python"), str(own)]
    distinct: dict[str, str] = {}
    for program in found:
        if program and os.path.exists(program):
            distinct.setdefault(os.path.normcase(os.path.realpath(program)), program)
    return list(distinct.values())


def _unix_places(minor: int) -> Iterator[str | None]:
    yield shutil.which(f"python3.{minor}")
    framework = f"/Library/Frameworks/Python.framework/Versions/3.{minor}/bin"
    for folder in (framework, "/opt/homebrew/bin", "/usr/local/bin", "/usr/bin"):
        yield f"{folder}/python3.{minor}"


def _windows_places(minor: int) -> Iterator[str | None]:
    local, shared = os.environ.get("LOCALAPPDATA"), os.environ.get("PROGRAMFILES")
    for root, folder in (
        (local, f"Python/pythoncore-3.{minor}-64"),  # python.org's install manager
        (local, f"Programs/Python/Python3{minor}"),  # its older installer, for one user
        (shared, f"Python3{minor}"),  # and for all
    ):
        if root:
            yield str(Path(root, folder, "python.exe"))
    yield from _registered(f"3.{minor}")


def _registered(version: str) -> Iterator[str]:
    """The Pythons in the Windows registry (PEP 514), wherever they were installed."""
    registry: Any = importlib.import_module("winreg")

    def keys_in(hive: Any, path: str) -> list[str]:
        with suppress(OSError), registry.OpenKey(hive, path) as key:
            count = registry.QueryInfoKey(key)[0]
            return [rf"{path}\{registry.EnumKey(key, at)}" for at in range(count)]
        return []

    def value(hive: Any, path: str, name: str) -> str:
        with suppress(OSError), registry.OpenKey(hive, path) as key:
            return str(registry.QueryValueEx(key, name)[0])
        return ""

    for hive in (registry.HKEY_CURRENT_USER, registry.HKEY_LOCAL_MACHINE):
        for company in keys_in(hive, r"Software\Python"):
            for tag in keys_in(hive, company):
                if f"{value(hive, tag, 'SysVersion')}.".startswith(f"{version}."):
                    yield value(hive, rf"{tag}\InstallPath", "ExecutablePath")
