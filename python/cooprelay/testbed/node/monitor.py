# SPDX-License-Identifier: GPL-3.0-or-later
"""What one node's radio and air interface measure, in words."""

import math
from typing import Any

from ...base.decibels import to_db
from ...base.notices import counted_as
from ...experiment import on_radios
from ...experiment.statistics import Sums
from ..budget import describe_round
from ..flowgraph import UhdFlowgraph
from .scoreboard import YOUNG_ROUNDS
from .signature import differing_parts

_ADVICE = {
    "late_bursts": "the host answered after their time, which lost or broke them. "
    "Raise turnaround or lower latency in the testbed file, for all nodes",
    "underflows": "the host fed a burst too slowly, which broke it. "
    "Lower sample_rate or raise turnaround",
    "overflows": "the host read too slowly, and any slots in each gap were lost. "
    "Lower sample_rate, or give the process a core of its own",
    "lost_packets": "samples went missing between host and radio. Check the cable and its MTU",
    "foreign_bursts": "they belong to another schedule, which follows from the scheme, its "
    "parameters and the testbed file",
    "stale_rounds": "the node fell behind its radio, so they were dropped. "
    "Raise turnaround for all nodes, or give the process a core of its own",
    "clipped_bursts": "they reached the receiver's full scale, which distorts them. "
    "Lower its rx_gain, or the senders' tx_gain",
    "mirrored_bursts": "they can be read only with I and Q swapped, here or at their sender. "
    "Check the subdev of both (AB against BA, IQ against QI) and their cables",
}
_AGREE = "Give all nodes the same scenario, --set, --snr, --seed, Python files and testbed file"

# Samples by which `advance` may miss the radio's delay unremarked.
_ADVANCE_TOLERANCE = 4
# Rounds within which a node that gets answers has found its delay.
_RANGING_ROUNDS = 8


def describe_levels(status: Any) -> list[str]:
    """Say what an air receiver hears, for a user who is setting up gains."""
    if math.isnan(status.level):
        return []
    level, floor = (f"{to_db(max(x, 1e-20)):.0f} dBFS" for x in (status.level, status.noise_floor))
    clipping = f"clipping {status.clipped_share:.1%} of the time"
    return [f"level {level}, noise floor {floor}", *[clipping] * (status.clipped_share > 0)]


