# SPDX-License-Identifier: GPL-3.0-or-later
"""Batches on Dask."""

import asyncio
import functools
import logging
import os
import queue
import signal
import sys
import tempfile
import threading
import types
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

from ..base.errors import InputError, RunError
from ..base.notices import tell
from ..base.supervised import PATIENCE_SECONDS, stop_flowgraphs_of
from ..user_code.origins import pickled_with
from ..version import __version__
from .batch import run_batch
from .pool import Workers
from .scenario import Point
from .statistics import Tally

try:
    import dask
    import distributed
except ImportError as error:
    raise RunError(
        f"several workers need Dask ({error}). Install python3-distributed, or pass --workers 1"
    ) from None

CONNECT_SECONDS = 10
SILENCE_SECONDS = 60
"""A scheduler that leaves a question unanswered for so long counts as lost."""
_LOOK_SECONDS = 2
# Dask's housekeeping takes CPU time from the batches, which are few, alike and hold no data.
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.work-stealing-interval": "1s",
    "distributed.scheduler.active-memory-manager.start": False,
}
_log = logging.getLogger(__name__)

# Sent as text: a function of ours could not even be unpacked by a worker that lacks the package.
_ASK_VERSION = "__import__('gnuradio.cooprelay', fromlist=['_']).__version__"
# A current scheduler unpacks each task. As bytes, a batch asks no gr-cooprelay of it.
_RUN_BATCH = "__import__('pickle').loads(batch)[-1]()"


def _packed(point: Point, trials: range) -> bytes:
    try:
        return pickled_with(
            point.origins(), functools.partial(run_batch, point, trials, __version__)
        )
    except Exception as error:
        raise InputError(
            f"your code cannot be sent to workers: {error}. Make such objects in a node's "
            "prepare(), name the code as FILE.py, or use one worker"
        ) from None


async def _stop_batches(keys: set[str], dask_worker: Any) -> list[str]:
    """Run on a worker, where Dask itself cannot end a task that has begun."""
    threads = [thread for thread, key in dask_worker.active_threads.copy().items() if key in keys]
    return await asyncio.to_thread(stop_flowgraphs_of, threads)


async def _fetch(future: Any) -> Any:
    """A batch is finished only once we hold its result: until then it can die with its worker."""
    return await future


class DaskWorkers(Workers):
    """Dask runs a killed worker's batch again elsewhere, with the same result."""

    def __init__(self, client: Any) -> None:
        self._client, self._address = client, client.scheduler.address
        self._tickets: dict[Any, int] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads: int | None = None
        self._collected = 0

    @contextmanager
    def _needing_the_scheduler(self) -> Iterator[None]:
        """Dask reports a lost scheduler by several kinds of exception, one of them plain."""
        try:
            if self._client.status != "running":
                raise ConnectionError
            yield
        except Exception as error:
            is_silent = isinstance(error, OSError | asyncio.TimeoutError)
            if self._client.status == "running" and not is_silent:
                raise
            raise RunError(
                f"the Dask scheduler at {self._address} has stopped answering. A result folder "
                "keeps the finished batches, so the run carries on when you start it again"
            ) from None

    def check_versions(self) -> None:
        with self._needing_the_scheduler():
            versions = self._client.run(eval, _ASK_VERSION, {}, on_error="return")
        for address, version in versions.items():
            if version != __version__:
                is_known = isinstance(version, str)
                has = f"gr-cooprelay {version}" if is_known else "no usable gr-cooprelay"
                raise RunError(f"the worker {address} has {has}, but this is {__version__}")

    def _count_threads(self) -> None:
        with self._needing_the_scheduler():
            threads = sum(self._client.nthreads(callback_timeout=SILENCE_SECONDS).values())
        if threads == 0 and self._threads != 0:
            _log.warning("The scheduler at %s has no workers; waiting for one.", self._address)
        self._threads, self._collected = threads, 0

    def capacity(self) -> int:
        if self._collected >= (self._threads or 0):  # workers of a batch system come and go
            self._count_threads()
        return 2 * (self._threads or 1)  # one running and one waiting, so that none idles

    def submit(self, ticket: int, point: Point, trials: range) -> None:
        task = functools.partial(eval, _RUN_BATCH, {"batch": _packed(point, trials)})
        with self._needing_the_scheduler():
            future = self._client.submit(task, pure=False)
        fetching = asyncio.run_coroutine_threadsafe(_fetch(future), self._client.loop.asyncio_loop)
        self._tickets[future] = ticket
        fetching.add_done_callback(lambda fetched: self._finished.put((future, fetched)))

    def _next_finished(self) -> Any:
        while True:
            with suppress(queue.Empty):
                return self._finished.get(timeout=_LOOK_SECONDS)
            self._count_threads()

    def collect(self) -> tuple[int, Tally]:
        future, fetched = self._next_finished()
        self._collected += 1
        try:
            # A batch's own OSError is no sign of a lost scheduler.
            with nullcontext() if future.status == "error" else self._needing_the_scheduler():
                return self._tickets.pop(future), fetched.result()
        except (InputError, RunError):
            raise
        except Exception as error:
            raise RunError(f"the cluster lost a batch: {type(error).__name__}: {error}") from error

    def stop_batches(self) -> None:
        """End those under way. A node that hangs would otherwise keep its worker for ever."""
        futures = list(self._tickets)
        with suppress(Exception):  # the run ends anyway, and its cluster may be gone
            keys = {future.key for future in futures}
            self._client.cancel(futures)
            notices = self._client.run(_stop_batches, keys, on_error="ignore")
            for text in [text for of_worker in notices.values() for text in of_worker][:1]:
                tell(text)


