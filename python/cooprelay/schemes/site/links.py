# SPDX-License-Identifier: GPL-3.0-or-later
"""What a site makes of each of a network's links."""

import itertools
import math
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.notices import Notice, without_effect
from ...base.parameters import as_text
from ..network import SUBCARRIERS, Link, Network, from_db, to_db
from .geometry import Layout
from .measured import draws_of, load_measurement
from .profiles import MAX_TAPS, PROFILES, scattered_taps, with_line_of_sight
from .roles import names_of, numbered_roles
from .settings import ALL, LAWS, POSITIONS, Channel, Site, link_ends, overlaid

_HIGHEST_K = 1e4
_FEW_ROUNDS = 1000
_CLOCKS_APART = 10
"""Seconds."""
_ODD_DB = 20
"""If all links are further than this from a gain of 1, the positions probably have a unit."""
_NEEDS = {
    "k_factor_db": "fading: rician",
    "m": "fading: nakagami",
    "delay_spread": "a profile",
    "symbol_rate": "a profile",
    "measured_link": "measured",
}


class _Settings:
    """Those of one link, from all the entries that name it."""

    def __init__(self, site: Site, names: list[str], used: set[str]) -> None:
        self._used = used
        self._held: dict[str, tuple[Any, str]] = {}
        for name in names:
            entry = {key: (value, name) for key, value in site.entries[name].items()}
            self._held = overlaid(self._held, entry)

    def __getitem__(self, key: str) -> Any:
        if key not in self._held:
            return getattr(Channel, key)
        self._used.add(self.path(key))
        return self._held[key][0]

    def path(self, key: str) -> str:
        return f"{self._held[key][1]}.{key}"

    def said(self, key: str) -> str:
        return f"{self.path(key)} is {as_text(self[key])}"

    def needed(self, key: str, by: str) -> Any:
        if self[key] is None:
            raise InputError(f"{self.said(by)}, which needs {key}")
        return self[key]


class SiteLinks:
    """`links` are the network's at the site. A full-duplex loop stays the scheme's."""

    def __init__(self, site: Site, network: Network) -> None:
        self._site, self._network = site, network
        self._used: set[str] = set()
        self._matched: set[str] = set()
        self._warnings: list[Notice] = []
        self._layout = Layout(site, network, self._used) if site.has_geometry else None
        self.links = tuple(link if link.is_loop else self._placed(link) for link in network.links)

    def _entries_of(self, link: Link) -> list[str]:
        """Return them with the one that wins last. An entry also holds for the way back."""
        senders, receivers = (names_of(self._network, end) for end in (link.sender, link.receiver))
        pairs = list(itertools.product(senders, receivers))
        names = [f"channels.{one}>{other}" for one, other in [p[::-1] for p in pairs] + pairs]
        found = [name for name in (ALL, *names) if name in self._site.entries]
        self._matched.update(found)
        return found

    def _placed(self, link: Link) -> Link:
        given = _Settings(self._site, self._entries_of(link), self._used)
        if given["measured"]:
            placed = self._measured(link, given)
        else:
            gain = self._layout.gain(link.sender, link.receiver) if self._layout else link.gain
            placed = _by_law(link, given).with_gain(gain)
        error_db = given["estimation_error_db"]
        placed = replace(
            placed.with_gain(placed.gain * from_db(given["gain_db"])),
            fading=given["redraw"] or placed.fading,
            correlation=link.correlation * given["correlation"],
            knowledge_error=link.knowledge_error if error_db is None else from_db(error_db),
        )
        if placed.fading == "symbol" and (len(placed.taps) > 1 or placed.measured):
            raise InputError(
                f"{link.name} is drawn anew for each symbol, so it can have neither several taps "
                "nor measured ones; set its redraw to round or slot"
            )
        if len(placed.taps) > (block := self._network.dft_size or SUBCARRIERS):
            raise InputError(
                f"{link.name} has {len(placed.taps)} taps, but this scheme's blocks of {block} "
                "symbols take no more than that"
            )
        return placed

    def _measured(self, link: Link, given: _Settings) -> Link:
        network, measurement = self._network, load_measurement(given["measured"])
        names, said = numbered_roles(network), given.said("measured")
        ends, later = (link.sender, link.receiver), 0
        if given["measured_link"]:
            names, ends = measurement.roles, link_ends(given["measured_link"], "measured_link")
            # Two links that play the same one must not fade together.
            later = 1 + zlib.crc32(link.name.encode()) % max(measurement.rounds - 1, 1)
        one, other = (names.get(end, end) for end in ends)
        sender, receiver = (
            network.nodes[network.index(end)] for end in (link.sender, link.receiver)
        )
        if (gains := measurement.gains((one, other))) is None:
            raise InputError(
                f"{said}, which has no {'>'.join(ends)}, but only "
                f"{', '.join(map('>'.join, measurement.links))}. Give channels.{link.name} one of "
                "those as its measured_link, or a fading"
            )
        antennas = receiver.receive_antennas, sender.transmit_antennas
        held = gains.shape[1:3]
        if held[0] < antennas[0] or held[1] < antennas[1]:
            raise InputError(
                f"{said}, whose {one}>{other} has {held[1]} transmit and "
                f"{held[0]} receive antennas, but {link.name} needs {antennas[1]} and {antennas[0]}"
            )
        if measurement.rounds < _FEW_ROUNDS:
            text = f"{said}, whose {measurement.rounds} rounds cannot show rare fades"
            self._warnings.append(Notice(given.path("measured"), text, is_idle=False))
        if measurement.seconds_apart > _CLOCKS_APART:
            text = (
                f"{said}, whose files were saved {measurement.seconds_apart:.0f} s "
                "apart: they are of different runs, unless the hosts' clocks differ by that"
            )
            self._warnings.append(Notice(f"{given.path('measured')} files", text, is_idle=False))
        if (one, other) not in measurement.links:
            text = f"{one}>{other} was not measured, so it is played as {other}>{one} was"
            self._warnings.append(Notice(f"channels.{link.name}", text, is_idle=False))
        powers, draws = draws_of(measurement, (one, other), *antennas, later)
        # A scheme may give a node another noise than the destination's, but the SNR was measured.
        louder = receiver.noise / network.destination_noise
        lasting = link.fading if link.fading in ("round", "slot") else "round"
        taps = tuple(louder * power for power in powers)
        return replace(link, taps=taps, fading=lasting, k_factor=0, nakagami_m=1, measured=draws)

    def notices(self) -> Iterator[Notice]:
        yield from self._warnings
        for name, entry in self._site.entries.items():
            if name.startswith("channels.") and name not in self._matched:
                known = ", ".join(link.name for link in self.links if not link.is_loop)
                yield without_effect(name, f"the network's links are {known}")
            elif name.startswith(POSITIONS):
                if not any(f"{name}.{axis}" in self._used for axis in entry):
                    yield without_effect(name, "no link's gain follows from that position")
            else:
                implied = ["fading"] * any(
                    LAWS[k] == entry.get("fading") for k in LAWS if k in entry
                )
                for key in (key for key in entry if f"{name}.{key}" not in self._used):
                    if key not in implied:
                        yield without_effect(f"{name}.{key}", _why_unused(name, key))
        if "geometry.exponent" in self._used and not self._site.get("geometry.reference_distance"):
            gains_db = [to_db(link.gain) for link in self.links if not link.is_loop]
            if max(gains_db) < -_ODD_DB or min(gains_db) > _ODD_DB:
                text = (
                    f"the links' gains are {min(gains_db):.0f} to {max(gains_db):.0f} dB, because "
                    "snr_db holds at a length of 1; geometry.reference_distance gives another"
                )
                yield Notice("geometry", text, is_idle=False)


