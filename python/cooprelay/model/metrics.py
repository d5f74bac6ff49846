# SPDX-License-Identifier: GPL-3.0-or-later
"""What is measured. Every metric is a ratio of two sums over trials."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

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

    Over trials t with importance weights w, it is Σ w[t]·errors[t] / Σ units[t]. With a
    `unit_bits` of 0, each flow's whole frame is one unit.
    """

    name: str
    label: str
    unit_bits: int
    tap: Tap | None = None
    flow: str = field(default="", kw_only=True)
    """The name of the one flow to count. By default it pools them all."""

    def of_flow(self, name: str, share: float) -> Self:
        """Return it for one flow alone, which has this share of the payload."""
        return replace(self, name=f"{self.name}.{name}", label=f"{self.label} ({name})", flow=name)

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

    @property
    def may_be_a_share(self) -> bool:
        """Whether it is taken to lie from 0 to 1 for as long as all its values do."""
        return False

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
    most: float | None = field(default=None, kw_only=True)
    """The largest value that it can take, if that is not R."""

    def of_flow(self, name: str, share: float) -> Self:
        most = self.most and self.most * share
        return replace(super().of_flow(name, share), rate=self.rate * share, most=most)

    @property
    def is_error_rate(self) -> bool:
        return False

    @property
    def ceiling(self) -> float:
        return self.most or self.rate

    def outcomes(self, errors: Counts, units: int, slots: Counts) -> Outcomes:
        return Outcomes(errors, self.rate * (1 - errors.astype(np.float64) / units), slots)


@dataclass(frozen=True)
class Delay(Metric):
    """The mean number of rounds from the one in which a frame is offered to its delivery."""

    unit_bits: int = field(default=0, init=False)

    @property
    def is_error_rate(self) -> bool:
        return False

    @property
    def ceiling(self) -> float:
        return math.inf


@dataclass(frozen=True)
class Reading(Metric):
    """The mean of a value that a node gives in each round by `report`.

    An error rate lies from 0 to 1, and is drawn on a logarithmic axis. A trial that the node took
    no part in counts as the largest value for an error rate, and else as 0.
    """

    unit_bits: int = field(default=1, init=False)
    tap: None = field(default=None, init=False)
    flow: str = field(default="", init=False)
    node: str = ""
    """Who reports it. A class that lists it in its `metrics` leaves this out."""
    most: float | None = None
    """If the values lie from 0 to a known bound, the error bars allow for rare ones near it."""
    error_rate: bool = False

    @property
    def is_error_rate(self) -> bool:
        return self.error_rate

    @property
    def needs_only_payload(self) -> bool:
        return False

    @property
    def ceiling(self) -> float:
        return self.most if self.most is not None else 1.0 if self.error_rate else math.inf

    @property
    def may_be_a_share(self) -> bool:
        return self.most is None

    @property
    def when_absent(self) -> float:
        return self.ceiling if self.error_rate else 0.0

    @property
    def port(self) -> str:
        """The name under which the node reports it."""
        return self.name.removesuffix(f".{self.node}")

    def fault_of(self, values: NDArray[Any]) -> str:
        """Say what is wrong with some values, as the end of a sentence, or return ""."""
        if values.dtype.kind == "b" and self.ceiling >= 1:
            return ""
        if math.isinf(self.ceiling):
            return "" if np.isfinite(values).all() else "as NaN or infinite, which has no mean"
        if (is_within := (values >= 0) & (values <= np.float32(self.ceiling))).all():
            return ""
        cure = "leave `most` out"
        if self.error_rate:
            cure = "clip the values, or leave `error_rate` out if they are no probabilities"
        return (
            f"as {values[~is_within][0]:g}, but its {type(self).__name__} allows 0 to "
            f"{self.ceiling:g}. Raise `most`, or {cure}"
        )

    def _falls_short(self, values: NDArray[Any]) -> NDArray[np.bool_]:
        """Flag what stands for an error: a value below the largest, or if there is none, 0."""
        is_share = self.node and self.most is None and ((values >= 0) & (values <= 1)).all()
        most = np.float32(1 if is_share else self.ceiling)
        return np.asarray(values < most if np.isfinite(most) else values == 0)

    def of(self, values: NDArray[Any]) -> Outcomes:
        """Score each round's value. One that is NaN is not counted."""
        counts: Counts | int = 1 if self.error_rate else np.ones(len(values), np.uint8)
        if values.dtype.kind == "f" and (is_missing := np.isnan(values)).any():
            values, counts = np.where(is_missing, 0, values), (~is_missing).view(np.uint8)
        errors = values > 0 if self.error_rate else self._falls_short(values)
        return Outcomes(errors.astype(np.uint32), values, counts)


@dataclass(frozen=True)
class ChannelMetric(Reading):
    """The mean of a function of the links' true SNRs, such as an outage probability or a rate.

    >>> outage = ChannelMetric("outage", "Outage", lambda snr: snr["a>b"] < 3, error_rate=True)

    `snr[LINK]` is a ratio, [trial], and the function returns one value for each trial. No node is
    involved, so a network that has only such metrics needs neither node classes nor flows.
    """

    node: str = field(default="", init=False)
    most: float | None = field(default=None, kw_only=True)
    error_rate: bool = field(default=False, kw_only=True)
    function: Callable[[Any], ArrayLike] | None = None


def outage_probability(is_out: Callable[[Any], ArrayLike], whose: str = "") -> ChannelMetric:
    """Return the metric `outage`, or `outage.WHOSE`, of a function that flags trials."""
    name, label = "outage" + f".{whose}" * bool(whose), "Outage probability"
    return ChannelMetric(name, label + f" ({whose})" * bool(whose), is_out, error_rate=True)


def bit_error_rate() -> Metric:
    """Return the metric `ber`."""
    return Metric("ber", "Bit error rate", 1)


def frame_error_rate(frame_bits: int = 0) -> Metric:
    """Return the metric `fer`, for frames of this many payload bits; by default, of a round."""
    return Metric("fer", "Frame error rate", frame_bits)
