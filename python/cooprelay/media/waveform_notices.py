# SPDX-License-Identifier: GPL-3.0-or-later
"""When a setting of the waveform medium does nothing, or causes an error floor."""

import math
from collections.abc import Iterator
from functools import partial

from ..air import NOTE_BYTES, SAMPLES_PER_SYMBOL, Air, timing_master
from ..air.hops import FAINTEST, self_starters
from ..base.notices import Notice, idle, ruinous, without_effect
from ..channel.link import Link, last_tap
from ..model.network import Network
from ..model.routes import routes_from
from . import floors
from .waveform_floors import shortfalls
from .waveform_settings import LinkChanges, WaveformSettings, ends_of

_LOUDEST = 0.3
"""A burst's peaks are about 10 dB above its RMS, and the transmitter keeps them within 0.95."""
_LEARNING_ROUNDS = 6
"""A node needs them to find its radio's delay, or to learn its own image and the others'."""
_SURE_REPEATS = 8
_SEARCH_LAG = 4096
"""The samples by which the search may find a burst after its header."""
_SHARED_PULL_IN = 5e-4
"""The carrier offset that a node takes out without a search, in cycles per sample."""


def _heard_links(air: Air, network: Network) -> list[Link]:
    overhears = air.note_size(network) > 0
    listeners = {name for slot in network.slots for name in slot.receivers}
    only_sending = self_starters(network) - listeners

    def is_heard(sender: str, receiver: str) -> bool:
        return (
            overhears
            or receiver in only_sending
            or any(sender in slot.senders and receiver in slot.receivers for slot in network.slots)
        )

    return [
        link
        for link in air.links_of(network)
        if is_heard(link.sender, link.receiver)
        and link.gain > FAINTEST * network.noise[network.index(link.receiver)]
    ]


def _finds_delays(air: Air) -> bool:
    """Simulated nodes have no leakage, so they need timing reports, which need `note_bytes`."""
    return air.automatic_advance and air.note_bytes >= NOTE_BYTES


def _echoes(air: Air, link: Link) -> tuple[float, float]:
    """Return the samples after which a link's first and last taps arrive."""
    taps, start = link.taps, 0 if _finds_delays(air) else link.delay - air.advance
    first = len(taps) - 1 - last_tap(taps[::-1])
    return start + SAMPLES_PER_SYMBOL * first, start + SAMPLES_PER_SYMBOL * last_tap(taps)


def _grids(air: Air, network: Network, links: list[Link]) -> dict[str, float]:
    """Return how late each node's slots are. It follows the sender nearest to the master."""
    if air.timing == "shared":
        return dict.fromkeys(network.names, 0.0)
    late = {timing_master(network): 0.0}
    for _ in network.nodes:
        for link in [link for link in links if link.sender in late]:
            middle = late[link.sender] + sum(_echoes(air, link)) / 2
            late.setdefault(link.receiver, middle)
    return late


def timing_notices(air: Air, network: Network, prefix: str = "") -> Iterator[Notice]:
    """Say which simulated links arrive outside their receiver's guard, or their fading draw."""
    links = _heard_links(air, network)
    late = _grids(air, network, links)
    for link in (link for link in links if link.sender in late):
        name, grid = link.name, late[link.receiver]
        first, last = (late[link.sender] + delay for delay in _echoes(air, link))
        # A follower may lock to any tap, so all must lie within half a guard of each other.
        if (off := max(grid - first, last - grid, last - first)) > air.guard / 2:
            causes = f"advance, {air.advance:g}, and the " if air.advance else "the "
            reason = f"{causes}echoes and delay of {name} are {off:g} samples, more than half of it"
            yield ruinous(f"{prefix}guard", air.guard, reason)
        if (off := max(last, -first)) > air.turnaround * air.sample_rate / 2:
            reason = f"{name} is {off:g} samples off the slots, and fading changes in its middle"
            yield ruinous(f"{prefix}turnaround", air.turnaround, reason)


