"""A Dask cluster as an executor that never waits for ever.

Dask keeps a task queued for as long as there is no worker, and takes five minutes to notice one
that has fallen silent. So the workers' heartbeats are watched from here.
"""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from habsuit.errors import InputError

Out = TypeVar("Out")
_CONNECT_S = 10
_START_S = 60  # for workers to join, and to import habsuit
_ASK_S = 3
_SILENT_S = 6  # workers beat every 0.5 to 5 s, by their number
_GIVE_UP_S = 75  # enough to restart a worker, or to finish a call that holds Python's lock
_log = logging.getLogger("habsuit")  # a note would not be shown until the run had ended


@contextmanager
def cluster(address: str, fingerprint: Callable[[], str]) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many tasks it should have in hand."""
    client = _connect(address)
    try:
        threads = _check_workers(client, address, fingerprint)
        with _Watched(client, address, fingerprint) as executor:
            yield executor, 2 * threads
    finally:
        _close(client)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. In habsuit\'s folder, run: pip install ".[cluster]"',
            code="missing_extra",
        ) from None
    # Dask logs a lost connection with a traceback, as mere information. We say it in plain words.
    logging.getLogger("distributed.batched").setLevel(logging.WARNING)
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, as tcp://HOST:8786.",
            code="no_scheduler",
        ) from None


def _close(client: Any) -> None:
    """If the scheduler is gone this times out, and Dask would log a traceback."""
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        with suppress(OSError):
            client.close(timeout=_ASK_S)
    finally:
        log.disabled = was_disabled


def _check_workers(client: Any, address: str, fingerprint: Callable[[], str]) -> int:
    """The number of threads that the workers have."""

    async def ask() -> tuple[set[str], int]:
        await client.wait_for_workers(1, timeout=_START_S / 2)
        answers, threads = await client.run(fingerprint), await client.nthreads()
        return set(answers.values()), sum(threads.values())

    try:
        answers, threads = client.sync(ask, callback_timeout=_START_S)
    except OSError:
        raise InputError(
            f"The scheduler at {address} has no workers that answer. Start some.", code="no_workers"
        ) from None
    except ImportError:
        answers, threads = set(), 0
    if answers != {fingerprint()}:
        raise _workers_differ(address)
    return max(threads, 1)


def _workers_differ(address: str) -> InputError:
    return InputError(
        f"The workers at {address} lack habsuit, or have other versions of it or its "
        "libraries, and could give other results. Install the same ones there.",
        code="workers_differ",
    )


def _if_same(
    fingerprint: Callable[[], str], expected: str, address: str, work: Callable[..., Out], *on: Any
) -> Out:
    """Runs on a worker, which may have joined since the others were checked."""
    if fingerprint() != expected:
        raise _workers_differ(address)
    return work(*on)


class _Watched(Executor):
    """Once the cluster is lost, every unfinished task fails with an error that says so."""

    def __init__(self, client: Any, address: str, fingerprint: Callable[[], str]) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._check = fingerprint, fingerprint(), address
        self._pending: set[Future[Any]] = set()
        self._lost: InputError | None = None
        self._ended = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, function: Callable[..., Out], /, *args: Any, **kwargs: Any) -> Future[Out]:
        future: Future[Out] = Future()
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        try:
            if not self._lost:
                sent = self._executor.submit(_if_same, *self._check, function, *args)
                sent.add_done_callback(lambda done: self._pass_on(done, future))
        except Exception:
            if self._client.status == "running":
                raise
            self._give_up("its scheduler went away")
        self._fail_pending()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._ended.set()

    def _pass_on(self, done: Future[Out], future: Future[Out]) -> None:
        with suppress(InvalidStateError):  # it has been given up already
            if done.cancelled():
                self._give_up("its scheduler went away")
            elif error := done.exception():
                future.set_exception(error)
            else:
                future.set_result(done.result())

    def _watch(self) -> None:
        heard, last_beat, has_warned = time.monotonic(), 0.0, False
        while not self._ended.wait(1):
            beat = self._latest_heartbeat()
            silent = "its scheduler" if beat is None else "every worker"
            if self._client.status != "running":
                self._give_up("its scheduler went away")
            elif beat and beat != last_beat:
                if has_warned:
                    self._warn("is answering again.")
                heard, last_beat, has_warned = time.monotonic(), beat, False
            elif time.monotonic() - heard > _GIVE_UP_S:
                self._give_up(f"{silent} was silent for {_GIVE_UP_S} s")
            elif time.monotonic() - heard > _SILENT_S and not has_warned:
                has_warned = True
                self._warn(f"has stalled: {silent} is silent. Waiting up to {_GIVE_UP_S} s.")

    def _latest_heartbeat(self) -> float | None:
        """By the scheduler's clock. It is 0 with no workers, and None with no scheduler."""
        try:
            found = self._client.sync(self._client.scheduler.identity, callback_timeout=_ASK_S)
        except Exception:  # a client that is closing fails in many ways
            return None
        return max((worker["last_seen"] for worker in found["workers"].values()), default=0.0)

    def _give_up(self, why: str) -> None:
        if not self._ended.is_set():
            self._lost = InputError(
                f"the cluster at {self._address} was lost: {why}. Run again, on a working cluster "
                "or with none. What was finished is not computed twice.",
                code="cluster_lost",
            )
            self._ended.set()
            self._warn(f"is lost: {why}.")
        self._fail_pending()

    def _fail_pending(self) -> None:
        for future in self._pending.copy() if self._lost else ():
            with suppress(InvalidStateError):
                future.set_exception(self._lost)

    def _warn(self, what: str) -> None:
        _log.warning("Warning: The cluster at %s %s", self._address, what)
