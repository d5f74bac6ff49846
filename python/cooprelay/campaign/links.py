# SPDX-License-Identifier: GPL-3.0-or-later
"""The links between radios: a node measures them, and a point takes them as its channel model."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .._native.blocks import _array_of
from ..air import Station
from ..base.decibels import to_db
from ..base.listener import Listener
from ..channel.site import Site
from ..experiment import on_radios
from ..experiment.scenario import Point
from ..experiment.statistics import Sums, Tally
from ..model.network import Network

FAINTEST_DB = -12
"""Bursts are not found below this SNR, so a link with less on average counts as blocked."""

_NEAR_DB = 6
_TRAINING_CELLS = 256  # an estimated tap has the noise of one cell divided by this
# Weaker taps, against the strongest, come from the radios' filters and from the noise.
_LEAST_TAP = 0.03
# A link's Nakagami m is taken as Rayleigh's below the first, and as no fading above the second.
_RAYLEIGH_BELOW, _STEADY_ABOVE = 1.5, 100

Snrs = Mapping[str, float | None]
"""In dB by the link's name, with None for one that is blocked."""


class LinkMeter:
    """Keeps a station's channel estimate of each link to it, once in each round."""

    def __init__(self, top: Any, station: Station) -> None:
        self._network, self._name = station.network, station.name
        self._rounds: list[tuple[NDArray[Any], NDArray[Any]]] = []
        self._listener = Listener(self._add)
        self._listener.listen_to(top, station.receiver, "channels")

    def _add(self, message: Any) -> None:
        nodes = self._network.nodes
        noise = _array_of(pmt.dict_ref(pmt.car(message), pmt.intern("noise"), pmt.PMT_NIL))
        receive = nodes[self._network.index(self._name)].receive_antennas
        transmit = np.array([node.transmit_antennas for node in nodes])
        gains = _array_of(pmt.cdr(message)).reshape(len(nodes), receive * transmit.max(), -1)
        taps = np.square(np.abs(gains)).sum(axis=1) / (receive * transmit[:, None])
        # A path's tap follows the node's timing, so each profile is moved to begin at its onset.
        onsets = np.argmax(taps >= _LEAST_TAP * taps.max(axis=1, keepdims=True), axis=1)
        moved = [np.roll(powers, -onset) for powers, onset in zip(taps, onsets, strict=True)]
        self._rounds.append((np.array(moved), noise.copy()))

    def sums(self) -> dict[str, Sums]:
        """Return them as `on_radios` names them."""
        found: dict[str, Sums] = {}
        rounds = self._rounds[:]
        for link in self._network.directed_links:
            if link.receiver == self._name and not link.is_loop:
                sender = self._network.index(link.sender)
                taps, noise = (np.array([each[part][sender] for each in rounds]) for part in (0, 1))
                found |= _sums_of(link.name, taps, noise)
        return found


def _sums_of(link: str, taps: NDArray[Any], noise: NDArray[Any]) -> dict[str, Sums]:
    """`taps` is [round][tap]. In a round without `noise`, the sender was not heard."""
    if not len(heard := np.flatnonzero(noise)):
        return {on_radios.LINK + link: on_radios.share(0, len(noise))}
    # A burst's noise includes its own distortion, which fades with it. Errors come in the fades.
    faded = heard[np.argsort(taps[heard].sum(axis=1))[: math.ceil(len(heard) / 4)]]
    taps = taps.astype(float) / noise[faded].mean()
    # Unless the link comes near to being too weak, its sender was only silent in the other rounds.
    can_vanish = to_db(taps[heard].sum(axis=1).min()) < FAINTEST_DB + _NEAR_DB
    taps = taps[heard[0] :] if can_vanish else taps[heard]
    snrs, powers = taps.sum(axis=1), taps.sum(axis=0)
    rounds, total = len(snrs), float(snrs.sum())
    sums = {on_radios.LINK + link: Sums(x=total, y=rounds, xx=float(snrs @ snrs))}
    for tap in np.flatnonzero(powers > _LEAST_TAP * powers.max()):
        sums[f"{on_radios.TAP}{link} {tap}"] = on_radios.share(float(powers[tap]), rounds)
    return sums


