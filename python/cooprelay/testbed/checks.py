# SPDX-License-Identifier: GPL-3.0-or-later
"""What `doctor --testbed` checks. Radios are set up and listened to, but nothing is sent."""

import dataclasses
import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from gnuradio import blocks, gr

from ..air import Air
from ..base.errors import RunError
from ..base.listener import Listener
from ..media.link import LinkFlowgraph
from ..model.description import Node
from ..model.network import Network
from .budget import describe_round
from .host import Host
from .packets import PACKET_SECONDS, packet_samples
from .settings import Testbed
from .shared_time import await_pulse, pulsed_boards, set_shared_time
from .usrp import Usrp

# Seconds to allow for samples to reach the host and a burst to reach the radio.
TRANSPORT = 0.01
_ROUNDS = 7
# So much noise that every iterative decoder runs to its limit.
_HOPELESS_NOISE = 100.0


def _work_times(network: Network, lanes: int) -> dict[str, list[float]]:
    """Return the seconds that each node takes here before each slot, and to close the round."""
    side_by_side = dataclasses.replace(network, lanes=lanes)
    flowgraph = LinkFlowgraph(side_by_side, seed=1, trials=range(_ROUNDS * lanes), quiet=True)
    flowgraph.medium.set_noise([_HOPELESS_NOISE] * len(network.nodes))
    stamps: dict[tuple[str, str], list[float]] = defaultdict(list)
    listeners = []

    def stamp(key: tuple[str, str], _message: Any) -> None:
        stamps[key].append(time.perf_counter())

    for index, (name, node) in enumerate(flowgraph.nodes.items()):
        for block, port, kind in ((flowgraph.medium, f"rx{index}", "rx"), (node, "tx", "tx")):
            listeners.append(Listener(partial(stamp, (name, kind))))
            listeners[-1].listen_to(flowgraph.top, block, port)
    flowgraph.run()

    steps = len(network.slots) + 1  # the opening of a round is answered too
    times = {}
    for name in flowgraph.nodes:
        took = [b - a for a, b in zip(stamps[name, "rx"], stamps[name, "tx"], strict=False)]
        times[name] = [max(0, statistics.median(took[step::steps])) for step in range(steps)]
    return times


def answer_times(network: Network, air: Air | None = None) -> dict[str, float]:
    """Return the most seconds for which a burst of each node would wait for this host."""
    if air is None or air.lanes is None:  # an acknowledgement follows the round at once
        return {name: max(times) for name, times in _work_times(network, 1).items()}
    slot_seconds = air.round_seconds(network) / len(network.slots)
    longest = dict.fromkeys(network.names, 0.0)
    for name, (opening, *middle, closing) in _work_times(network, air.lanes_of(network)).items():
        # Work that no burst waits for may run on into the next slots, and so into the next round.
        behind = 0.0
        for number, took in 2 * list(enumerate([closing + opening, *middle])):
            behind += took
            if name in network.slots[number].senders:
                longest[name] = max(longest[name], behind)
            behind = max(behind - slot_seconds, 0)
            if number == len(network.slots) - 2:  # the acknowledgements that end this slot
                longest[name] = max(longest[name], behind + air.turnaround * (behind > 0))
    return longest


def _await_samples(usrp: Usrp) -> int:
    """Return the samples in a packet."""
    top, store = gr.top_block("cooprelay doctor"), blocks.null_sink(gr.sizeof_gr_complex)
    for index in range(len(usrp.channels)):
        top.connect((usrp.guarded_source, index), (store, index))
    top.start()
    try:
        while not store.nitems_read(0):
            time.sleep(0.05)
            usrp.check_stream()
    finally:
        top.stop()
        top.wait()
    usrp.raise_failure()
    return usrp.guarded_source.most_at_once()


def _radio(testbed: Testbed, node: Node, for_other_hosts: bool, packets: dict[str, int]) -> str:
    usrp = Usrp(testbed, node)
    findings = [
        f"{node.name}: {usrp.model} {' and '.join(usrp.description['serials'])} with "
        f"{node.transmit_antennas} transmit and {node.receive_antennas} receive antennas, tuned "
        f"to {testbed.air.frequency / 1e6:g} MHz"
    ]
    clocks = dict.fromkeys(usrp.settings.sources("clock_source"))
    findings += [f"locked to its {clock} reference" for clock in clocks if clock != "internal"]
    for board in pulsed_boards(usrp):
        await_pulse(usrp, board)
    findings += ["gets its PPS"] * bool(pulsed_boards(usrp))
    findings += ["has one time on all boards"] * (len(usrp.boards) > 1)
    if testbed.air.timing == "shared":
        set_shared_time([usrp], for_other_hosts)
        findings.append("takes the shared time")
    packets[node.name] = _await_samples(usrp)
    return ", ".join([*findings, f"gives samples in packets of {packets[node.name]}"])


def _turnaround(
    testbed: Testbed, network: Network, roles: Sequence[str], packets: dict[str, int]
) -> str:
    """`packets` has the samples in a packet of each radio that could be opened."""
    times = answer_times(network, testbed.air)
    role = max(roles, key=times.__getitem__)
    packet = max(packets.values(), default=packet_samples(testbed.air)) / testbed.air.sample_rate
    have, way = testbed.air.turnaround, TRANSPORT + testbed.air.lead_in_seconds
    facts = f"turnaround is {1e3 * have:g} ms, and {role} decodes in {1e3 * times[role]:.1f} ms"
    radio = testbed.radios.get(role)
    if radio and radio.is_virtual and radio.arguments.get("patience") != "0":
        return f"{facts}; virtual radios wait for their host"
    if have < times[role] + packet + way:
        raise RunError(
            f"{facts} on this host. With {1e3 * packet:.2g} ms for a packet to fill and "
            f"{1e3 * way:g} ms for the way to and from the radio and the lead-in, set turnaround "
            f"to at least {times[role] + max(packet, PACKET_SECONDS) + way + 5e-4:.3f}"
            + (", or have fewer lanes" if testbed.air.lanes_of(network) > 1 else "")
        )
    return facts


def _any_node(testbed: Testbed, role: str) -> Node:
    """Without a scheme, a role has an antenna on each channel that it lists."""
    radio = testbed.radios.get(role)
    antennas = len(radio.channels) if radio and radio.channels else 1
    return Node(role, NotImplemented, 0, antennas, antennas)


def checks_of(
    testbed: Testbed, network: Network | None, roles: Sequence[str]
) -> Iterator[Callable[[], str]]:
    """Yield functions that each return a finding, or raise InputError or RunError."""
    for_other_hosts = len(set(roles)) < len(network.nodes if network else testbed.radios)
    packets: dict[str, int] = {}
    for role in roles:
        node = network.nodes[network.index(role)] if network else _any_node(testbed, role)
        yield partial(_radio, testbed, node, for_other_hosts, packets)
    # After the radios, because a B2xx shows its USB speed only once its firmware is loaded.
    yield from Host().checks(testbed.radios[role] for role in roles if role in testbed.radios)
    if network:
        testbed.air.check(network)
        yield partial(describe_round, network, testbed.air)
        yield partial(_turnaround, testbed, network, roles, packets)
