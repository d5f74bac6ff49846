# SPDX-License-Identifier: GPL-3.0-or-later
"""What a scheme tells a medium: its nodes, links, slot schedule, traffic and metrics."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from .._native.blocks import node
from ..base.errors import unknown
from ..base.notices import Notice
from .metrics import Metric

BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6}


def from_db(decibels: float) -> float:
    """Return the power ratio."""
    return float(10 ** (decibels / 10))


def last_tap(powers: Sequence[float]) -> int:
    """Return the delay of the last tap that has any power."""
    return max((delay for delay, power in enumerate(powers) if power > 0), default=0)


@dataclass(frozen=True)
class Node:
    """A radio. Its place in `Network.nodes` is the number by which the other blocks know it."""

    name: str
    make: Callable[[], node]
    noise: float
    """Variance per complex sample at its receiver."""
    transmit_antennas: int = 1
    receive_antennas: int = 1


def numbered(config: Any, *nodes: Node) -> tuple[Node, ...]:
    """Order nodes by the numbers that their blocks use, which a C++ configuration has by name.

    Those that it does not name count on from its `first_relay`.
    """
    further = itertools.count(getattr(config, "first_relay", len(nodes)))
    return tuple(
        sorted(
            nodes,
            key=lambda each: getattr(config, each.name)
            if hasattr(config, each.name)
            else next(further),
        )
    )


@dataclass(frozen=True)
class Link:
    """A Rayleigh channel: tap l of each antenna pair is CN(0, taps[l]).

    From a node to itself, it is a full-duplex relay's loop.
    """

    sender: str
    receiver: str
    taps: tuple[float, ...] = (1.0,)
    """Mean power of each sample-spaced tap, per antenna pair."""
    fading: Literal["round", "slot", "symbol", "none"] = "round"
    """How long one draw lasts."""
    reciprocal: bool = False
    """Whether the same draw also serves the opposite direction."""
    estimation_error: float = 0.0
    """Variance of the error in what the receiver is told, on the `link` medium."""


@dataclass(frozen=True)
class Slot:
    """Who may transmit, and who listens. A node in both does one or the other in each lane.

    Its bursts and receptions are [antenna][lane][length], with [controls][lane] values beside them.
    """

    senders: tuple[str, ...]
    receivers: tuple[str, ...]
    length: int
    """Samples per antenna. 0 makes a signalling slot, for reports and acknowledgements."""
    controls: int = 0
    """The most control values that a sender attaches."""
    shares_controls: bool = False
    """Whether a lane's control values are all 0, or else follow from channels alone.

    The lanes of a segment on the air then share one set.
    """


@dataclass(frozen=True)
class Flow:
    """Payload that enters at one node's `payload` port and leaves at another's `decided` port."""

    source: str
    destination: str
    bits: int
    """Per round."""
    genies: tuple[str, ...] = ()
    """Nodes that are shown the payload too. They make the network a bound, for `link` only."""


@dataclass(frozen=True)
class Network:
    """A scheme with all its parameters set, at one SNR. It is all that a medium sees of it.

    In each of the `slots`, a listener hears y = Σ h ∗ x + CN(0, its noise), summed over the senders
    to which it has a link.
    """

    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    slots: tuple[Slot, ...]
    flows: tuple[Flow, ...]
    metrics: tuple[Metric, ...]
    config: Any
    """The scheme's C++ configuration, which its node and stage blocks take."""
    lanes: int
    """Trials side by side in a sweep: enough to fill SIMD vectors, few enough to stay in cache."""
    batch: int
    """Trials in one flowgraph run, the unit of a sweep's work. Aim at 0.4 s."""
    dft_size: int = 0
    """0 if slots hold plain symbols. Else they hold blocks of this size, each behind a prefix."""
    prefix: int = 0
    notices: tuple[Notice, ...] = ()
    """Which of the parameters do nothing here, or ruin the run."""

    def __str__(self) -> str:
        """GRC shows this on a block."""
        return f"{len(self.nodes)} nodes, {len(self.slots)} slots"

    def index(self, name: str) -> int:
        """Return the number of the node of this name."""
        if name not in self.names:
            raise unknown("node", name, self.names)
        return self.names.index(name)

    def block(self, name: str) -> node:
        """Make a new GNU Radio block for the node of this name."""
        return self.nodes[self.index(name)].make()

    def frame_bits(self, flow: Flow) -> int:
        """Return the part of a flow's round that fails as one."""
        return next((each.unit_bits for each in self.metrics if each.name == "fer"), flow.bits)

    @property
    def names(self) -> list[str]:
        return [member.name for member in self.nodes]

    @property
    def noise(self) -> list[float]:
        return [member.noise for member in self.nodes]

    @property
    def is_bound(self) -> bool:
        return any(flow.genies for flow in self.flows)
