# SPDX-License-Identifier: GPL-3.0-or-later
"""The one place that wraps a flowgraph's methods.

GRC makes the blocks, draws the wires and starts, and calls no hook in between. So a block can learn
of the wires and of the start only by standing in for those methods.
"""

import itertools
from collections.abc import Callable
from typing import Any, Protocol

from ..base.listener import Port

Wire = tuple[Port, Port]


class Follower(Protocol):
    def note_wire(self, wire: Wire, is_message: bool, is_added: bool) -> Wire | None:
        """Return the wire that is really to be added or removed, or None for none."""

    def start(self, start: Callable[[], None]) -> None: ...
    def stop(self, stop: Callable[[], None]) -> None: ...
    def wait(self, wait: Callable[[], None]) -> None: ...


def follow(top: Any, follower: Follower) -> None:
    """Make `top` pass every wire that is drawn or removed, and its start and end, by `follower`."""

    def wiring(act: Callable[..., None], is_message: bool, is_added: bool) -> Callable[..., None]:
        def wrapped(*given: Any) -> None:
            ends = [end if isinstance(end, tuple) else (end, 0) for end in given]
            if is_message and len(given) == 4:
                ends = [given[:2], given[2:]]
            if len(ends) < 2:  # a block without wires
                act(*given)
            for wire in itertools.pairwise(ends):
                if real := follower.note_wire(wire, is_message, is_added):
                    act(*(real[0] + real[1] if is_message else real))

        return wrapped

    def running(act: Callable[..., None], hook: Callable[..., None]) -> Callable[..., None]:
        return lambda *args, **options: hook(lambda: act(*args, **options))

    for name in ("connect", "disconnect", "msg_connect", "msg_disconnect"):
        setattr(top, name, wiring(getattr(top, name), "msg" in name, "dis" not in name))
    for name in ("start", "stop", "wait") if hasattr(top, "start") else ():  # not a hier_block2
        setattr(top, name, running(getattr(top, name), getattr(follower, name)))
