# SPDX-License-Identifier: GPL-3.0-or-later
"""Random payload into a network's sources, and error counters on its destinations."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .._native.blocks import _array_of, message_block
from ..base.listener import Listener
from ..model.counter import FrameCounter, seeded_payload
from ..model.metrics import Counts, Outcomes, Reading
from ..model.network import Network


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
        self._counters: list[FrameCounter] = []
        self.blocks: list[message_block] = []
        self._logs = {
            metric.name: _Log(top, nodes[metric.node], metric)
            for metric in network.metrics
            if isinstance(metric, Reading)
        }
        for flow in network.flows:
            payload = seeded_payload(network, flow, seed)
            self.blocks.append(payload)
            top.msg_connect(nodes[flow.source], "request", payload, "request")
            for name in (flow.source, *flow.genies):
                top.msg_connect(payload, "payload", nodes[name], "payload")
            for tap in dict.fromkeys([None, *(metric.tap for metric in network.metrics)]):
                sent = (nodes[flow.source], tap.sent_port) if tap else (payload, "payload")
                decided = nodes[flow.destination], tap.decided_port if tap else "decided"
                self._counters.append(FrameCounter(top, network, flow, sent, decided, tap=tap))
        self.blocks += [counter.block for counter in self._counters]

    def expect(self, rounds: int) -> None:
        """Make room for their counts at once."""
        for counter in self._counters:
            counter.block.reserve_history(min(rounds, self._network.batch))

    def rounds(self) -> int:
        """Return how many rounds every counter has seen."""
        return min(counter.block.rounds() for counter in self._counters)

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
                trials = range(start, start + self.rounds()) if rounds is None else rounds
                scored[metric.name] = metric.of(self._logs[metric.name].values(trials))
                continue
            counters = [each for each in self._counters if metric in each.metrics]
            first, *others = (counter.errors(metric, rounds) for counter in counters)
            units = sum(counter.bits for counter in counters) // metric.unit_bits
            scored[metric.name] = metric.outcomes(sum(others, first), units, slots_used)
        return scored
