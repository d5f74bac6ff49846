# SPDX-License-Identifier: GPL-3.0-or-later
"""A scheme at a site: its network, and its theory where that still holds."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...base.errors import InputError
from ...base.notices import Notice, idle, ruinous
from ...base.parameters import parameters_of
from ..network import Link, Network, last_tap
from ..scheme import Scheme
from .links import SiteLinks
from .settings import Site, SiteError


def with_site_links(scheme: Scheme[Any], params: Any, snr_db: float, site: Site) -> Network:
    """Return it with the notices about the site. Its nodes still expect the scheme's own links."""
    declared = parameters_of(scheme.parameters)
    for name in scheme.link_parameters if site.has_geometry else ():
        with suppress(ValueError):
            params = replace(params, **{name: declared[name].kind.parse(None)})
    own = scheme.network(params, snr_db)
    try:
        placed = SiteLinks(site, own)
    except InputError as error:
        raise SiteError(str(error)) from None
    return replace(own, links=placed.links, notices=tuple(placed.notices()), is_at_site=True)


def _over_noise(network: Network) -> list[Link]:
    return [k.with_gain(k.gain / network.noise[network.index(k.receiver)]) for k in network.links]


def _are_alike(one: Network, other: Network) -> bool:
    """Return whether their receivers meet the same links, at the same SNRs."""
    return len(one.links) == len(other.links) and all(
        replace(first, taps=second.taps) == second
        and len(first.taps) == len(second.taps)
        and all(
            math.isclose(*pair, rel_tol=1e-6) for pair in zip(first.taps, second.taps, strict=True)
        )
        for first, second in zip(_over_noise(one), _over_noise(other), strict=True)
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
                if sets_links and _are_alike(placed, with_site_links(scheme, usual, snr_db, site)):
                    yield notice


def _of_the_prefix(network: Network, params: Any) -> Iterator[Notice]:
    latest = max(network.links, key=lambda link: last_tap(link.taps))
    if network.dft_size and (late := last_tap(latest.taps)) > network.prefix:
        share = sum(latest.taps[network.prefix + 1 :]) / latest.gain
        reason = f"{latest.name} has {share:.2%} of its power later, up to the delay {late}"
        setting = "cp" if hasattr(params, "cp") else "the network's prefix"
        yield ruinous(setting, network.prefix, reason, where="link")


def network_at(site: Site, scheme: Scheme[Any], params: Any, snr_db: float) -> Network:
    """Return the scheme's network with the site's links, and with nodes that are set for them."""
    own = scheme.network(params, snr_db)
    if not site:
        return own
    placed = with_site_links(scheme, params, snr_db, site)
    tuned = scheme.network(scheme.tuned(params, placed), snr_db) if scheme.tuned else placed
    # A scheme may set a link's SNR by its receiver's noise.
    links = [
        link.with_gain(link.gain * (tuned.noise[receiver] / placed.noise[receiver]))
        for link in placed.links
        for receiver in [placed.index(link.receiver)]
    ]

    def is_of_links(notice: Notice) -> bool:
        return notice.setting in scheme.link_parameters

    notices = [
        *placed.notices,
        *_of_the_prefix(placed, params),
        *(each for each in own.notices if is_of_links(each) and each.is_idle),
        *_overruled(scheme, params, snr_db, site, own, placed),
        *(each for each in (tuned if scheme.tuned else own).notices if not is_of_links(each)),
    ]
    # What is idle on the link medium alone, is so because of the scheme's own channels.
    kept = [each for each in notices if not (each.is_idle and each.where == "link")]
    return replace(tuned, links=tuple(links), notices=tuple(kept), is_at_site=True)


def theory_at(site: Site, scheme: Scheme[Any], params: Any, snr_db: float) -> Mapping[str, float]:
    """Return the closed forms, if some parameters and SNR give the scheme just the site's links."""
    if scheme.theory is None:
        return {}
    if not site:
        return scheme.theory(params, snr_db)
    placed = with_site_links(scheme, params, snr_db, site)
    tuned = scheme.tuned(params, placed) if scheme.tuned else params
    here, there = (_over_noise(each)[0].gain for each in (placed, scheme.network(tuned, snr_db)))
    if not (here and there):
        return {}
    snr_db += 10 * math.log10(here / there)
    return scheme.theory(tuned, snr_db) if _are_alike(placed, scheme.network(tuned, snr_db)) else {}
