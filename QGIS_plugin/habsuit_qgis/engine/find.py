"""Finding a habsuit to run."""

from __future__ import annotations

import os
import re
import shutil
import sys
from pathlib import Path
from typing import Sequence

from .. import about
from ..errors import NoEngine, Problem
from .commands import Engine
from .process import ask
from .watcher import Watcher

WHERE_TO_SET = "Plugins > habsuit > Engine"
FINISHED = "habsuit-installed"  # written last, so that half an installation is never used


def own_environment() -> Path:
    """The place for the plugin's own engine: local data, which Windows copies to no server."""
    home = Path.home()
    if sys.platform == "win32":
        data = os.environ.get("LOCALAPPDATA") or home / "AppData" / "Local"
    elif sys.platform == "darwin":
        data = home / "Library" / "Application Support"
    else:
        data = os.environ.get("XDG_DATA_HOME") or home / ".local" / "share"
    return Path(data, "habsuit", "engine")


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def find_engine(chosen: str, environment: Path, watcher: Watcher) -> Engine:
    """The habsuit that the user chose; or else the plugin's own, or one on the PATH."""
    wanted = about.version()
    if chosen:
        command = _command(chosen)
        found = _version(command, watcher)
        if found != wanted:
            fault = f"is habsuit {found}" if found else "does not start habsuit"
            raise Problem(
                f"{chosen} {fault}, and this plugin needs habsuit {wanted}. Choose another in "
                f"{WHERE_TO_SET}, or install the plugin's own there."
            )
        return Engine(command)
    own = str(python_in(environment)) if (environment / FINISHED).exists() else None
    faults = []
    for program in filter(None, (own, shutil.which("habsuit"))):
        found = _version(_command(program), watcher)
        if found == wanted:
            return Engine(_command(program))
        name = "The installed engine" if program == own else program
        faults.append(
            f"{name} is habsuit {found}, but this plugin needs {wanted}."
            if found
            else f"{name} no longer starts."
        )
    fault = faults[0] if faults else "The habsuit engine is not installed yet."
    raise NoEngine(
        fault,
        f'Install it from {WHERE_TO_SET}, or with the algorithm "Install the engine" '
        "(habsuit:install).",
    )


def _command(program: str) -> tuple[str, ...]:
    is_python = Path(program).name.lower().startswith("python")
    return (program, "-m", "habsuit") if is_python else (program,)


def _version(command: Sequence[str], watcher: Watcher) -> str | None:
    printed = ask([*command, "--version"], watcher.is_cancelled)
    match = re.search(r"^habsuit (\S+)$", printed, re.MULTILINE)
    return match.group(1) if match else None
