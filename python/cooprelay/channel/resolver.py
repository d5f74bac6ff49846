# SPDX-License-Identifier: GPL-3.0-or-later
"""Works out every link from the scheme's and the channel model. No other code edits one."""

import functools
import itertools
import math
import zlib
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base.decibels import from_db, to_db
from ..base.errors import InputError
from ..base.notices import Notice, counted_as, without_effect
from ..base.parameters import as_text
from . import foreign
from .files import is_saved_by_nodes
from .geometry import Layout
from .link import SUBCARRIERS, Link
from .measured import ONE_LINK, Ends, Measurement, draws_of, load_measurement, load_one_link
from .profiles import MAX_TAPS, PROFILES, scattered_taps, with_line_of_sight
from .site import (
    ALL,
    LAWS,
    LAYOUT,
    POSITIONS,
    WAVEFORM,
    WAVEFORM_LINKS,
    Channel,
    Site,
    link_ends,
    overlaid,
)
from .terminals import Terminals, in_role, names_of

_HIGHEST_K = 1e4
_FEW_ROUNDS = 1000
_CLOCKS_APART = 10
"""Seconds."""
_ODD_DB = 20
"""If all links are further than this from a gain of 1, the positions probably have a unit."""
_GOLDEN = (math.sqrt(5) - 1) / 2
"""Its multiples stay far apart, modulo 1, however many there are."""
_NEEDS = {
    "k_factor_db": "fading: rician",
    "m": "fading: nakagami",
    "delay_spread": "a profile",
    "symbol_rate": "a profile",
    "measured_link": "what a testbed measured",
    **dict.fromkeys(LAYOUT, "a measured file of another tool"),
    "doppler": "a fading law without waveform.doppler_hz",
    "redraw": "fading without waveform.doppler_hz",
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

    @functools.cached_property
    def is_of_a_testbed(self) -> bool:
        return bool(self["measured"]) and is_saved_by_nodes(Path(self["measured"]))

    def needed(self, key: str, by: str) -> Any:
        if self[key] is None:
            raise InputError(f"{self.said(by)}, which needs {key}")
        return self[key]


class Resolver:
    """Its `links` are the scheme's own, changed and in their order, then those that it adds.

    Args:
        heard: The pairs of which the first sends in a slot in which the second listens.
        dft_size: Of the scheme's blocks, or 0 if it sends plain symbols.
    """

    def __init__(
        self,
        site: Site,
        own: Sequence[Link],
        terminals: Terminals,
        heard: Collection[Ends],
        dft_size: int,
    ) -> None:
        self._site, self._terminals, self._dft_size = site, terminals, dft_size
        self._heard, self._used = heard, set[str]()
        self._matched: set[str] = set()
        self._warnings: list[Notice] = []
        self._players: Counter[Measurement] = Counter()
        self._layout = Layout(site, terminals, self._used) if site.has_geometry else None
        links = [*own, *self._missing(own)]
        self.links = tuple(map(self._placed, links))

    def _named(self, ends: Ends, section: str) -> list[str]:
        """Return the entries of a section that name just this direction, the most exact last."""
        pairs = itertools.product(*(names_of(self._terminals, end) for end in ends))
        names = (f"{section}.{one}>{other}" for one, other in pairs)
        return [name for name in names if name in self._site.entries]

    def _settings(self, link: Link) -> _Settings:
        """An entry also holds for the way back, unless that has its own."""
        ends, names = (link.sender, link.receiver), []
        for common, section in ((ALL, "channels"), (WAVEFORM, WAVEFORM_LINKS)):
            names += [common] * (common in self._site.entries)
            names += self._named(ends[::-1], section) + self._named(ends, section)
        self._matched.update(names)
        return _Settings(self._site, names, self._used)

    def _missing(self, own: Sequence[Link]) -> Iterator[Link]:
        """Yield the links that the scheme lacks, but that an entry names or that a node hears."""
        held = {(link.sender, link.receiver): link for link in own}
        for ends in itertools.permutations(self._terminals, 2):
            back = held.get(ends[::-1])
            if ends in held or (back and back.reciprocal):
                continue
            link = back.backwards() if back else Link(*ends)
            named = self._named(ends, "channels") + self._named(ends, WAVEFORM_LINKS)
            if not (named or ends in self._heard):
                continue
            given = self._settings(link)
            if not back and given["blocked"]:
                continue
            if given.is_of_a_testbed and not (named or given["measured_link"]):
                roles = self._terminals[ends[0]].role, self._terminals[ends[1]].role
                if load_measurement(given["measured"]).gains(roles) is not None:
                    yield link
            elif named or self._layout:
                yield link

    def _placed(self, link: Link) -> Link:
        if link.is_loop:
            return self._placed_loop(link)
        given = self._settings(link)
        if given["blocked"]:
            return link.with_gain(0)
        if given["measured"]:
            placed = (self._of_a_testbed if given.is_of_a_testbed else self._of_a_file)(link, given)
        else:
            placed = _by_law(link, given)
        if given["mean_gain_db"] is not None:
            gain = from_db(given["mean_gain_db"])
        elif given["measured"] and (given.is_of_a_testbed or not given["normalize"]):
            gain = placed.gain
        else:
            gain = self._layout.gain(link.sender, link.receiver) if self._layout else link.gain
        error_db = given["estimation_error_db"]
        placed = replace(
            placed.with_gain(gain * from_db(given["gain_db"] + given["more_db"])),
            correlation=link.correlation * given["correlation"],
            knowledge_error=link.knowledge_error if error_db is None else from_db(error_db),
            delay=given["delay"] or link.delay,
        )
        if placed.fading != "none":
            placed = replace(placed, fading=given["redraw"] or placed.fading)
            if not placed.measured and given["doppler"] is not None:
                placed = replace(placed, doppler=given["doppler"])
        self._check(placed)
        self._note_what_one_medium_ignores(placed, given)
        return placed

    def _placed_loop(self, loop: Link) -> Link:
        """Self-interference is the radio's own, so only the gain of an entry for it applies."""
        name = f"channels.{loop.name}"
        is_own = name in self._site.entries
        self._matched.update([name] * is_own)
        given = _Settings(self._site, [name] * is_own, self._used)
        return loop.with_gain(0 if given["blocked"] else loop.gain * from_db(given["gain_db"]))

    def _check(self, link: Link) -> None:
        if link.fading == "symbol" and (len(link.taps) > 1 or link.measured or self._dft_size):
            raise InputError(
                f"{link.name} is drawn anew for each symbol, so it can have neither several taps "
                "nor measured ones, and cannot carry blocks; set its redraw to round or slot"
            )
        if len(link.taps) > (block := self._dft_size or SUBCARRIERS):
            raise InputError(
                f"{link.name} has {len(link.taps)} taps, but this scheme's blocks of {block} "
                "symbols take no more than that"
            )

    def _note_what_one_medium_ignores(self, link: Link, given: _Settings) -> None:
        if given["delay"]:
            reason = "the link medium is perfectly synchronised"
            self._warnings.append(without_effect(given.path("delay"), reason, "link"))
        if link.moves and given["redraw"] and given.path("redraw").startswith("channels"):
            reason = "on the air, a link with a Doppler shift changes continuously"
            self._warnings.append(without_effect(given.path("redraw"), reason, "air"))

    def _playing(self, link: Link, given: _Settings, measurement: Measurement, ends: Ends) -> Link:
        """Return the link with the gains that were measured between these ends."""
        sender, receiver = self._terminals[link.sender], self._terminals[link.receiver]
        antennas, said = (
            (receiver.receive_antennas, sender.transmit_antennas),
            given.said("measured"),
        )
        held = np.asarray(measurement.gains(ends)).shape[1:3]
        if held[0] < antennas[0] or held[1] < antennas[1]:
            which = f"whose {'>'.join(ends)}" if measurement.roles else "which"
            raise InputError(
                f"{said}, {which} has {held[1]} transmit and "
                f"{held[0]} receive antennas, but {link.name} needs {antennas[1]} and {antennas[0]}"
            )
        if measurement.rounds < _FEW_ROUNDS:
            rounds = counted_as(measurement.rounds, "round" if measurement.roles else "snapshot")
            text = f"{said}, whose {rounds} cannot show rare fades"
            self._warnings.append(Notice(given.path("measured"), text, is_idle=False))
        powers, draws = draws_of(measurement, ends, *antennas)
        lasting = link.fading if link.fading in ("round", "slot") else "round"
        return replace(link, taps=powers, fading=lasting, k_factor=0, nakagami_m=1, measured=draws)

    def _of_a_file(self, link: Link, given: _Settings) -> Link:
        layout = foreign.Layout(given["variable"], given["domain"], given["axes"])
        try:
            measurement = load_one_link(given["measured"], layout)
        except InputError as error:
            raise InputError(f"the link {link.name} plays {error}") from None
        is_way_back = given.path("measured").rpartition(".")[0] in self._named_for_the_way_back(
            link
        )
        played = self._playing(
            link, given, measurement, ONE_LINK[::-1] if is_way_back else ONE_LINK
        )
        doubts = [measurement.doubt] * bool(measurement.doubt)
        is_as_stored = not (
            given["normalize"] or given["gain_db"] or given["mean_gain_db"] is not None
        )
        if is_as_stored and abs(to_db(played.gain)) > 2 * _ODD_DB:
            doubts += [f"whose mean gain of {to_db(played.gain):.0f} dB is added to snr_db"]
        for number, doubt in enumerate(doubts):
            setting, text = (
                f"{given.path('measured')} {number}",
                f"{given.said('measured')}, {doubt}",
            )
            self._warnings.append(Notice(setting, text, is_idle=False))
        # Links that play the same snapshots must not fade together.
        later = int(self._players[measurement] * _GOLDEN % 1 * measurement.rounds)
        self._players[measurement] += 1
        return replace(played, measured_offset=later)

    def _named_for_the_way_back(self, link: Link) -> set[str]:
        ends = link.sender, link.receiver
        return set(self._named(ends[::-1], "channels")) - set(self._named(ends, "channels"))

    def _of_a_testbed(self, link: Link, given: _Settings) -> Link:
        terminals, measurement = self._terminals, load_measurement(given["measured"])
        names, said = {name: each.role for name, each in terminals.items()}, given.said("measured")
        ends, later = (link.sender, link.receiver), 0
        if given["measured_link"]:
            names, ends = measurement.roles, link_ends(given["measured_link"], "measured_link")
            # Two links that play the same one must not fade together.
            later = 1 + zlib.crc32(link.name.encode()) % max(measurement.rounds - 1, 1)
        one, other = (names.get(end, end) for end in ends)
        if measurement.gains((one, other)) is None:
            raise InputError(
                f"{said}, which has no {'>'.join(ends)}, but only "
                f"{', '.join(map('>'.join, measurement.links))}. Give channels.{link.name} one of "
                "those as its measured_link, or a fading"
            )
        played = self._playing(link, given, measurement, (one, other))
        if measurement.seconds_apart > _CLOCKS_APART:
            text = (
                f"{said}, whose files were saved {measurement.seconds_apart:.0f} s "
                "apart: they are of different runs, unless the hosts' clocks differ by that"
            )
            self._warnings.append(Notice(f"{given.path('measured')} files", text, is_idle=False))
        if (one, other) not in measurement.links:
            text = f"{one}>{other} was not measured, so it is played as {other}>{one} was"
            self._warnings.append(Notice(f"channels.{link.name}", text, is_idle=False))
        # A scheme may give a node another noise than the destination's, but the SNR was measured.
        louder = terminals[link.receiver].noise / terminals[in_role(terminals, "destination")].noise
        return replace(played, taps=tuple(louder * x for x in played.taps), measured_offset=later)

    def notices(self) -> Iterator[Notice]:
        """Say which settings have no effect."""
        yield from self._warnings
        pairs = [ends for each in self._heard for ends in (each, each[::-1])]
        pairs += [(link.sender, link.sender) for link in self.links if link.is_loop]
        of_heard = {name for ends in pairs for name in self._named(ends, "channels")}
        for name, entry in self._site.entries.items():
            if name.startswith("channels.") and name not in self._matched:
                known = ", ".join(link.name for link in self.links if not link.is_loop)
                yield without_effect(name, f"the network's links are {known}")
            elif name.startswith("channels.") and name not in {ALL, *of_heard}:
                yield without_effect(name, "neither node listens while the other sends", "link")
            elif name.startswith(POSITIONS):
                if not any(f"{name}.{axis}" in self._used for axis in entry):
                    yield without_effect(name, "no link's gain follows from that position")
            elif not name.startswith(WAVEFORM):
                implied = ["fading"] * any(
                    LAWS[k] == entry.get("fading") for k in LAWS if k in entry
                )
                for key in (key for key in entry if f"{name}.{key}" not in self._used):
                    if key not in implied:
                        yield without_effect(f"{name}.{key}", _why_unused(name, key))
        if "geometry.exponent" in self._used and not self._site.get("geometry.reference_distance"):
            gains_db = [to_db(link.gain) for link in self.links if link.gain and not link.is_loop]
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
        return "every link is measured, blocked or has its own mean gain"
    if key in _NEEDS:
        return f"it needs {_NEEDS[key]}, and its links lack that or have their own {key}"
    return "each of its links is blocked, has its own, or is reciprocal with one that has"


def _by_law(link: Link, given: _Settings) -> Link:
    """Return the link with the fading law and the power delay profile of its settings."""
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
