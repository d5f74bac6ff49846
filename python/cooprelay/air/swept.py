# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a testbed through which a campaign can step."""

import dataclasses

from ..base.parameters import Number, Parameter, parameter, parameters_of
from .settings import Air

GAIN = Number(-100, 100)
LO_OFFSET = Number(-1e8, 1e8)


@dataclasses.dataclass(frozen=True)
class OfEachRadio:
    tx_gain: float = parameter(0.0, GAIN, "", "Transmit gain (dB)")
    rx_gain: float = parameter(0.0, GAIN, "", "Receive gain (dB)")
    lo_offset: float = parameter(0.0, LO_OFFSET, "", "Oscillator offset (Hz)")


_SHARED_LABELS = {
    "frequency": "Carrier frequency (Hz)",
    "sample_rate": "Sample rate (Hz)",
    "turnaround": "Turnaround (s)",
    "amplitude": "RMS amplitude, of full scale",
    "guard": "Guard (samples)",
}


def radio_setting(key: str) -> Parameter | None:
    """Return what a key such as `frequency`, `tx_gain` or `relay.tx_gain` names, if anything."""
    if key in _SHARED_LABELS:
        return dataclasses.replace(parameters_of(Air)[key], label=_SHARED_LABELS[key])
    role, _, name = key.rpartition(".")
    if not (found := parameters_of(OfEachRadio).get(name)):
        return None
    return dataclasses.replace(
        found, label=found.label.replace(" (", f" of {role} (" if role else " (")
    )


RADIO_KEYS = (*parameters_of(OfEachRadio), *_SHARED_LABELS)
