# SPDX-License-Identifier: GPL-3.0-or-later
"""What is measured. Every metric is a ratio of two sums over trials."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.number[Any]]


@dataclass(frozen=True)
class Tap:
    """Bits other than the payload to compare, such as a codeword and its decoded form."""

    sent_port: str
    """On each flow's source."""
    decided_port: str
    """On each flow's destination."""
    bits: int


class Outcomes(NamedTuple):
    """One metric, trial by trial."""

    errors: Counts
    numerator: Counts
    denominator: Counts | int
    weights: NDArray[np.float64] | None = None
    """Under importance sampling, each trial's likelihood ratio."""


@dataclass(frozen=True)
class Metric:
    """The share of wrong units of `unit_bits` bits, over all flows. One wrong bit spoils a unit.

    Over trials t with importance weights w, it is Σ w[t]·errors[t] / Σ units[t].
    """

    name: str
    label: str
    unit_bits: int
    tap: Tap | None = None

    @property
    def is_error_rate(self) -> bool:
        return True

    @property
    def needs_only_payload(self) -> bool:
        """Whether the sent and the decided bits alone give it, so that radios measure it."""
        return self.is_error_rate and not self.tap

    @property
    def ceiling(self) -> float:
        """The largest value that the metric can take."""
        return 1.0

    def outcomes(self, errors: Counts, units: int, slots: Counts) -> Outcomes:
        """Score trials from their wrong units out of `units`, and from their channel uses.

        `slots` has those in units of the first slot's length.
        """
        return Outcomes(errors, errors, units)


@dataclass(frozen=True)
class Throughput(Metric):
    """R·P(success)·(the first slot's length)/E[channel uses], in bits per channel use."""

    rate: float = 1.0
    """R: the bits per channel use of a correct trial that takes only its first slot."""

    @property
    def is_error_rate(self) -> bool:
        return False

    @property
    def ceiling(self) -> float:
        return self.rate

    def outcomes(self, errors: Counts, units: int, slots: Counts) -> Outcomes:
        return Outcomes(errors, self.rate * (1 - errors.astype(np.float64) / units), slots)


@dataclass(frozen=True)
class Reading(Metric):
    """The mean of a value from 0 to `most`, which a node gives for each trial by `report`.

    An error rate is drawn on a logarithmic axis. A trial that the node took no part in counts as
    `most` for an error rate, and else as 0.
    """

    unit_bits: int = field(default=1, init=False)
    tap: None = field(default=None, init=False)
    node: str = ""
    """Who reports it. A class that lists it in its `metrics` leaves this out."""
    most: float = 1.0
    error_rate: bool = False

    @property
    def is_error_rate(self) -> bool:
        return self.error_rate

    @property
    def needs_only_payload(self) -> bool:
        return False

    @property
    def ceiling(self) -> float:
        return self.most

    @property
    def port(self) -> str:
        """The name under which the node reports it."""
        return self.name.removesuffix(f".{self.node}")

    def of(self, values: NDArray[np.float32]) -> Outcomes:
        if self.error_rate:
            return Outcomes((values > 0).astype(np.uint32), values, 1)
        # A trial below the largest value counts as an error. The denominator is weighted too.
        short = values < np.float32(self.most)
        return Outcomes(short.astype(np.uint32), values, np.ones(len(values), np.uint8))


def bit_error_rate() -> Metric:
    """Return the metric `ber`."""
    return Metric("ber", "Bit error rate", 1)


def frame_error_rate(frame_bits: int) -> Metric:
    """Return the metric `fer`, for frames of this many payload bits."""
    return Metric("fer", "Frame error rate", frame_bits)
