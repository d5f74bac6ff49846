# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of nodes that are written in Python."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._native import blocks
from ..description import NetworkDescription
from ..metrics import Reading
from .signals import Bits, Burst, Delivery, Heard, Reals
from .stages import Frames, Stage

_KNOWN_FROM = {
    **dict.fromkeys(("network", "name", "config", "_driver"), "prepare() on, not in __init__"),
    **dict.fromkeys(
        ("trials", "lanes", "slot", "energy_spent", "trial_weights"), "open_trial() on"
    ),
    **dict.fromkeys(("round_number", "frame_number", "payloads"), "open_round() on"),
    "payload": "open_round() on, at the source of one flow. With several, use `payloads`",
}
# These are looked up in the driver, so that a node's own attribute of such a name stays its own.
_OF_THE_DRIVER = ("round_number", "frame_number", "payloads", "energy_spent", "trial_weights")

Decided = ArrayLike | Frames | Delivery | Sequence[Delivery] | None


class PythonNode:
    """A source, relay or destination on NumPy arrays. Override the hooks that you need.

    >>> class Relay(PythonNode):
    ...     def prepare(self):
    ...         self.qam = kernels.Qam(self.config.bits_per_symbol)
    ...     def receive(self, heard):
    ...         self.bits = self.qam.demap(*heard.matched("source")) < 0
    ...     def transmit(self, slot):
    ...         return self.qam.map(self.bits)

    A node sees every round whole: `open_round`, the slots in order, then `close_round`. A round is
    several independent trials side by side, its lanes, which are the first axis of every array.
    Each node runs in a thread of its own, and an exception in a hook ends the run.
    """

    metrics: ClassVar[tuple[Reading, ...] | Reading] = ()
    """What it measures with `report`. They join the metrics of any network that it is put into."""
    outputs: ClassVar[tuple[str, ...]] = ()
    """Further message ports, for `publish`."""

    network: NetworkDescription
    name: str
    config: Any
    """The network's `config`: a stock scheme's has its sizes, and its stages take it."""
    trials: range
    """The numbers of this round's trials."""
    lanes: int
    slot: int
    """The one that is being received or sent."""
    payload: Bits
    """At a source, this round's bits: [lane][bit]."""
    payloads: dict[str, Bits]
    """The same for each flow that starts here, by its name."""
    round_number: int
    """Within the trial, from 0."""
    frame_number: NDArray[np.int64]
    """[lane]: that of this round's payload. It wraps at 1024, so that it fits a control value."""
    energy_spent: Reals
    """[lane]: Σ|x|² of all that the node has sent in this trial so far."""
    trial_weights: NDArray[np.float64]
    """[lane]: each trial's importance weight, or 1. Weigh what you log by it, but decide nothing
    by it: it follows from the true channels, which no node knows on the air."""
    _driver: Any

    def prepare(self) -> None:
        """Called once, when `network`, `name` and `config` are known. Make kernels here."""

    def open_trial(self) -> None:
        """Called before a trial's first round. Set up queues and batteries here, [lane] first."""

    def open_round(self) -> None:
        """Called as each round begins."""

    def receive(self, heard: Heard) -> None:
        """Called for each slot in which this node listens, also for one that it has missed."""

    def transmit(self, slot: int) -> ArrayLike | Burst | Frames | Heard | None:
        """Return [lane][sample], a `Burst`, a stage's result, or None for silence.

        It is called before each slot in which this node may send. A node that joins late may skip
        it, so it should keep nothing that other hooks need.
        """
        return None

    def close_round(self) -> Decided | Mapping[str, Decided]:
        """Called after the last slot. A destination returns its decided bits, [lane][bit].

        With several flows, it returns a dict by their names. If a trial has several rounds, it may
        give a `Delivery` of earlier frames, a list of those, or None.
        """
        return None

    def uniform(self) -> NDArray[np.float64]:
        """Return a new random number between 0 and 1 for each lane, as for random arrivals.

        They follow from the node, the trial and the round, so every run and medium repeats them.
        """
        numbers: NDArray[np.float64] = self._driver.uniform()
        return numbers

    def decline(self, lanes: ArrayLike, flow: str = "") -> None:
        """Say in which lanes a source does not take this round's payload, so that it is not lost.

        By default that holds for all its flows.
        """
        self._driver.decline(lanes, flow)

    def report(self, metric: str, values: ArrayLike, where: ArrayLike | None = None) -> None:
        """Give this round's values, [lane], of a metric that is a `Reading` of this node.

        With `where`, only the values in the flagged lanes count towards the mean.
        """
        self._driver.report(metric, values, where)

    def publish(self, port: str, values: ArrayLike) -> None:
        """Send [lane][...] bits, real or complex values to one of `outputs`."""
        self._driver.publish(port, values)

    def stage(self, block: blocks.message_block) -> Stage:
        """Return a stage block, such as `cooprelay.qr_canceller()`, as a function."""
        return Stage(self, block)

    if not TYPE_CHECKING:  # which would take it to mean that every attribute exists

        def __getattr__(self, name: str) -> Any:
            if hasattr(type(self), name):  # a property, whose own AttributeError this would hide
                return object.__getattribute__(self, name)
            if name in _OF_THE_DRIVER:
                with suppress(AttributeError):
                    return getattr(vars(self).get("_driver"), name)
            hint = f": it is known from {_KNOWN_FROM[name]}" if name in _KNOWN_FROM else ""
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{hint}")


def _refuse_subclass(cls: type, /, **_options: Any) -> None:
    if blocks.node in cls.__bases__:
        raise TypeError(
            f"{cls.__name__} cannot derive from cooprelay.node, the base of the C++ blocks. "
            "Derive it from cooprelay.PythonNode"
        )


blocks.node.__init_subclass__ = classmethod(_refuse_subclass)  # type: ignore[method-assign,assignment]
