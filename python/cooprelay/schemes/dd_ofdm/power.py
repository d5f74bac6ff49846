# SPDX-License-Identifier: GPL-3.0-or-later
"""How the source and the relay share the total power."""

import math

from ..._native import blocks

# (28) leaves (0, 1) when noise and self-interference drown the relay's input.
SMALLEST_SHARE = 0.01


def power_allocation(
    relay_noise: float,
    self_interference: float = 1e-4,
    gain_sd: float = 0.2,
    gain_sr: float = 0.8,
    gain_rd: float = 1.0,
) -> float:
    """Return the source's share γ that makes the direct and the first relayed tap equally strong.

        γ = (g_SR·g_RD − g_SD·(σ²_SI + σ²_R)) / (g_SR·(g_SD + g_RD))        (28)

    All arguments are power ratios, for a total power of 1. The result stays within [0.01, 0.99].
    """
    share = (gain_sr * gain_rd - gain_sd * (self_interference + relay_noise)) / (
        gain_sr * (gain_sd + gain_rd)
    )
    return min(max(share, SMALLEST_SHARE), 1 - SMALLEST_SHARE)


def two_hop_allocation(first_snr: float, second_snr: float) -> float:
    """Return the γ that is best without a direct link, from each hop's SNR at the full power.

    It minimises the relayed noise, 1/(γ·first_snr) + 1/((1 − γ)·second_snr).
    """
    share = 1 / (1 + math.sqrt(first_snr / second_snr))
    return min(max(share, SMALLEST_SHARE), 1 - SMALLEST_SHARE)


def relay_gain_squared(config: blocks.dd_ofdm_config, relay_noise: float) -> float:
    """Return β² of (4), before any cap."""
    loop = 0 if config.topology == blocks.dd_ofdm_topology.half_duplex else config.self_interference
    return config.relay_power / (
        config.source_power * config.source_relay_gain + relay_noise + loop
    )