def _of_the_carriers(medium: WaveformSettings, network: Network) -> Iterator[Notice]:
    is_shared, hz_per_ppm = medium.timing == "shared", 1e-6 * medium.frequency
    faults = {name: medium.faults_of(name) for name in network.names}
    unused = partial(idle, medium, prefix="waveform.")
    if is_shared:
        yield from unused("ppm", "tolerance_ppm", because="timing is shared")
    if all(fault.ppm is not None for fault in faults.values()):
        yield from unused("ppm", because="every node has its own")

    master = timing_master(network)
    most = _SHARED_PULL_IN * medium.sample_rate if is_shared else medium.tolerance_ppm * hz_per_ppm
    limit = "nodes that share a time take out" if is_shared else "tolerance_ppm searches"
    for name in (name for name in network.names if name != master):
        one, other = faults[name], faults[master]
        given = ((one.ppm or 0) - (other.ppm or 0)) * hz_per_ppm + one.offset_hz - other.offset_hz
        drawn = 0 if is_shared else [one.ppm, other.ppm].count(None) * medium.ppm
        if (apart := abs(given) + drawn * hz_per_ppm) > most * (1 + 1e-9):
            blamed = name if one.ppm is not None or one.offset_hz else master
            key = "offset_hz" if faults[blamed].offset_hz else "ppm"
            yield ruinous(
                f"waveform.nodes.{blamed}.{key}",
                getattr(faults[blamed], key),
                f"the carriers of {name} and {master} are {'up to ' if drawn else ''}{apart:g} Hz "
                f"apart, and {limit} {most:g} Hz",
            )


def _of_unused_changes(medium: WaveformSettings, network: Network) -> Iterator[Notice]:
    if not _finds_delays(medium):
        because = f"no node hears itself here, and note_bytes is below {NOTE_BYTES}"
        yield from idle(medium, "automatic_advance", because=because, prefix="waveform.")
    yield from idle(medium, "lead_in", because="simulated radios are always on", prefix="waveform.")
    for name, fault in medium.nodes:
        unused = partial(idle, fault, prefix=f"waveform.nodes.{name}.")
        if not medium.ever_listens(network, name):
            yield from unused("dc", because=f"{name} never listens")
        if not medium.ever_sends(network, name):
            yield from unused("compression_db", because=f"{name} never sends")
    simulated = {(link.sender, link.receiver) for link in medium.links_of(network)}
    named = {ends_of(name) for name, _ in medium.links}
    for name, change in medium.links:
        ends = ends_of(name)
        acts = ends in simulated or ends[::-1] in simulated - named  # then as the way back
        if not acts and change != LinkChanges():
            yield without_effect(f"waveform.links.{name}", "it changes no path that is in use")
    if not any(link.moves for link in medium.moving_links(network)):
        yield from idle(medium, "doppler_hz", because="no link fades by a law", prefix="waveform.")


def rounds_to_start(medium: WaveformSettings, network: Network) -> int:
    """Return the rounds that pass before every node can play its part."""
    has_image = any(medium.overlaid(medium.faults_of(x)).image_db for x in network.names)
    learning = _LEARNING_ROUNDS if _finds_delays(medium) or has_image else 0
    if medium.timing == "shared":
        return math.ceil(medium.start_delay / medium.round_seconds(network)) + learning
    # A follower locks too late to send in the same round, so each hop from the master takes one.
    links = {(link.sender, link.receiver): 1 for link in _heard_links(medium, network)}
    hops = {name: len(x.via) for name, x in routes_from(timing_master(network), links).items()}
    ends = [0, *(hops.get(name, 0) for name in self_starters(network))]
    ends += [hops.get(flow.destination, 0) - 1 for flow in network.flows]
    if SAMPLES_PER_SYMBOL * network.slots[0].length < _SEARCH_LAG:  # relays are late too
        ends += [hops.get(name, 0) for slot in network.slots for name in slot.senders]
    # Where the longest headers are needed, the search finds only one burst in several.
    repeats = medium.least_repeats(network)
    searching = max(hops.values()) * repeats // 2 if repeats > _SURE_REPEATS else 0
    return max(learning, *ends) + searching


def notices(medium: WaveformSettings, network: Network) -> Iterator[Notice]:
    yield from timing_notices(medium, network, "waveform.")
    yield from medium.header_notices(network, "waveform.")
    yield from _of_the_carriers(medium, network)
    yield from _of_unused_changes(medium, network)
    yield from floors.worst(shortfalls(medium, network))
    yield from floors.of_unknown_taps(network, medium.links_of(network))
    if medium.amplitude > _LOUDEST:
        reason = "bursts are scaled down so as not to clip, and the SNR is lower than stated"
        yield ruinous("waveform.amplitude", medium.amplitude, reason)
