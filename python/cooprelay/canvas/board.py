# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks of one flowgraph know of each other.

GRC makes the blocks, draws the wires and starts, with no step in between. So the board notes the
wires as they are drawn, and lets the blocks finish their work just before the start.
"""

import itertools
from collections.abc import Iterator
from typing import Any, TypeVar

from ..base.errors import InputError

T = TypeVar("T")
End = tuple[Any, Any]
"""A block, and a port's number or name."""
Wire = tuple[End, End]


class Part:
    """A block of the board. `finish` is called once, in the order of `stage`."""

    stage = 0

    def finish(self) -> None:
        """All blocks and wires are there now."""


class Outline(Part):
    """It has ports on the canvas, but only `finish` says which blocks they lead to."""


class Board:
    def __init__(self, top: Any) -> None:
        self.top = top
        self.streams: list[Wire] = []
        self.messages: list[Wire] = []
        self.failure = ""
        """Why the running flowgraph has stopped, for the monitor to show."""
        self._parts: list[Part] = []
        self._is_finished = False
        self._connect, self._msg_connect = top.connect, top.msg_connect
        top.connect, top.msg_connect = self._note_stream, self._note_message
        if hasattr(top, "start"):  # a hierarchical block has none
            self._start, top.start = top.start, self._finish_and_start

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

    def downstream(self, block: Any) -> Iterator[Any]:
        """Yield the blocks that a block's streams reach, nearest first, up to any `Part`."""
        reached = [block]
        for near in reached:
            for (source, _), (sink, _) in self.streams:
                if source is near and all(sink is not known for known in reached):
                    yield sink
                    reached += [] if isinstance(sink, Part) else [sink]

    def _note_stream(self, *chain: Any) -> None:
        ends = [end if isinstance(end, tuple) else (end, 0) for end in chain]
        self.streams += itertools.pairwise(ends)
        if not any(isinstance(block, Outline) for block, _ in ends):
            self._connect(*chain)
            return
        for wire in itertools.pairwise(ends):
            if not any(isinstance(block, Outline) for block, _ in wire):
                self._connect(*wire)

    def _note_message(self, *ends: Any) -> None:
        self._msg_connect(*ends)
        self.messages.append((ends[:2], ends[2:]) if len(ends) == 4 else ends)

    def _finish_and_start(self, *args: Any, **options: Any) -> None:
        if not self._is_finished:
            for part in sorted(self._parts, key=lambda part: part.stage):
                part.finish()
            self._is_finished = True
        self._start(*args, **options)
