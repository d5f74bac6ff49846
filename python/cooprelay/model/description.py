# SPDX-License-Identifier: GPL-3.0-or-later
"""A network as data: its nodes, links, slot schedule, traffic and metrics."""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

from ..base.decibels import to_db
from ..base.errors import unknown
from ..base.notices import Notice
from ..base.parameters import hold_as_tuples
from ..channel.link import Link
from ..channel.site import Site
from ..channel.terminals import Terminal, Terminals, in_role
from .metrics import (
    ChannelMetric,
    Delay,
    Metric,
    Reading,
    Throughput,
    bit_error_rate,
    frame_error_rate,
)

BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6}

_VALUES_PER_MESSAGE = 32_768  # 256 kB of samples
_MESSAGES_PER_BATCH = 400  # about 0.4 s of Python nodes
_DRAWS_PER_BATCH = 1 << 19  # of a network without nodes
_BY_DEFAULT: Any = None


def relay_names(count: int) -> tuple[str, ...]:
    return tuple(f"relay{number}" for number in range(1, count + 1))


@dataclass(frozen=True)
class Node:
    """A radio. Its place in `Network.nodes` is the number by which the other blocks know it."""

    name: str
    make: Callable[[], Any] = _BY_DEFAULT
    """A class or a function that makes a new block, or a new `PythonNode`."""
    noise: float = _BY_DEFAULT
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

    The two then cost their time once, and a node that sends in both pays for one.
    """
    optional: bool = False
    """Whether it costs no channel uses in a trial in which nobody sends."""

    def __post_init__(self) -> None:
        hold_as_tuples(self, "senders", "receivers")


@dataclass(frozen=True)
class Flow:
    """Payload that enters at one node's `payload` port and leaves at another's `decided` port."""

    source: str
    destination: str
    bits: int
    """Per round."""
    genies: tuple[str, ...] = ()
    """Nodes that are shown the payload too. They make the network a bound, for `link` only."""
    name: str = field(default="", kw_only=True)
    """A flow with a name has metrics of its own, such as `ber.NAME`."""

    @property
    def key(self) -> str:
        """What nodes and options call it: its name, or else `source>destination`."""
        return self.name or f"{self.source}>{self.destination}"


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
    prefix_setting: str = "the network's prefix"
    """The parameter that sets the cyclic prefix, for a notice about echoes that outlast it."""
    common_signal: Callable[[Any], Any] | None = None
    """Makes a C++ `common_signal` from the network's `config`, if senders add up to one."""


