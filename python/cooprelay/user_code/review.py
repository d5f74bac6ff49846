# SPDX-License-Identifier: GPL-3.0-or-later
"""Mistakes in a user's scheme, described in its own terms before any block is made."""

import dataclasses
import itertools
import math
import numbers
import re
from collections.abc import Iterable, Iterator
from typing import Any

from .._native.blocks import _sizes
from ..base.errors import InputError, unknown
from ..base.names import is_node_name, is_word
from ..base.parameters import REQUIRED, parameters_of
from ..channel.link import SUBCARRIERS, Link
from ..model.description import Flow, Node, Slot
from ..model.metrics import ChannelMetric, Metric, Reading
from ..model.network import Network
from ..model.routes import routes_from
from ..model.scheme import Scheme

_FADINGS = ("round", "slot", "symbol", "none")
_PORTS = re.compile(r"rx|tx|request|system|(payload|accepted|declined|decided)\d*")


def _whole(what: str, value: object, low: int, high: int) -> Iterator[str]:
    if not (isinstance(value, numbers.Integral) and low <= int(value) <= high):
        yield f"{what} is {value!r}, but must be a whole number from {low} to {high}"


def _repeated(what: str, names: Iterable[str]) -> Iterator[str]:
    listed = list(names)
    yield from (f"{what} {name} comes twice" for name in listed if listed.count(name) > 1)


def _of_the_parts(network: Network) -> Iterator[str]:
    parts = {"nodes": Node, "links": Link, "slots": Slot, "flows": Flow, "metrics": Metric}
    for key, kind in parts.items():
        held = getattr(network, key)
        is_enough = held or (key in ("slots", "flows") and not network.needs_nodes)
        if not (
            isinstance(held, tuple) and is_enough and all(isinstance(one, kind) for one in held)
        ):
            yield f"{key} must be a list of one {kind.__name__} or more"


def _of_the_nodes(network: Network) -> Iterator[str]:
    yield from _whole("the number of nodes", len(network.nodes), 2, _sizes.max_nodes)
    for node in network.nodes:
        if not is_node_name(str(node.name)):
            yield f"a node is called {node.name!r}, but its name must be like relay_1"
        if not callable(node.make) and (network.needs_nodes or node.make is not None):
            yield (
                f"the node {node.name} must be given a class or a function that makes it, such as "
                "functools.partial(Relay, params): every flowgraph needs a new object"
            )
        if not (isinstance(node.noise, numbers.Real) and 1e-30 <= node.noise <= 1e30):
            yield f"{node.name}'s noise is {node.noise!r}, but must be a variance above 0"
        for antennas in (node.transmit_antennas, node.receive_antennas):
            yield from _whole(f"{node.name}'s number of antennas", antennas, 1, _sizes.max_antennas)
    yield from _repeated("the node", network.names)


def _of_the_names(network: Network) -> Iterator[str]:
    used = [(f"slot {i}", (*s.senders, *s.receivers)) for i, s in enumerate(network.slots)]
    used += [("a link", (link.sender, link.receiver)) for link in network.links]
    used += [("a flow", (flow.source, flow.destination, *flow.genies)) for flow in network.flows]
    readings = [m for m in network.metrics if isinstance(m, Reading)]
    used += [(f"{m.name}", (m.node,)) for m in readings if not isinstance(m, ChannelMetric)]
    for where, names in used:
        for name in (name for name in names if name not in network.names):
            yield f"{where} names an {unknown('node', str(name), network.names)}"


def _of_the_links(network: Network) -> Iterator[str]:
    for link in network.links:
        name = link.name
        if link.fading not in _FADINGS:
            yield f"the link {name} has an {unknown('fading', str(link.fading), _FADINGS)}"
        if not (link.taps and all(isinstance(p, numbers.Real) and p >= 0 for p in link.taps)):
            yield f"the link {name} has the taps {link.taps}, which must be powers, not in dB"
        if len(link.taps) > (most := network.dft_size or SUBCARRIERS):
            yield f"the link {name} has {len(link.taps)} taps, but blocks of {most} take no more"
    directed = network.directed_links
    yield from _repeated("the link", (link.name for link in directed))
    for index, slot in enumerate(network.slots):
        yield from _whole(f"the length of slot {index}", slot.length, 0, _sizes.max_message_values)
        yield from _whole(f"`controls` of slot {index}", slot.controls, 0, _sizes.max_controls)
        if network.dft_size and slot.length % (network.dft_size + network.prefix):
            yield f"the length of slot {index} must be whole blocks of prefix + dft_size samples"
        reached = {link.receiver for link in directed if link.sender in slot.senders}
        for name in slot.receivers if slot.length else ():
            if name not in reached and name not in slot.senders:
                yield f"{name} listens in slot {index}, but has no Link from any of its senders"


