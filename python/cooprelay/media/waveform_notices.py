# SPDX-License-Identifier: GPL-3.0-or-later
"""When a setting of the waveform medium does nothing, or ruins the run."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from ..air import NOTE_BYTES, SAMPLES_PER_SYMBOL, Air, timing_master
from ..air.channels import LinkChanges, NodeFaults, Path, paths_of
from ..base.notices import Notice, idle, ruinous, without_effect
from ..schemes.network import Network, last_tap
from . import floors
from .waveform_floors import shortfalls

if TYPE_CHECKING:
    from .waveform import WaveformMedium

_FAINTEST = 0.01
"""The mean SNR below which a link counts as blocked."""
_LOUDEST = 0.3
"""A burst's peaks are about 10 dB above its RMS, and the transmitter keeps them within 0.95."""
_RANGING_ROUNDS = 6
_SURE_REPEATS = 8
_SEARCH_LAG = 4096
"""The samples by which the search may find a burst after its header."""
_SHARED_PULL_IN = 5e-4
"""The carrier offset that a node takes out without a search, in cycles per sample."""


def _heard_paths(air: Air, network: Network, changes: Mapping[str, LinkChanges]) -> list[Path]:
    def is_heard(sender: str, receiver: str) -> bool:
        return air.note_bytes > 0 or any(
            sender in slot.senders and receiver in slot.receivers for slot in network.slots
        )

    return [
        path
        for path in paths_of(network, changes)
        if is_heard(path.link.sender, path.link.receiver)
        and path.link.gain > _FAINTEST * network.noise[network.index(path.link.receiver)]
    ]


def _finds_delays(air: Air) -> bool:
    """No node hears itself here, so it takes the reports that travel as notes."""
    return air.automatic_advance and air.note_bytes >= NOTE_BYTES


def _echoes(air: Air, path: Path) -> tuple[float, float]:
    """Return the samples after which a path's first and last taps arrive."""
    taps, start = path.link.taps, 0 if _finds_delays(air) else path.delay - air.advance
    first = len(taps) - 1 - last_tap(taps[::-1])
    return start + SAMPLES_PER_SYMBOL * first, start + SAMPLES_PER_SYMBOL * last_tap(taps)


def _grids(air: Air, network: Network, paths: list[Path]) -> dict[str, float]:
    """Return how late each node's slots are. It follows the sender nearest to the master."""
    if air.timing == "shared":
        return dict.fromkeys(network.names, 0.0)
    late = {timing_master(network): 0.0}
    for _ in network.nodes:
        for path in [path for path in paths if path.link.sender in late]:
            middle = late[path.link.sender] + sum(_echoes(air, path)) / 2
            late.setdefault(path.link.receiver, middle)
    return late


def timing_notices(
    air: Air, network: Network, changes: Mapping[str, LinkChanges], prefix: str = ""
) -> Iterator[Notice]:
    """Say which simulated paths arrive outside their receiver's guard, or their fading draw."""
    paths = _heard_paths(air, network, changes)
    late = _grids(air, network, paths)
    for path in (path for path in paths if path.link.sender in late):
        name, grid = path.link.name, late[path.link.receiver]
        first, last = (late[path.link.sender] + delay for delay in _echoes(air, path))
        # A follower may lock to any tap, so all must lie within half a guard of each other.
        if (off := max(grid - first, last - grid, last - first)) > air.guard / 2:
            causes = f"advance, {air.advance:g}, and the " if air.advance else "the "
            reason = f"{causes}echoes and delay of {name} are {off:g} samples, more than half of it"
            yield ruinous(f"{prefix}guard", air.guard, reason)
        if (off := max(last, -first)) > air.turnaround * air.sample_rate / 2:
            reason = f"{name} is {off:g} samples off the slots, and fading changes in its middle"
            yield ruinous(f"{prefix}turnaround", air.turnaround, reason)


def _of_the_carriers(medium: "WaveformMedium", network: Network) -> Iterator[Notice]:
    is_shared, hz_per_ppm = medium.timing == "shared", 1e-6 * medium.frequency
    faults = {name: NodeFaults() for name in network.names} | dict(medium.nodes)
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


def _of_unused_changes(medium: "WaveformMedium", network: Network) -> Iterator[Notice]:
    if not _finds_delays(medium):
        because = f"no node hears itself here, and note_bytes is below {NOTE_BYTES}"
        yield from idle(medium, "automatic_advance", because=because, prefix="waveform.")
    for name, fault in medium.nodes:
        unused = partial(idle, fault, prefix=f"waveform.nodes.{name}.")
        if not medium.ever_listens(network, name):
            yield from unused("dc", because=f"{name} never listens")
        if not medium.ever_sends(network, name):
            yield from unused("compression_db", because=f"{name} never sends")
    changes = dict(medium.links)
    for name, change in medium.links:
        others = {key: changes[key] for key in changes if key != name}
        is_same = set(medium.paths(network, others)) == set(medium.paths(network, changes))
        if is_same and change != LinkChanges():
            yield without_effect(f"waveform.links.{name}", "it changes no path that is in use")


def _of_the_doppler(medium: "WaveformMedium", network: Network) -> Iterator[Notice]:
    if all(link.fading == "none" for link in network.links):
        yield from idle(medium, "doppler_hz", because="no link fades", prefix="waveform.")


def rounds_to_start(medium: "WaveformMedium", network: Network) -> int:
    """Return the rounds that pass before every node can play its part."""
    ranging = _RANGING_ROUNDS if _finds_delays(medium) else 0
    if medium.timing == "shared":
        return math.ceil(medium.start_delay / medium.round_seconds(network)) + ranging
    # A follower locks too late to send in the same round, so each hop from the master takes one.
    paths = _heard_paths(medium, network, dict(medium.links))
    hops = {timing_master(network): 0}
    for count in range(len(network.nodes)):
        for link in [path.link for path in paths if hops.get(path.link.sender) == count]:
            hops.setdefault(link.receiver, count + 1)
    ends = [hops.get(flow.source, 0) for flow in network.flows]
    ends += [hops.get(flow.destination, 0) - 1 for flow in network.flows]
    if SAMPLES_PER_SYMBOL * network.slots[0].length < _SEARCH_LAG:  # relays are late too
        ends += [hops.get(name, 0) for slot in network.slots for name in slot.senders]
    # Where the longest headers are needed, the search finds only one burst in several.
    repeats = medium.least_repeats(network)
    searching = max(hops.values()) * repeats // 2 if repeats > _SURE_REPEATS else 0
    return max(ranging, *ends) + searching


def notices(medium: "WaveformMedium", network: Network) -> Iterator[Notice]:
    yield from timing_notices(medium, network, dict(medium.links), "waveform.")
    yield from medium.header_notices(network, "waveform.")
    yield from _of_the_carriers(medium, network)
    yield from _of_unused_changes(medium, network)
    yield from _of_the_doppler(medium, network)
    yield from floors.worst(shortfalls(medium, network))
    yield from floors.of_unknown_taps(network, medium.links_of(network))
    if medium.amplitude > _LOUDEST:
        reason = "bursts are scaled down so as not to clip, and the SNR is lower than stated"
        yield ruinous("waveform.amplitude", medium.amplitude, reason)
