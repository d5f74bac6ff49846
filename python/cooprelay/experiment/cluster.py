# SPDX-License-Identifier: GPL-3.0-or-later
"""Batches on Dask."""

import functools
import logging
import os
import signal
import sys
import tempfile
import threading
import types
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

from ..base.errors import InputError, RunError
from ..version import __version__
from .batch import run_batch
from .pool import Workers
from .scenario import Point
from .statistics import Tally

try:
    import cloudpickle
    import dask
    import distributed
except ImportError as error:
    raise RunError(
        f"several workers need Dask ({error}). Install python3-distributed, or pass --workers 1"
    ) from None

CONNECT_SECONDS = 10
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
    """Return a batch with the user's code. That goes first, as the parameters' class is in it."""
    origins = point.origins()
    names = {name for origin in origins for name in origin.modules}
    with ExitStack() as stack:
        for name in names - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        try:
            job = functools.partial(run_batch, point, trials, __version__)
            return bytes(cloudpickle.dumps((origins, job)))
        except Exception as error:
            raise InputError(
                f"your code cannot be sent to workers: {error}. Make such objects in a node's "
                "prepare(), name the code as FILE.py, or use one worker"
            ) from None


class DaskWorkers(Workers):
    """Dask runs a killed worker's batch again elsewhere, with the same result."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._tickets: dict[Any, int] = {}
        self._finished = distributed.as_completed(loop=client.loop)
        self._threads = 0
        self._collected = 0

    def capacity(self) -> int:
        if self._collected >= self._threads:  # workers of a batch system come and go
            self._threads = max(sum(self._client.nthreads().values()), 1)
            self._collected = 0
        return 2 * self._threads  # one running and one waiting, so that none idles

    def submit(self, ticket: int, point: Point, trials: range) -> None:
        task = functools.partial(eval, _RUN_BATCH, {"batch": _packed(point, trials)})
        future = self._client.submit(task, pure=False)
        self._tickets[future] = ticket
        self._finished.add(future)

    def collect(self) -> tuple[int, Tally]:
        future = next(self._finished)
        self._collected += 1
        try:
            return self._tickets.pop(future), future.result()
        except (InputError, RunError):
            raise
        except Exception as error:
            raise RunError(f"the cluster lost a batch: {type(error).__name__}: {error}") from error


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
        yield DaskWorkers(client)


def _check_versions(client: Any) -> None:
    versions = client.run(eval, _ASK_VERSION, {}, on_error="return")
    for address, version in versions.items():
        if version != __version__:
            has = (
                f"gr-cooprelay {version}" if isinstance(version, str) else "no usable gr-cooprelay"
            )
            raise RunError(f"the worker {address} has {has}, but this is {__version__}")
    if not versions:
        _log.warning("The scheduler has no workers yet; waiting for them.")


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
    with client:
        _check_versions(client)
        yield DaskWorkers(client)
