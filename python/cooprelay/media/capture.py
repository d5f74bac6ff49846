# SPDX-License-Identifier: GPL-3.0-or-later
"""The arrays of some trials: what was offered, drawn, sent, heard and decided in each."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .._native import blocks
from ..base.listener import Listener, Port
from ..model.configs import link_network
from ..model.description import Flow
from ..model.network import Network
from ..model.python.signals import Heard
from .medium import Flowgraph, Medium
from .trace import entry
from .true_snrs import Key, TrueSnrs, as_single_rounds

Arrays = dict[str, NDArray[Any]]
Wanted = Callable[[str], bool]

_VALUES_AT_ONCE = 1 << 20


def _antennas(*counts: int) -> tuple[int, ...]:
    """Their axes are left out if there is only one antenna."""
    return counts if max(counts) > 1 else ()


def _heard_pairs(network: Network) -> Iterator[tuple[str, int]]:
    """Yield each link's name with each slot in which it carries samples."""
    for link in network.directed_links:
        for number, slot in enumerate(network.slots):
            is_sent = link.is_loop or link.sender in slot.senders
            if slot.length and is_sent and link.receiver in slot.receivers:
                yield link.name, number


def channel_names(network: Network) -> dict[str, Key]:
    """Return the key of `TrueSnrs` for each array of true gains."""
    drawn, names = as_single_rounds(network), dict[str, Key]()
    pairs = list(_heard_pairs(drawn))
    changing = [k.name for k in drawn.directed_links if k.fading in ("slot", "symbol")]
    for link, slot in pairs:
        names[f"channel/{link}"] = link
        if link in changing and sum(name == link for name, _ in pairs) > 1:
            names[f"channel/{link}/{slot}"] = link, slot
    return names