@contextmanager
def _workers_of(client: Any) -> Iterator[DaskWorkers]:
    def is_news(record: logging.LogRecord) -> bool:
        return not record.getMessage().startswith("Couldn't gather")  # Dask runs that batch again

    workers, of_dask = DaskWorkers(client), logging.getLogger("distributed.client")
    of_dask.addFilter(is_news)
    try:
        yield workers
    except KeyboardInterrupt:
        stopper = threading.Thread(target=workers.stop_batches, daemon=True)
        stopper.start()
        stopper.join(3 * PATIENCE_SECONDS)  # a scheduler or a worker may never answer
        raise
    finally:
        of_dask.removeFilter(is_news)


@contextmanager
def _without_main_module() -> Iterator[None]:
    """Keep new processes from running the user's script again, so that it needs no main guard."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = types.ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


@contextmanager
def _deferring_ctrl_c() -> Iterator[None]:
    """Hold Ctrl-C back until the end. Workers started inside never see it: we close them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    resource_tracker.ensure_running()  # started later, it would unblock the signal
    pressed = []
    handler = signal.signal(signal.SIGINT, lambda number, _frame: pressed.append(number))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})  # children inherit this
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, handler)
    if pressed:
        signal.raise_signal(signal.SIGINT)


def _settle(cores: set[int]) -> None:
    """Keep a worker on these cores. Receiving this also makes it import the package."""
    for thread in Path("/proc/self/task").iterdir():
        with suppress(ProcessLookupError):  # it has just ended
            os.sched_setaffinity(int(thread.name), cores)


def _settle_workers(client: Any) -> None:
    """With a worker per core, give each its own, so that its messages stay in one cache."""
    cores, addresses = os.sched_getaffinity(0), list(client.nthreads())
    if len(addresses) != len(cores):
        client.run(_settle, cores)
        return
    pairs = zip(addresses, cores, strict=True)
    client.gather([client.submit(_settle, {core}, workers=[address]) for address, core in pairs])


@contextmanager
def local(count: int) -> Iterator[Workers]:
    """Start `count` worker processes, which listen on loopback only."""
    with (
        tempfile.TemporaryDirectory(prefix="cooprelay-") as scratch,
        dask.config.set({**_QUIET, "temporary-directory": scratch}),
        _without_main_module(),
        ExitStack() as started,
    ):
        with _deferring_ctrl_c():
            cluster = distributed.LocalCluster(
                n_workers=count,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            started.enter_context(cluster)
            client = started.enter_context(distributed.Client(cluster, set_as_default=False))
            _settle_workers(client)
        yield started.enter_context(_workers_of(client))


def _close_quietly(client: Any) -> None:
    """A client that has lost its scheduler logs pages of tracebacks as it closes."""
    level = logging.root.manager.disable
    logging.disable()
    try:
        with suppress(OSError, asyncio.TimeoutError):
            client.close()
    finally:
        logging.disable(level)


@contextmanager
def remote(address: str) -> Iterator[Workers]:
    """Use the workers of a running scheduler."""
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"scheduler is {address!r}, but must be like tcp://HOST:PORT ({error})"
        ) from None
    except OSError:
        raise RunError(f"no Dask scheduler answers at {address}") from None
    try:
        with _workers_of(client) as workers:
            workers.check_versions()
            yield workers
    finally:
        _close_quietly(client)
