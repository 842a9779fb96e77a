"""Finding, running and stopping the engine, with small scripts standing in for it."""

import json
import os
import sys
import time
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from habsuit import __version__
from QGIS_plugin.habsuit_qgis import about, patience
from QGIS_plugin.habsuit_qgis.engine import find, install, pythons
from QGIS_plugin.habsuit_qgis.engine.commands import Engine
from QGIS_plugin.habsuit_qgis.engine.watcher import Watcher
from QGIS_plugin.habsuit_qgis.errors import Cancelled, NoEngine, Problem

needs_sh = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")


class Recorder(Watcher):
    def __init__(self):
        self.heard = []

    def progress(self, task, share):
        self.heard.append((task, share))

    def say(self, level, text):
        self.heard.append((level, text))


def engine_that(code):
    return Engine((sys.executable, "-c", f"import json, os, sys\n{code}"))


def script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def test_the_child_inherits_nothing_of_qgis_libraries(monkeypatch):
    names = "PYTHONHOME PYTHONPATH PYTHONEXECUTABLE PROJ_LIB PROJ_DATA GDAL_DATA GDAL_DRIVER_PATH"
    for name in [*names.split(), "HABSUIT_KEPT"]:
        monkeypatch.setenv(name, "/nowhere")
    seen = json.loads(engine_that("print(json.dumps(list(os.environ)))").run([], Watcher()))
    assert "HABSUIT_KEPT" in seen and not set(names.split()) & set(seen)


def test_progress_and_messages_are_told_apart():
    lines = ['{"task": "Río", "done": 1, "total": 4}', "Warning: a: b", "7", "Error: x", "Error: y"]
    engine, watcher = (
        engine_that(f"print(*{lines!a}, sep='\\n', file=sys.stderr); exit(2)"),
        Recorder(),
    )
    with pytest.raises(Problem) as raised:
        engine.run([], watcher)
    assert raised.value.args == ("x", "y")
    assert watcher.heard == [("Río", 0.25), ("Warning", "a: b")]


def test_a_crash_is_not_taken_for_a_partial_result():
    outcome = engine_that("print('half'); raise MemoryError").call([], Watcher())
    assert outcome.status == 1 and outcome.crashed
    assert "MemoryError" in str(outcome.problem())
    assert not engine_that("exit(1)").call([], Watcher()).crashed


def test_cancel_ends_a_worker_that_ignores_interrupts(tmp_path):
    pulse = tmp_path / "pulse"
    worker = (
        "import signal, time; signal.signal(signal.SIGINT, signal.SIG_IGN)\n"
        f"for _ in range(3000): print(file=open({str(pulse)!r}, 'a')); time.sleep(0.02)"
    )
    watcher = Watcher()
    watcher.is_cancelled = pulse.exists
    with pytest.raises(Cancelled):
        engine_that(f"import subprocess; subprocess.run([sys.executable, '-c', {worker!r}])").run(
            [], watcher
        )
    time.sleep(0.1)
    beats = pulse.stat().st_size
    time.sleep(0.5)
    assert pulse.stat().st_size == beats


def test_the_plugin_has_habsuits_version():
    assert about.version() == __version__


