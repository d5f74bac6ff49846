# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares a sounding with what a scheme needs, and proposes gains."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..base.decibels import to_db
from ..model.network import Network
from .sounding import GainRange, Report

# Levels in dB against full scale. A payload's peaks are 10 dB above its level, and senders add up.
_CLIPPING, _AIMED_LEVEL, _FAIR_LEVELS = -12, -20, (-35, -15)
# Acknowledgements pass from -2 dB on.
_BACK_NEEDED_DB, _BACK_AIMED_DB = 3, 15
# A link counts as weak only so far below the SNR that the nodes are set for.
_TOLERANCE_DB = 3
# A burst that is not heard is below 0 dB, so this step cannot overdrive anything.
_BLIND_STEP_DB = 20
# A scheme that needs more has many errors at the SNR that a usual radio's distortion leaves, which
# is about 29 dB, or 40 dB with a phase tone.
_MOST_NEEDED_DB = {False: 34, True: 45}


class Aim(NamedTuple):
    faultless_db: float
    """With this SNR, almost no symbol is wrong even without a code."""
    aimed_db: float
    carries_payload: bool

    @property
    def needed_db(self) -> float:
        return min(self.faultless_db, self.aimed_db - _TOLERANCE_DB)


def _aims(network: Network) -> dict[tuple[str, str], Aim]:
    """Return those of the scheme's links, and of their ways back."""
    aims = {}
    for index, slot in enumerate(network.slots):
        needed_db = network.needed_snr_db + network.needs.first_slot_db * (index == 0)
        for ends in ((a, b) for a in slot.senders for b in slot.receivers if a != b):
            snr = network.gain(*ends, otherwise=0) / network.noise[network.index(ends[1])]
            if snr > 0 and slot.length and ends not in aims:
                aims[ends] = Aim(needed_db, to_db(snr), True)
    back = Aim(_BACK_NEEDED_DB, _BACK_AIMED_DB, False)
    return {(b, a): back for (a, b), aim in aims.items() if aim.aimed_db > 0} | aims


def _within(gain: GainRange, change: float) -> float:
    return min(max(round(gain.now + change), gain.least), gain.most)


