# SPDX-License-Identifier: GPL-3.0-or-later
"""A top block that an exception in a Python block ends.

GNU Radio only logs such an exception and ends that block's thread. Its neighbours then wait for it
for ever. It looks the block's methods up by name at each call, which is where they are guarded.
"""

import threading
import weakref
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from gnuradio import gr
from gnuradio.gr.gateway import gateway_block

from .errors import InputError

_WORK_DONE = -1
# What the scheduler calls beside message handlers, and the answer that it gets after a failure.
_STAND_INS: dict[str, Callable[..., Any]] = {
    "start": lambda: True,
    "stop": lambda: True,
    "handle_forecast": lambda _outputs, inputs: [0] * inputs,
    "handle_general_work": lambda *_buffers: _WORK_DONE,
}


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
    """Stops at the first exception in a Python block, and raises it from `wait` and `run`."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._endpoints: list[object] = []
        self._failures: list[tuple[BaseException, threading.Thread]] = []
        self._failing = threading.Lock()

    def connect(self, *endpoints: Any) -> None:
        super().connect(*endpoints)
        self._endpoints.append(endpoints)

    def msg_connect(self, *endpoints: Any) -> None:
        super().msg_connect(*endpoints)
        self._endpoints.append(endpoints)

    def start(self, *args: Any, **options: Any) -> None:
        self._guard_blocks()
        super().start(*args, **options)

    def unlock(self) -> None:
        self._guard_blocks()
        super().unlock()

    def wait(self) -> None:
        super().wait()
        self.raise_failure()

    def raise_failure(self) -> None:
        """Raise the exception that has stopped the flowgraph, if one has. It is raised once."""
        if self._failures:
            error, stopper = self._failures[0]
            stopper.join()
            super().wait()
            self._failures.clear()
            raise error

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
            if not self._failures:
                # Not on the block's thread: stop() waits for start(), which may be waiting for it.
                stopper = threading.Thread(target=self.stop, daemon=True)
                stopper.start()
                self._failures.append((error, stopper))
