# SPDX-License-Identifier: GPL-3.0-or-later
"""A scheme on a channel model: its network, and its theory where that still holds."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.notices import Notice, idle
from ..base.parameters import parameters_of
from ..channel.link import Link
from ..channel.site import Site
from .network import Network
from .scheme import Scheme

_FAINT = 1e-20
"""The gain at which a scheme is shown a blocked link, so that it never divides by 0."""


def with_site_links(site: Site, scheme: Scheme[Any], params: Any, snr_db: float) -> Network:
    """Return the network on the channel model, with nodes that are not yet tuned to it."""
    declared = parameters_of(scheme.parameters)
    for name in scheme.link_parameters if site.has_geometry else ():
        with suppress(ValueError):
            params = replace(params, **{name: declared[name].kind.parse(None)})
    return replace(scheme.network(params, snr_db), notices=()).at(site)


def _tuned(scheme: Scheme[Any], params: Any, own: Network, placed: Network) -> Any:
    """Set the scheme's parameters from the mean path gains of the links that it declares."""
    return scheme.tuned(params, _as_shown(own, placed)) if scheme.tuned else params


def _as_shown(own: Network, placed: Network) -> Network:
    links = [link if link.gain else link.with_gain(_FAINT) for link in placed.links]
    return replace(placed, links=tuple(links[: len(own.links)]))


def _over_noise(network: Network) -> list[Link]:
    """Return the links that the link medium plays, each with its mean SNR as its gain."""
    pairs, noise = network.heard, dict(zip(network.names, network.noise, strict=True))
    return [
        replace(link.with_gain(link.gain / noise[link.receiver]), delay=0, doppler=None)
        for link in network.links
        if link.is_loop or (link.sender, link.receiver) in pairs
    ]


def _are_alike(one: Network, other: Network) -> bool:
    """Return whether their receivers meet the same links, at the same SNRs."""
    ours, theirs = _over_noise(one), _over_noise(other)
    return len(ours) == len(theirs) and all(
        replace(first, taps=second.taps) == second
        and len(first.taps) == len(second.taps)
        and np.allclose(first.taps, second.taps, rtol=1e-6, atol=0)
        for first, second in zip(ours, theirs, strict=True)
    )


def _overruled(
    scheme: Scheme[Any], params: Any, snr_db: float, site: Site, own: Network, placed: Network
) -> Iterator[Notice]:
    declared = parameters_of(scheme.parameters)
    for name in scheme.link_parameters:
        for notice in idle(params, name, because="channels and geometry set those links"):
            with suppress(InputError):  # the default may not fit the other parameters
                usual = replace(params, **{name: declared[name].default})
                sets_links = not _are_alike(own, scheme.network(usual, snr_db))
                if sets_links and _are_alike(placed, with_site_links(site, scheme, usual, snr_db)):
                    yield notice


def network_at(site: Site, scheme: Scheme[Any], params: Any, snr_db: float) -> Network:
    """Return the network on the channel model, with nodes that are tuned to its path gains."""
    own = scheme.network(params, snr_db)
    if not site:
        return own
    placed = with_site_links(site, scheme, params, snr_db)
    tuned = scheme.network(_tuned(scheme, params, own, placed), snr_db) if scheme.tuned else placed
    # A scheme may set a link's SNR by its receiver's noise.
    links = [
        link.with_gain(link.gain * (tuned.noise[receiver] / placed.noise[receiver]))
        for link in placed.links
        for receiver in [placed.index(link.receiver)]
    ]

    def is_of_links(notice: Notice) -> bool:
        return notice.setting in scheme.link_parameters

    notices = [
        *(each for each in own.notices if is_of_links(each) and each.is_idle),
        *_overruled(scheme, params, snr_db, site, own, placed),
        *(each for each in (tuned if scheme.tuned else own).notices if not is_of_links(each)),
    ]
    # A parameter that is idle only on the link medium is so because of the scheme's own links.
    kept = [each for each in notices if not (each.is_idle and each.where == "link")]
    told = (*placed.notices, *kept)
    return replace(tuned, links=tuple(links), notices=told, is_at_site=True, site=site)


def _differs_only_in_gains(own: Network, placed: Network) -> bool:
    """A Doppler shift changes nothing if each trial has a single draw of each link."""
    if any(k.moves and (k.fading != "round" or placed.rounds > 1) for k in placed.links):
        return False
    alike = (k.with_gain(mine.gain) for k, mine in zip(placed.links, own.links, strict=False))
    return _are_alike(own, replace(placed, links=(*alike, *placed.links[len(own.links) :])))


def theory_at(site: Site, scheme: Scheme[Any], params: Any, snr_db: float) -> Mapping[str, float]:
    """Return the closed forms, if the scheme's parameters can describe this channel model."""
    if scheme.network_theory:
        own, placed = scheme.network(params, snr_db), network_at(site, scheme, params, snr_db)
        holds = _differs_only_in_gains(own, placed)
        return scheme.network_theory(params, _as_shown(own, placed)) if holds else {}
    if scheme.theory is None:
        return {}
    if not site:
        return scheme.theory(params, snr_db)
    placed = with_site_links(site, scheme, params, snr_db)
    tuned = _tuned(scheme, params, scheme.network(params, snr_db), placed)
    here, there = (_over_noise(each)[0].gain for each in (placed, scheme.network(tuned, snr_db)))
    if not (here and there):
        return {}
    snr_db += 10 * math.log10(here / there)
    return scheme.theory(tuned, snr_db) if _are_alike(placed, scheme.network(tuned, snr_db)) else {}
