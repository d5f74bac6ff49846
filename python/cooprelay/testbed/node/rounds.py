# SPDX-License-Identifier: GPL-3.0-or-later
"""What a destination has made of each round of one flow: its errors, delays and readings."""

from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pmt

from ..._native.blocks import _array_of
from ...air import Station
from ...base.listener import Listener
from ...model.counter import FrameCounter, redrawn, seeded_payload
from ...model.description import Flow
from ...model.metrics import Counts, Delay, Metric, Outcomes, Reading, Throughput


class Round(NamedTuple):
    """Each array is [lane]."""

    number: int
    frames: Counts
    """Those that count. If a trial has several rounds, they are those that were delivered."""
    wrong: Mapping[int, Counts]
    """Their wrong units, by the unit's size."""
    delays: Counts
    readings: dict[str, Counts]


class RoundReader:
    """It measures what a destination can know alone: not what a source has declined or lost."""

    def __init__(
        self, top: Any, station: Station, flow: Flow, seed: int, has_readings: bool
    ) -> None:
        self._network = network = station.network
        self._lanes, self._has_memory = station.lanes, network.rounds > 1
        decided = station.node, network.port("decided", flow)
        sent = redrawn(top, seeded_payload(network, flow, seed), decided)
        self.counter = FrameCounter(top, network, flow, sent, decided, has_totals=True)
        self._readings = [
            each
            for each in network.metrics
            if has_readings and isinstance(each, Reading) and each.node == station.name
        ]
        self.metrics = [
            each
            for each in network.metrics
            if each in self._readings or (each in self.counter.metrics and self._can_measure(each))
        ]
        self._waiting: deque[Round] = deque()
        self._reported = [deque[Any]() for _ in self._readings]
        self._listeners = [Listener(messages.append) for messages in self._reported]
        for listener, metric in zip(self._listeners, self._readings, strict=True):
            listener.listen_to(top, station.node, metric.port)

    def _can_measure(self, metric: Metric) -> bool:
        """A pooled error rate stands for this one flow's, unless that could be confused."""
        network, flow = self._network, self.counter.flow
        if not metric.flow and flow.name and len(network.flows_to(flow.destination)) > 1:
            return False
        if self._has_memory and isinstance(metric, Throughput):
            return bool(metric.flow) or len(network.flows) == 1
        return metric.needs_only_payload or (self._has_memory and isinstance(metric, Delay))

    def rounds(self) -> Iterator[Round]:
        """Yield those that have become complete since the last call."""
        for number, wrong, delays in self.counter.take(self._lanes):
            came = (delays >= 0).astype(np.int64)
            new = Round(number, came, {n: x * came for n, x in wrong.items()}, delays * came, {})
            if self._has_memory and self._waiting and self._waiting[-1].number == number:
                _, frames, earlier, late, _ = self._waiting.pop()
                both = {unit: earlier[unit] + new.wrong[unit] for unit in earlier}
                new = Round(number, frames + came, both, late + new.delays, {})
            self._waiting.append(new)
        # The latest round may yet deliver a second frame.
        while len(self._waiting) > self._has_memory and all(self._reported):
            values = (_array_of(pmt.cdr(messages.popleft())) for messages in self._reported)
            readings = {each.name: x for each, x in zip(self._readings, values, strict=True)}
            yield self._waiting.popleft()._replace(readings=readings)

    def skipped(self, number: int) -> Round:
        """Return a round that the node took no part in."""
        frames = np.full(self._lanes, int(not self._has_memory))
        wrong = {unit: frames * (self.counter.bits // unit) for unit in self.counter.units}
        absent = {each.name: np.full(self._lanes, each.when_absent) for each in self._readings}
        return Round(number, frames, wrong, 0 * frames, absent)

    def outcomes(self, metric: Metric, played: Round, times: int) -> Outcomes:
        """Score so many rounds like this one. One in a trial's warm-up adds nothing."""
        network, frames = self._network, np.tile(played.frames, times)
        if isinstance(metric, Reading):
            scored = metric.of(np.tile(played.readings[metric.name], times))
        elif isinstance(metric, Delay):
            scored = Outcomes(frames, np.tile(played.delays, times), frames)
        else:
            unit = self.counter.unit_of(metric)
            wrong, units = np.tile(played.wrong[unit], times), self.counter.bits // unit
            # On the air every slot takes its time, whether it is used or not.
            uses = sum(slot.length for slot in network.slots if not slot.simultaneous)
            slots = np.full(len(frames), uses / network.first_length if self._has_memory else 1)
            if isinstance(metric, Throughput):
                scored = metric.outcomes(units - (units * frames - wrong), units, slots)
            else:
                scored = metric.outcomes(wrong, units, slots)
                if self._has_memory:
                    scored = scored._replace(denominator=scored.denominator * frames)
        if played.number % network.rounds < network.warm_up:
            return Outcomes(0 * frames, 0 * frames, 0 * frames)
        return scored
