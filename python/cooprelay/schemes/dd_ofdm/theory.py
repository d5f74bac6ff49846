# SPDX-License-Identifier: GPL-3.0-or-later
"""The outage limit: how often the channel of a trial cannot carry its bits, by any long code.

The first hops' gains are r·u for a direction u, and r² is Gamma distributed. Only the signal grows
with r, so each direction has one r below which it is in outage, and that chance is a closed form.
The directions, the second hop and the loop are integrated by Sobol's points.
"""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from ..._native import blocks
from ...base.decibels import from_db
from .network import configuration
from .parameters import Parameters
from .power import relay_gain_squared

Floats = NDArray[np.float64]

_POINTS = 2048
_BINS = 24
_LOG_SNRS = np.linspace(-16, 10, 261)


@functools.cache
def _information(bits_per_symbol: int) -> Floats:
    """Return what Gray QAM carries bit by bit at each of _LOG_SNRS, in bits per symbol."""
    from scipy.special import roots_hermite

    depth = bits_per_symbol // 2
    index = np.arange(2**depth)
    levels = (2 * index + 1 - 2**depth) * math.sqrt(1.5 / (4**depth - 1))
    noise, weights = roots_hermite(48)
    gaps = np.exp(_LOG_SNRS / 2)[:, None, None, None] * (levels[:, None] - levels)
    likelihoods = np.exp(-((gaps + noise[:, None, None]) ** 2))  # [SNR][noise][sent][other]
    doubt = np.zeros(len(_LOG_SNRS))
    for place in range(depth):
        label = (index ^ index >> 1) >> place & 1
        alike = (likelihoods * (label[:, None] == label)).sum(axis=-1)
        doubt += np.log2(likelihoods.sum(axis=-1) / alike).mean(axis=-1) @ weights / weights.sum()
    return bits_per_symbol - 2 * doubt


@functools.cache
def _points(dimensions: int) -> Floats:
    from scipy.stats import qmc  # slow to import, and a sweep's workers never need it

    corners = qmc.Sobol(dimensions, scramble=False).random(_POINTS)
    return np.asarray(corners.T[:, :, None] + 0.5 / _POINTS)


def _chance_of_outage(snrs: Floats, paths: int, config: blocks.dd_ofdm_config) -> Floats:
    """Return it for each row of `snrs`, which holds the subcarriers' SNRs at r = 1."""
    from scipy.special import gammainc

    rate = config.code.info_bits * config.bits_per_symbol / config.coded_bits
    information = _information(config.bits_per_symbol)
    logs = np.log(snrs + 1e-300)
    # ln r², by bisection around the one that is right for a flat channel
    scale = np.interp(rate, information, _LOG_SNRS) - np.log(snrs.mean(axis=1) + 1e-300)
    for step in 2.0 ** np.arange(1, -10, -1):
        carried = np.interp(logs + scale[:, None], _LOG_SNRS, information).mean(axis=1)
        scale += np.where(carried < rate, step, -step)
    return np.asarray(gammainc(paths, np.exp(np.minimum(scale, 50))))


def _two_path(params: Parameters, config: blocks.dd_ofdm_config, noise: float) -> float:
    delays = np.flatnonzero(params.two_path_profile)
    if len(delays) == 0:
        return 1.0
    sizes, turns = np.split(_points(2 * len(delays))[:, :, 0].T, 2, axis=1)
    shares = np.log(sizes) / np.log(sizes).sum(axis=1, keepdims=True)
    taps = np.sqrt(shares * np.take(params.two_path_profile, delays)) * np.exp(2j * np.pi * turns)
    bins = min(params.subcarriers, _BINS)
    response = taps @ np.exp(-2j * np.pi * np.outer(delays, np.arange(bins)) / bins)
    return float(_chance_of_outage(np.abs(response) ** 2 / noise, len(delays), config).mean())


def _dense_at_the_ends(points: Floats, reach: float) -> tuple[Floats, Floats]:
    """Return uniform values down to exp(-reach) from 0 and 1, and their weights."""
    values = 1 / (1 + np.exp(reach * (1 - 2 * points)))
    return values, values * (1 - values)


def _relayed(params: Parameters, config: blocks.dd_ofdm_config, noise: float, own: float) -> float:
    """`own` is the relay's noise."""
    share_at, hop_at, loop_at, turn, loop_turn = _points(5)
    # Outages come from fades as deep as the SNR is high.
    reach = min(max(-math.log(noise / params.gain_rd), 0) + 7, 30)
    share, share_weight = _dense_at_the_ends(share_at, reach)
    quantile, hop_weight = _dense_at_the_ends(hop_at, reach)
    second_hop = -np.log1p(-quantile) * params.gain_rd

    gain = np.full_like(share, relay_gain_squared(config, own))
    runaways, echoes = 0.0, np.ones(1)
    bins = min(params.subcarriers // math.gcd(params.subcarriers, params.relay_delay), _BINS)
    delay = np.exp(-2j * np.pi * np.arange(bins) / bins)
    if params.topology != "half-duplex":
        cap = params.loop_gain_cap or 1
        if cap == 1:
            runaways = math.exp(-1 / (relay_gain_squared(config, own) * config.self_interference))
        leak = -np.log1p(-loop_at * (1 - runaways)) * config.self_interference
        gain = np.minimum(gain, cap**2 / leak)
        echoes = 1 / (1 - np.sqrt(gain * leak) * np.exp(2j * np.pi * loop_turn) * delay)

    direct = config.source_power * params.gain_sd * share * (params.topology != "no-direct")
    relayed = config.source_power * params.gain_sr * (1 - share) * gain * second_hop
    all_noise = noise + own * gain * second_hop * np.abs(echoes) ** 2
    if params.topology == "half-duplex":
        snrs = direct / noise + relayed / all_noise
    else:
        late = np.sqrt(relayed) * np.exp(2j * np.pi * turn) * delay * echoes
        snrs = np.abs(np.sqrt(direct) + late) ** 2 / all_noise
    weights = (share_weight * hop_weight)[:, 0]
    stable = float(np.average(_chance_of_outage(snrs, 2, config), weights=weights))
    return runaways + (1 - runaways) * stable


def outage_probability(params: Parameters, snr_db: float) -> float:
    """Return the chance that the subcarriers' mean information is below the rate that is sent.

    That is for the given constellation, demapped bit by bit, and a receiver that knows all taps.
    """
    noise, relay_noise = from_db(-snr_db), params.relay_noise(snr_db)
    config = configuration(params, noise, relay_noise)
    if params.topology == "two-path":
        return _two_path(params, config, noise)
    return _relayed(params, config, noise, relay_noise)


def theory(params: Parameters, snr_db: float) -> dict[str, float]:
    """The limit says little of the convolutional code, which is 7 dB from it."""
    return {"fer": outage_probability(params, snr_db)} if params.code == "ldpc" else {}