def snrs_in(tally: Tally, digits: int = 2) -> dict[str, float | None]:
    levels = {name: to_db(x.value) for name, x in on_radios.under(on_radios.LINK, tally).items()}
    return {name: round(db, digits) if db > FAINTEST_DB else None for name, db in levels.items()}


def with_axis(tally: Tally, network: Network) -> Tally:
    """Add the SNR at the destination: from the source, or if that is not heard, the strongest."""
    flow, links = network.flows[0], on_radios.under(on_radios.LINK, tally)
    arriving = [x for name, x in links.items() if name.endswith(f">{flow.destination}")]
    direct = f"{flow.source}>{flow.destination}"
    strongest = max(arriving, key=lambda sums: sums.value, default=Sums())
    chosen = strongest if snrs_in(tally).get(direct) is None else links[direct]
    return dataclasses.replace(tally, metrics={**tally.metrics, on_radios.AT_DESTINATION: chosen})


def _law(link: str, tally: Tally, network: Network) -> dict[str, Any]:
    """Return the taps and the fading that a link has shown, as an entry of `channels`."""
    sums = tally.metrics[on_radios.LINK + link]
    held = {int(tap): x.x for tap, x in on_radios.under(f"{on_radios.TAP}{link} ", tally).items()}
    kept = {tap: x / sums.x for tap, x in held.items() if x > _LEAST_TAP * max(held.values())}
    taps = np.array([kept.get(tap, 0) for tap in range(min(kept), max(kept) + 1)])
    sender, receiver = (network.nodes[network.index(end)] for end in link.split(">"))
    pairs = sender.transmit_antennas * receiver.receive_antennas
    # The variance of the SNR over its squared mean, which is that of Rayleigh fading divided by m.
    amount = sums.xx / sums.y / sums.value**2 - 1 - 2 / (_TRAINING_CELLS * sums.value * pairs)
    m = float(taps @ taps / taps.sum() ** 2 / pairs / max(amount, 1e-9))
    law = "rayleigh" if m < _RAYLEIGH_BELOW else "none" if m > _STEADY_ABOVE else "nakagami"
    entry = {"taps": tuple(taps.tolist()), "fading": law, "redraw": "round"}
    return entry | ({"m": m} if law == "nakagami" else {})


def at_snrs(point: Point, snrs: Snrs, more: Mapping[str, Mapping[str, Any]] = {}) -> Point:
    """Return the point with these mean SNRs on its links, and `more` in their settings.

    Its own SNR moves with their mean, so that the links' gains stay near the scheme's own.
    """
    own = point.with_site_links().mean_snr
    steps = [db - to_db(own[name]) for name, db in snrs.items() if db is not None and own.get(name)]
    point = dataclasses.replace(point, snr_db=point.snr_db + round(np.mean(steps or [0])))
    network = point.with_site_links()
    entries = {f"channels.{name}": dict(entry) for name, entry in more.items()}
    for name, db in snrs.items():
        entry = entries.setdefault(f"channels.{name}", {})
        entry["blocked"] = db is None
        if db is not None:
            noise = network.noise[network.index(name.partition(">")[2])]
            entry |= {"mean_gain_db": db + to_db(noise), "gain_db": 0.0}
    return dataclasses.replace(point, site=point.site.overlaid(Site(entries)))


def as_measured(point: Point, tally: Tally) -> Point:
    """Return the point on the links that a tally has measured. Radios have no loop.

    The links fade as they were seen to, unless the scenario says how.
    """
    network, snrs = point.with_site_links(), snrs_in(tally)
    heard = [name for name, db in snrs.items() if db is not None and not point.site.gives_fading]
    more = {name: _law(name, tally, network) for name in heard}
    more |= {link.name: {"blocked": True} for link in network.links if link.is_loop}
    return at_snrs(point, snrs, more)
