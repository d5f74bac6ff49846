# SPDX-License-Identifier: GPL-3.0-or-later
"""Random payload into a network's sources, and error counters on its destinations."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .._native.blocks import _array_of, error_counter, message_block, random_payload
from ..base.listener import Listener
from ..schemes.metrics import Counts, Metric, Outcomes, Reading, Tap
from ..schemes.network import Flow, Network


class _Log:
    """Keeps what a node reports for one `Reading`."""

    def __init__(self, top: Any, node: Any, metric: Reading) -> None:
        self._metric, self._messages = metric, list[Any]()
        self._listener = Listener(self._messages.append)
        self._listener.listen_to(top, node, metric.port)

    def values(self, trials: range) -> NDArray[np.float32]:
        self._listener.drain()
        absent = self._metric.ceiling * self._metric.is_error_rate
        values = np.full(len(trials), absent, np.float32)
        for message in self._messages:
            given = _array_of(pmt.cdr(message))
            places = pmt.to_python(pmt.car(message))["round"] - trials.start + np.arange(len(given))
            within = (places >= 0) & (places < len(trials))
            values[places[within]] = given[within]
        return values


class Traffic:
    """The only part of a flowgraph that knows the truth, whatever the medium."""

    def __init__(self, top: Any, network: Network, nodes: Mapping[str, Any], seed: int) -> None:
        self._network = network
        self._counters: dict[tuple[Flow, Tap | None], error_counter] = {}
        self.blocks: list[message_block] = []
        self._logs = {
            metric.name: _Log(top, nodes[metric.node], metric)
            for metric in network.metrics
            if isinstance(metric, Reading)
        }
        self._counted = [metric for metric in network.metrics if metric.name not in self._logs]
        for number, flow in enumerate(network.flows):
            payload = random_payload(flow.bits, seed, number)
            self.blocks.append(payload)
            top.msg_connect(nodes[flow.source], "request", payload, "request")
            for name in (flow.source, *flow.genies):
                top.msg_connect(payload, "payload", nodes[name], "payload")
            for tap in dict.fromkeys([None, *(metric.tap for metric in self._counted)]):
                units = [metric.unit_bits for metric in self._metrics_on(tap)] or [1]
                counter = error_counter((tap or flow).bits, units, record=True)
                sent = (nodes[flow.source], tap.sent_port) if tap else (payload, "payload")
                decided = nodes[flow.destination], tap.decided_port if tap else "decided"
                top.msg_connect(*sent, counter, "sent")
                top.msg_connect(*decided, counter, "decided")
                self._counters[flow, tap] = counter
                self.blocks.append(counter)

    def _metrics_on(self, tap: Tap | None) -> list[Metric]:
        return [metric for metric in self._counted if metric.tap == tap]

    def expect(self, rounds: int) -> None:
        """Make room for their counts at once."""
        for counter in self._counters.values():
            counter.reserve_history(min(rounds, self._network.batch))

    def rounds(self) -> int:
        """Return how many rounds every counter has seen."""
        return min(counter.rounds() for counter in self._counters.values())

    def _errors(self, flow: Flow, metric: Metric, rounds: range | None) -> Counts:
        counter = self._counters[flow, metric.tap]
        counted: Counts = counter.history(self._metrics_on(metric.tap).index(metric))
        if rounds is None:
            return counted
        errors = np.full(len(rounds), (metric.tap or flow).bits // metric.unit_bits, counted.dtype)
        places = counter.history_rounds() - rounds.start
        within = (places >= 0) & (places < len(rounds))
        errors[places[within]] = counted[within]
        return errors

    def outcomes(
        self, slots_used: Counts, rounds: range | None = None, *, start: int = 0
    ) -> dict[str, Outcomes]:
        """Score each trial for each metric, over all flows.

        With `rounds`, exactly those are scored, and one that never took place is all wrong.
        Without, all are, and `start` is the number of the first.
        """
        scored = {}
        for metric in self._network.metrics:
            if isinstance(metric, Reading):
                trials = range(start, start + len(slots_used)) if rounds is None else rounds
                scored[metric.name] = metric.of(self._logs[metric.name].values(trials))
                continue
            flows = self._network.flows
            first, *others = (self._errors(flow, metric, rounds) for flow in flows)
            units = sum((metric.tap or flow).bits for flow in flows) // metric.unit_bits
            scored[metric.name] = metric.outcomes(sum(others, first), units, slots_used)
        return scored
