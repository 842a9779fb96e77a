"""Workers, failures, interruptions and reruns."""

import contextlib
import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
import shapely
from pytest import approx
from shapely import LineString, affinity, box

from habsuit.channel.indices import Channel
from habsuit.channel.tributary import Tributary
from habsuit.habitat.criteria import Criteria
from habsuit.outputs.files import locks, swap
from habsuit.outputs.files.folder import output_folder
from habsuit.study import mapping
from habsuit.study.task import Task
from habsuit.study.workers import Workers
from tests import shapes
from tests.shapes import layer

COUNT = 6
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture
def river(tmp_path):
    """The arguments of a run on six jagged creeks."""
    names = [f"Creek {n}" for n in range(COUNT)]
    waters = [affinity.translate(shapes.jagged(n), 0, 500 * n) for n in range(COUNT)]
    mouths = [LineString([(0, 500 * n - 9), (0, 500 * n + 209)]) for n in range(COUNT)]
    layer(*waters, name=names).to_file(tmp_path / "water.gpkg")
    layer(*mouths, name=names).to_file(tmp_path / "mouths.gpkg")
    return ["habitat", tmp_path / "water.gpkg", "--mouths", tmp_path / "mouths.gpkg", "--no-report"]


@pytest.fixture
def mapped(monkeypatch):
    """The names of the tributaries that get mapped in this process."""
    names, real = [], mapping.map_tributary

    def spy(task):
        names.append(task.tributary.name)
        return real(task)

    monkeypatch.setattr(mapping, "map_tributary", spy)
    return names


def contents(out):
    files = [out / "tributaries.csv", out / "results.json", *out.glob("rasters/*")]
    return {file.name: file.read_bytes() for file in files}


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def start(*arguments, first="pass"):
    """Start habsuit as at a terminal, where Ctrl-C works even if the tests ignore it."""
    script = (
        f"{first}; import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "from habsuit.cli import main; main()"
    )
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def test_results_do_not_depend_on_the_number_of_workers(cli, river, tmp_path):
    for jobs in (1, 3):
        assert cli(*river, "--jobs", jobs, "--out", tmp_path / str(jobs)).status == 0
    assert contents(tmp_path / "1") == contents(tmp_path / "3")


def test_a_lone_bay_has_the_same_trials_with_a_second_process_or_one_that_dies(monkeypatch):
    monkeypatch.setattr(mapping, "_WORTH_PROCESSES_M", 0)
    water = (shapes.jagged(0) | box(700, 100, 709, 500)) - box(900, 60, 940, 100)
    bay = Tributary("Bay", water, water.boundary & shapes.MOUTH)
    task = Task(bay, shapely.get_parts([]), 0.5, Criteria(), sensitivity=True)
    here, real = [], Channel.nearshore
    monkeypatch.setattr(Channel, "nearshore", lambda *given: here.append(given[1]) or real(*given))

    def trials(jobs):
        here.clear()
        ((_, found),) = mapping._map_each([task], Workers(jobs))
        return found.rows["sensitivity_by_tributary"], sorted(here)

    alone, bands = trials(1)
    assert (len(alone), bands) == (10, [0.2, 0.3, 0.4])
    assert trials(2) == (alone, [0.3])
    monkeypatch.setattr(mapping, "lay_groundwork", sys.exit)
    assert trials(2) == (alone, bands)


def test_small_tasks_are_shared_with_this_process():
    tasks = [f"{n}, __import__('os').getpid()" for n in range(8)]
    found = [outcome for _, outcome in Workers(2).each(eval, tasks, are_small=True)]
    assert sorted(number for number, _ in found) == list(range(8))
    assert len({pid for _, pid in found} - {os.getpid()}) == 1
    assert os.getpid() in dict(found).values()


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(cli, river, tmp_path):
    distributed = pytest.importorskip("distributed")
    assert cli(*river, "--jobs", 1, "--out", tmp_path / "here").status == 0
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        pids = client.run(os.getpid)
        run = start(*river, "--scheduler", cluster.scheduler_address, "--out", tmp_path / "there")
        victim = next(iter(pids))
        wait_until(lambda: client.processing()[victim] or run.poll() is not None)
        assert run.poll() is None, run.communicate()
        os.kill(pids[victim], getattr(signal, "SIGKILL", signal.SIGTERM))
        assert run.communicate(timeout=120) and run.returncode == 0
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


def test_a_task_that_kills_its_process_fails_alone():
    tasks = ["1", "2", "__import__('os')._exit(1)", "1/0", "5", "6"]
    found = dict(Workers(2).each(eval, tasks))
    assert [found[task] for task in "1256"] == [1, 2, 5, 6]
    assert "stopped" in mapping.why_failed(found[tasks[2]])
    assert isinstance(found["1/0"], ZeroDivisionError)


