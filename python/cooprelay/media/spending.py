# SPDX-License-Identifier: GPL-3.0-or-later
"""The metrics by which any two schemes compare, from the energy and the time that they spent."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .._native.blocks import link_medium
from ..base.errors import InputError
from ..schemes.metrics import Metric, Outcomes, Reading, bit_error_rate, frame_error_rate
from ..schemes.network import Network

ENERGY, RATE, GOODPUT = "eb_n0", "bits_per_use", "goodput"


def payload_bits(network: Network) -> int:
    return sum(flow.bits for flow in network.flows)


def with_error_rates(network: Network) -> Network:
    """Return the network with `ber` and `fer`, which a scheme may have left out."""
    names = {metric.name for metric in network.metrics}
    for name in names & {ENERGY, RATE, GOODPUT}:
        raise InputError(f"the scheme has a metric {name}, but link.energy needs that name")
    common = bit_error_rate(), frame_error_rate(math.gcd(*(flow.bits for flow in network.flows)))
    missing = [metric for metric in common if metric.name not in names]
    return replace(network, metrics=(*network.metrics, *missing))


def spending_metrics(network: Network) -> tuple[Metric, ...]:
    shortest = min((slot.length for slot in network.slots if slot.length), default=1)
    # A slot is left out of the time only if a signalling slot has called it off.
    calls = [False, *(slot.length == 0 for slot in network.slots)]
    certain = sum(
        slot.length
        for slot, may_be_off in zip(network.slots, calls, strict=False)
        if not (may_be_off or slot.simultaneous)
    )
    return (
        Reading(ENERGY, "All nodes' energy per payload bit, over N0", most=math.inf),
        Reading(RATE, "Payload bits per channel use", most=math.inf),
        Reading(
            GOODPUT,
            "Throughput (bits of right frames per channel use)",
            most=payload_bits(network) / max(certain, shortest),
        ),
    )


def spending_outcomes(
    network: Network, medium: link_medium, scored: Mapping[str, Outcomes]
) -> dict[str, Outcomes]:
    bits, uses = payload_bits(network), medium.channel_uses()
    lost_frames = scored["fer"].errors
    delivered = bits - lost_frames * float(network.frame_bits(network.flows[0]))
    energy = medium.energy().astype(np.float64) / (bits * network.destination_noise)
    # Weights are summed below too, so that a constant comes out exactly under importance sampling.
    ones, none = np.ones(len(uses), np.uint8), np.zeros(len(uses), np.uint32)
    return {
        ENERGY: Outcomes(none, energy, ones),
        RATE: Outcomes(none, np.full(len(uses), float(bits)), uses),
        GOODPUT: Outcomes(lost_frames, delivered, uses),
    }
