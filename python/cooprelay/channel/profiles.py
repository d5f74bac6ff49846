# SPDX-License-Identifier: GPL-3.0-or-later
"""The tapped delay lines of 3GPP TR 38.901, tables 7.7.2-1 to 7.7.2-5, on taps a symbol apart."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MAX_TAPS = 64

Powers = NDArray[np.float64]


@dataclass(frozen=True)
class Profile:
    delays: tuple[float, ...]
    """Of the Rayleigh paths, in units of the RMS delay spread."""
    powers_db: tuple[float, ...]
    line_of_sight_db: float = -math.inf
    """At the delay 0."""

    @property
    def powers(self) -> Powers:
        return np.asarray(10 ** (np.array(self.powers_db) / 10))

    @property
    def k_factor(self) -> float:
        """The line of sight's power over that of all other paths."""
        return float(10 ** (self.line_of_sight_db / 10) / self.powers.sum())


PROFILES = {
    "tdl-a": Profile(
        (0.0, 0.3819, 0.4025, 0.461, 0.5375, 0.575, 0.5868, 0.6708, 0.7618, 1.5375, 1.8978,
         2.1718, 2.2242, 2.4942, 2.5119, 3.0582, 4.081, 4.4579, 4.5695, 4.7966, 5.0066, 5.3043,
         9.6586),
        (-13.4, 0, -2.2, -6, -8.2, -10.5, -4, -9.9, -7.5, -15.9, -6.6, -12.4, -16.7, -15.2, -10.8,
         -11.3, -12.7, -16.2, -18.3, -18.9, -16.6, -19.9, -29.7),
    ),
    "tdl-b": Profile(
        (0.0, 0.1072, 0.2095, 0.2155, 0.287, 0.2986, 0.3681, 0.3697, 0.3752, 0.5055, 0.5283, 0.57,
         1.1021, 1.2756, 1.5474, 1.7842, 2.0169, 2.8294, 3.0219, 3.6187, 4.1067, 4.279, 4.7834),
        (0, -2.2, -3.2, -4, -9.8, -1.2, -7.6, -3, -3.4, -5.2, -9, -8.9, -4.8, -5.7, -7.5, -1.9,
         -7.6, -12.2, -9.8, -11.4, -14.9, -9.2, -11.3),
    ),
    "tdl-c": Profile(
        (0.0, 0.2099, 0.2176, 0.2219, 0.2329, 0.6366, 0.6448, 0.656, 0.6584, 0.7935, 0.8213,
         0.9336, 1.2285, 1.3083, 2.1704, 2.7105, 4.2589, 4.6003, 5.4902, 5.6077, 6.3065, 6.6374,
         7.0427, 8.6523),
        (-4.4, -1.2, -2.5, -3.5, -5.2, 0, -2.2, -3.9, -7.4, -7.1, -10.7, -11.1, -5.1, -6.8, -8.7,
         -13.2, -13.9, -13.9, -15.8, -17.1, -16, -15.7, -21.6, -22.8),
    ),
    "tdl-d": Profile(
        (0.0, 0.035, 0.612, 1.363, 1.405, 1.775, 1.804, 2.596, 4.042, 7.937, 9.424, 9.708, 12.525),
        (-13.5, -18.8, -21, -22.8, -17.9, -22.9, -20.1, -21.9, -27.8, -23.6, -24.8, -30, -27.7),
        line_of_sight_db=-0.2,
    ),
    "tdl-e": Profile(
        (0.0, 0.5133, 0.544, 0.544, 0.563, 0.7112, 1.9092, 1.9293, 1.9589, 2.6426, 3.7136, 5.4524,
         12.0034, 20.6519),
        (-22.03, -15.8, -18.1, -22.9, -19.8, -22.4, -18.6, -20.8, -22.6, -22.3, -25.6, -20.2,
         -29.8, -29.2),
        line_of_sight_db=-0.03,
    ),
}  # fmt: skip


def with_line_of_sight(scattered: Powers, k_factor: float) -> Powers:
    """Return powers that add up to 1, of which the share K/(K + 1) is put in the first tap."""
    powers = scattered / scattered.sum()
    powers[0] += k_factor
    return np.asarray(powers / (1 + k_factor))


def _rms_delay(powers: Powers) -> float:
    delays = np.arange(len(powers))
    return math.sqrt(powers @ (delays - powers @ delays) ** 2)


def _on_taps(profile: Profile, symbols_per_unit: float) -> Powers:
    """Share each path's power between the two taps around it, which keeps its mean delay."""
    earlier, late = np.divmod(np.array(profile.delays) * symbols_per_unit, 1)
    taps = np.concatenate([earlier, earlier + 1]).astype(int)
    shares = np.concatenate([1 - late, late]) * np.tile(profile.powers, 2)
    return np.asarray(np.trim_zeros(np.bincount(taps, shares), "b"), np.float64)


@functools.lru_cache(maxsize=1024)
def scattered_taps(name: str, spread: float, k_factor: float) -> tuple[float, ...] | None:
    """Return the Rayleigh paths' powers, or None if they take more than `MAX_TAPS`.

    Sharing a path widens the profile, and another K changes it. So its delays are scaled until
    the taps, with the line of sight, have the RMS delay `spread`, in symbols.
    """
    profile = PROFILES[name]

    def spread_at(scale: float) -> float:
        return _rms_delay(with_line_of_sight(_on_taps(profile, scale), k_factor))

    low, high = 0.0, (MAX_TAPS - 1) / max(profile.delays) * (1 - 1e-12)
    if spread_at(high) < spread:
        return None
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if spread_at(middle) < spread else (low, middle)
    return tuple(_on_taps(profile, low).tolist())
