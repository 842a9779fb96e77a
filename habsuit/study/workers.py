"""Sharing tasks out: in this process, over local ones, or over a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from habsuit.errors import InputError
from habsuit.garbage import collect_seldom
from habsuit.study.cluster import cluster

In = TypeVar("In")
Out = TypeVar("Out")
_MOST_BY_DEFAULT = 8  # each process holds a few hundred MB


@dataclass(frozen=True)
class Workers:
    """Where to compute. ``jobs=None`` uses the machine's cores when the work is worth it."""

    jobs: int | None = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(
                f"jobs is {self.jobs}, but it should be 1 or more.", code="bad_argument"
            )

    def each(
        self,
        function: Callable[[In], Out],
        tasks: Sequence[In],
        *,
        is_quick: bool = False,
        are_small: bool = False,
        fingerprint: Callable[[], str] = str,
    ) -> Iterator[tuple[In, Out | Exception]]:
        """Every task with its result, or with what went wrong, in the order they finish.

        If they ``are_small``, so that none can exhaust the memory, this process is one of the
        workers: it need not wait to start. A cluster's must give the same ``fingerprint`` as it.
        """
        todo, suspects = deque(tasks), deque[In]()
        while todo or suspects:
            # When a local process dies it takes the pool along, and any of the tasks in hand
            # may be to blame. They are tried again one at a time.
            alone = not todo
            jobs = min(self._jobs(is_quick), len(tasks))
            helps = are_small and jobs > 1 and not (alone or self.scheduler)
            with self._open(jobs, helps, fingerprint) as (executor, width):
                queue, width = (suspects, 1) if alone else (todo, width)
                for task, outcome in _drain(executor, function, queue, width, helps):
                    if isinstance(outcome, BrokenProcessPool) and not alone:
                        suspects.append(task)
                    else:
                        yield task, outcome

    @contextmanager
    def aside(self, function: Callable[[In], Out], task: In) -> Iterator[Callable[[], Out | None]]:
        """Start a task in another local process, if there is a core to spare.

        The function that is yielded waits for its result, which is None if it was not done.
        """
        if self.scheduler or self._jobs(is_quick=False) == 1:
            yield lambda: None
            return
        with _processes(1) as (executor, _):
            future = executor.submit(function, task)

            def result() -> Out | None:
                while not wait([future], timeout=1).done:
                    pass
                return None if future.exception() else future.result()

            yield result

    def _jobs(self, is_quick: bool) -> int:
        return self.jobs or (1 if is_quick else min(_cores(), _MOST_BY_DEFAULT))

    def _open(
        self, jobs: int, helps: bool, fingerprint: Callable[[], str]
    ) -> AbstractContextManager[tuple[Executor, int]]:
        if self.scheduler:
            return cluster(self.scheduler, fingerprint)
        return _processes(jobs - helps) if jobs > 1 else _here()


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _drain(
    executor: Executor, function: Callable[[In], Out], queue: deque[In], width: int, helps: bool
) -> Iterator[tuple[In, Out | Exception]]:
    """Keep a few tasks in hand, so that results do not pile up. Stops early if the pool breaks."""
    running: dict[Future[Out], In] = {}
    while True:
        with suppress(BrokenProcessPool):
            while queue and len(running) < width + helps:
                running[executor.submit(function, queue[0])] = queue[0]
                queue.popleft()
        if not running:
            return
        if helps and queue:
            task = queue.popleft()
            running[_Inline().submit(function, task)] = task
        # The timeout lets Ctrl-C through on Windows.
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            try:
                outcome: Out | Exception = future.result()
            except Exception as error:
                outcome = error
            yield running.pop(future), outcome


class _Inline(Executor):
    def submit(self, function: Callable[..., Out], /, *args: Any, **kwargs: Any) -> Future[Out]:
        future: Future[Out] = Future()
        try:
            future.set_result(function(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


@contextmanager
def _here() -> Iterator[tuple[Executor, int]]:
    yield _Inline(), 1


@contextmanager
def _processes(jobs: int) -> Iterator[tuple[Executor, int]]:
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")  # as on Windows, so it is tested everywhere
    pool = ProcessPoolExecutor(jobs, context, initializer=_follow_parent)
    try:
        yield pool, jobs + 1
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, however that comes about."""
    collect_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