def test_one_failure_does_not_lose_the_others(cli, river, tmp_path, monkeypatch):
    real = mapping.map_tributary
    monkeypatch.setattr(
        mapping,
        "map_tributary",
        lambda task: real(task) if "2" not in task.tributary.name else 1 / 0,
    )
    done = cli(*river, "--density", 3, "--jobs", 1, "--out", tmp_path / "out")
    assert (done.status, "INCOMPLETE: these totals lack Creek 2" in done.out) == (1, True)
    totals = json.loads((tmp_path / "out/results.json").read_text())["totals"]
    assert (totals["complete"], list(totals["failed"])) == (False, ["Creek 2"])
    assert totals["population"] == approx(5 * 3 * 16.2, rel=0.05)
    table = pd.read_csv(tmp_path / "out/tributaries.csv", index_col="tributary")
    assert list(table.index[table.suitable_ha.isna()]) == ["Creek 2"]


def test_only_what_changed_is_mapped_again(cli, river, tmp_path, mapped):
    def rerun(*options):
        mapped.clear()
        assert cli(*river, *options, "--jobs", 1, "--out", tmp_path / "out").status == 0
        return pd.read_csv(tmp_path / "out/tributaries.csv")

    first, rasters = rerun("--density", 3), contents(tmp_path / "out")
    assert list(rerun("--density", 6).population) == approx(list(2 * first.population))
    assert not mapped
    assert contents(tmp_path / "out")["creek-0.tif"] == rasters["creek-0.tif"]
    layer(box(500, 70, 600, 130)).to_file(tmp_path / "sav.gpkg")
    assert rerun("--sav", tmp_path / "sav.gpkg").sav_edge_ha[0] > 0
    assert mapped == ["Creek 0"]
    entry = next((tmp_path / "out/.habsuit/cache").iterdir())
    entry.write_bytes(entry.read_bytes()[:-500])
    rerun("--sav", tmp_path / "sav.gpkg")
    assert len(mapped) == 1
    assert (rerun("--upstream-from", 0.5).suitable_ha > first.suitable_ha).all()
    assert len(mapped) == len(list((tmp_path / "out/.habsuit/cache").iterdir())) == COUNT


@posix
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_keeps_the_old_results_and_is_continued(cli, river, tmp_path, mapped, how):
    out = tmp_path / "out"
    cli(*river, "--nearshore-below", 0, "--out", out)
    before, old = contents(out), set((out / ".habsuit/cache").iterdir())
    run = start(*river, "--jobs", 2, "--out", out)
    wait_until(lambda: set((out / ".habsuit/cache").glob("*.zip")) - old)
    run.send_signal(getattr(signal, how))
    _, errors = run.communicate(timeout=60)  # returns only once the workers have let go too
    assert run.returncode != 0
    assert b"Traceback" not in errors
    assert contents(out) == before
    mapped.clear()
    assert cli(*river, "--jobs", 1, "--out", out).status == 0
    assert len(mapped) < COUNT


@posix
@pytest.mark.parametrize("most_bytes", [20_000, 600_000])
def test_a_full_disk_leaves_the_old_results(cli, river, tmp_path, most_bytes):
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({most_bytes},) * 2)"
    cli(*river, "--nearshore-below", 0, "--out", tmp_path / "out")
    before = contents(tmp_path / "out")
    run = start(*river, "--jobs", 1, "--out", tmp_path / "out", first=limit)
    _, errors = run.communicate(timeout=120)
    assert (run.returncode, b"cannot be written" in errors, b"Traceback" in errors) == (
        2,
        True,
        False,
    )
    assert contents(tmp_path / "out") == before


def test_two_runs_cannot_share_a_folder(cli, tmp_path):
    creek = shapes.write_creek(tmp_path)
    with output_folder(tmp_path / "out", []):
        done = cli("habitat", *creek, "--out", tmp_path / "out")
    assert (done.status, "another habsuit run" in done.err) == (2, True)


def swapping(tmp_path, monkeypatch, fails):
    root, staging = tmp_path / "out", tmp_path / "staging"
    for folder, names in ((root, "mab"), (staging, "mac")):
        folder.mkdir()
        for name in names:
            (folder / name).write_text(folder.name)
    real, calls = Path.replace, []

    def replace(path, target):
        calls.append(path)
        if fails(len(calls) - 1):
            raise PermissionError(errno.EACCES, "locked")
        return real(path, target)

    with monkeypatch.context() as patch, contextlib.suppress(PermissionError):
        patch.setattr(Path, "replace", replace)
        patch.setattr(locks, "PAUSES_S", ())
        swap.swap(root, staging, list("mab"), list("acm"))
    return root, staging


def read(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


@pytest.mark.parametrize("move", range(1, 7))
def test_a_locked_file_undoes_the_swap(tmp_path, monkeypatch, move):
    root, _ = swapping(tmp_path, monkeypatch, lambda number: number == move)
    assert read(root) == dict.fromkeys("mab", "out")


@pytest.mark.parametrize("move", range(2, 7))
def test_a_swap_cut_short_has_no_manifest_and_is_finished_later(tmp_path, monkeypatch, move):
    root, staging = swapping(tmp_path, monkeypatch, lambda number: number >= move)
    assert "m" not in read(root)
    swap.finish_swap(root, staging)
    assert read(root) == dict.fromkeys("mac", "staging")
