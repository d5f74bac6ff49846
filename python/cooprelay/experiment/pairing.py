# SPDX-License-Identifier: GPL-3.0-or-later
"""How the errors of two estimates go together, if they were taken over the same fading draws.

Draw d belongs to group d mod 64, on every curve. Each estimate keeps its sums for each group, and
the correlation of two estimates is that of their groups' deviations from the mean. This needs
neither equal batches nor equal numbers of trials, as draws that only one has add no covariance.
"""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

GROUPS = 64
"""So many give a difference's standard error to about 10%."""

Vector = NDArray[np.float64]


def _packed(sums: Vector) -> str:
    return base64.b64encode(zlib.compress(sums.astype("<f8").tobytes(), 1)).decode()


def _unpacked(groups: str) -> Vector:
    return np.frombuffer(zlib.decompress(base64.b64decode(groups)), "<f8").reshape(2, GROUPS)


def _folded(values: Any, draws: int) -> Vector:
    rows, rest = divmod(draws, GROUPS)
    if isinstance(values, int):
        return np.asarray(float(values) * (rows + (np.arange(GROUPS) < rest)))
    sums: Vector = values[: draws - rest].reshape(rows, GROUPS).sum(axis=0, dtype=np.float64)
    sums[:rest] += values[draws - rest :]
    return sums


def grouped(first: int, xs: Any, ys: Any) -> str:
    """Return the groups' sums of x and of y as text, for the draws from number `first` on."""
    sums = np.array([_folded(xs, len(xs)), _folded(ys, len(xs))])
    return _packed(np.roll(sums, first % GROUPS, axis=1))


def added(one: str, other: str) -> str:
    """If either has no groups, as in a store of an earlier release, neither has their sum."""
    return _packed(_unpacked(one) + _unpacked(other)) if one and other else ""


def direction(groups: str) -> Vector:
    """Return the groups' deviations, at a length of 1. The product of two is their correlation."""
    x, y = _unpacked(groups)
    deviations: Vector = x - x.sum() / y.sum() * y
    return deviations / (float(np.linalg.norm(deviations)) or 1)
