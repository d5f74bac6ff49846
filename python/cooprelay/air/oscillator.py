# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated node's sample clock and carrier."""

import dataclasses
from typing import Any

import gnuradio.channels as channels
import numpy as np

from .._native import blocks
from .settings import Air

MODEL_ADVANCE = 3
"""Samples by which a stock channel model makes its signal early. An `Oscillator` does the same."""
# The stock resampler's ratio is a float. On this grid a ratio and its inverse are both exact.
_CLOCK_STEP = 2.0**-23


@dataclasses.dataclass(frozen=True)
class Oscillator:
    """A node's clock against the timing master's.

    The properties are settings of the stock channel models that `transmitter` and `receiver` make.
    `transmit_clock` and `receive_clock` make blocks that do the same with far less distortion.
    """

    air: Air
    ppm: float = 0.0
    offset_hz: float = 0.0

    @property
    def _error(self) -> float:
        return round(self.ppm * 1e-6 / _CLOCK_STEP) * _CLOCK_STEP

    @property
    def frequency_offset(self) -> float:
        """Its carrier, in cycles per sample of the master."""
        return (self._error * self.air.frequency + self.offset_hz) / self.air.sample_rate

    @property
    def epsilon(self) -> float:
        """Its samples per sample of the master. A receiver sees the inverse."""
        return 1 + self._error

    @property
    def received_offset(self) -> float:
        """The master's carrier, in cycles per sample of its own."""
        return -self.frequency_offset / self.epsilon

    def transmitter(self) -> Any:
        return channels.channel_model(0, self.frequency_offset, self.epsilon, [1], 1, True)

    def receiver(self, noise: float, seed: int) -> Any:
        voltage = self.air.noise_voltage(noise)
        return channels.channel_model(
            voltage, self.received_offset, 1 / self.epsilon, [1], seed, True
        )

    def transmit_clock(self) -> Any:
        # Mixed first, a follower's signal is on the master's carrier, where resampling is exact.
        return _clock(
            input_offset=-self.received_offset, delay=-MODEL_ADVANCE, epsilon=self.epsilon
        )

    def receive_clock(self, noise: float, seed: int) -> Any:
        return _clock(
            delay=-MODEL_ADVANCE,
            epsilon=1 / self.epsilon,
            output_offset=self.received_offset,
            noise_voltage=self.air.noise_voltage(noise),
            seed=seed,
        )


def _clock(**settings: Any) -> Any:
    return blocks.clock_model(blocks.clock_config(**settings))


def stock_seed(random: np.random.Generator) -> int:
    """Draw a seed for a stock block. With 0, it would take the time of day."""
    return int(random.integers(1, 2**31))
