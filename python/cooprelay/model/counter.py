# SPDX-License-Identifier: GPL-3.0-or-later
"""The one counter of wrong bits and frames: for sweeps, radios, monitors and replays."""

from typing import Any, NamedTuple

import numpy as np
import pmt
from numpy.typing import NDArray

from .._native import blocks
from ..base.listener import Port
from .description import Flow, NetworkDescription
from .metrics import Counts, Metric, Reading, Tap
from .trials import Places


class Totals(NamedTuple):
    """Since the flowgraph's start. What a counter cannot know is 0."""

    bits: int = 0
    wrong_bits: int = 0
    frames: int = 0
    wrong_frames: int = 0
    good_bits: int = 0
    """Those in frames without an error, or in delivered packets."""

    @classmethod
    def of(cls, bits: int, wrong_bits: int, wrong_frames: int, frame_bits: int) -> "Totals":
        good_bits = bits - wrong_frames * frame_bits
        return cls(bits, wrong_bits, bits // frame_bits, wrong_frames, good_bits)


def seeded_payload(network: NetworkDescription, flow: Flow, seed: int) -> blocks.random_payload:
    return blocks.random_payload(flow.bits, seed, network.flows.index(flow))


def redrawn(top: Any, payload: blocks.random_payload, decided: Port) -> Port:
    """Return a port with the truth of whatever frames are decided, however late they come."""
    top.msg_connect(*decided, payload, "request")
    return payload, "payload"


class Deliveries(NamedTuple):
    """One entry for each frame that was delivered."""

    place: Places
    """Of the round in which it was, among those that are scored."""
    delay: Places
    errors: Counts


class FrameCounter:
    """Compares what one flow's source has sent with what its destination decides.

    It counts wrong units of the size of each of its `metrics`.

    Args:
        tap: Count these bits in place of the payload.
        has_totals: Also count bits and frames, which `totals` needs.
        record: Keep each trial's errors.
    """

    def __init__(
        self,
        top: Any,
        network: NetworkDescription,
        flow: Flow,
        sent: Port,
        decided: Port,
        *,
        tap: Tap | None = None,
        has_totals: bool = False,
        record: bool = True,
    ) -> None:
        self.flow, self.bits, self.frame_bits = flow, (tap or flow).bits, network.frame_bits(flow)
        self.metrics = [
            each
            for each in network.metrics
            if each.tap == tap and each.flow in ("", flow.name) and not isinstance(each, Reading)
        ]
        units = set(map(self.unit_of, self.metrics))
        self.units = sorted(units | {1, self.frame_bits} if has_totals else units or {1})
        self.block = blocks.error_counter(self.bits, self.units, record)
        top.msg_connect(*sent, self.block, "sent")
        top.msg_connect(*decided, self.block, "decided")

    def unit_of(self, metric: Metric) -> int:
        return metric.unit_bits or self.bits

    def totals(self) -> Totals:
        wrong = dict(zip(self.units, self.block.errors(), strict=True))
        bits = self.block.rounds() * self.bits
        return Totals.of(bits, wrong[1], wrong[self.frame_bits], self.frame_bits)

    def history(self, metric: Metric) -> Counts:
        """Return the wrong units of each round so far, in the order in which they came."""
        return self.block.history(self.units.index(self.unit_of(metric)))

    def deliveries(self, metric: Metric, rounds: range) -> Deliveries:
        places, delays = self.block.history_rounds() - rounds.start, self.block.history_delays()
        kept = (places >= 0) & (places < len(rounds)) & (delays >= 0)
        return Deliveries(places[kept], delays[kept].astype(np.int64), self.history(metric)[kept])

    def take(self, lanes: int) -> list[tuple[int, dict[int, Counts], Counts]]:
        """Return and forget each new message's round, wrong units by size, and delays, by lane."""
        trials = self.block.history_rounds()
        count = len(trials) - len(trials) % lanes  # more may come while these are read
        wrong = {
            unit: self.block.history(index)[:count].reshape(-1, lanes)
            for index, unit in enumerate(self.units)
        }
        delays = self.block.history_delays()[:count].reshape(-1, lanes)
        self.block.forget_history(count)
        numbers = (trials[:count:lanes] // lanes).tolist()
        return [
            (n, {unit: wrong[unit][row] for unit in wrong}, delays[row])
            for row, n in enumerate(numbers)
        ]


def count_errors(sent: NDArray[np.uint8], decided: NDArray[np.uint8], unit_bits: int) -> int:
    """Return the wrong units of one trial whose bits are at hand."""
    counter = blocks.error_counter(len(sent), [unit_bits])
    runner = blocks._block_runner(counter)
    for port, bits in (("sent", sent), ("decided", decided)):
        runner.run(port, pmt.cons(pmt.make_dict(), blocks._vector_of(bits)))
    return int(counter.errors()[0])
