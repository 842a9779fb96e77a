"""Child processes that see nothing of QGIS's libraries, and that stop when asked to."""

from __future__ import annotations

import os
import queue
import signal
import subprocess  # nosec B404
import sys
import threading
import time
from contextlib import suppress
from typing import IO, Any, Callable, Mapping, Sequence

from ..errors import Cancelled, Problem

# QGIS points these at its own Python, PROJ and GDAL, which would break the child's.
_NOT_INHERITED = {
    "PYTHONHOME",
    "PYTHONPATH",
    "PYTHONEXECUTABLE",
    "PYTHONSTARTUP",
    "__PYVENV_LAUNCHER__",
    "PROJ_LIB",
    "PROJ_DATA",
    "GDAL_DATA",
    "GDAL_DRIVER_PATH",
    "GEOTIFF_CSV",
}
_GRACE_S = 2.0
_NO_WINDOW = 0x08000000  # subprocess.CREATE_NO_WINDOW, which only Windows defines


def child_environment(inherited: Mapping[str, str]) -> dict[str, str]:
    kept = {name: value for name, value in inherited.items() if name.upper() not in _NOT_INHERITED}
    return {**kept, "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1", "PYTHONSAFEPATH": "1"}


def run_process(
    command: Sequence[str],
    on_output: Callable[[str], None],
    on_error: Callable[[str], None],
    is_cancelled: Callable[[], bool],
) -> int:
    """Run a command to its end, passing on each line it prints, and return its exit status."""
    process = _start(command)
    lines: queue.Queue[tuple[Callable[[str], None], str | None]] = queue.Queue()

    def read(stream: IO[bytes], receiver: Callable[[str], None]) -> None:
        with stream:
            for line in stream:
                lines.put((receiver, line.decode("utf-8", "replace").rstrip("\r\n")))
        lines.put((receiver, None))

    for pair in ((process.stdout, on_output), (process.stderr, on_error)):
        threading.Thread(target=read, args=pair, daemon=True).start()
    try:
        open_streams = 2
        while open_streams:
            if is_cancelled():
                raise Cancelled
            try:
                receiver, text = lines.get(timeout=0.05)
            except queue.Empty:
                if process.poll() is not None:
                    _kill_group(process)  # workers that outlive it would hold the streams open
                continue
            if text is None:
                open_streams -= 1
            else:
                receiver(text)
        return process.wait()
    except BaseException:
        _stop(process)
        raise


def ask(command: Sequence[str], is_cancelled: Callable[[], bool], within_s: float = 60) -> str:
    """What a short command prints; nothing if it fails or takes too long."""
    lines: list[str] = []
    deadline = time.monotonic() + within_s
    try:
        status = run_process(
            command,
            lines.append,
            lambda _: None,
            lambda: is_cancelled() or time.monotonic() > deadline,
        )
    except (Problem, Cancelled):
        if is_cancelled():
            raise Cancelled from None
        return ""
    return "\n".join(lines).strip() if status == 0 else ""


def _start(command: Sequence[str]) -> subprocess.Popen[bytes]:
    apart: dict[str, Any] = (
        {"creationflags": _NO_WINDOW} if os.name == "nt" else {"start_new_session": True}
    )
    try:
        # No shell reads the command, so users' text in it stays text.
        return subprocess.Popen(  # nosec B603
            list(command),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=child_environment(os.environ),
            **apart,
        )
    except OSError as error:
        raise Problem(f"{command[0]} cannot be started ({error.strerror or error}).") from None


def _stop(process: subprocess.Popen[bytes]) -> None:
    """End a process and all that it started, where possible letting it tidy up first."""
    if sys.platform == "win32":
        taskkill = os.environ.get("SYSTEMROOT", r"C:\Windows") + r"\System32\taskkill.exe"
        with suppress(OSError):
            subprocess.run(  # nosec B603
                [taskkill, "/T", "/F", "/PID", str(process.pid)],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                creationflags=_NO_WINDOW,
            )
        process.kill()
    else:
        with suppress(OSError, subprocess.TimeoutExpired):
            os.killpg(process.pid, signal.SIGINT)
            process.wait(_GRACE_S)
        _kill_group(process)
    process.wait()


def _kill_group(process: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
