"""Runs inside QGIS, started by ../run: every check in turn, and then it quits."""

import os
import sys
import traceback
from pathlib import Path

from qgis.core import Qgis
from qgis.PyQt.QtCore import QTimer

sys.dont_write_bytecode = True
sys.path.insert(0, os.environ["HABSUIT_TEST_PROJECT"] + "/tests/qgis/desktop")


def run_checks():
    import algorithm_checks
    import panel_checks
    import setup_checks
    import user
    import walk_checks

    wanted, failed = os.environ["HABSUIT_TEST_CHECKS"].split(), 0
    user.begin()
    for module in (setup_checks, walk_checks, panel_checks, algorithm_checks):
        for name, check in vars(module).items():
            is_usual = not wanted and not name.startswith("check_real_")
            is_wanted = is_usual or module is setup_checks or name[6:] in wanted
            if not name.startswith("check_") or not is_wanted:
                continue
            started = cpu_s()
            user.checks_begun += 1
            try:
                verdict = check() or "ok"
                assert not user.python_errors, "\n".join(user.python_errors)
            except Exception:
                verdict, failed = "FAILED", failed + 1
                say("\n".join([traceback.format_exc(), *user.python_errors]))
                user.screenshot(name)
                user.python_errors.clear()
            say(f"{verdict:8}{check.__doc__} ({cpu_s() - started:.0f} CPU s)")
            if failed and module is setup_checks:
                return False  # the rest would only fail too
    return not failed


def cpu_s():
    """Of QGIS, and of its children that have ended."""
    return sum(os.times()[:4])


def say(text):
    """By a file, since QGIS takes over standard output and xvfb-run closes other descriptors."""
    with Path(os.environ["HABSUIT_TEST_FOLDER"], "verdicts").open("a", encoding="utf-8") as file:
        print(text, file=file)


def main():
    try:
        say(f"QGIS {Qgis.QGIS_VERSION}, Python {sys.version.split()[0]}")
        if run_checks():
            Path(os.environ["HABSUIT_TEST_FOLDER"], "passed").touch()
    except BaseException:
        say(traceback.format_exc())
    finally:
        os._exit(0)


QTimer.singleShot(0, main)
