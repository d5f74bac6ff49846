# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's average symbol error probability, (5) to (12) and (65) to (69).

Its closed forms are differences of nearly equal terms: they lose every digit at high SNR, and
divide 0 by 0 when Φ₁² = kΦ₂². Here each is the integral (19) of a product, which does neither. The
r-th largest of N unit exponentials is Σ E_i/i over i = r..N, so its m.g.f. is Π 1/(1 − s/i).
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ...base.decibels import from_db
from ...base.errors import InputError
from ...model.description import BITS_PER_SYMBOL
from .parameters import Parameters

Floats = NDArray[np.float64]

# Gauss-Legendre over t in (0, 1), with φ = t²·π/2: at low SNR the integrand is steep near 0.
_ROOTS, _ROOT_WEIGHTS = special.roots_legendre(64)
_SINE_SQUARED = np.sin(np.pi / 2 * ((_ROOTS + 1) / 2) ** 2) ** 2
_WEIGHTS = _ROOT_WEIGHTS * (_ROOTS + 1) / 4


def mean_q(*means: Floats) -> Floats:
    """Return E[Q(√(2X))], where X is a sum of independent exponentials with these means."""
    integrand = math.prod(_SINE_SQUARED / (_SINE_SQUARED + mean[..., None]) for mean in means)
    return np.asarray(integrand @ _WEIGHTS)


class _Distances(NamedTuple):
    """A table of squared distances, as its few distinct entries and where each goes."""

    values: Floats
    places: NDArray[np.intp]

    @classmethod
    def of(cls, *tables: Floats) -> "_Distances":
        entries = np.stack([table.ravel() for table in tables])
        _, first, places = np.unique(
            entries.round(13), axis=1, return_index=True, return_inverse=True
        )
        return cls(entries[:, first], places.reshape(tables[0].shape))


class _Geometry(NamedTuple):
    """The rotated points in the order of their real parts a_i."""

    to_thresholds: _Distances
    """(λ_j − a_i)², [i][j]."""
    to_others: _Distances
    """Φ₁² and Φ₂² from point i to each other point, [i][j ≠ i]."""
    is_separable: bool
    """Whether a real part alone tells the point."""


def _off_diagonal(square: NDArray[np.generic]) -> Floats:
    size = len(square)
    return np.asarray(square[~np.eye(size, dtype=bool)].reshape(size, size - 1), dtype=np.float64)


@functools.lru_cache(maxsize=16)
def _geometry(bits_per_symbol: int, rotation: float) -> _Geometry:
    side = 2 ** (bits_per_symbol // 2)
    levels = np.arange(1 - side, side, 2) * math.sqrt(1.5 / (side**2 - 1))
    points = np.sort((levels[:, None] + 1j * levels).ravel() * np.exp(1j * rotation))
    thresholds = (points.real[1:] + points.real[:-1]) / 2
    steps = points[:, None] - points
    return _Geometry(
        _Distances.of((thresholds - points.real[:, None]) ** 2),
        _Distances.of(_off_diagonal(steps.real**2), _off_diagonal(steps.imag**2)),
        bool(np.diff(points.real).min() > 1e-6),
    )


def _strongest_relay_errors(geometry: _Geometry, relays: int, snr: float) -> Floats:
    """Return (25): the chance that R1 takes point i for each other point, [i][j ≠ i]."""
    [squared], places = geometry.to_thresholds
    beyond = mean_q(*(squared * snr / i for i in range(1, relays + 1)))[places]  # (65)
    beyond = np.pad(beyond, ((0, 0), (1, 1)))  # nothing lies beyond the outer intervals
    return _off_diagonal(np.abs(np.diff(beyond)))


def pair_error_probabilities(params: Parameters, snr_db: float) -> Floats:
    """Return ASEP(s₁), ASEP(s₃) and so on: (5) and (6) for each pair of a round.

    As in the paper, interference between relays is neglected, the channels are known, and sums of
    pairwise errors stand for their union. The last makes it loose above about 0.1, and it is cut
    off at the error rate of guessing. Perfect relays give the union bound of the classical CIOD.
    """
    if not params.is_published:
        raise InputError("the paper's theory covers only trust: full and ranking: first-hop")
    bits = BITS_PER_SYMBOL[params.modulation]
    geometry = _geometry(bits, params.rotation)
    (real, imaginary), places = geometry.to_others
    noise = params.noise(snr_db)
    first_hop, between, last_hop = (
        from_db(gain_db) / noise
        for gain_db in (params.source_relay_db, params.inter_relay_db, params.relay_destination_db)
    )
    classical = mean_q(real * last_hop / 4, imaginary * last_hop / 4)[places]  # (53)
    guessing = 1 - 2.0**-bits
    if params.relay_decisions == "perfect":
        return np.full(params.relays - 1, min(classical.sum(axis=1).mean(), guessing))

    first_errs = _strongest_relay_errors(geometry, params.relays, first_hop)
    first_is_right = 1 - first_errs.sum(axis=1, keepdims=True)  # (20)
    misled_by_second = (real / (real + imaginary))[places]  # (49)
    from_first = imaginary * between
    averages = []
    for rank in range(2, params.relays + 1):
        from_source = [real * first_hop / i for i in range(rank, params.relays + 1)]
        second_errs = mean_q(from_first / 4, *(mean / 4 for mean in from_source))[places]  # (37)
        second_is_right = np.maximum(1 - second_errs.sum(axis=1, keepdims=True), 0)  # (41)
        second_follows = np.prod([from_first / (from_first + mean) for mean in from_source], axis=0)
        pairwise = (
            first_is_right * (second_is_right * classical + second_errs * misled_by_second)
            + first_errs * second_follows[places] * (1 - classical)  # (66), (68) and (47)
        )
        averages.append(min(pairwise.sum(axis=1).mean(), guessing))
    return np.array(averages)


def symbol_error_probability(params: Parameters, snr_db: float, extremes: bool = False) -> float:
    """Return (11), the mean over all pairs; with `extremes` (12), that of the first and last."""
    pairs = pair_error_probabilities(params, snr_db)
    return float(np.mean(pairs[[0, -1]] if extremes else pairs))


def theory(params: Parameters, snr_db: float) -> dict[str, float]:
    """Return the symbol error rate, unless the parameters lie outside the paper's analysis."""
    geometry = _geometry(BITS_PER_SYMBOL[params.modulation], params.rotation)
    if params.pilots or not params.is_published:
        return {}
    if not (geometry.is_separable or params.relay_decisions == "perfect"):
        return {}
    return {"ser": symbol_error_probability(params, snr_db)}
