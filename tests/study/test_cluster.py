"""A Dask cluster that fails in the middle of a run."""

import logging
import os
import signal
import subprocess
import sys
import time

import pytest

from habsuit.study import cluster
from habsuit.study.workers import Workers

pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

_SCHEDULER = """
import asyncio, distributed
async def main():
    local = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
    async with distributed.Scheduler(**local) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(main())
"""
_WORKER = """
import asyncio, distributed, sys
async def main():
    async with distributed.Worker(sys.argv[1], host="127.0.0.1", nthreads=1) as worker:
        print("ready", flush=True)
        await worker.finished()
asyncio.run(main())
"""
TASKS = ["1", *(f"__import__('time').sleep(0.5) or {n}" for n in range(2, 7))]


@pytest.fixture
def start(tmp_path):
    """Start a scheduler or a worker. Returns its process, and the first line that it printed."""
    processes = []

    def started(script, *arguments, **variables):
        environment = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(tmp_path), **variables}
        command = [sys.executable, "-c", script, *arguments]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, env=environment))
        return processes[-1], processes[-1].stdout.readline().decode().strip()

    yield started
    for process in processes:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("how", ["SIGKILL", "SIGSTOP"])  # a crash, and a pulled cable
@pytest.mark.parametrize("victim", ["worker", "scheduler"])
def test_a_lost_cluster_is_reported_and_given_up(start, monkeypatch, caplog, victim, how):
    for name, seconds in {"_ASK_S": 1, "_SILENT_S": 1, "_GIVE_UP_S": 5}.items():
        monkeypatch.setattr(cluster, name, seconds)
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    scheduler, address = start(_SCHEDULER)
    worker, _ = start(_WORKER, address)
    outcomes = Workers(scheduler=address).each(eval, TASKS)
    first = next(outcomes)
    (worker if victim == "worker" else scheduler).send_signal(getattr(signal, how))
    lost_at, rest = time.monotonic(), dict(outcomes)
    assert time.monotonic() - lost_at < 60
    assert first[1] in (1, 2) and {first[0], *rest} == set(TASKS)
    assert rest[TASKS[-1]].has("cluster_lost") and victim in str(rest[TASKS[-1]])
    said = [record.getMessage() for record in caplog.records if record.name == "habsuit"]
    assert address in said[0] and "is lost" in said[-1]
    assert not [record for record in caplog.records if record.exc_info]
    assert "Waiting" in said[0] or (victim, how) == ("scheduler", "SIGKILL")


@pytest.mark.parametrize("version", ["same", "other"])
def test_a_worker_that_joins_in_time_goes_on_if_it_matches(start, version):
    _, address = start(_SCHEDULER)
    worker, _ = start(_WORKER, address)
    outcomes = Workers(scheduler=address).each(
        eval, TASKS, fingerprint=lambda: os.environ.get("HABSUIT_TEST_VERSION", "same")
    )
    next(outcomes)
    worker.kill()
    start(_WORKER, address, HABSUIT_TEST_VERSION=version)
    last = dict(outcomes)[TASKS[-1]]
    assert last == 6 if version == "same" else last.has("workers_differ")
