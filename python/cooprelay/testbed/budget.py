# SPDX-License-Identifier: GPL-3.0-or-later
"""What to expect of a network on the air, in words."""

from dataclasses import astuple

from ..air import Air
from ..air.settings import LATENCY_ROUNDS
from ..base.notices import counted_as
from ..model.network import Network
from ..transfer.packets import bytes_per_round

_SPENT_ON = ("payload", "training", "controls", "notes", "waiting")


def as_rate(bits: float, seconds: float) -> str:
    return f"{bits / seconds / 1e3:.1f} kbit/s" if seconds else "0 kbit/s"


def describe_round(network: Network, air: Air) -> str:
    """Give a round's time, the latency and goodput without losses, and where the time goes."""
    config, seconds = air.config(network), air.round_seconds(network)
    lanes = f"of {counted_as(config.lanes, 'lane')}" if config.lanes else "without lanes"
    goodput = as_rate(8 * bytes_per_round(network, air, network.flows[0]), seconds)
    spent, whole = config.air_time(), config.round_samples()
    shares = ", ".join(f"{part} {getattr(spent, part) / whole:.0%}" for part in _SPENT_ON)
    first, *others = network.flows
    is_two_way = [(f.destination, f.source, f.bits) for f in others] == [astuple(first)[:3]]
    which = " each way" if is_two_way else f" for {first.key}" * bool(others)
    text = (
        f"a round {lanes} takes {seconds:.3g} s; expect up to {goodput}"
        f"{which}, at a latency of "
        f"{LATENCY_ROUNDS * seconds:.2g} s; air time: {shares}"
    )
    is_idle = not config.lanes and 2 * spent.payload < whole
    return text + "; 'lanes: auto' in the testbed file fills it" * is_idle
