# SPDX-License-Identifier: GPL-3.0-or-later
"""Which settings of a medium put a floor under the error rate.

Some interference follows the signal, so that no SNR takes it away: distortion, the motion of a
channel, and the limited precision with which a strong sender is separated from a weak one. For each
sender that a node hears, the sum of those powers is compared with the noise and with what the
scheme needs. The model is rough, and tells of floors above about one trial in a thousand.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..base.decibels import from_db, to_db
from ..base.notices import Notice, floor, ruinous
from ..channel.link import Link, last_tap
from ..model.description import Node, Slot
from ..model.network import Network

_FADE_MARGIN_DB = 30
"""A Rayleigh link fades by this much in one trial of a thousand."""
_DIVERSE_MARGIN_DB, _STEADY_MARGIN_DB = 20, 3


@dataclass(frozen=True)
class Reception:
    """What one node hears in one slot."""

    slot: Slot
    receiver: Node
    links: tuple[Link, ...]

    @property
    def power(self) -> float:
        return sum(link.gain for link in self.links)

    @property
    def has_echoes(self) -> bool:
        return any(sum(power > 0 for power in link.taps) > 1 for link in self.links)


class Interference(NamedTuple):
    setting: str
    value: object
    """The setting's value. It is None if the cause is the power gap between two senders."""
    what: str
    power: float
    fades_with_signal: bool = False
    """Whether a sender's fade takes this interference down too."""


def _receptions(network: Network, links: Iterable[Link]) -> set[Reception]:
    used = [link for link in links if link.gain and not link.is_loop]
    return {
        Reception(slot, network.nodes[network.index(name)], heard)
        for slot in network.slots
        for name in slot.receivers
        if (heard := tuple(k for k in used if k.receiver == name and k.sender in slot.senders))
    }


def _wanted(network: Network, heard: Reception, levels: Mapping[str, float]) -> tuple[str, float]:
    """Return the weakest signal that must be decoded, by its name and its power."""
    powers = {link.name: link.gain * levels.get(link.sender, 1) for link in heard.links}
    name = (max if network.needs.adds_senders else min)(powers, key=lambda name: powers[name])
    return name, powers[name]


def _margin_db(network: Network, heard: Reception, part: Interference) -> float:
    """Return by how much the wanted signal may fade against this interference."""
    streams = sum(network.nodes[network.index(k.sender)].transmit_antennas for k in heard.links)
    is_alone = streams == 1 and not heard.has_echoes and not network.needs.fixed_gain
    is_steady = streams == 1 and not heard.has_echoes and not heard.links[0].fades
    if is_steady or (is_alone and part.fades_with_signal):
        return _STEADY_MARGIN_DB
    return _DIVERSE_MARGIN_DB if network.needs.has_diversity else _FADE_MARGIN_DB


def shortfalls(
    network: Network,
    links: Iterable[Link],
    interference: Callable[[Reception], Iterable[Interference]],
    levels: Mapping[str, float] | None = None,
) -> Iterator[tuple[float, Notice]]:
    """Yield by how many dB each reception that is not limited by noise has too much interference.

    `levels` has the payload's power of any sender whose training is stronger.
    """
    for heard in _receptions(network, links):
        parts = list(interference(heard))
        name, wanted = _wanted(network, heard, levels or {})
        if sum(part.power for part in parts) <= heard.receiver.noise:
            continue
        weights = [part.power * from_db(_margin_db(network, heard, part)) for part in parts]
        blamed = parts[weights.index(max(weights))]
        below = f"{blamed.what} is {_against(blamed.power, wanted)}"
        if blamed.value is None:
            gap = to_db(max(link.gain for link in heard.links) / wanted)
            text = f"the payload on {name} is {gap:.0f} dB below the strongest burst of its slot"
            notice = Notice(name, f"{text}, which can cause an error floor: {below} it", False)
        else:
            notice = floor(blamed.setting, blamed.value, f"{below} {name}")
        needed_db = network.needed_snr_db
        needed_db += network.needs.first_slot_db * (heard.slot == network.slots[0])
        yield needed_db - to_db(wanted / sum(weights)), notice


def _against(power: float, wanted: float) -> str:
    ratio_db = 10 * math.log10(wanted / power)
    return f"only {ratio_db:.0f} dB below" if ratio_db >= 1 else "at least as strong as"


def worst(found: Iterable[tuple[float, Notice]]) -> list[Notice]:
    """Return the notice of the reception that falls furthest short, if any does."""
    short = [(shortfall, notice.text, notice) for shortfall, notice in found if shortfall > 0]
    return [max(short, key=lambda each: each[:2])[2]] if short else []


def separation(heard: Reception, what: str, ceiling_db: float) -> list[Interference]:
    """Return what is left of several senders, if a receiver's model of them is only so exact."""
    left = Interference("", None, what, heard.power * from_db(-ceiling_db))
    return [left] if len(heard.links) > 1 else []


def of_the_prefix(network: Network) -> Iterator[Notice]:
    """Say whether a link's echoes outlast the cyclic prefix of the network's own blocks."""
    latest = max(network.links, key=lambda link: last_tap(link.taps))
    if network.dft_size and (late := last_tap(latest.taps)) > network.prefix:
        share = sum(latest.taps[network.prefix + 1 :]) / latest.gain
        reason = f"{latest.name} has {share:.2%} of its power later, up to the delay {late}"
        yield ruinous(network.needs.prefix_setting, network.prefix, reason)


def of_unknown_taps(network: Network, links: Iterable[Link]) -> Iterator[Notice]:
    """Say where an amplifying relay reports fewer taps of its first hop than there are."""
    for link in links:
        has = sum(power > 0 for power in link.taps)
        for name, taps, setting, value in network.needs.described_taps:
            if link.name == name and has > taps:
                reason = f"{name} has {has} taps, but its relay describes only {taps}"
                yield floor(setting, value, reason)
