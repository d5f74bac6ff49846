# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies between two nodes. Every medium plays this one description."""

import functools
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._native.blocks import _sizes, measured_draws
from ..base.parameters import hold_as_tuples

SUBCARRIERS = _sizes.subcarriers
"""Plain symbols are sent on so many: on the air, and over a link with several taps."""


def last_tap(powers: Sequence[float]) -> int:
    """Return the delay of the last tap that has any power."""
    return max((delay for delay, power in enumerate(powers) if power > 0), default=0)


def tap_powers(gains: NDArray[Any]) -> NDArray[np.float64]:
    """Return the mean power of each tap of [draw][receive][transmit][tap], without any copy."""
    parts = (np.einsum("drtl,drtl->l", x, x, dtype=np.float64) for x in (gains.real, gains.imag))
    return np.asarray(sum(parts)) / math.prod(gains.shape[:3])


class Draws:
    """Measured gains, which are played in place of a fading law's.

    Args:
        gains: [draw][receive][transmit][tap]. It may be a view of a larger measurement.
        scales: The factor that gives each tap a mean power of 1, if it has another.
    """

    def __init__(self, gains: NDArray[np.complex64], scales: tuple[float, ...] = ()) -> None:
        self._stored, self._scales = gains, scales

    @property
    def gains(self) -> NDArray[np.complex64]:
        """A copy in which each tap has a mean power of 1."""
        return (self._stored * (self._scales or 1)).astype(np.complex64)

    @functools.cached_property
    def native(self) -> measured_draws:
        return measured_draws(self._stored, list(self._scales))

    @functools.cached_property
    def backwards(self) -> "Draws":
        return (
            self
            if self._stored.shape[1:3] == (1, 1)
            else Draws(self._stored.swapaxes(1, 2), self._scales)
        )


@dataclass(frozen=True)
class Link:
    """A channel, by default Rayleigh: tap l of each antenna pair is CN(0, taps[l]).

    From a node to itself, it is a full-duplex relay's loop.
    """

    sender: str
    receiver: str
    taps: tuple[float, ...] = (1.0,)
    """Mean power of each sample-spaced tap, per antenna pair."""
    fading: Literal["round", "slot", "symbol", "none"] = "round"
    """How long one draw lasts."""
    reciprocal: bool = False
    """Whether the same draw also serves the opposite direction."""
    estimation_error: float = 0.0
    """Variance of the error in the receiver's estimate of each tap, on the `link` medium."""
    _: KW_ONLY
    k_factor: float = 0.0
    """Makes the first tap Rician: its line of sight over its scattered power."""
    nakagami_m: float = 1.0
    """The Nakagami m of every tap. Infinity keeps the magnitude, and draws only the phase."""
    correlation: float = 1.0
    """ρ: the estimate of a tap h of power P is ρ·h + CN(0, (1 - ρ² + `knowledge_error`)·P)."""
    knowledge_error: float = 0.0
    """Unlike `estimation_error` it holds on the air too, beside the receiver's own error."""
    measured: Draws | None = None
    """Measured gains. In each trial, all links play the same round of the measurement."""
    measured_offset: int = 0
    """It plays so many rounds after that one, so that links can share their measured gains."""
    doppler: float | None = None
    """The largest Doppler shift times a round's duration. With None, draws are independent."""
    delay: int = 0
    """In samples. Only the air has a time of arrival."""

    def __post_init__(self) -> None:
        hold_as_tuples(self, "taps")

    @property
    def name(self) -> str:
        return f"{self.sender}>{self.receiver}"

    @property
    def gain(self) -> float:
        """The mean power of all taps."""
        return sum(self.taps)

    @property
    def is_loop(self) -> bool:
        return self.sender == self.receiver

    @property
    def fades(self) -> bool:
        return self.fading != "none" and self.nakagami_m < math.inf

    @property
    def moves(self) -> bool:
        """Whether it changes continuously in time."""
        return self.doppler is not None and self.fading != "none" and not self.measured

    def with_gain(self, gain: float) -> "Link":
        """Return it with the same profile at another mean power."""
        if not self.gain:
            return replace(self, taps=(gain,)) if gain else self
        return replace(self, taps=tuple(gain / self.gain * power for power in self.taps))

    def backwards(self) -> "Link":
        """Return the opposite direction, with the same statistics."""
        draws = self.measured and self.measured.backwards
        return replace(self, sender=self.receiver, receiver=self.sender, measured=draws)