def _of_the_flows(network: Network) -> Iterator[str]:
    linked = {(link.sender, link.receiver) for link in network.directed_links}
    steps = {
        (sender, receiver): 1
        for slot in network.slots
        for sender, receiver in itertools.product(slot.senders, slot.receivers)
        if (sender, receiver) in linked or not slot.length
    }
    for flow in network.flows:
        yield from _whole("a flow's number of bits", flow.bits, 1, _sizes.max_message_values)
        if flow.name and not is_word(str(flow.name)):
            yield f"a flow is called {flow.name!r}, but its name must be a word such as near"
        if flow.source == flow.destination:
            yield f"the flow {flow.key} starts and ends at {flow.source}, but needs two nodes"
        reached = [name for one in (flow.source, *flow.genies) for name in routes_from(one, steps)]
        if network.needs_nodes and flow.destination not in reached:
            yield (
                f"the flow {flow.key} cannot reach {flow.destination}: the slots and links lead "
                f"from {flow.source} to {', '.join(reached[1:]) or 'no other node'}"
            )
    for fault in _repeated("the flow", (flow.key for flow in network.flows)):
        yield f"{fault}. Give each a name of its own, as in Flow(..., name='near')"


def _of_the_metrics(network: Network) -> Iterator[str]:
    yield from _repeated("the metric", (metric.name for metric in network.metrics))
    names = [flow.name for flow in network.flows if flow.name]
    for metric in network.metrics:
        if not is_word(str(metric.name), ".+-") or _PORTS.fullmatch(metric.name):
            yield f"a metric cannot be called {metric.name!r}; choose a word such as outage"
        if not metric.ceiling > 0 or (metric.is_error_rate and math.isinf(metric.ceiling)):
            yield f"the largest value of {metric.name} must be finite and above 0"
        if isinstance(metric, ChannelMetric) and not callable(metric.function):
            yield f"{metric.name} needs a function, such as lambda snr: snr['source>relay'] < 3"
        if metric.flow and metric.flow not in names:
            yield f"{metric.name} names an {unknown('flow', str(metric.flow), names)}"
        for bits in ((metric.tap or f).bits for f in network.flows if metric.flow in ("", f.name)):
            yield from _whole(f"the unit of {metric.name}", metric.unit_bits or bits, 1, bits)
            if bits % (metric.unit_bits or bits):
                yield f"{metric.name} counts in {metric.unit_bits} bits, which must divide {bits}"


def _of_the_sizes(network: Network) -> Iterator[str]:
    largest = max([1, *(slot.length for slot in network.slots), *(f.bits for f in network.flows)])
    yield from _whole(
        "lanes", network.lanes, 1, min(_sizes.max_message_values // largest, _sizes.max_lanes)
    )
    yield from _whole("batch", network.batch, 1, 10**9)
    yield from _whole("rounds", network.rounds, 1, _sizes.max_trial_rounds)
    yield from _whole("warm_up", network.warm_up, 0, network.rounds - 1)


def review_network(network: object, what: str) -> Network:
    """Return the network, with its nodes' own metrics; or raise InputError at its first fault."""
    if not isinstance(network, Network):
        raise InputError(f"{what} gave {network!r:.60}, but must return a Network")
    for fault in _of_the_parts(network):
        raise InputError(f"{what}: {fault}")
    reviews = _of_the_names, _of_the_links, _of_the_flows, _of_the_metrics, _of_the_sizes
    for review in (_of_the_nodes, *reviews):
        for fault in review(network):
            raise InputError(f"{what}: {fault}")
        if review is _of_the_nodes:
            network = network.replacing(
                {node.name: node.make for node in network.nodes if callable(node.make)}
            )
    return network


def review_scheme(scheme: object, what: str) -> Scheme[Any]:
    if not isinstance(scheme, Scheme):
        raise InputError(f"{what} gives a {type(scheme).__name__}, but must give a Scheme")
    if not is_word(str(scheme.name), ".+-"):
        raise InputError(f"{what}: the scheme is called {scheme.name!r}, but must be like my-df")
    if not (isinstance(scheme.parameters, type) and dataclasses.is_dataclass(scheme.parameters)):
        raise InputError(f"{what}: the scheme's parameters must be a class with @dataclass")
    for name, value in vars(scheme.parameters).items():
        is_setting = isinstance(value, numbers.Number | str) and not name.startswith("_")
        if is_setting and name not in scheme.parameters.__annotations__:
            raise InputError(f"{what}: a parameter needs a type, as in `{name}: float = ...`")
    for name, entry in parameters_of(scheme.parameters).items():
        if name in ("nodes", "snr_db", "channels", "geometry"):
            raise InputError(f"{what}: {name} is a key of scenarios, so no parameter can be")
        if entry.default is REQUIRED:
            raise InputError(f"{what}: the parameter {name} needs a default")
        entry.kind.read(f"{what}: the default of {name}", entry.default)
    for name in scheme.link_parameters:
        if name not in (known := parameters_of(scheme.parameters)):
            raise InputError(f"{what}: link_parameters has an {unknown('name', name, known)}")
    return scheme