def true_channels(
    medium: Medium, network: Network, seed: int, trials: range, wanted: Wanted
) -> Arrays:
    moving, played, places = medium.draws(network, trials)
    drawn, rounds = as_single_rounds(moving), network.rounds
    air = blocks._propagation(link_network(drawn), seed, medium.is_tilted)
    draws = range(played.start * rounds, played.stop * rounds)
    at_once = max(_VALUES_AT_ONCE // max(slot.length or 1 for slot in drawn.slots), 1)
    arrays = {}
    for name, key in ((name, key) for name, key in channel_names(network).items() if wanted(name)):
        parts = []
        for first in range(0, len(draws), at_once):
            parts.append(TrueSnrs(drawn, draws[first : first + at_once], [air]).channel(key).copy())
            air.take_weights(0)  # or it would weigh the next part by the size of this one
        gains = np.moveaxis(np.concatenate(parts, axis=2), 2, 0)
        _, *antennas, bins = gains.shape
        shape = *[rounds] * (rounds > 1), *_antennas(*antennas), *[bins] * (bins > 1)
        arrays[name] = gains.reshape(len(played), *shape)[places]
    return arrays


class Capture:
    """Listens to a flowgraph before it runs. What a node never heard or sent stays 0."""

    def __init__(self, flowgraph: Flowgraph, network: Network, count: int, wanted: Wanted) -> None:
        self._top, self._network, self._count, self._wanted = flowgraph.top, network, count, wanted
        self._numbering, self._first = flowgraph.numbering()
        self._arrays: Arrays = {}
        self._listeners: list[Listener] = []
        self.offered: list[str] = []
        """The names of all arrays that it could take."""
        for flow in network.flows:
            self._take_bits("payload", flow, (flowgraph.traffic.payloads[flow], "payload"))
            if network.rounds == 1:  # otherwise a round may deliver any number of frames
                decided = flowgraph.nodes[flow.destination], network.port("decided", flow)
                self._take_bits("decided", flow, decided)
        for node in network.nodes:
            self._take_signals(node.name, flowgraph)

    def _declare(self, name: str, shape: tuple[int, ...], kind: type = np.complex64) -> bool:
        self.offered.append(name)
        if is_wanted := self._wanted(name):
            self._arrays[name] = np.zeros((self._count, self._network.rounds, *shape), kind)
        return is_wanted

    def _listen(self, port: Port, handle: Callable[[Any], None]) -> None:
        self._listeners.append(Listener(handle))
        self._listeners[-1].listen_to(self._top, *port)

    def _put(self, name: str, message: Any, values: NDArray[Any]) -> None:
        """Keep [lane][...], but not the lanes that only let the nodes lock."""
        numbering, array = self._numbering, self._arrays[name]
        numbers = (
            entry(pmt.car(message), "round") - numbering.numbers.start + np.arange(len(values))
        )
        lanes = np.flatnonzero((numbers >= 0) & (numbers < len(numbering.numbers)))
        trials, steps = (
            numbering.trial[numbers[lanes]] - self._first,
            numbering.step[numbers[lanes]],
        )
        own = (trials >= 0) & (trials < self._count)
        array[trials[own], steps[own]] = values[lanes[own]].reshape(-1, *array.shape[2:])

    def _take_bits(self, what: str, flow: Flow, port: Port) -> None:
        def note(message: Any) -> None:
            self._put(name, message, blocks._array_of(pmt.cdr(message)).reshape(-1, flow.bits))

        name = what if len(self._network.flows) == 1 else f"{what}/{flow.key}"
        if self._declare(name, (flow.bits,), np.uint8):
            self._listen(port, note)

    def _take_signals(self, name: str, flowgraph: Flowgraph) -> None:
        network, hears, sends = self._network, False, False
        node, linked = network.nodes[network.index(name)], set(_heard_pairs(network))
        for number, slot in enumerate(network.slots):
            if slot.length and name in slot.receivers:
                shape = *_antennas(node.receive_antennas), slot.length
                hears |= self._declare(f"heard/{name}/{number}", shape)
            for other in (x for x in network.nodes if (f"{x.name}>{name}", number) in linked):
                antennas = _antennas(node.receive_antennas, other.transmit_antennas)
                shape = *antennas, network.dft_size or slot.length
                hears |= self._declare(f"estimate/{other.name}>{name}/{number}", shape)
            if slot.length and name in slot.senders:
                shape = *_antennas(node.transmit_antennas), slot.length
                sends |= self._declare(f"sent/{name}/{number}", shape)
        if hears:
            self._listen(flowgraph.heard[name], functools.partial(self._note_reception, name))
        if sends:
            self._listen((flowgraph.nodes[name], "tx"), functools.partial(self._note_burst, name))

    def _note_reception(self, node: str, message: Any) -> None:
        heard = Heard(blocks._reception(message), self._network, node)
        if heard.known and heard.native.shape[2]:
            if (name := f"heard/{node}/{heard.slot}") in self._arrays:
                self._put(name, message, np.moveaxis(heard.samples, -2, 0))
            for sender in self._network.names:
                if (name := f"estimate/{sender}>{node}/{heard.slot}") in self._arrays:
                    self._put(name, message, np.moveaxis(heard[sender].channel, -2, 0))

    def _note_burst(self, node: str, message: Any) -> None:
        slot, lanes, length = (entry(pmt.car(message), key) for key in ("slot", "lanes", "length"))
        samples = blocks._array_of(pmt.cdr(message))
        if (name := f"sent/{node}/{slot}") in self._arrays and samples.size:
            self._put(name, message, samples.reshape(-1, lanes, length).swapaxes(0, 1))

    def arrays(self) -> Arrays:
        """Return them, once the flowgraph has ended."""
        for listener in self._listeners:
            listener.drain()
        # The listeners refer to this object, which would keep its arrays alive for a while.
        taken, self._arrays, self._listeners = self._arrays, {}, []
        return {name: x if self._network.rounds > 1 else x[:, 0] for name, x in taken.items()}
