# SPDX-License-Identifier: GPL-3.0-or-later
"""Power ratios and their decibels."""

import math


def from_db(decibels: float) -> float:
    """Return the power ratio."""
    return float(10 ** (decibels / 10))


def to_db(ratio: float) -> float:
    """Return the decibels of a power ratio, without the last bits that rounding leaves."""
    return round(10 * math.log10(max(ratio, 1e-30)), 9)
