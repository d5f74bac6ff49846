# SPDX-License-Identifier: GPL-3.0-or-later
"""Media wire any scheme's nodes into a flowgraph and play trials on it."""

from .link import LinkMedium
from .medium import Medium, MediumSettings, UhdMedium
from .waveform import WaveformMedium

__all__ = ["MEDIA", "LinkMedium", "Medium", "UhdMedium", "WaveformMedium"]

MEDIA: dict[str, type[MediumSettings]] = {
    medium.name: medium for medium in (LinkMedium, WaveformMedium, UhdMedium)
}