@needs_sh
def test_finding_an_engine(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    own = tmp_path / "own"

    def found(chosen=""):
        return find.find_engine(chosen, own, Watcher()).command

    script(find.python_in(own), f"echo habsuit {__version__}")
    with pytest.raises(NoEngine, match="not installed"):  # its installation never finished
        found()
    old = script(tmp_path / "bin" / "habsuit", "echo habsuit 0.0.1")
    with pytest.raises(NoEngine, match=r"is habsuit 0\.0\.1, but this plugin needs"):
        found()
    (own / find.FINISHED).touch()
    assert found() == (str(find.python_in(own)), "-m", "habsuit")
    with pytest.raises(Problem, match="Choose another"):  # a choice is never passed over in silence
        found(old)
    find.python_in(own).unlink()
    with pytest.raises(NoEngine, match="no longer starts"):
        found()
    on_path = script(tmp_path / "bin" / "habsuit", f"echo habsuit {__version__}")
    assert found() == (on_path,)


def windows_registry(values):
    """Enough of winreg, for keys given as {(hive, path): {name: value}}."""

    def children(key):
        below = [
            path[len(key[1]) + 1 :]
            for hive, path in values
            if hive == key[0] and path.startswith(key[1] + "\\")
        ]
        return sorted({path.split("\\")[0] for path in below})

    def open_key(*key):
        if key not in values and not children(key):
            raise FileNotFoundError
        return nullcontext(key)

    def query(key, name):
        if name not in values.get(key, {}):
            raise FileNotFoundError
        return values[key][name], 1

    return SimpleNamespace(
        HKEY_CURRENT_USER="user",
        HKEY_LOCAL_MACHINE="machine",
        OpenKey=open_key,
        QueryInfoKey=lambda key: (len(children(key)), 0, 0),
        EnumKey=lambda key, at: children(key)[at],
        QueryValueEx=query,
    )


def test_pythons_are_found_on_windows_with_nothing_on_the_path(tmp_path, monkeypatch):
    older, elsewhere, managed, own = (
        script(tmp_path / folder / "python.exe", "")
        for folder in (
            "Local/Programs/Python/Python313",
            "Anaconda",
            "Local/Python/pythoncore-3.14-64",
            "QGIS",
        )
    )
    core, conda = r"Software\Python\PythonCore", r"Software\Python\ContinuumAnalytics\Anaconda"
    registry = {
        ("user", rf"{core}\3.14"): {"SysVersion": "3.14"},
        ("user", rf"{core}\3.14\InstallPath"): {"ExecutablePath": managed},
        ("user", rf"{core}\3.11"): {"SysVersion": "3.11"},  # half uninstalled
        ("user", r"Software\Python\PyLauncher"): {},
        ("machine", conda): {"SysVersion": "3.12"},
        ("machine", rf"{conda}\InstallPath"): {"ExecutablePath": elsewhere},
    }
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Local"))
    monkeypatch.delenv("PROGRAMFILES", raising=False)
    monkeypatch.setattr(pythons.shutil, "which", lambda name: None)
    windows = SimpleNamespace(platform="win32", base_prefix=tmp_path / "QGIS")
    monkeypatch.setattr(pythons, "sys", windows)
    monkeypatch.setitem(sys.modules, "winreg", windows_registry(registry))
    assert pythons.candidates() == [older, elsewhere, managed, own]
    monkeypatch.setitem(sys.modules, "winreg", windows_registry({}))
    assert pythons.candidates() == [older, managed, own]


def test_on_windows_the_engine_does_not_roam(tmp_path, monkeypatch):
    monkeypatch.setattr(find, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Local"))
    assert find.own_environment() == tmp_path / "Local" / "habsuit" / "engine"


INSTALLED = "Successfully installed habsuit-1.0.dev1 beautifulsoup4-4.15.0 certifi-2026.1.post1"
NO_WHEEL = """\
ERROR: Could not find a version that satisfies the requirement pyogrio>=0.11 (from versions: none)
ERROR: No matching distribution found for pyogrio>=0.11"""


def python_that(path, *, pip=INSTALLED, describes="echo Python 3.13 for win-arm64"):
    """A Python whose environments describe themselves so, and whose pip says so."""
    inner = script(
        path.with_suffix(".inner"),
        f"""case "$2" in
        habsuit) echo habsuit {__version__} ;;
        pip) case "$*" in *"wrapt<2.6.0") echo {INSTALLED} wrapt-2.5.2; exit ;; esac
            echo "$@" >{path}.asked; echo '{pip}'; exit {int("Success" not in pip)} ;;
        *) {describes} ;;
        esac""",
    )
    return script(path, f'rm -rf "$4"; mkdir -p "$4/bin"; cp {inner} "$4/bin/python"')


@needs_sh
def test_each_python_is_tried_until_one_gives_an_engine(tmp_path, monkeypatch):
    unfit = {
        str(tmp_path / "gone"): "does not start",
        script(tmp_path / "bare", "echo ensurepip is not available; exit 1"): "ensurepip is not",
        script(tmp_path / "store", "exit 0"): "its environments lack",  # it writes elsewhere
        python_that(tmp_path / "osgeo", describes="exit 1"): "its environments lack",
        python_that(tmp_path / "arm", pip=NO_WHEEL): "pyogrio is published for Python 3.13 for win",
        python_that(tmp_path / "new", pip=f"{INSTALLED} scipy-1.19.0rc1 x-1"): "scipy<1.19.0",
    }
    own = tmp_path / "data" / "engine"
    good = python_that(tmp_path / "good", pip=f"{INSTALLED} wrapt-2.6.0.dev1")  # unless bounded
    monkeypatch.setattr(pythons, "candidates", lambda: list(unfit))
    with pytest.raises(Problem) as raised:
        install.install_engine(own, "", Watcher())
    for line, (python, why) in zip(str(raised.value).splitlines()[1:], unfit.items(), strict=True):
        assert line.startswith(python) and why in line
    assert "internet" not in str(raised.value) and not own.exists()

    monkeypatch.setattr(pythons, "candidates", lambda: [*unfit, good])
    with pytest.raises(Problem, match="pyogrio"):  # a choice is never passed over
        install.install_engine(own, str(tmp_path / "arm"), Watcher())
    assert install.install_engine(own, "", Watcher()) == find.find_engine("", own, Watcher())
    project = Path(__file__).resolve().parents[2]
    assert (tmp_path / "good.asked").read_text().startswith(f"-m pip install {project}[tested] --")


@needs_sh
@pytest.mark.parametrize(
    ("pip", "cause"),
    [
        ("OSError: [Errno 28] No space left on device", "The disk is full"),
        (f"WARNING: Retrying (Retry(total=4)) after connection broken\n{NO_WHEEL}", "internet"),
        ("ERROR: No matching distribution found for hatchling>=1.27", "internet"),
        ("ERROR: something new", "something new"),
    ],
)
def test_a_failed_installation_says_why_and_changes_nothing(tmp_path, monkeypatch, pip, cause):
    candidates = [python_that(tmp_path / "first", pip=pip), python_that(tmp_path / "second")]
    monkeypatch.setattr(pythons, "candidates", lambda: candidates)
    own = tmp_path / "data" / "engine"
    script(own / "working", "")
    with pytest.raises(Problem, match=cause):
        install.install_engine(own, "", Watcher())
    assert sorted(file.name for file in own.parent.rglob("*")) == ["engine", "working"]


@needs_sh
def test_a_brief_lock_on_the_engine_is_waited_out_and_a_long_one_explained(tmp_path, monkeypatch):
    own, good, replace = tmp_path / "data" / "engine", python_that(tmp_path / "good"), Path.replace
    script(own / "working", "")
    refusals = [PermissionError(13, "Access is denied")] * 10

    def locked(origin, target):
        if refusals:
            raise refusals.pop()
        return replace(origin, target)

    monkeypatch.setattr(Path, "replace", locked)
    monkeypatch.setattr(patience, "_PAUSES_S", [0] * 7)
    with pytest.raises(Problem, match="another QGIS window"):
        install.install_engine(own, good, Watcher())
    assert (own / "working").exists() and len(refusals) == 2
    install.install_engine(own, good, Watcher())
    assert list(own.parent.iterdir()) == [own] and not (own / "working").exists()