def _why_unused(name: str, key: str) -> str:
    if key == "relay_spacing":
        return "no relays share a position"
    if name == "geometry":
        return "every link is measured"
    if key in _NEEDS:
        return f"it needs {_NEEDS[key]}, and its links lack that or have their own {key}"
    return "each of its links has its own, or is reciprocal with one that has"


def _by_law(link: Link, given: _Settings) -> Link:
    """Return the link with the site's law and relative tap powers."""
    law, profile = given["fading"], given["profile"]
    if not (law or profile or given["taps"]):
        return link
    k_factor = PROFILES[profile].k_factor if profile and law in (None, "rician") else 0.0
    if law == "rician" and (given["k_factor_db"] is not None or not k_factor):
        k_factor = from_db(given.needed("k_factor_db", "fading"))
    m = given.needed("m", "fading") if law == "nakagami" else math.inf if law == "none" else 1.0

    scattered = given["taps"] or link.taps
    # Under another law, a profile's line of sight keeps its power.
    direct = k_factor or (PROFILES[profile].k_factor if profile else 0.0)
    if profile:
        spread = given.needed("delay_spread", "profile") * given["symbol_rate"]
        if not (scattered := scattered_taps(profile, spread, direct)):
            raise InputError(
                f"{given.said('delay_spread')} seconds, which at {given['symbol_rate']:g} symbols "
                f"a second takes more than the limit of {MAX_TAPS} taps; 300 ns are 300e-9"
            )
    if not any(scattered):
        if given["taps"]:
            raise InputError(f"{given.said('taps')}, but some power must be above 0")
        return link
    taps = tuple(with_line_of_sight(np.array(scattered, float), direct).tolist())
    if not (law or profile):
        return replace(link, taps=taps)
    first = scattered[0] / sum(scattered)
    lasts_a_round = link.fading == "none" or (link.fading == "symbol" and law == "none")
    return replace(
        link,
        taps=taps,
        fading="round" if lasts_a_round else link.fading,
        k_factor=k_factor and min(k_factor / max(first, 1e-30), _HIGHEST_K),
        nakagami_m=m,
    )
