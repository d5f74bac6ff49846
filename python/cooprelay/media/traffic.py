# SPDX-License-Identifier: GPL-3.0-or-later
"""Random payload into a network's sources, and error counters on its destinations."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .._native.blocks import _array_of, message_block
from ..base.errors import RunError
from ..base.listener import Listener
from ..model.counter import FrameCounter, redrawn, seeded_payload
from ..model.description import Flow
from ..model.metrics import ChannelMetric, Counts, Delay, Metric, Outcomes, Reading
from ..model.network import Network
from ..model.python.deliveries import FRAME_NUMBERS
from ..model.trials import Trials

_Taken = Mapping[Flow, NDArray[np.bool_]]
"""By flow, the rounds whose frame the source has not declined."""


class _Log:
    """Keeps the value for each lane that a node gives on one port."""

    def __init__(self, top: Any, node: Any, port: str) -> None:
        self._messages = list[Any]()
        self._listener = Listener(self._messages.append)
        self._listener.listen_to(top, node, port)

    def values(self, rounds: range, absent: float) -> NDArray[np.float32]:
        self._listener.drain()
        values = np.full(len(rounds), absent, np.float32)
        for message in self._messages:
            given = _array_of(pmt.cdr(message))
            places = pmt.to_python(pmt.car(message))["round"] - rounds.start + np.arange(len(given))
            within = (places >= 0) & (places < len(rounds))
            values[places[within]] = given[within]
        return values


class Traffic:
    """The only part of a flowgraph that knows the truth, whatever the medium."""

    def __init__(self, top: Any, network: Network, nodes: Mapping[str, Any], seed: int) -> None:
        self._network = network
        self._counters: list[FrameCounter] = []
        self.blocks: list[message_block] = []
        self._logs = {
            metric.name: _Log(top, nodes[metric.node], metric.port)
            for metric in network.metrics
            if isinstance(metric, Reading) and metric.node
        }
        self._declined: dict[Flow, _Log] = {}
        self.payloads = {flow: seeded_payload(network, flow, seed) for flow in network.flows}
        for flow, payload in self.payloads.items():
            self._connect(top, nodes, flow, payload)
        self.blocks += [counter.block for counter in self._counters]

    def _connect(self, top: Any, nodes: Mapping[str, Any], flow: Flow, payload: Any) -> None:
        network, source, destination = self._network, nodes[flow.source], nodes[flow.destination]
        top.msg_connect(source, "request", payload, "request")
        for name in (flow.source, *flow.genies):
            top.msg_connect(payload, "payload", nodes[name], network.port("payload", flow, name))
        self.blocks.append(payload)
        sent, decided = (payload, "payload"), (destination, network.port("decided", flow))
        if network.rounds > 1:
            self.blocks.append(truth := payload.clone())
            sent = redrawn(top, truth, decided)
        if source.has_msg_port(pmt.intern(port := network.port("declined", flow))):
            self._declined[flow] = _Log(top, source, port)
        self._counters.append(FrameCounter(top, network, flow, sent, decided))
        for tap in dict.fromkeys(metric.tap for metric in network.metrics if metric.tap):
            ports = (source, tap.sent_port), (destination, tap.decided_port)
            self._counters.append(FrameCounter(top, network, flow, *ports, tap=tap))

    def expect(self, rounds: int) -> None:
        """Make room for their counts at once."""
        for counter in self._counters:
            counter.block.reserve_history(min(rounds, self._network.batch))

    def rounds(self) -> int:
        """Return how many rounds every counter has seen."""
        if self._network.rounds > 1:  # a round may deliver no frame, or several
            return min(len(np.unique(each.block.history_rounds())) for each in self._counters)
        return min(counter.block.rounds() for counter in self._counters)

    def _is_taken(self, flow: Flow, rounds: range) -> NDArray[np.bool_]:
        log = self._declined.get(flow)
        return log.values(rounds, 0) == 0 if log else np.ones(len(rounds), np.bool_)

    def bits_taken(self, rounds: range) -> Counts:
        """Return the payload bits that all sources have taken in each of these rounds."""
        flows = self._network.flows
        taken = [self._is_taken(flow, rounds) for flow in flows]
        return np.asarray(np.array([flow.bits for flow in flows], float) @ taken)

    def outcomes(
        self, slots_used: Counts, rounds: range | Trials | None = None, *, start: int = 0
    ) -> dict[str, Outcomes]:
        """Score each round for each metric that nodes take part in, over all its flows.

        With `rounds`, exactly those are scored, and one that never took place is all wrong.
        Without, all are, and `start` is the number of the first.
        """
        trials = Trials(rounds) if isinstance(rounds, range) else rounds
        numbers = trials.numbers if trials else range(start, start + self.rounds())
        taken: _Taken = {}
        if trials and trials.rounds > 1:
            taken = {flow: self._is_taken(flow, numbers) for flow in self._network.flows}
            for counter in (each for each in self._counters if each.metrics):
                _require_known_frames(counter, trials, taken)
        scored = {}
        for metric in (m for m in self._network.metrics if not isinstance(m, ChannelMetric)):
            counters = [each for each in self._counters if metric in each.metrics]
            if isinstance(metric, Reading):
                values = self._logs[metric.name].values(numbers, metric.when_absent)
                scored[metric.name] = metric.of(values)
            elif isinstance(metric, Delay):
                scored[metric.name] = _delays(metric, counters, numbers)
            elif trials and trials.rounds > 1 and metric.needs_only_payload:
                scored[metric.name] = _by_frame(metric, counters, slots_used, trials, taken)
            else:
                scored[metric.name] = _by_round(metric, counters, slots_used, trials)
        return scored


def _require_known_frames(counter: FrameCounter, trials: Trials, taken: _Taken) -> None:
    """Raise RunError if a frame's number may stand for another frame than the one that came."""
    flow = counter.flow
    place, delay, _ = counter.deliveries(counter.metrics[0], trials.numbers)
    if trials.rounds > FRAME_NUMBERS and delay.max(initial=0) >= FRAME_NUMBERS // 2:
        raise RunError(
            f"{flow.destination} has delivered a frame of {flow.key} {delay.max()} rounds "
            f"late. Frame numbers wrap at {FRAME_NUMBERS}, so a still later one would be "
            f"mistaken for a new one. Use trials of up to {FRAME_NUMBERS} rounds, or drop the "
            f"frames that are {FRAME_NUMBERS // 2} rounds old"
        )
    offered = trials.earlier(place, delay)
    for declined in offered[~taken[flow][offered]]:
        raise RunError(
            f"{flow.destination} has delivered frame {trials.step[declined] % FRAME_NUMBERS} "
            f"of {flow.key}, which {flow.source} had declined. A source must send only the "
            "frames that it takes, and a Delivery must have the number that the frame came with"
        )


