# SPDX-License-Identifier: GPL-3.0-or-later
"""The air interface: its settings, a node as a station, and a simulated radio's faults."""

from .settings import LENGTH_TAG, NOTE_BYTES, SAMPLES_PER_SYMBOL, Air, timing_master
from .station import Station

__all__ = ["LENGTH_TAG", "NOTE_BYTES", "SAMPLES_PER_SYMBOL", "Air", "Station", "timing_master"]
