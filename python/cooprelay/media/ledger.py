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
from ..model.trials import Trials
from .traffic import Traffic

ENERGY, RATE, GOODPUT = "eb_n0", "bits_per_use", "goodput"


def with_error_rates(network: Network) -> Network:
    """Return the network with `ber` and `fer`, which a scheme may have left out, and `goodput`."""
    names = {metric.name for metric in network.metrics}
    for name in names & {ENERGY, RATE, GOODPUT}:
        raise InputError(f"the scheme has a metric {name}, but the setting energy needs that name")
    if not network.needs_nodes:
        raise InputError(
            "the scheme sends no bits, so it has no energy per bit to count or to compare by. "
            "`plot` draws the curves of several runs together"
        )
    missing = [each for each in (bit_error_rate(), frame_error_rate()) if each.name not in names]
    network = replace(network, metrics=(*network.metrics, *missing))
    lengths = [slot.length for slot in network.slots if slot.length and not slot.simultaneous]
    silent = blocks.ledger(link_network(network), 0, 1, False).channel_uses()[0]
    most = network.payload_bits / max(int(silent), min(lengths, default=1))
    return replace(network, metrics=(*network.metrics, network.throughput(GOODPUT, most)))


def with_costs(network: Network) -> tuple[Metric, ...]:
    """Return the network's metrics, and those that `energy` adds."""
    metrics = with_error_rates(network).metrics
    place = [each.name for each in metrics].index(GOODPUT)
    return (
        *metrics[:place],
        Reading(ENERGY, "All nodes' energy per payload bit, over N0", most=math.inf),
        Reading(RATE, "Payload bits per channel use", most=math.inf),
        *metrics[place:],
    )


def scored(
    network: Network,
    traffic: Traffic,
    costs: Callable[[], blocks.ledger],
    with_energy: bool,
    trials: Trials,
    are_in_order: bool = False,
) -> dict[str, Outcomes]:
    """Return each metric's outcomes by trial. The ledger is read only if a metric needs it.

    It is faster if the trials `are_in_order`: one round each, of which none was missed.
    """
    is_plain = all(type(metric).outcomes is Metric.outcomes for metric in network.metrics)
    ledger = None if is_plain and not with_energy else costs()
    uses = ledger.channel_uses() if ledger else np.empty(0)
    outcomes = traffic.outcomes(
        uses / network.first_length, None if are_in_order else trials, start=trials.played.start
    )
    if ledger and with_energy:
        bits = traffic.bits_taken(trials.numbers)
        energy = ledger.energy().astype(np.float64) / network.destination_noise
        # Weights are summed below too, so a constant comes out exactly under importance sampling.
        none, whole = np.zeros(len(uses), np.uint32), network.payload_bits
        outcomes[ENERGY] = Outcomes(none, energy / whole, bits / whole)
        outcomes[RATE] = Outcomes(none, bits, uses)
    return {name: trials.fold(each) for name, each in outcomes.items()}