def _by_frame(
    metric: Metric, counters: list[FrameCounter], slots: Counts, trials: Trials, taken: _Taken
) -> Outcomes:
    """Score each frame in the round in which it was offered. One that never comes is wrong.

    A trial's last frames may only lack the time to arrive. So those that are younger than the
    warm-up, or than twice the trial's longest delay, are left out.
    """
    parts = []
    for counter in counters:
        units = counter.bits // counter.unit_of(metric)
        place, delay, wrong = counter.deliveries(metric, trials.numbers)
        errors = np.full(len(trials.numbers), units)
        errors[trials.earlier(place, delay)] = wrong
        patience = np.full(len(trials.played), trials.warm_up)
        np.maximum.at(patience, trials.trial[place], 2 * delay)
        patience = np.minimum(patience, (trials.rounds - trials.warm_up) // 2)
        counts = taken[counter.flow] & (trials.step < trials.rounds - patience[trials.trial])
        parts.append([part * counts for part in metric.outcomes(errors, units, slots)[:3]])
    return Outcomes(*np.sum(parts, axis=0))


def _by_round(
    metric: Metric, counters: list[FrameCounter], slots: Counts, trials: Trials | None
) -> Outcomes:
    """Score the units that arrive correctly in each round, against those of one frame."""
    # An error rate counts frames of any size alike, but a throughput weighs them by their bits.
    common = math.gcd(*(counter.unit_of(metric) for counter in counters))
    parts, total = [], 0
    for counter in counters:
        units = counter.bits // counter.unit_of(metric)
        if trials:
            place, _, wrong = counter.deliveries(metric, trials.numbers)
            right = np.bincount(place, units - wrong, len(trials.numbers))
            errors: Counts = units - right.astype(np.int64)
        else:
            errors = counter.history(metric)
        weight = 1 if metric.is_error_rate else counter.unit_of(metric) // common
        parts.append(errors if weight == 1 else errors * weight)
        total += units * weight
    return metric.outcomes(sum(parts[1:], parts[0]), total, slots)


def _delays(metric: Metric, counters: list[FrameCounter], rounds: range) -> Outcomes:
    place, delay, _ = np.hstack([each.deliveries(metric, rounds) for each in counters])
    frames = np.bincount(place, minlength=len(rounds))
    return Outcomes(frames, np.bincount(place, delay, len(rounds)), frames)
