"""Installing habsuit in an environment of its own, from the copy that the plugin carries."""

from __future__ import annotations

import os
import re
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator, Sequence

from .. import about
from ..errors import Problem
from ..patience import move
from . import pythons
from .commands import Engine
from .find import FINISHED, WHERE_TO_SET, find_engine, python_in
from .process import ask, run_process
from .watcher import Watcher

_ABOUT_LIBRARIES = 65  # only the progress bar depends on this
_MOST_INSTALLS = 4  # each after the first replaces only pre-releases
# QGIS's own Python for Windows can import ssl where an environment made from it cannot.
_DESCRIBE = (
    "import sys, sysconfig, pip, ssl, sqlite3\n"
    "if sys.version_info >= (3, 11) and sys.maxsize > 2**32:\n"
    "    print('Python %d.%d for' % sys.version_info[:2], sysconfig.get_platform())"
)
_DISK_FULL = re.compile(r"\[Errno (28|69|122)\]|\[WinError (39|112)\]")  # or over its quota
# hatchling, which is fetched first, has one wheel for every system.
_OFFLINE = re.compile(r"Retrying \(|Could not fetch URL|timed out|distribution found for hatchling")
_NO_WHEEL = re.compile(r"No matching distribution found for ([\w.-]+)|ResolutionImpossible")
_PRE_RELEASE = re.compile(r" (?!habsuit-)(\S+)-([\d.]+)(?:a|b|rc|\.dev)\d")


class _Unsuitable(Exception):
    """Why this Python will not do, though another may."""


def consent_text(environment: Path) -> str:
    return (
        "habsuit does its computing in a separate program, the engine, so that it cannot disturb "
        "QGIS. Installing it downloads NumPy, GeoPandas and other libraries from the Python "
        f"Package Index, takes a few minutes, and puts about 900 MB in\n{environment}\n"
        "It needs no administrator rights. Delete that folder to remove it."
    )


def install_engine(environment: Path, python: str, watcher: Watcher) -> Engine:
    """Make the environment anew, with the Python chosen or else the first that will do."""
    if not (about.package() / "pyproject.toml").is_file():
        raise Problem("The plugin's copy of habsuit is missing. Install the plugin's zip again.")
    watcher.progress("Looking for Python", None)
    refusals = []
    with _replacing(environment):
        for base in [python] if python else pythons.candidates():
            try:
                kind = _make_environment(base, environment, watcher)
                return _install_habsuit(kind, environment, watcher)
            except _Unsuitable as why:
                refusals.append(f"{base}: {why}")
        raise Problem("\n".join([_which_python(), *(refusals or ["None was found."])]))


@contextmanager
def _replacing(environment: Path) -> Iterator[None]:
    """If the installation fails or is cancelled, the one before it is put back."""
    for left_over in environment.parent.glob(f"{environment.name}-earlier*"):
        shutil.rmtree(left_over, ignore_errors=True)
    earlier = environment.with_name(f"{environment.name}-earlier-{os.urandom(3).hex()}")
    try:
        environment.parent.mkdir(parents=True, exist_ok=True)
        if environment.exists():
            move(environment, earlier)
    except OSError as error:
        raise Problem(
            f"{environment} cannot be written ({error.strerror or error}). If habsuit is running "
            "in another QGIS window, let it finish, and try again."
        ) from None
    try:
        yield
    except BaseException:
        shutil.rmtree(environment, ignore_errors=True)
        if environment.exists():  # a virus scanner still holds something in it
            move(environment, earlier.with_name(f"{earlier.name}-failed"))
        if earlier.exists():
            move(earlier, environment)
        raise
    shutil.rmtree(earlier, ignore_errors=True)


def _make_environment(base: str, environment: Path, watcher: Watcher) -> str:
    """The kind of Python in it, such as "Python 3.13 for win-amd64"."""
    watcher.progress("Making an environment", 0.02)
    try:
        succeeded, said = _step([base, "-m", "venv", "--clear", str(environment)], watcher)
    except Problem:
        raise _Unsuitable("it does not start.") from None
    if not succeeded:
        _raise_if_full(said, environment)
        raise _Unsuitable(f"it cannot make an environment. It said: {_last(said, 3)}")
    kind = ask([str(python_in(environment)), "-c", _DESCRIBE], watcher.is_cancelled)
    if not kind:
        raise _Unsuitable("it is too old or 32-bit, or its environments lack pip, ssl or sqlite3.")
    return kind


