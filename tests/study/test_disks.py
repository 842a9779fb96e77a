"""OneDrive, virus scanners, shared drives and full disks, by imitation."""

import errno
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from shapely import Point

from habsuit.errors import InputError
from habsuit.outputs import report
from habsuit.outputs.files import locks
from habsuit.outputs.files.geopackage import write_layers
from habsuit.outputs.files.single_file import single_file, writing
from tests import shapes


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Map one creek into tmp_path/out. The density tells one run's results from another's."""
    monkeypatch.setattr(locks, "PAUSES_S", [0] * len(locks.PAUSES_S))
    creek = ["habitat", *shapes.write_creek(tmp_path), "--jobs", 1, "--out", tmp_path / "out"]
    return lambda density, *more: cli(*creek, "--density", density, *more)


def density_in(out):
    table = pd.read_csv(out / "tributaries.csv")
    listed = json.loads((out / "results.json").read_text())["files"]
    found = [file.relative_to(out).as_posix() for file in out.rglob("*") if file.is_file()]
    assert {name for name in found if not name.startswith(".habsuit/")} == {*listed, "results.json"}
    return round(table.population[0] / table.suitable_ha[0])


def refuse(monkeypatch, names, when):
    """Have these functions of os fail as on Windows for a locked path. Returns the refusals."""
    refused = []

    def guard(name, real):
        def guarded(path, *args, **kwargs):
            if when(Path(path)):
                refused.append(path)
                raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return real(path, *args, **kwargs)

        monkeypatch.setattr(os, name, guarded)

    for name in names.split():
        guard(name, getattr(os, name))
    return refused


def test_folders_that_cannot_be_removed_stop_no_run(run, tmp_path, monkeypatch):
    refused = refuse(monkeypatch, "rmdir", lambda path: True)
    for density in (1, 2, 3):
        assert run(density, "--no-report").status == 0
        assert density_in(tmp_path / "out") == density
    assert refused and len(list(tmp_path.glob("out/.habsuit/staging*"))) == 1


def test_a_stale_file_that_cannot_be_removed_is_never_published(run, tmp_path, monkeypatch):
    stale = tmp_path / "out/.habsuit/staging"
    (stale / "rasters").mkdir(parents=True)
    for name in ("habitat.gpkg", "rasters/old.tif"):
        (stale / name).write_text("stale")
    refuse(monkeypatch, "unlink", lambda path: stale in path.parents)
    assert run(2, "--no-report").status == 0
    assert density_in(tmp_path / "out") == 2 and not (tmp_path / "out/rasters/old.tif").exists()


def test_a_scanner_that_holds_every_file_briefly_is_waited_for(run, tmp_path, monkeypatch):
    tries = Counter()

    def is_held(path):
        tries[path] += 1
        return tries[path] % 3 and tmp_path in path.parents

    refused = refuse(monkeypatch, "replace unlink", is_held)
    for density in (1, 2):
        assert run(density, "--no-report").status == 0
        assert density_in(tmp_path / "out") == density
    with single_file(tmp_path / "one.csv", []) as path:
        path.write_text("whole")
    assert (tmp_path / "one.csv").read_text() == "whole"
    assert refused and len(list(tmp_path.glob("out/.habsuit/cache/*.zip"))) == 1


def test_a_locked_cache_stops_no_run(run, tmp_path, monkeypatch):
    run(1, "--no-report")
    refuse(monkeypatch, "replace unlink", lambda path: path.parent.name == "cache")
    assert run(2, "--no-report", "--upstream-from", 0.5).status == 0
    assert density_in(tmp_path / "out") == 2


def test_a_result_that_stays_open_is_named_and_the_old_ones_are_kept(run, tmp_path, monkeypatch):
    run(1, "--no-report")
    refuse(monkeypatch, "replace", lambda path: path == tmp_path / "out/tributaries.csv")
    done = run(2, "--no-report")
    assert done.status == 2 and "tributaries.csv" in done.err and "Close it" in done.err
    assert density_in(tmp_path / "out") == 1


def test_no_result_is_moved_out_of_a_private_folder(run, tmp_path, monkeypatch):
    """On Windows it would keep the folder's owner-only permissions."""
    private, mkdtemp = [], tempfile.mkdtemp

    def noted(*args, **kwargs):
        private.append(Path(mkdtemp(*args, **kwargs)))
        return str(private[-1])

    monkeypatch.setattr(tempfile, "mkdtemp", noted)
    refused = refuse(monkeypatch, "replace rename", lambda path: path.parent in private)
    for name in ("plain", "odd; name"):
        with single_file(tmp_path / name / "one.gpkg", []) as path:
            write_layers({"one": shapes.layer(Point(0, 0))}, path)
        assert [file.name for file in (tmp_path / name).iterdir()] == ["one.gpkg"]
    assert private and not refused