class LinkBudget:
    def __init__(self, network: Network, reports: Mapping[str, Report]) -> None:
        self._network, self._reports, self._aims = network, reports, _aims(network)

    def snr_db(self, sender: str, receiver: str) -> float | None:
        report = self._reports.get(receiver)
        return report.snr_db(self._network.index(sender)) if report else None

    def _level(self, sender: str, receiver: str) -> float | None:
        return self._reports[receiver].level(self._network.index(sender))

    def _has_sent(self, name: str) -> bool:
        """A node sends nothing until it has heard another. Only the master starts by itself."""
        return name in self._reports and self._reports[name].round > 0

    def is_measured(self, sender: str, receiver: str) -> bool:
        has_sent = self._has_sent(sender) or self.snr_db(sender, receiver) is not None
        return sender != receiver and has_sent and receiver in self._reports

    def _weak_links(self) -> Iterator[str]:
        for (sender, receiver), aim in self._aims.items():
            snr_db = self.snr_db(sender, receiver)
            is_weak = aim.needed_db > 0 if snr_db is None else snr_db < aim.needed_db
            # Where a wall blocks both ways, acknowledgements go round it as the payload does.
            is_used = aim.carries_payload or self.snr_db(receiver, sender) is not None
            if is_weak and is_used and self.is_measured(sender, receiver):
                has = "is not heard" if snr_db is None else f"has {snr_db:.0f} dB"
                user = "the scheme needs" if aim.carries_payload else "acknowledgements need"
                link = f"{sender}>{receiver}"
                yield f"{link} is too weak: it {has}, and {user} {aim.needed_db:.0f} dB"

    def _clipping_links(self) -> Iterator[str]:
        for receiver in self._reports:
            for sender in self._network.names:
                if (level := self._level(sender, receiver)) is not None and level > _CLIPPING:
                    yield (
                        f"{sender}>{receiver} is too strong: it arrives at {level:.0f} dBFS, and "
                        f"its peaks clip above {_CLIPPING} dBFS"
                    )

    def _interfering_links(self) -> Iterator[str]:
        network = self._network
        for slot in (slot for slot in network.slots if slot.length):
            for receiver in slot.receivers:
                snrs = {sender: self.snr_db(sender, receiver) for sender in slot.senders}
                heard = {sender: db for sender, db in snrs.items() if db is not None}
                wanted = {x: db for x, db in heard.items() if network.gain(x, receiver, 0)}
                for sender in (x for x in heard if wanted and x not in wanted):
                    if heard[sender] > max(min(wanted.values()) - network.needed_snr_db, 0):
                        yield (
                            f"{sender}>{receiver} is too strong: the scheme has no such link, and "
                            f"its {heard[sender]:.0f} dB interfere. Move or shield the antennas"
                        )

    def _absence(self, name: str) -> str:
        if name in self._reports:
            return f"{name} heard no other node, and so sent nothing"
        if any(self.snr_db(name, other) is not None for other in self._reports):
            return f"{name} is heard, but too weakly for its measurements to get here"
        return f"nothing came from {name}. Sound it too, or see what it says on its own host"

    def cautions(self, has_phase_tone: bool) -> Iterator[str]:
        """Say why links that are as the nodes expect may still lose packets."""
        most_db = max((aim.faultless_db for aim in self._aims.values()), default=0)
        if most_db > _MOST_NEEDED_DB[has_phase_tone]:
            yield (
                f"this scheme needs {most_db:.0f} dB, which is more than the distortion of usual "
                "radios leaves, so files may not cross at any gain. Choose a lower modulation"
                + ", or allow the phase_tone"
                * (not has_phase_tone)
            )
        elif tight := [
            f"{'>'.join(ends)} ({aim.faultless_db:.0f} dB)"
            for ends, aim in self._aims.items()
            if (snr_db := self.snr_db(*ends)) is not None
            and aim.needed_db <= snr_db < aim.faultless_db
        ]:
            yield (
                "some links have about the SNR that the nodes are set for, but less than is sure "
                f"to give no errors: {', '.join(tight)}. If packets are lost, set the nodes for "
                "more, by --snr or the scheme's parameters, and sound again"
            )

    def faults(self) -> list[str]:
        absent = [self._absence(name) for name in self._network.names if not self._has_sent(name)]
        strong = [*self._clipping_links(), *self._interfering_links()]
        return list(dict.fromkeys([*absent, *self._weak_links(), *strong]))

    def _tx_gain(self, sender: str) -> float:
        """Bring the sender's weakest link that is heard to its aim. Others may have a wall."""
        gain = self._reports[sender].tx_gain
        lacks = [
            aim.aimed_db - snr_db
            for ends, aim in self._aims.items()
            if ends[0] == sender and (snr_db := self.snr_db(*ends)) is not None
        ]
        if lacks:
            return _within(gain, max(lacks)) if abs(max(lacks)) > 1 else gain.now
        return _within(gain, _BLIND_STEP_DB) if self._has_sent(sender) else gain.now

    def proposal(self) -> dict[str, tuple[float, float]]:
        """Return `tx_gain` and `rx_gain` for each node that has reported."""
        sending = {x: self._tx_gain(x) for x in self._network.names if x in self._reports}
        steps = {name: gain - self._reports[name].tx_gain.now for name, gain in sending.items()}
        proposal = {}
        for name, tx_gain in sending.items():
            levels = {x: self._level(x, name) for x in self._network.names}
            strongest = max(
                (level + steps.get(x, 0) for x, level in levels.items() if level is not None),
                default=math.nan,
            )
            # A sender of which nothing is known may be about to get far louder.
            is_known = all(x in steps for x, level in levels.items() if level is not None)
            is_off = (is_known and strongest < _FAIR_LEVELS[0]) or strongest > _FAIR_LEVELS[1]
            gain = self._reports[name].rx_gain
            rx_gain = _within(gain, _AIMED_LEVEL - strongest) if is_off else gain.now
            proposal[name] = tx_gain, rx_gain
        return proposal
