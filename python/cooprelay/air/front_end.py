# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's analogue faults on the waveform medium, from GNU Radio's stock blocks."""

import dataclasses
import math
from typing import Any

import gnuradio.analog as analog
import gnuradio.blocks as stock
import gnuradio.channels as channels
import gnuradio.filter as gr_filter
from gnuradio import gr

from ..base.decibels import from_db
from ..base.parameters import Number, optional, parameter

# The pole of the phase noise's filter: a time constant of 100 samples, as in the stock model.
_PHASE_ALPHA = 0.01
_TRANSMITTER, _RECEIVER = 0, 1  # the modes of iqbal_gen


@dataclasses.dataclass(frozen=True, kw_only=True)
class FrontEnd:
    """How a radio distorts. All but `compression_db` act on sending, and again on receiving."""

    image_db: float | None = parameter(
        None, optional(Number(-300, -6)), "The mirror image from IQ imbalance, in dBc"
    )
    phase_noise_deg: float | None = parameter(
        None, optional(Number(0, 45)), "RMS phase noise of each oscillator"
    )
    droop_db: float | None = parameter(
        None, optional(Number(0, 6)), "Each filter's loss at the signal band's edge"
    )
    compression_db: float | None = parameter(
        None, optional(Number(0, 3)), "Gain that the transmit amplifier loses at full scale"
    )

    def overlaid(self, changes: "FrontEnd") -> "FrontEnd":
        """Return these faults, but those that `changes` gives."""
        names = [field.name for field in dataclasses.fields(FrontEnd)]
        given = {name: getattr(changes, name) for name in names}
        return FrontEnd(
            **{name: getattr(self, name) if given[name] is None else given[name] for name in names}
        )

    def distortions(self, amplitude: float | None = None) -> dict[str, float]:
        """Return the share of a signal's power that one direction adds, by the setting that does.

        For sending, `amplitude` is the signal's RMS, of full scale. A receiver does not compress,
        and cancels its own image. What it takes out of the rest is not allowed for.
        """
        phase_noise = {"phase_noise_deg": math.radians(self.phase_noise_deg or 0) ** 2}
        if amplitude is None:
            return phase_noise
        image = 0 if self.image_db is None else from_db(self.image_db)
        beta = 1 - 10 ** (-(self.compression_db or 0) / 20)
        compression = 2 * (beta * amplitude**2) ** 2  # of a Gaussian signal
        return phase_noise | {"image_db": image, "compression_db": compression}

    def transmit_chain(self, seed: int) -> list[Any]:
        """Return the blocks for one antenna, in order. One `seed` is one oscillator."""
        return [
            *self._filter(),
            *self._imbalance(_TRANSMITTER),
            *self._oscillator(seed),
            *self._amplifier(),
        ]

    def receive_chain(self, seed: int) -> list[Any]:
        return [*self._oscillator(seed), *self._imbalance(_RECEIVER), *self._filter()]

    def _filter(self) -> list[Any]:
        """H(f) = 1 - a + a·cos(2πf), scaled to keep the power within |f| < 1/4."""
        if not self.droop_db:
            return []
        a = 1 - 10 ** (-self.droop_db / 20)
        power = (1 - a) ** 2 + 4 / math.pi * a * (1 - a) + a**2 / 2
        taps = [tap / math.sqrt(power) for tap in (a / 2, 1 - a, a / 2)]
        return [gr_filter.fir_filter_ccf(1, taps), stock.skiphead(gr.sizeof_gr_complex, 1)]

    def _imbalance(self, mode: int) -> list[Any]:
        """I and Q that are φ off a right angle keep the power, and give an image of tan(φ/2)."""
        if self.image_db is None:
            return []
        return [
            channels.iqbal_gen(0, math.degrees(2 * math.atan(10 ** (self.image_db / 20))), mode)
        ]

    def _oscillator(self, seed: int) -> list[Any]:
        if not self.phase_noise_deg:
            return []
        unfiltered = math.radians(self.phase_noise_deg) * math.sqrt(2 / _PHASE_ALPHA - 1)
        model = channels.phase_noise_gen(unfiltered, _PHASE_ALPHA)
        # It has no seed of its own, so all oscillators would wander as one.
        pole = model.filter_single_pole_iir_filter_xx_0
        model.disconnect(model.analog_noise_source_x_0, pole)
        model.analog_noise_source_x_0 = analog.noise_source_f(analog.GR_GAUSSIAN, unfiltered, seed)
        model.connect(model.analog_noise_source_x_0, pole)
        return [model]

    def _amplifier(self) -> list[Any]:
        """y = x·(1 + β·|x|²)"""
        if not self.compression_db:
            return []
        return [channels.distortion_3_gen(10 ** (-self.compression_db / 20) - 1)]


@dataclasses.dataclass(frozen=True)
class _Offsets:
    ppm: float | None = parameter(
        None, optional(Number(-500, 500)), "Error of its carrier and sample clock; null draws it"
    )
    offset_hz: float = parameter(0.0, Number(-1e8, 1e8), "A further error of its carrier alone")
    dc: float = parameter(0.0, Number(-1, 1), "DC offset of its receiver, of full scale")


@dataclasses.dataclass(frozen=True)
class NodeFaults(FrontEnd, _Offsets):
    """How one node's radio is off. A fault of `FrontEnd` that is null is the medium's."""
