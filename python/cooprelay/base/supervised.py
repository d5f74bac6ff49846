# SPDX-License-Identifier: GPL-3.0-or-later
"""A top block that an exception in a Python block ends, and that stops even if one hangs.

GNU Radio only logs such an exception and ends that block's thread. Its neighbours then wait for it
for ever. It looks the block's methods up by name at each call, which is where they are guarded.
"""

import threading
import time
import weakref
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from gnuradio import gr
from gnuradio.gr.gateway import gateway_block

from .errors import InputError, RunError
from .hangs import Call, Interrupted, own_calls, running_calls
from .notices import tell

PATIENCE_SECONDS = 3.0
"""For how long a call into a Python block may go on once its flowgraph has been stopped."""

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 1.0  # for an interrupted call to end
WORK_DONE = -1
# What the scheduler calls beside message handlers, and the answer that it gets after a failure.
_STAND_INS: dict[str, Callable[..., Any]] = {
    "start": lambda: True,
    "stop": lambda: True,
    "handle_forecast": lambda _outputs, inputs: [0] * inputs,
    "handle_general_work": lambda *_buffers: WORK_DONE,
}

_waited_for: dict[int, "SupervisedTopBlock"] = {}  # by the thread that waits


def _python_blocks(held: object, seen: set[int]) -> Iterator[Any]:
    """Yield the Python blocks among endpoints, and those that a hierarchical block keeps."""
    if id(held) in seen:
        return
    seen.add(id(held))
    if isinstance(held, gateway_block) or hasattr(held, "report_failure_to"):
        yield held
    elif isinstance(held, gr.hier_block2):
        yield from _python_blocks(vars(held), seen)
    elif isinstance(held, Mapping | list | tuple):
        for item in held.values() if isinstance(held, Mapping) else held:
            yield from _python_blocks(item, seen)


class SupervisedTopBlock(gr.top_block):
    """Stops at the first exception in a Python block, and raises it from `wait` and `run`.

    After `stop`, `wait` always returns. It interrupts a call into a Python block that goes on for
    too long, and names that call in a notice. In a `real_time` flowgraph, so long a call has
    spoiled the run, and `wait` raises a RunError instead.
    """

    def __init__(self, name: str, real_time: bool = False) -> None:
        super().__init__(name)
        self._endpoints: list[object] = []
        self._failures: list[tuple[BaseException, threading.Thread]] = []
        self._failing = threading.Lock()
        self._is_stopping = False
        self._is_real_time = real_time
        self._tell: Callable[[str], None] = tell
        self._waiter: _Waiter | None = None

    def connect(self, *endpoints: Any) -> None:
        super().connect(*endpoints)
        self._endpoints.append(endpoints)

    def msg_connect(self, *endpoints: Any) -> None:
        super().msg_connect(*endpoints)
        self._endpoints.append(endpoints)

    def start(self, *args: Any, **options: Any) -> None:
        self._guard_blocks()
        self._is_stopping, self._waiter = False, None
        super().start(*args, **options)

    def stop(self) -> None:
        super().stop()
        self._is_stopping = True

    def unlock(self) -> None:
        self._guard_blocks()
        super().unlock()

    def wait(self) -> None:
        _waited_for[threading.get_ident()] = self
        try:
            self._await_the_end()
        finally:
            _waited_for.pop(threading.get_ident(), None)
        self.raise_failure()

    def raise_failure(self) -> None:
        """Raise the exception that has stopped the flowgraph, if one has. It is raised once."""
        if self._failures:
            error, stopper = self._failures[0]
            stopper.join()
            self._await_the_end()
            self._failures.clear()
            raise error

    def _await_the_end(self) -> None:
        waiter = self._waiter = self._waiter or _Waiter(self)
        try:
            while not (self._is_stopping or waiter.has_ended.wait(_POLL_SECONDS)):
                pass
        except KeyboardInterrupt:
            if not self.handle_sigint:
                raise
            self.stop()
        while not (waiter.is_abandoned or waiter.has_ended.wait(_POLL_SECONDS)):
            calls = self._calls()
            try:
                waiter.has_ended.wait(PATIENCE_SECONDS)
            except KeyboardInterrupt:  # a second one, from a user who has waited long enough
                waiter.is_abandoned = True
                raise
            finally:
                if hanging := [call for call in self._calls() if call in calls]:
                    self._give_up(waiter, hanging)

    def _give_up(self, waiter: "_Waiter", hanging: list[Call]) -> None:
        waiter.is_abandoned = True
        text = hanging[0].described()
        if self._is_real_time:
            self._fail(RunError(text))
        else:
            self._tell(text)
        for call in hanging:
            call.interrupt()
        waiter.has_ended.wait(_GRACE_SECONDS)

    def _calls(self) -> list[Call]:
        return list(running_calls(_python_blocks(self._endpoints, set())))

    def _guard_blocks(self) -> None:
        for block in _python_blocks(self._endpoints, set()):
            if not isinstance(block, gateway_block):  # a Python node, which catches its own
                block.report_failure_to(self._reporter())
                continue
            handlers = {
                each.__name__: lambda _message: None for each in block.msg_handlers.values()
            }
            for name, stand_in in (handlers | _STAND_INS).items():
                if not hasattr(block, name):
                    raise InputError(
                        f"a message handler of {block.name()} is {name}, but must be a method of "
                        "that block: GNU Radio looks it up there by its name"
                    )
                setattr(block, name, self._guarded(getattr(block, name), stand_in))

    def _guarded(self, method: Any, stand_in: Callable[..., Any]) -> Callable[..., Any]:
        method = getattr(method, "unguarded", method)  # after an earlier start
        report = self._reporter()

        def guarded(*args: Any) -> Any:
            try:
                return method(*args)
            except BaseException as error:
                if not report(error):
                    raise
                return stand_in(*args)

        guarded.__name__ = getattr(method, "__name__", "guarded")
        guarded.unguarded = method  # type: ignore[attr-defined]
        return guarded

    def _reporter(self) -> Callable[[BaseException], bool]:
        """Return a function that takes a failure, and says whether this flowgraph still exists."""
        weak = weakref.WeakMethod(self._fail)  # a block must not keep its flowgraph's radios open

        def report(error: BaseException) -> bool:
            if fail := weak():
                fail(error)
            return fail is not None

        return report

    def _fail(self, error: BaseException) -> None:
        with self._failing:
            if not self._failures and not isinstance(error, Interrupted):
                # Not on the block's thread: stop() waits for start(), which may be waiting for it.
                stopper = threading.Thread(target=self.stop, daemon=True)
                stopper.start()
                self._failures.append((error, stopper))