class Monitor:
    def __init__(self, flowgraph: UhdFlowgraph, role: str) -> None:
        self._station, self._events = flowgraph.stations[role], flowgraph.events[role]
        self.radio = flowgraph.usrps[role].description
        self._offset_sum, self._offset_bursts = 0.0, 0
        self._headers_shown = 0
        self.differences: dict[str, list[str]] = {}
        """By node, the parts of its signature that have at any time differed from this node's."""
        self.update()

    def update(self) -> None:
        """Call this often: it weights each carrier reading by the bursts since the last."""
        self.status = status = self._station.receiver.status()
        self._offset_sum += status.offset_hz * (status.bursts - self._offset_bursts)
        self._offset_bursts = status.bursts
        for name, theirs in zip(self._station.network.names, status.signatures, strict=True):
            for part in differing_parts(self._station.signature, bytes(theirs)):
                if part not in self.differences.setdefault(name, []):
                    self.differences[name].append(part)

    def has_heard_a_node(self) -> bool:
        """Noise can pass for a burst's training, but not for its header too."""
        return bool(self.status.bursts > self.status.bad_headers)

    def mean_snr_db(self) -> dict[str, float]:
        """Return the run's SNR from each sender that was heard: the mean power, as in a sweep."""
        senders = zip(
            self._station.network.names, self.status.snr_sums, self.status.heard, strict=True
        )
        return {
            name: round(to_db(total / bursts), 1)
            for name, total, bursts in senders
            if total > 0 and name != self._station.name
        }

    def faults(self) -> dict[str, int]:
        return {
            "late_bursts": self._events.late + self._station.transmitter.status().late,
            "underflows": self._events.underflows,
            "overflows": self.status.gaps,
            "lost_packets": self._events.lost_packets,
            "foreign_bursts": self.status.foreign_bursts,
            "stale_rounds": self.status.stale_rounds,
            "clipped_bursts": self.status.clipped_bursts,
            "mirrored_bursts": self.status.mirrored_bursts,
        }

    def turns(self) -> dict[str, Sums]:
        """Return, at a destination, the share of its turns that each relay has kept."""
        network, status = self._station.network, self.status
        if all(flow.destination != self._station.name for flow in network.flows):
            return {}
        turns = zip(network.names, status.turns_kept, status.turns_due, strict=True)
        return {name: on_radios.share(kept, due) for name, kept, due in turns if due}

    def seldom_heard(self) -> dict[str, float]:
        """Return the relays that a destination missed, with the share of turns that each kept."""
        return {name: x.value for name, x in self.turns().items() if x.value < on_radios.SELDOM}

    def _strangers(self) -> list[str]:
        """Name the nodes that do not run what this one runs."""
        names = dict(enumerate(self._station.network.names))
        del names[self._station.network.index(self._station.name)]
        foreign = [names.get(node, f"node number {node}") for node in self.status.foreign_nodes]
        return [
            f"{name} has differed from this node in its {' and '.join(parts)}"
            for name, parts in ({name: ["schedule"] for name in foreign} | self.differences).items()
        ]

    def _hints(self) -> list[str]:
        young = self.status.settled_round is None and self.status.rounds < YOUNG_ROUNDS
        hints = [
            f"{name} was seldom heard, in {int(100 * share)}% of its turns"
            for name, share in self.seldom_heard().items()
            if not young or (share == 0 and self.status.rounds >= _RANGING_ROUNDS)
        ]
        if (error := self.status.round_trip_error) > self._station.air.guard / 2:
            hints.append(
                f"its round trips stay {error:.0f} samples off, so another role was given a wrong "
                "advance: leave that out, and it is found"
            )
        delay, advance = self.status.own_delay, self.status.advance
        if abs(delay - advance) > _ADVANCE_TOLERANCE:  # never while the delay is NaN
            is_found = self._station.air.automatic_advance
            hints.append(
                f"its radio delays by {delay:.0f} samples, but its advance is {advance:.0f}: "
                + ("raise turnaround" if is_found else "leave advance out, and it is found")
            )
        return hints

    def _unknown_delay(self) -> list[str]:
        """Only a payload needs the advance, and only once there is a network."""
        name, slots = self._station.name, self._station.network.slots
        is_needed = self.status.bursts and any(name in slot.senders for slot in slots)
        if self.status.knows_advance or not is_needed or self.status.rounds < _RANGING_ROUNDS:
            return []
        return [
            "it could not find its radio's delay, as it heard neither its own leakage nor an "
            "answer. Let a link carry both ways, or give it an advance"
        ]

    def first_line(self) -> str:
        return f"{self._station.name}: {describe_round(self._station.network, self._station.air)}"

    def line(self, traffic: list[str]) -> str:
        parts = ["listening for the network", *traffic]
        if self.status.locked:
            levels = [
                f"{name} {self.status.snr_db[self._station.network.index(name)]:.1f} dB"
                for name in self.mean_snr_db()
            ]
            snr = f"SNR from {', '.join(levels)}" if levels else "nobody heard yet"
            offset = f"carrier {self.status.offset_hz:+.0f} Hz"
            parts = [f"round {self.status.round}", snr, offset, *traffic]
            parts += [f"advance {self.status.advance:.0f}"] * self.status.knows_advance
        headers = self.status.bursts - self.status.bad_headers
        if headers == self._headers_shown or not self.status.locked:
            parts += describe_levels(self.status)
        self._headers_shown = headers
        parts += [f"{key.replace('_', ' ')} {n}" for key, n in self.faults().items() if n]
        return f"{self._station.name}: {'; '.join(parts + self._strangers() + self._hints())}"

    def explanations(self) -> list[str]:
        faults = [
            f"{key.replace('_', ' ')}: {count}; {_ADVICE[key]}"
            for key, count in self.faults().items()
            if count
        ]
        if spoilt := self.status.spoilt_rounds:
            rounds = counted_as(spoilt, "round")
            faults.insert(0, f"this host, and not the channel, spoilt {rounds}")
        texts = (
            faults
            + [f"{text}. {_AGREE}" for text in self._strangers()]
            + self._hints()
            + self._unknown_delay()
        )
        return [f"{self._station.name}: {text}." for text in texts]

    def summary(self) -> dict[str, Any]:
        return {
            "role": self._station.name,
            "rounds": self.status.rounds,
            "lanes": self._station.air.lanes,
            "snr_db": self.mean_snr_db(),
            "offset_hz": round(self._offset_sum / max(self._offset_bursts, 1), 1),
            "drift_ppm": round(self.status.drift_ppm, 3),
            "bursts_sent": self._station.transmitter.status().bursts,
            "bursts_heard": self.status.bursts,
            "bad_headers": self.status.bad_headers,
            "spoilt_rounds": self.status.spoilt_rounds,
            "missed_slots": self.status.missed_slots,
            "acquisitions": self.status.acquisitions,
            "advance": round(self.status.advance, 1) if self.status.knows_advance else None,
            "seldom_heard": {name: round(share, 3) for name, share in self.seldom_heard().items()},
            "differences": self.differences,
            **self.faults(),
            "radio": self.radio,
        }
