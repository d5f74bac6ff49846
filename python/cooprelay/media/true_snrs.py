# SPDX-License-Identifier: GPL-3.0-or-later
"""The links' true SNRs, from the draws that the media play, and the metrics that follow."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import blocks
from ..base.errors import InputError, RunError, unknown
from ..base.homes import home_of
from ..channel.link import SUBCARRIERS, Link
from ..model.configs import link_network
from ..model.description import Slot
from ..model.metrics import ChannelMetric, Outcomes
from ..model.network import Network

_VALUES_AT_ONCE = 1 << 15  # so that a formula's arrays stay in the cache

Key = str | tuple[str, int]
"""A link's name, or that and a slot's number."""


def _is_flat(link: Link) -> bool:
    return len(link.taps) == 1 and link.fading != "symbol"


class TrueSnrs(Mapping[Any, NDArray[np.float64]]):
    """What a `ChannelMetric`'s function gets: |h|²/σ² by link, summed over the antennas.

    Each is [trial] if all links are flat. Otherwise it is [trial][bin], with a single bin for a
    flat link. `snr["a>b", 2]` is that of slot 2, for a link that is drawn anew for each slot.
    """

    def __init__(
        self, network: Network, draws: range, airs: Sequence[blocks._propagation], read: int = 0
    ) -> None:
        """The first of the `airs` reports the truth, and the last what the receivers know."""
        self._network, self._draws, self._airs, self._read = network, draws, airs, read
        self._links = {link.name: link for link in network.directed_links}
        self._held: dict[Key, NDArray[np.float64]] = {}

    @functools.cached_property
    def known(self) -> "TrueSnrs":
        """The same as the receivers know them, where that is outdated or estimated."""
        return TrueSnrs(self._network, self._draws, self._airs, len(self._airs) - 1)

    @property
    def are_flat(self) -> bool:
        return all(map(_is_flat, self._links.values()))

    def __iter__(self) -> Iterator[str]:
        return iter(self._links)

    def __len__(self) -> int:
        return len(self._links)

    def __contains__(self, key: object) -> bool:
        return key in self._links

    def _place_of(self, key: Key) -> tuple[Link, int]:
        """By default a link's slot is the first of the longest in which it is heard."""
        name, slot = key if isinstance(key, tuple) else (key, None)
        if name not in self._links:
            raise unknown("link", str(name), self._links)
        link, slots = self._links[name], self._network.slots
        if slot is None:
            heard = [
                s.length * (link.sender in s.senders and link.receiver in s.receivers)
                for s in slots
            ]
            return link, heard.index(max(heard))
        if slot not in range(len(slots)):
            raise InputError(f"there is no slot {slot!r}: they go from 0 to {len(slots) - 1}")
        return link, slot

    def channel(self, key: Key) -> NDArray[np.complex64]:
        """Return the gains h themselves: [receive antenna][transmit antenna][trial][bin]."""
        (link, slot), network, count = self._place_of(key), self._network, len(self._draws)
        sender, receiver = network.index(link.sender), network.index(link.receiver)
        length = max(network.slots[slot].length, 1)
        # The truth is always drawn, because the importance weights are those of its draws.
        for air in self._airs[: self._read + 1]:
            gains = air.channel(sender, receiver, self._draws.start, count, slot, length)
        shape = network.nodes[receiver].receive_antennas, network.nodes[sender].transmit_antennas
        return gains.reshape(*shape, count, -1)

    def __getitem__(self, key: Key) -> NDArray[np.float64]:
        if key not in self._held:
            gains, receiver = self.channel(key), self._place_of(key)[0].receiver
            squares = np.square(gains.view(np.float32)).reshape(-1, 2)
            powers = (squares[:, 0] + squares[:, 1]).reshape(-1, *gains.shape[2:])
            noise = self._network.noise[self._network.index(receiver)]
            snr = np.multiply(sum(powers[1:], powers[0]), 1 / noise, dtype=np.float64)
            snr.flags.writeable = False  # the other metrics get it too
            self._held[key] = snr[:, 0] if self.are_flat else snr
        return self._held[key]


def _values(metric: ChannelMetric, snrs: TrueSnrs, count: int) -> NDArray[Any]:
    assert metric.function
    what = f"the function of {metric.name}"
    try:
        with home_of(metric.function):
            values = np.asarray(metric.function(snrs))
    except InputError as error:
        raise RunError(f"{what} has failed: {error}") from None
    has_false_bins = snrs.are_flat and values.size != count
    has_shape = values.shape[:1] == (count,) and values.ndim <= 2 and not has_false_bins
    if values.dtype.kind not in "biuf" or not has_shape:
        raise RunError(
            f"{what} gave {values.dtype} of the shape {values.shape}, but must give a real number "
            f"or a flag for each trial: ({count},)"
        )
    if fault := metric.fault_of(values):
        raise RunError(f"{what} gave a value {fault}")
    return values.mean(axis=1) if values.ndim == 2 else values


def as_single_rounds(network: Network) -> Network:
    """Return the network whose draws are the true ones. Without slots, each link gets one.

    Round r of trial t has the draw t·rounds + r, so all of them are one row of single rounds.
    """
    exact = [
        replace(k, estimation_error=0, correlation=1, knowledge_error=0) for k in network.links
    ]
    slots: Sequence[Slot] = network.slots or [
        Slot((link.sender,), (link.receiver,), SUBCARRIERS) for link in exact
    ]
    return replace(network, links=tuple(exact), slots=tuple(slots), rounds=1)


def channel_outcomes(
    network: Network, seed: int, trials: range, importance_sampling: bool = False
) -> dict[str, Outcomes]:
    """Score the network's channel metrics on the link medium's draws for these trials."""
    metrics = [each for each in network.metrics if isinstance(each, ChannelMetric)]
    if not (metrics and trials):
        return {each.name: each.of(np.empty(0)) for each in metrics}
    drawn = as_single_rounds(network)
    views = [drawn]
    if drawn.links != network.links:
        views.append(replace(drawn, links=network.links))
    airs = [blocks._propagation(link_network(each), seed, importance_sampling) for each in views]
    draws = range(trials.start * network.rounds, trials.stop * network.rounds)
    longest = network.dft_size or max(slot.length for slot in drawn.slots)
    bins = 1 if all(map(_is_flat, drawn.links)) else longest
    at_once, weights = max(_VALUES_AT_ONCE // bins, 1), []
    values: dict[str, NDArray[Any]] = {}
    for first in range(0, len(draws), at_once):
        part = draws[first : first + at_once]
        snrs = TrueSnrs(drawn, part, airs)
        for metric in metrics:
            new = _values(metric, snrs, len(part))
            if not first:
                values[metric.name] = np.empty(len(draws), bool if new.dtype == bool else float)
            np.copyto(values[metric.name][first : first + at_once], new)
        weights += [airs[0].take_weights(len(part))] if importance_sampling else []
    outcomes, weighted = {}, np.concatenate(weights) if weights else None
    for metric in metrics:
        joined = values[metric.name]
        if network.rounds > 1:
            joined = joined.reshape(len(trials), -1)[:, network.warm_up :].mean(axis=1)
        outcomes[metric.name] = metric.of(joined)._replace(weights=weighted)
    return outcomes