def _install_habsuit(kind: str, environment: Path, watcher: Watcher) -> Engine:
    python = str(python_in(environment))
    # pip takes a pre-release if any requirement mentions one, as formulaic's on wrapt does.
    bounds: list[str] = []
    for _ in range(_MOST_INSTALLS):
        more = _pip(bounds, kind, environment, watcher)
        if not more:
            break
        bounds += more
    else:
        raise _Unsuitable(f"for {kind}, only pre-releases meet {bounds[-1]}.")
    try:
        engine = find_engine(python, environment, watcher)
    except Problem:
        raise _Unsuitable("habsuit was installed, but does not start.") from None
    (environment / FINISHED).touch()
    return engine


def _pip(bounds: list[str], kind: str, environment: Path, watcher: Watcher) -> list[str]:
    """Install habsuit. For each pre-release that pip took, returns a bound that rules it out."""
    # By its folder, never by its name: a "habsuit" on PyPI would be someone else's.
    pip = [str(python_in(environment)), "-m", "pip", "install", f"{about.package()}[tested]"]
    quiet = ["--no-input", "--disable-pip-version-check", "--progress-bar=off"]
    succeeded, said = _step([*pip, "--only-binary=:all:", *quiet, *bounds], watcher)
    if not succeeded:
        _raise_if_full(said, environment)
        raise _failure(said, kind)
    installed = said.rpartition("Successfully installed")[2].split("\n")[0]
    return [f"{name}<{version}" for name, version in _PRE_RELEASE.findall(installed)]


def _raise_if_full(said: str, environment: Path) -> None:
    if _DISK_FULL.search(said):
        raise Problem(
            f"The disk is full. The engine needs about 900 MB in {environment}, and more for a "
            "while in the folder for temporary files. Free some space, and try again."
        )


def _failure(said: str, kind: str) -> Exception:
    """pip reports a missing wheel and an unreachable index alike, but for what comes before."""
    lacking = _NO_WHEEL.search(said)
    if _OFFLINE.search(said):
        advice = (
            "Check the internet connection, and try again. Behind a proxy, set HTTPS_PROXY in "
            "Settings > Options > System > Environment, and restart QGIS."
        )
    elif lacking:
        library = lacking.group(1) or "a library that habsuit needs"
        return _Unsuitable(f"no build of {library} is published for {kind} on this system.")
    else:
        advice = "Try again."
    return Problem(
        f"The engine could not be installed. {advice} The installer said:\n{_last(said, 6)}"
    )


def _which_python() -> str:
    how = {
        "win32": "Install Python 3.13 from python.org/downloads (its x64 build, even on ARM)",
        "darwin": "Install Python 3.13 from python.org/downloads (3.12 on macOS 13)",
    }.get(sys.platform, "Install it with your package manager (on Debian and Ubuntu, python3-venv)")
    return (
        "habsuit needs a 64-bit Python 3.11 or later for which its libraries are published. "
        f"{how} and try again, or choose the one you have in {WHERE_TO_SET}."
    )


def _last(said: str, count: int) -> str:
    return "\n".join([line.strip() for line in said.splitlines() if line.strip()][-count:])


def _step(command: Sequence[str], watcher: Watcher) -> tuple[bool, str]:
    """Whether a command succeeded, and all that it printed."""
    lines: list[str] = []
    fetched: list[str] = []

    def hear(line: str) -> None:
        lines.append(line)
        library = re.match(r"Collecting ([\w.-]+)", line)
        if library:
            fetched.append(library.group(1))
            share = 0.05 + 0.6 * min(len(fetched) / _ABOUT_LIBRARIES, 1)
            watcher.progress(f"Downloading {fetched[-1]}", share)
        elif line.startswith("Installing collected"):
            watcher.progress("Unpacking the libraries, which takes a minute or two", None)

    status = run_process(command, hear, hear, watcher.is_cancelled)
    return status == 0, "\n".join(lines)
