# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's gain in one direction. Every way to set it leads here, and meets the maximum."""

import math
from typing import Any

from ..base.errors import InputError
from .radio_settings import Radio


def require_within(key: str, value: float, allowed: Any, role: str) -> None:
    """UHD would quietly clip the value to this range."""
    if not allowed.start() <= value <= allowed.stop():
        raise InputError(
            f"{key} is {value:g}, but must be from {allowed.start():g} to {allowed.stop():g} on "
            f"{role}'s radio"
        )


class Gain:
    """The `tx_gain` or `rx_gain` of a UHD block, whose first channels have `antennas`."""

    def __init__(self, block: Any, key: str, antennas: int, role: str, settings: Radio) -> None:
        self._block, self._key, self._antennas = block, key, antennas
        self._role, self._settings = role, settings

    def limits(self, index: int = 0) -> tuple[float, float]:
        """Return the least and the most, by the radio and by the testbed file."""
        allowed, most = (
            self._block.get_gain_range(index),
            getattr(self._settings, f"max_{self._key}"),
        )
        least, step = allowed.start(), allowed.step()
        if most is None or most >= allowed.stop():
            return least, allowed.stop()
        # A radio rounds to its nearest step, which may lie above the maximum.
        return least, least + step * math.floor((most - least) / step + 1e-9) if step else most

    def _checked(self, gain: float, index: int) -> float:
        self._settings.check_gain(self._key, gain)
        require_within(self._key, gain, self._block.get_gain_range(index), self._role)
        return min(gain, self.limits(index)[1])

    def set_from_settings(self, index: int) -> None:
        gain, (least, most) = self._settings.per_channel(self._key, index), self.limits(index)
        if index >= self._antennas:
            gain = least  # it sends zeros, and should leak little
        elif gain is None:
            gain = max(min((least + self._block.get_gain_range(index).stop()) / 2, most), least)
        self._block.set_gain(self._checked(gain, index), index)

    def values(self) -> list[float]:
        """Return each antenna's, as the radio has it."""
        return [self._block.get_gain(index) for index in range(self._antennas)]

    def set(self, gains: list[float]) -> None:
        """If any is out of range, none is changed."""
        for index, gain in enumerate([self._checked(x, n) for n, x in enumerate(gains)]):
            self._block.set_gain(gain, index)
