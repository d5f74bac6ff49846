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
        self.bits, self.frame_bits = (tap or flow).bits, network.frame_bits(flow)
        self.metrics = [
            each for each in network.metrics if each.tap == tap and not isinstance(each, Reading)
        ]
        units = {each.unit_bits for each in self.metrics}
        self.units = sorted(units | {1, self.frame_bits} if has_totals else units or {1})
        self.block = blocks.error_counter(self.bits, self.units, record)
        top.msg_connect(*sent, self.block, "sent")
        top.msg_connect(*decided, self.block, "decided")

    def totals(self) -> Totals:
        wrong = dict(zip(self.units, self.block.errors(), strict=True))
        bits = self.block.rounds() * self.bits
        return Totals.of(bits, wrong[1], wrong[self.frame_bits], self.frame_bits)

    def errors(self, metric: Metric, trials: range | None = None) -> Counts:
        """Return each trial's wrong units. One of `trials` that was never sent is all wrong."""
        counted: Counts = self.block.history(self.units.index(metric.unit_bits))
        if trials is None:
            return counted
        errors = np.full(len(trials), self.bits // metric.unit_bits, counted.dtype)
        places = self.block.history_rounds() - trials.start
        within = (places >= 0) & (places < len(trials))
        errors[places[within]] = counted[within]
        return errors

    def take(self, lanes: int) -> list[tuple[int, dict[int, Counts]]]:
        """Return each new round's number and its lanes' wrong units by size, and forget them."""
        trials = self.block.history_rounds()
        count = len(trials) - len(trials) % lanes  # more may come while these are read
        wrong = {
            unit: self.block.history(index)[:count].reshape(-1, lanes)
            for index, unit in enumerate(self.units)
        }
        self.block.forget_history(count)
        numbers = (trials[:count:lanes] // lanes).tolist()
        return [(n, {unit: wrong[unit][row] for unit in wrong}) for row, n in enumerate(numbers)]


def count_errors(sent: NDArray[np.uint8], decided: NDArray[np.uint8], unit_bits: int) -> int:
    """Return the wrong units of one trial whose bits are at hand."""
    counter = blocks.error_counter(len(sent), [unit_bits])
    runner = blocks._block_runner(counter)
    for port, bits in (("sent", sent), ("decided", decided)):
        runner.run(port, pmt.cons(pmt.make_dict(), blocks._vector_of(bits)))
    return int(counter.errors()[0])