def test_a_folder_without_the_right_to_write_is_refused_at_once(run, tmp_path, monkeypatch):
    run(1, "--no-report")
    refused = refuse(monkeypatch, "open", lambda path: tmp_path / "out" in path.parents)
    done = run(2, "--no-report")
    assert done.status == 2 and "check that you may write there" in done.err
    with pytest.raises(InputError, match="may write"), single_file(tmp_path / "out/a.csv", []):
        pytest.fail("the work was begun")
    assert len(refused) == 2


@pytest.mark.parametrize(
    ("number", "name", "cause"),
    [
        (errno.ENOSPC, "a", "The disk is full"),
        (errno.EDQUOT, "a", "The disk is full"),
        (errno.ENOENT, "a" * 300, "too long"),
        (errno.EROFS, "a", "connected and writable"),
    ],
)
def test_only_a_lock_is_blamed_on_excel(number, name, cause):
    with pytest.raises(InputError, match=cause) as raised, writing(Path("out")):
        raise OSError(number, "Refusé", name)
    assert "Excel" not in str(raised.value)


_FILL = """
import sys
from pathlib import Path
import shapely
from habsuit.errors import InputError
from habsuit.outputs.files.geopackage import write_layers
from habsuit.outputs.files.single_file import single_file
from tests.shapes import layer

disk, discs = Path(sys.argv[1]), layer(*shapely.buffer(shapely.points(range(200), 0), 9))
for free_kb in range(0, 800, 40):
    (disk / "filler").write_bytes(bytes(1024 * (1024 - free_kb)))
    try:
        with single_file(disk / "a.gpkg", []) as path:
            write_layers({"a": discs, "b": discs}, path)
        (disk / "a.gpkg").unlink()
        print("written")
    except InputError as error:
        print("full" if "The disk is full" in str(error) else error)
    assert [file.name for file in disk.iterdir()] == ["filler"]
"""


def test_a_disk_that_really_fills_is_named(tmp_path):
    mount = 'mount -t tmpfs -o size=1m tmpfs "$0" && exec "$@"'
    on_small_disk = ["unshare", "--mount", "sh", "-c", mount, tmp_path]
    if not shutil.which("unshare") or subprocess.run([*on_small_disk, "true"]).returncode:
        pytest.skip("needs the right to mount a tmpfs")
    command = [*on_small_disk, sys.executable, "-c", _FILL, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert (done.returncode, set(done.stdout.splitlines())) == (0, {"full", "written"}), done.stderr


@pytest.mark.parametrize(
    ("error", "cause"),
    [(KeyError("axes"), "KeyError: 'axes'"), (OSError(errno.ENOSPC, "No space"), "disk is full")],
)
def test_a_report_that_fails_keeps_the_tables(run, cli, tmp_path, monkeypatch, error, cause):
    def fail(pages, path):
        path.write_text("half")
        raise error

    out = tmp_path / "out"
    with monkeypatch.context() as patch:
        patch.setattr(report, "write_pdf", fail)
        done = run(2)
    assert done.status == 2 and cause in done.err and "habsuit report" in done.err
    assert density_in(out) == 2 and not [*out.glob("report.*"), *out.glob("figures/*")]
    assert cli("report", out).status == 0
    assert density_in(out) == 2 and (out / "report.pdf").read_bytes().startswith(b"%PDF")
