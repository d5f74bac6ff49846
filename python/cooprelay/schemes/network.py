# SPDX-License-Identifier: GPL-3.0-or-later
"""What a scheme tells a medium: its nodes, links, slot schedule, traffic and metrics."""

import functools
import itertools
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from gnuradio import gr

from .._native.blocks import node
from ..base.errors import InputError, unknown
from ..base.notices import Notice
from ..base.parameters import Number
from .metrics import Metric, Reading, bit_error_rate, frame_error_rate
from .python.driver import NodeBlock
from .python.node import PythonNode

BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6}

_VALUES_PER_MESSAGE = 32_768  # 256 kB of samples
_MESSAGES_PER_BATCH = 400  # about 0.4 s of Python nodes
_BY_DEFAULT: Any = None


def _hold_as_tuples(described: object, *names: str) -> None:
    """Let a field be given as a list, or as its one name or number."""
    for name in names:
        given = getattr(described, name)
        if isinstance(given, str | numbers.Real):
            object.__setattr__(described, name, (given,))
        elif isinstance(given, Iterable):
            object.__setattr__(described, name, tuple(given))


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
    make: Callable[[], node | PythonNode]
    """A class or a function that makes a new block, or a new `PythonNode`."""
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

    def __post_init__(self) -> None:
        _hold_as_tuples(self, "taps")


@dataclass(frozen=True)
class Slot:
    """Who may transmit, and who listens. A node in both does one or the other in each lane.

    In a network with a `dft_size`, its `length` is whole blocks, each with its prefix.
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

    def __post_init__(self) -> None:
        _hold_as_tuples(self, "senders", "receivers")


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
    metrics: tuple[Metric, ...] = _BY_DEFAULT
    """By default `ber`, and `fer` with a round as one frame."""
    config: Any = None
    """What the nodes share: a stock scheme's C++ configuration, which its stages take too."""
    lanes: int = _BY_DEFAULT
    """Trials side by side in a sweep: enough to fill SIMD vectors, few enough to stay in cache."""
    batch: int = _BY_DEFAULT
    """Trials in one flowgraph run, the unit of a sweep's work. Aim at 0.4 s."""
    dft_size: int = 0
    """0 if slots hold plain symbols. Else they hold blocks of this size, each behind a prefix."""
    prefix: int = 0
    notices: tuple[Notice, ...] = ()
    """Which of the parameters do nothing here, or ruin the run."""

    def __post_init__(self) -> None:
        _hold_as_tuples(self, "nodes", "links", "slots", "flows", "metrics", "notices")
        fill = functools.partial(object.__setattr__, self)
        if self.metrics is _BY_DEFAULT:
            frames = [frame_error_rate(flow.bits) for flow in self.flows]
            fill("metrics", (bit_error_rate(), *frames[:1]))
        if self.lanes is _BY_DEFAULT:
            longest = max([1, *(slot.length for slot in self.slots)])
            fill("lanes", min(max(int(_VALUES_PER_MESSAGE // longest), 1), 4096))
        if self.batch is _BY_DEFAULT:
            fill("batch", self.lanes * max(_MESSAGES_PER_BATCH // max(len(self.nodes), 1), 1))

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
        made = self.nodes[self.index(name)].make()
        if isinstance(made, PythonNode):
            return NodeBlock(made, self, name)
        if not _is_block(made):
            raise InputError(
                f"the node {name} is a {type(made).__name__}, but must derive from "
                "cooprelay.PythonNode, or be a GNU Radio block with the ports rx and tx"
            )
        return made

    def replacing(self, nodes: Mapping[str, Any] | None) -> "Network":
        """Return the network with other nodes under these names, and with their `metrics`.

        Each is a block, a `PythonNode`, or a class or function that makes one.
        """
        members, metrics, notices = list(self.nodes), list(self.metrics), list(self.notices)
        for name, given in (nodes or {}).items():
            if name not in self.names:
                raise unknown("node to replace", str(name), self.names)
            is_made = isinstance(given, PythonNode) or _is_block(given) or not callable(given)
            make = functools.partial(_itself, given) if is_made else given
            members[self.index(name)] = replace(members[self.index(name)], make=make)
            metrics += _new_readings(given, name, metrics)
            if _never_sends(given) and any(name in slot.senders for slot in self.slots):
                text = f"{name} is always silent: its class has no method transmit(self, slot)"
                notices.append(Notice(f"nodes.{name}", text, is_idle=False))
        changes: dict[str, Any] = {"nodes": members, "metrics": metrics, "notices": notices}
        return replace(self, **changes) if nodes else self

    def changed(self, gains_db: Mapping[str, float], off: Iterable[str] = ()) -> "Network":
        """Return the network with dB added to some links, and with some relays switched off.

        A link is named as `source>relay`. The nodes are not told: they find what they receive.
        """
        off = [off] if isinstance(off, str) else list(off)
        ends = {name for flow in self.flows for name in (flow.source, flow.destination)}
        for name in (name for name in off if name not in self.names or name in ends):
            raise unknown(
                "relay to switch off", str(name), [n for n in self.names if n not in ends]
            )
        links = {f"{link.sender}>{link.receiver}": link for link in self.links}
        back = {f"{k.receiver}>{k.sender}": name for name, k in links.items() if k.reciprocal}
        gains = {name: float({k.sender, k.receiver}.isdisjoint(off)) for name, k in links.items()}
        for name, decibels in gains_db.items():
            if (key := back.get(name, name)) not in links:
                raise unknown("link", str(name), links)
            gains[key] *= from_db(Number(-200, 100).read(f"the gain of {name}", decibels))
        scaled = [
            replace(k, taps=tuple(gains[name] * p for p in k.taps)) for name, k in links.items()
        ]
        switched = replace(self, links=tuple(scaled)) if gains_db or off else self
        return switched.replacing(dict.fromkeys(off, _SwitchedOff))

    def has_loop(self, name: str) -> bool:
        return any(link.sender == link.receiver == name for link in self.links)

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


class _SwitchedOff(PythonNode):
    def transmit(self, slot: int) -> None:
        return None

    def close_round(self) -> None:
        for metric in self.network.metrics:
            if isinstance(metric, Reading) and metric.node == self.name:
                self.report(metric.port, [0] * self.lanes)


def _is_block(thing: object) -> bool:
    return isinstance(thing, gr.hier_block2) or (
        hasattr(thing, "to_basic_block") and not isinstance(thing, type)
    )


def _itself(thing: Any) -> Any:
    return thing


def _never_sends(maker: Any) -> bool:
    return getattr(getattr(maker, "func", maker), "transmit", None) is PythonNode.transmit


def _new_readings(maker: Any, name: str, known: Sequence[Metric]) -> list[Reading]:
    """Return those that a node's class lists, unless the network has them from this node."""
    listed = getattr(getattr(maker, "func", maker), "metrics", ())
    listed = (listed,) if isinstance(listed, Reading) else listed
    if not (isinstance(listed, tuple | list) and all(isinstance(one, Reading) for one in listed)):
        raise InputError(f"`metrics` of the node {name} must be a list of cooprelay.Reading")
    own = {each.port for each in known if isinstance(each, Reading) and each.node == name}
    taken = {each.name for each in known}  # as by another relay of the same class
    return [
        replace(each, node=name, name=f"{each.name}.{name}", label=f"{each.label} ({name})")
        if each.name in taken
        else replace(each, node=name)
        for each in listed
        if each.name not in own
    ]