class _Waiter(threading.Thread):
    """Waits for a flowgraph's threads, which no signal can interrupt.

    It also keeps a flowgraph that never ends from being destroyed, which would wait for it again.
    """

    def __init__(self, top: SupervisedTopBlock) -> None:
        super().__init__(daemon=True)
        self._top = top
        self.has_ended = threading.Event()
        self.is_abandoned = False
        self.start()

    def run(self) -> None:
        gr.top_block_wait_unlocked(self._top._impl)
        del self._top  # its radios close with the caller's last reference
        self.has_ended.set()


def run_to_end(top: Any) -> None:
    """Run a flowgraph until it ends by itself. Unlike `top.run()`, let Ctrl-C through."""
    top.handle_sigint = False
    top.start()
    try:
        top.wait()
    except KeyboardInterrupt:
        top.stop()
        top.wait()
        raise


def is_any_left_running() -> bool:
    """Return whether a flowgraph was given up. The interpreter cannot shut down around it."""
    waiters = (thread for thread in threading.enumerate() if isinstance(thread, _Waiter))
    return any(waiter.is_abandoned and not waiter.has_ended.is_set() for waiter in waiters)


def stop_flowgraphs_of(threads: Collection[int]) -> list[str]:
    """Stop flowgraphs that other threads make or wait for. Return notices of hanging calls."""
    notices: list[str] = []
    stopped = {thread: top for thread in threads if (top := _waited_for.get(thread))}
    for top in stopped.values():
        top._tell = notices.append
        top.stop()
    if making := list(own_calls(thread for thread in threads if thread not in stopped)):
        time.sleep(PATIENCE_SECONDS)
        for call in (call for call in own_calls(threads) if call in making):
            notices.append(call.described())
            call.interrupt()
    while any(_waited_for.get(thread) is top for thread, top in stopped.items()):
        time.sleep(_POLL_SECONDS)
    return notices
