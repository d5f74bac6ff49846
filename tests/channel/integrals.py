# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates under each fading law by numerical integration, with SciPy's distributions."""

import numpy as np
from scipy import special, stats

LAWS = {
    "rayleigh": ({"fading": "rayleigh"}, stats.expon()),
    "rician": ({"k_factor_db": 6}, stats.ncx2(2, 2 * 10**0.6, scale=1 / (2 + 2 * 10**0.6))),
    "nakagami-2.5": ({"fading": "nakagami", "m": 2.5}, stats.gamma(2.5, scale=1 / 2.5)),
    "nakagami-0.6": ({"m": 0.6}, stats.gamma(0.6, scale=1 / 0.6)),
    "none": ({"fading": "none"}, None),
}
GEOMETRY = {"exponent": 2.5, "positions": {"relay": [0.35, 0.3]}}
FIRST_HOP, SECOND_HOP = np.hypot(0.35, 0.3) ** -2.5, np.hypot(0.65, 0.3) ** -2.5


def snrs_of(law, mean, cells=160):
    """Return a link's SNRs, and the probability of each."""
    if (power := LAWS[law][1]) is None:
        return np.array([mean]), np.ones(1)
    edges = np.geomspace(1e-7, 40, cells + 1)
    return mean * np.sqrt(edges[1:] * edges[:-1]), np.diff([0, *power.cdf(edges[1:])])


def qpsk(snr):
    return special.erfc(np.sqrt(snr / 2)) / 2


def mean_of(function, *links):
    grids = np.meshgrid(*(snrs for snrs, _ in links), indexing="ij", sparse=True)
    values = function(*grids)
    for _, weights in reversed(links):
        values = values @ weights
    return float(values)


def two_hop(law, snr_db):
    first, second = (
        mean_of(qpsk, snrs_of(law, 10 ** (snr_db / 10) * gain)) for gain in (FIRST_HOP, SECOND_HOP)
    )
    return first * (1 - second) + second * (1 - first)


def classic(protocol, law, snr_db, checked_bits):
    direct, first, second = (
        snrs_of(law, 10 ** (snr_db / 10) * gain) for gain in (1, FIRST_HOP, SECOND_HOP)
    )
    if protocol == "af":
        return mean_of(lambda a, b, c: qpsk(a + b * c / (b + c + 1)), direct, first, second)
    silent = mean_of(lambda snr: 1 - (1 - qpsk(snr)) ** checked_bits, first)
    both = mean_of(lambda a, c: qpsk(a + c), direct, second)
    return silent * mean_of(qpsk, direct) + (1 - silent) * both
