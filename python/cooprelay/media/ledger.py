# SPDX-License-Identifier: GPL-3.0-or-later
"""The metrics that follow from the ledger of channel uses and energy, on any medium."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._native import blocks
from ..base.errors import InputError
from ..model.configs import link_network
from ..model.metrics import Metric, Outcomes, Reading, bit_error_rate, frame_error_rate
from ..model.network import Network
from .traffic import Traffic

ENERGY, RATE, GOODPUT = "eb_n0", "bits_per_use", "goodput"


def payload_bits(network: Network) -> int:
    return sum(flow.bits for flow in network.flows)


def with_error_rates(network: Network) -> Network:
    """Return the network with `ber` and `fer`, which a scheme may have left out."""
    names = {metric.name for metric in network.metrics}
    for name in names & {ENERGY, RATE, GOODPUT}:
        raise InputError(f"the scheme has a metric {name}, but the setting energy needs that name")
    common = bit_error_rate(), frame_error_rate(math.gcd(*(flow.bits for flow in network.flows)))
    missing = [metric for metric in common if metric.name not in names]
    return replace(network, metrics=(*network.metrics, *missing))


def with_costs(network: Network) -> tuple[Metric, ...]:
    """Return the network's metrics, and those that `energy` adds."""
    lengths = [slot.length for slot in network.slots if slot.length and not slot.simultaneous]
    silent = blocks.ledger(link_network(network), 0, 1, False).channel_uses()[0]
    most = payload_bits(network) / max(int(silent), min(lengths, default=1))
    return (
        *with_error_rates(network).metrics,
        Reading(ENERGY, "All nodes' energy per payload bit, over N0", most=math.inf),
        Reading(RATE, "Payload bits per channel use", most=math.inf),
        Reading(GOODPUT, "Throughput (bits of right frames per channel use)", most=most),
    )


def scored(
    network: Network,
    traffic: Traffic,
    costs: Callable[[], blocks.ledger],
    with_energy: bool,
    trials: range | None = None,
    start: int = 0,
) -> dict[str, Outcomes]:
    """Return each metric's outcomes. The ledger is read only if a metric needs it.

    `trials` and `start` are as for `Traffic.outcomes`.
    """
    is_plain = all(type(metric).outcomes is Metric.outcomes for metric in network.metrics)
    if is_plain and not with_energy:
        return traffic.outcomes(np.empty(0), trials, start=start)
    ledger = costs()
    uses = ledger.channel_uses()
    first_slot = next((slot.length for slot in network.slots if slot.length), 1)
    outcomes = traffic.outcomes(uses / first_slot, trials, start=start)
    if not with_energy:
        return outcomes
    bits, lost_frames = payload_bits(network), outcomes["fer"].errors
    delivered = bits - lost_frames * float(network.frame_bits(network.flows[0]))
    energy = ledger.energy().astype(np.float64) / (bits * network.destination_noise)
    # Weights are summed below too, so that a constant comes out exactly under importance sampling.
    ones, none = np.ones(len(uses), np.uint8), np.zeros(len(uses), np.uint32)
    return outcomes | {
        ENERGY: Outcomes(none, energy, ones),
        RATE: Outcomes(none, np.full(len(uses), float(bits)), uses),
        GOODPUT: Outcomes(lost_frames, delivered, uses),
    }
