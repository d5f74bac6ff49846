# SPDX-License-Identifier: GPL-3.0-or-later
"""What a scheme tells a medium: its nodes, links, slot schedule, traffic and metrics."""

import functools
import itertools
import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .._native.blocks import measured_draws, node
from ..base.errors import InputError, unknown
from ..base.notices import Notice
from ..base.parameters import Number
from ..base.program import home_of
from .metrics import Metric, Reading, bit_error_rate, frame_error_rate
from .python.driver import NodeBlock
from .python.node import PythonNode

BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6}
SUBCARRIERS = 128
"""Plain symbols ride on so many: on the air, and over a link with several taps."""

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


def to_db(ratio: float) -> float:
    """Return the decibels of a power ratio, without the last bits that rounding leaves."""
    return round(10 * math.log10(max(ratio, 1e-30)), 9)


def relay_names(count: int) -> tuple[str, ...]:
    return tuple(f"relay{number}" for number in range(1, count + 1))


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


@dataclass(frozen=True, eq=False)
class Draws:
    """Gains to play in place of a law's."""

    gains: NDArray[np.complex64]
    """[draw][receive][transmit][tap], each tap of mean power 1."""

    @functools.cached_property
    def native(self) -> measured_draws:
        return measured_draws(self.gains)

    @functools.cached_property
    def backwards(self) -> "Draws":
        return Draws(np.ascontiguousarray(self.gains.swapaxes(1, 2)))


@dataclass(frozen=True)
class Link:
    """A channel, by default Rayleigh: tap l of each antenna pair is CN(0, taps[l]).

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
    _: KW_ONLY
    k_factor: float = 0.0
    """Makes the first tap Rician: its line of sight over its scattered power."""
    nakagami_m: float = 1.0
    """Of every tap. Infinity keeps the magnitude, and draws only the phase."""
    correlation: float = 1.0
    """ρ: a tap h of power P is told as ρ·h + CN(0, (1 - ρ² + `knowledge_error`)·P)."""
    knowledge_error: float = 0.0
    """Unlike `estimation_error` it holds on the air too, beside the receiver's own error."""
    measured: Draws | None = None
    """All links that have them take the same draw in a round."""

    def __post_init__(self) -> None:
        _hold_as_tuples(self, "taps")

    @property
    def name(self) -> str:
        return f"{self.sender}>{self.receiver}"

    @property
    def gain(self) -> float:
        """The mean power of all taps."""
        return sum(self.taps)

    @property
    def is_loop(self) -> bool:
        return self.sender == self.receiver

    @property
    def fades(self) -> bool:
        return self.fading != "none" and self.nakagami_m < math.inf

    def with_gain(self, gain: float) -> "Link":
        """Return it with the same profile at another mean power."""
        if not self.gain:
            return replace(self, taps=(gain,)) if gain else self
        return replace(self, taps=tuple(gain / self.gain * power for power in self.taps))

    def backwards(self) -> "Link":
        """Return the opposite direction, with the same statistics."""
        draws = self.measured and self.measured.backwards
        return replace(self, sender=self.receiver, receiver=self.sender, measured=draws)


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
    simultaneous: bool = False
    """Whether it is the same time as the slot before, played apart for a full-duplex relay.

    It then takes no channel uses, and only its new senders spend energy.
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


def clean_snr_db(bits_per_symbol: float) -> float:
    """Return the SNR at which uncoded QAM of so many bits gets one symbol in a million wrong."""
    return to_db(2 ** min(max(bits_per_symbol, 1), 64) - 1) + 9


class DescribedTaps(NamedTuple):
    """How many taps of its first hop an amplifying relay describes to the destination."""

    link: str
    most: int
    setting: str
    """The parameter that sets `most`."""
    value: object


@dataclass(frozen=True)
class Needs:
    """What the receivers need of a medium. The medium says where it cannot give that."""

    snr_db: float | None = None
    """On a steady link, for almost no errors. None stands for uncoded QAM of the network's rate."""
    first_slot_db: float = 0.0
    """By how much more the receivers of the first slot need."""
    has_diversity: bool = False
    """Whether the payload takes several paths, so that one link's fade does less harm."""
    adds_senders: bool = False
    """Whether a slot's senders add up to one signal, so that a weak one is not missed."""
    fixed_gain: tuple[str, ...] = ()
    """The relays that amplify by a gain which is set for their first hop's mean."""
    described_taps: tuple[DescribedTaps, ...] = ()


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
    is_at_site: bool = False
    """Whether `channels` or `geometry` gave the links. Only then does the virtual testbed fade."""
    needs: Needs = field(default_factory=Needs)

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
        with home_of(make := self.nodes[self.index(name)].make):
            made = make()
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
        links = {link.name: link for link in self.links}
        back = {k.backwards().name: name for name, k in links.items() if k.reciprocal}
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

    def gain(self, sender: str, receiver: str, otherwise: float = 1.0) -> float:
        """Return a link's mean power gain, or `otherwise` if there is no such link."""
        found = (link for link in self.links if (link.sender, link.receiver) == (sender, receiver))
        return next((link.gain for link in found), otherwise)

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
    def directed_links(self) -> list[Link]:
        """The links, with the way back behind each reciprocal one."""
        return [
            each
            for link in self.links
            for each in ([link, link.backwards()] if link.reciprocal else [link])
        ]

    @property
    def destination_noise(self) -> float:
        """N0: the noise at the first flow's end."""
        return self.nodes[self.index(self.flows[0].destination)].noise

    @property
    def bits_per_symbol(self) -> float:
        """The lowest rate at which a source sends its payload, over all its antennas."""

        def symbols(source: str) -> int:
            own = (slot for slot in self.slots if source in slot.senders and not slot.simultaneous)
            return max(sum(slot.length for slot in own), 1)

        return min(flow.bits / symbols(flow.source) for flow in self.flows)

    @property
    def needed_snr_db(self) -> float:
        """The SNR that a steady link must have for almost no errors."""
        given = self.needs.snr_db
        return clean_snr_db(self.bits_per_symbol) if given is None else given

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
