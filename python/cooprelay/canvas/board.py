# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks of one flowgraph know of each other.

The board notes the wires as they are drawn, and lets the blocks finish just before the start.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, NamedTuple, TypeVar

from ..base.errors import InputError, RunError
from ..base.listener import Port
from .top_block import Wire, follow

T = TypeVar("T")


class Part:
    """A block of the board. `finish` is called once, in the order of `stage`."""

    stage = 0

    def stream_end(self, port: Any, is_output: bool) -> Port:
        """Return where a wire to this stream port really ends."""
        return self, port

    def check_message_port(self, port: str) -> None:
        """Raise InputError if the node's role has no such port."""

    def finish(self) -> None:
        """All blocks and wires are there now."""

    def on_start(self) -> None:
        """The flowgraph has been started."""

    def on_end(self) -> None:
        """The flowgraph has been waited for, and all its blocks have ended."""


class Outline(Part):
    """It has ports on the canvas, but only `finish` says which blocks they lead to."""


class Role(NamedTuple):
    """A block that works for one node of the network."""

    block: Any
    title: str
    node: str


class Board:
    _of_program: ClassVar["Board | None"] = None
    """That of the flowgraph which is the running program itself, as GRC's are."""

    def __init__(self, top: Any) -> None:
        self.top = top
        self.streams: list[Wire] = []
        self.messages: list[Wire] = []
        self.failure = ""
        """Why the running flowgraph has stopped, for the monitor to show."""
        self.remark = ""
        """What else the monitor should show."""
        self.is_from_grc = False
        self.has_stopped = threading.Event()
        self._parts: list[Part] = []
        self._roles: dict[int, Role] = {}
        self._is_finished = self._is_running = False
        self._stopper: threading.Thread | None = None
        follow(top, self)
        if hasattr(top, "start") and type(top).__module__ == "__main__":
            Board._of_program = self
            _exit_plainly_on_errors()

    @classmethod
    def of(cls, top: Any, needed_by: str = "") -> "Board":
        if needed_by and not hasattr(top, "start"):
            raise InputError(
                f"{needed_by} must be in the top flowgraph, not in a hierarchical block"
            )
        if "_cooprelay_board" not in vars(top):
            top._cooprelay_board = cls(top)
        board: Board = top._cooprelay_board
        return board

    def add(self, part: Part) -> None:
        self._parts.append(part)

    def all(self, kind: type[T]) -> list[T]:
        return [part for part in self._parts if isinstance(part, kind)]

    def variables(self, kind: type[T]) -> dict[str, T]:
        """Return the flowgraph's variables of one type, by their ID in GRC."""
        return {name: each for name, each in vars(self.top).items() if isinstance(each, kind)}

    def assign(self, block: Any, title: str, node: str) -> None:
        self._roles[id(block)] = Role(block, title, node)

    def role_of(self, block: Any) -> Role | None:
        return self._roles.get(id(block))

    def described(self, block: Any, title: str = "") -> str:
        """Return words by which the user finds a block on the canvas."""
        role = self.role_of(block)
        words = f"the {role.title} {role.node}" if role else f"the {title}"
        name = next((name for name, each in vars(self.top).items() if each is block), None)
        return words if name in (None, role and role.node) else f"{words} (ID {name})"

    def reached(self, block: Any, upstream: bool = False) -> Iterator[Role]:
        """Yield the nodes' blocks that a block's streams lead to or come from, nearest first."""
        reached = [block]
        for near in reached:
            for wire in self.streams:
                (here, _), (there, _) = wire[::-1] if upstream else wire
                if here is not near or any(there is known for known in reached):
                    continue
                if role := self.role_of(there):
                    yield role
                elif not isinstance(there, Part):
                    reached.append(there)

    def fail(self, reason: str) -> None:
        """Stop the flowgraph, from any thread. The caller has printed the reason."""
        board = self if hasattr(self.top, "start") else Board._of_program
        if board and not board.failure:
            board.failure = reason
            # Not on a block's thread: stop() waits for start(), which may be waiting for it.
            board._stopper = threading.Thread(target=board.top.stop, daemon=True)
            board._stopper.start()

    def note_wire(self, wire: Wire, is_message: bool, is_added: bool) -> Wire | None:
        if not is_message:
            wire = _stream_end(wire[0], is_output=True), _stream_end(wire[1], is_output=False)
        for block, port in wire if is_message else ():
            if isinstance(block, Part):
                block.check_message_port(str(port))
        wires = self.messages if is_message else self.streams
        wires[:] = [*wires, wire] if is_added else [each for each in wires if each != wire]
        return None if any(isinstance(block, Outline) for block, _ in wire) else wire

    def _refuse_crossed_messages(self) -> None:
        crossed = [
            f"{out} of {self.described(source)} goes to {self.described(sink)}"
            for (source, out), (sink, into) in self.messages
            if str(into) in ("rx", "tx", "timing")
            and len({role.node for role in map(self.role_of, (source, sink)) if role}) > 1
        ]
        if crossed:
            raise InputError(
                f"the wires are crossed: {'; '.join(crossed)}. A node, its Air Receiver and its "
                "Air Transmitter must all have the same Node"
            )

    def start(self, start: Callable[[], None]) -> None:
        if not self._is_finished:
            self._refuse_crossed_messages()
            for part in sorted(self._parts, key=lambda part: part.stage):
                part.finish()
            self._is_finished = True
        self.has_stopped.clear()
        start()
        self._is_running = True
        for part in self._parts:
            part.on_start()

    def stop(self, stop: Callable[[], None]) -> None:
        self.has_stopped.set()
        stop()

    def wait(self, wait: Callable[[], None]) -> None:
        wait()
        if self._is_running:
            self._is_running = False
            for part in self._parts:
                part.on_end()
            self.has_stopped.set()
        if self._stopper and self._stopper.is_alive():  # or Python could exit under its feet
            self._stopper.join()
        has_window = hasattr(self.top, "closeEvent")  # which stays, and shows the failure
        if self.failure and self is Board._of_program and not has_window:
            sys.exit(1)


def _stream_end(end: Any, is_output: bool) -> Port:
    block, port = end
    return block.stream_end(port, is_output) if isinstance(block, Part) else (block, port)


def _exit_plainly_on_errors() -> None:
    """Give a program that GRC has written the messages and exit statuses of the command."""
    earlier = sys.excepthook

    def report(kind: type[BaseException], error: BaseException, traceback: Any) -> None:
        if isinstance(error, InputError | RunError):
            print(f"cooprelay: {error}", file=sys.stderr, flush=True)
            sys.exit(2 if isinstance(error, InputError) else 1)
        earlier(kind, error, traceback)

    sys.excepthook = report
