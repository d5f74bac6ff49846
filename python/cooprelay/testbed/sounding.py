# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the links between all radios of a testbed, also if they are on different hosts.

The radios play a network of one slot, in which each has a turn and all others listen. In its turn,
each passes on one node's `Report`, so that all get to know all.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from ..air import SAMPLES_PER_SYMBOL, timing_master
from ..base.decibels import to_db
from ..channel.link import Link
from ..model.description import Flow, Slot
from ..model.network import Network
from ..model.python.node import PythonNode
from ..model.python.signals import Burst, Heard
from .flowgraph import UhdFlowgraph
from .node.scoreboard import SETTLING_ROUNDS, send_test_bits
from .radio_settings import GAIN_KEYS
from .settings import Testbed

_AVERAGED_ROUNDS = 32
# A sender that is found in fewer of the rounds is at the limit of detection, and has no level.
_LEAST_SHARE = 0.25
_UNHEARD = -999.0


class GainRange(NamedTuple):
    """In dB. With several antennas it is the first one's."""

    now: float
    least: float
    most: float


class Report(NamedTuple):
    """What one node hears. Levels are in dB against full scale."""

    round: float
    """Counted from 1, so that 0 is a node that has never been in the network."""
    complete_rounds: float
    """Those for which it has had a report of every node."""
    noise_floor: float
    tx_gain: GainRange
    rx_gain: GainRange
    levels: tuple[float, ...]
    """By sender, of a payload of unit power."""

    def level(self, sender: int) -> float | None:
        return None if self.levels[sender] == _UNHEARD else self.levels[sender]

    def snr_db(self, sender: int) -> float | None:
        """It is against the noise alone, so unlike a node's it is not limited by distortion."""
        level = self.level(sender)
        return None if level is None else level - self.noise_floor + to_db(SAMPLES_PER_SYMBOL)

    def values(self) -> list[float]:
        return [*self[:3], *self.tx_gain, *self.rx_gain, *self.levels]

    @classmethod
    def of_values(cls, x: Sequence[float]) -> "Report":
        return cls(x[0], x[1], x[2], GainRange(*x[3:6]), GainRange(*x[6:9]), tuple(x[9:]))


_FIXED_VALUES = 1 + 9  # whose report it is, and all of that but the levels


class _Sounder(PythonNode):
    def __init__(self, sounding: "Sounding") -> None:
        self._sounding, self._reports = sounding, sounding.reports
        self._history: deque[Any] = deque(maxlen=_AVERAGED_ROUNDS + 1)
        self._complete_rounds = 0

    def open_round(self) -> None:
        status = self._sounding.status(self.name)
        self._history.append(np.array([status.heard, status.power_sums]))
        if math.isnan(status.noise_floor):
            return
        bursts, powers = self._history[-1] - self._history[0]
        levels = tuple(
            to_db(power / count) if count > _LEAST_SHARE * len(self._history) else _UNHEARD
            for count, power in zip(bursts, powers, strict=True)
        )
        self._complete_rounds += len(self._reports) == len(self.network.nodes)
        self._reports[self.name] = self._sounding.bare_report(self.name)._replace(
            round=1 + self.trials[0] % 2**23, complete_rounds=self._complete_rounds, levels=levels
        )

    def transmit(self, slot: int) -> Burst:
        if not (known := sorted(self._reports)):
            return Burst(controls=[[-1]])
        name = known[self.trials[0] % len(known)]
        return Burst(controls=[[self.network.index(name), *self._reports[name].values()]])

    def receive(self, heard: Heard) -> None:
        for sender in (sender for sender in heard.senders if sender.active[0]):
            number, *values = sender.controls[0].tolist()
            if 0 <= number < len(self.network.nodes):
                name, report = self.network.names[int(number)], Report.of_values(values)
                is_news = report.round > self._reports.get(name, report._replace(round=0)).round
                if is_news and name not in self._sounding.roles:
                    self._reports[name] = report

    def close_round(self) -> Any:
        return np.zeros((1, 1), np.uint8) if self.network.flows_to(self.name) else None


class Sounding:
    """Run `flowgraph` until `is_over`. `reports` then has those of all nodes that got through."""

    def __init__(self, scheme: Network, testbed: Testbed, roles: Sequence[str]) -> None:
        self.names, self.roles, master = tuple(scheme.names), roles, timing_master(scheme)
        self.reports: dict[str, Report] = {}
        flow = Flow(master, scheme.flows[0].destination, 1)
        network = Network(
            tuple(replace(node, make=partial(_Sounder, self)) for node in scheme.nodes),
            tuple(Link(*ends, fading="none") for ends in permutations(self.names, 2)),
            (Slot(self.names, self.names, 0, _FIXED_VALUES + len(self.names)),),
            (flow,),
        )
        air = replace(testbed.air, lanes=None, latency=None)
        self.flowgraph = UhdFlowgraph(network, replace(testbed, air=air), roles, quiet=True)
        if master in roles:
            send_test_bits(self.flowgraph.top, self.flowgraph.stations[master], flow, 1)
        self._gains = {
            role: [GainRange(usrp.gains(key)[0], *usrp.gain_limits(key)) for key in GAIN_KEYS]
            for role, usrp in self.flowgraph.usrps.items()
        }
        self._began_at = 0
        self._whole_at: int | None = None

    def status(self, role: str) -> Any:
        return self.flowgraph.stations[role].receiver.status()

    def bare_report(self, role: str) -> Report:
        """Return that of a radio here, as if it had never found the others."""
        floor, (tx, rx) = to_db(max(self.status(role).noise_floor, 1e-20)), self._gains[role]
        return Report(0, 0, floor, tx, rx, (_UNHEARD,) * len(self.names))

    def is_over(self) -> bool:
        statuses, reports = [*map(self.status, self.roles)], [*self.reports.values()]
        rounds, count = max(status.rounds for status in statuses), len(self.names)
        if any(math.isnan(status.noise_floor) for status in statuses):
            self._began_at = rounds
            return False
        is_whole = len(reports) == count and all(
            report.complete_rounds > _AVERAGED_ROUNDS for report in reports
        )
        if len(self.roles) == count:
            return is_whole or rounds > self._began_at + SETTLING_ROUNDS + _AVERAGED_ROUNDS
        if is_whole and self._whole_at is None:
            self._whole_at = rounds
        # The others may still need this node, to pass on reports or to give them their time.
        has_lingered = self._whole_at is not None and rounds > self._whole_at + 4 * count
        return has_lingered or bool(rounds and not any(status.locked for status in statuses))

    def final_reports(self) -> dict[str, Report]:
        """Return `reports`, with one for each radio here that has never found the others."""
        return {role: self.bare_report(role) for role in self.roles} | self.reports