@dataclass(frozen=True)
class NetworkDescription:
    """The data of a `Network`, which is all that its nodes may know of it.

    In each of the `slots`, a listener hears y = Σ h ∗ x + CN(0, its noise), summed over the senders
    to which it has a link.
    """

    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    slots: tuple[Slot, ...] = ()
    flows: tuple[Flow, ...] = ()
    metrics: tuple[Metric, ...] = _BY_DEFAULT
    """By default `ber`, and `fer` with a round as one frame."""
    config: Any = None
    """What the nodes share: a stock scheme's C++ configuration, which its stages take too."""
    lanes: int = _BY_DEFAULT
    """Trials side by side in a sweep: enough to fill SIMD vectors, few enough to stay in cache."""
    batch: int = _BY_DEFAULT
    """Rounds in one flowgraph run, the unit of a sweep's work. Aim at 0.4 s."""
    dft_size: int = 0
    """0 if slots hold plain symbols. Else they hold blocks of this size, each behind a prefix."""
    prefix: int = 0
    notices: tuple[Notice, ...] = ()
    """Which of the parameters do nothing here, or cause an error floor."""
    is_at_site: bool = False
    """Whether `channels` or `geometry` gave the links. If set by hand, virtual radios fade."""
    _: KW_ONLY
    rounds: int = 1
    """In each trial. Nodes keep their queues and batteries from one round to the next."""
    warm_up: int = 0
    """The rounds at the start of each trial that are not counted."""
    site: Site = field(default_factory=Site, compare=False)
    """The `channels` and `geometry` from which its links were worked out."""
    needs: Needs = field(default_factory=Needs)

    def __post_init__(self) -> None:
        hold_as_tuples(self, "nodes", "links", "slots", "flows", "metrics", "notices")
        fill = functools.partial(object.__setattr__, self)
        if self.metrics is _BY_DEFAULT:
            sizes = {flow.bits for flow in self.flows}
            fill(
                "metrics",
                (bit_error_rate(), frame_error_rate(max(sizes) if len(sizes) == 1 else 0)),
            )
        if isinstance(self.metrics, tuple) and all(isinstance(m, Metric) for m in self.metrics):
            fill("metrics", self._with_implied_metrics())
        if self.lanes is _BY_DEFAULT:
            longest = max([1, *(slot.length for slot in self.slots)])
            fill("lanes", min(max(int(_VALUES_PER_MESSAGE // longest), 1), 4096))
        if self.batch is _BY_DEFAULT:
            messages = max(_MESSAGES_PER_BATCH // max(len(self.nodes), 1), 1)
            fill("batch", self.lanes * messages if self.needs_nodes else _DRAWS_PER_BATCH)

    def _with_implied_metrics(self) -> tuple[Metric, ...]:
        """Add `delay` and `throughput` if a trial has several rounds, and each named flow's own."""
        metrics = list(self.metrics)
        if self.rounds != 1 and self.flows and self.needs_nodes:
            implied = Delay("delay", "Delay (rounds)"), self.throughput("throughput", math.inf)
            metrics += [each for each in implied if all(each.name != m.name for m in self.metrics)]
        pooled = [each for each in metrics if not (each.flow or isinstance(each, Reading))]
        for metric, flow in itertools.product(pooled, (flow for flow in self.flows if flow.name)):
            own = metric.of_flow(flow.name, flow.bits / max(self.payload_bits, 1))
            metrics += [own] * all(own.name != each.name for each in metrics)
        return tuple(metrics)

    def throughput(self, name: str, most: float) -> Throughput:
        """Return the metric of the bits in correct frames per channel use."""
        unit = next((each.unit_bits for each in self.metrics if each.name == "fer"), 0)
        label = "Throughput (bits per channel use)"
        return Throughput(name, label, unit, rate=self.payload_bits / self.first_length, most=most)

    def __str__(self) -> str:
        """GRC shows this on a block."""
        return f"{len(self.nodes)} nodes, {len(self.slots)} slots"

    def index(self, name: str) -> int:
        """Return the number of the node of this name."""
        if name not in self.names:
            raise unknown("node", name, self.names)
        return self.names.index(name)

    def has_loop(self, name: str) -> bool:
        return any(link.sender == link.receiver == name for link in self.links)

    def gain(self, sender: str, receiver: str, otherwise: float = 1.0) -> float:
        """Return a link's mean power gain, or `otherwise` if there is no such link."""
        found = (k for k in self.directed_links if (k.sender, k.receiver) == (sender, receiver))
        return next((link.gain for link in found), otherwise)

    def frame_bits(self, flow: Flow) -> int:
        """Return the part of a flow's round that fails as one."""
        units = {each.name: each.unit_bits for each in self.metrics}
        return units.get(f"fer.{flow.name}", units.get("fer", 0)) or flow.bits

    def flow(self, name: str) -> Flow:
        """Return the flow of this name. One without a name goes by `source>destination`."""
        flows = {flow.key: flow for flow in self.flows}
        if name not in flows:
            raise unknown("flow", name, flows)
        return flows[name]

    def flows_from(self, node: str) -> list[Flow]:
        """Return the flows whose payload a node gets: as their source, or as a genie."""
        return [flow for flow in self.flows if node in (flow.source, *flow.genies)]

    def flows_to(self, node: str) -> list[Flow]:
        return [flow for flow in self.flows if flow.destination == node]

    def port(self, kind: str, flow: Flow, node: str = "") -> str:
        """Return the name of a flow's port `payload`, `accepted`, `declined` or `decided`.

        A node with several flows has one for each, numbered from 0. `node` names a genie.
        """
        is_output = kind == "decided"
        own = self.flows_to(flow.destination) if is_output else self.flows_from(node or flow.source)
        return f"{kind}{own.index(flow)}" if len(own) > 1 else kind

    @property
    def ends(self) -> list[str]:
        """The nodes at which a flow starts or ends."""
        ends = {name for flow in self.flows for name in (flow.source, flow.destination)}
        return [name for name in self.names if name in ends]

    @property
    def payload_bits(self) -> int:
        """Of all flows in one round."""
        return sum(flow.bits for flow in self.flows)

    @property
    def first_length(self) -> int:
        """Of the first slot with samples. A `Throughput` counts channel uses in this unit."""
        return next((slot.length for slot in self.slots if slot.length), 1)

    @property
    def needs_nodes(self) -> bool:
        """It is false if all metrics follow from the channels alone."""
        return not (self.metrics and all(isinstance(each, ChannelMetric) for each in self.metrics))

    @property
    def mean_snr(self) -> dict[str, float]:
        """Each link's gain over its receiver's noise, as a ratio, by names such as `a>b`."""
        return {k.name: k.gain / self.noise[self.index(k.receiver)] for k in self.directed_links}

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
    def air_links(self) -> list[Link]:
        """The links between two nodes, with a way back for each: acknowledgements need one."""
        links = {link.name: link for link in self.links if not link.is_loop}
        back = [link.backwards() for link in links.values()]
        return [*links.values(), *(link for link in back if link.name not in links)]

    @property
    def heard(self) -> set[tuple[str, str]]:
        """The pairs of which the first sends samples in a slot in which the second listens."""
        if not self.slots:
            return {(link.sender, link.receiver) for link in self.directed_links}
        pairs = (itertools.product(s.senders, s.receivers) for s in self.slots if s.length)
        return {(one, other) for one, other in itertools.chain(*pairs) if one != other}

    @property
    def terminals(self) -> Terminals:
        """Its nodes as the channel sees them. The first flow's ends are source and destination.

        Without flows, those are the nodes of these names, or else the first and the last node.
        """
        names = self.names
        source = "source" if "source" in names else names[0]
        destination = "destination" if "destination" in names else names[-1]
        if self.flows:
            source, destination = self.flows[0].source, self.flows[0].destination
        roles = {source: "source", destination: "destination"}
        further = [name for name in self.ends if name not in roles]
        roles |= {name: f"end{number}" for number, name in enumerate(further, 1)}
        relays = [name for name in names if name not in roles]
        roles |= dict(zip(relays, relay_names(len(relays)), strict=True))
        return {
            each.name: Terminal(
                roles[each.name], each.noise, each.transmit_antennas, each.receive_antennas
            )
            for each in self.nodes
        }

    @property
    def destination_noise(self) -> float:
        """N0: the noise at the first flow's end."""
        return self.terminals[in_role(self.terminals, "destination")].noise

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
