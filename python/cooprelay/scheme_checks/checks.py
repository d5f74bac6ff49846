# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks of one network. Each returns what it has shown, or raises a RunError."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..air import NOTE_BYTES
from ..base.errors import RunError
from ..base.tracebacks import explaining
from ..experiment.scenario import Point
from ..media.link import LinkFlowgraph, LinkMedium
from ..media.trace import Trace, differing, traced
from ..media.waveform import WaveformMedium
from ..model.metrics import ChannelMetric, Outcomes, Reading, Throughput, frame_error_rate
from ..model.network import Network
from ..model.python.deliveries import FRAME_NUMBERS
from .tampering import Change, Passage, missing, turning

LOWEST_DB, HIGHEST_DB = -20, 60
TRIALS = 200
LANES = 24
ROUNDS = 16
"""Longer trials are cut to so many rounds, of which all count."""
LOSS_DB = 2
"""The air costs the shipped schemes up to 1 dB."""
MOST_POWER = 4
"""Per antenna. Beyond it, the air at its default amplitude scales bursts down."""
STANDARD_ERRORS = 3
SLACK = 4
"""Trials that may always go the other way."""
_ROUNDING = 1  # trials whose marginal decision a different order of sums can tip

Scored = Mapping[str, Outcomes]
Changes = Mapping[str, Change]


def _failed(network: Network, scored: Scored) -> NDArray[Any]:
    """Flag the trials with a wrong bit. A scheme that counts none fails by its own error rates.

    Of a long trial, it is the share of the rounds that have not delivered a correct frame.
    """
    for each in network.metrics if network.rounds > 1 else ():
        if isinstance(each, Throughput):
            return np.asarray(1 - scored[each.name].numerator / (each.rate * network.rounds))
    counted = [each for each in network.metrics if not isinstance(each, Reading)]
    counted = counted or [each for each in network.metrics if each.is_error_rate]
    trials = len(next(iter(scored.values())).errors)
    return np.asarray(sum((scored[each.name].errors for each in counted), np.zeros(trials)) > 0)


def _failures(network: Network, scored: Scored) -> int:
    return round(float(_failed(network, scored).sum()))


def _measures(network: Network, scored: Scored, lanes: int = 1) -> dict[str, NDArray[Any]]:
    """Return what both media must agree on, for each fading draw."""
    values = {"the share of failed trials": _failed(network, scored)}
    for metric in network.metrics:
        if isinstance(metric, Reading) and not isinstance(metric, ChannelMetric):
            values[metric.name] = scored[metric.name].numerator / network.rounds
    return {name: each.reshape(-1, lanes).mean(axis=1) for name, each in values.items()}


def _scale(network: Network, name: str, values: NDArray[Any]) -> float:
    """Return the most that one trial adds to a measure."""
    ceiling = next((each.ceiling for each in network.metrics if each.name == name), 1)
    return ceiling if np.isfinite(ceiling) else max(float(np.abs(values).max()), 1)


def _first_difference(ours: Trace, theirs: Trace, trials: range) -> str | None:
    for what, count in differing(ours, theirs, trials).items():
        if count > _ROUNDING:
            return f"{what} differs in {count} of {len(trials)} trials"
    return None


class Candidate:
    def __init__(self, point: Point) -> None:
        self._point, self._seed = point, point.key
        self.snr_db: float | None = None
        """Where some trials fail and most do not, once `works` has found that."""

    def checks(self) -> dict[str, Callable[[], str]]:
        if not self._network().needs_nodes:
            return {"link": self.has_sound_formulas}
        return {
            "link": self.works,
            "lanes": self.has_independent_lanes,
            "power": self.keeps_its_power,
            "missed slots": self.survives_missed_slots,
            "bins": self.takes_bins,
            "waveform": self.agrees_on_the_air,
        }

    def _network(self, more_db: float = 0) -> Network:
        network = dataclasses.replace(self._point, snr_db=(self.snr_db or 0) + more_db).network()
        return dataclasses.replace(network, rounds=min(network.rounds, ROUNDS), warm_up=0)

    def _on_link(self, network: Network, trials: int, changes: Changes | None = None) -> Scored:
        between = {name: Passage(change) for name, change in (changes or {}).items()}
        return LinkFlowgraph(network, self._seed, range(trials), quiet=True, between=between).run()

    def _failures_at(self, more_db: float, trials: int = TRIALS) -> int:
        network = self._network(more_db)
        return _failures(network, self._on_link(network, trials))

    def _trace(
        self, lanes: int, trials: range, more_db: float = 0, changes: Changes | None = None
    ) -> Trace:
        network = dataclasses.replace(self._network(more_db), lanes=lanes)
        between = {name: Passage(change) for name, change in (changes or {}).items()}
        flowgraph = LinkFlowgraph(network, self._seed, trials, quiet=True, between=between)
        return traced(flowgraph, network, trials)

    def has_sound_formulas(self) -> str:
        for snr_db in (LOWEST_DB, HIGHEST_DB):
            LinkMedium().play(self._network(snr_db), self._seed, range(TRIALS))
        return "its channel metrics can be computed; it has no nodes that could go on the air"

    def _lost_frames(self) -> tuple[int, int]:
        """Return the frames that fail at the highest SNR in whole trials, and all that count."""
        network = dataclasses.replace(self._point, snr_db=HIGHEST_DB).network()
        others = (each for each in network.metrics if each.name != "fer")
        rounds = min(network.rounds, FRAME_NUMBERS)
        whole = dataclasses.replace(
            network, metrics=(*others, frame_error_rate()), rounds=rounds, warm_up=0
        )
        counted = self._on_link(whole, LANES)["fer"]
        return int(counted.numerator.sum()), int(np.sum(counted.denominator))

    def works(self) -> str:
        low, high, floor = LOWEST_DB, HIGHEST_DB, self._failures_at(HIGHEST_DB)
        has_memory = self._network().rounds > 1
        failed, count = self._lost_frames() if has_memory else (floor, TRIALS)
        if failed > 0.9 * count or not count:
            trace = self._trace(LANES, range(LANES), HIGHEST_DB)
            unused = [what.removeprefix("what ") for what in trace if not trace[what]]
            raise RunError(
                f"even at {HIGHEST_DB} dB, {failed} of {count} "
                + ("frames fail" if has_memory else "trials fail")
                + "".join(f"; {what.replace(' sends ', ' never sends ')}" for what in unused)
            )
        while high - low > 1:
            middle = (low + high) // 2
            is_enough = self._failures_at(middle) <= floor + (TRIALS - floor) / 4
            low, high = (low, middle) if is_enough else (middle, high)
        self.snr_db = high
        if has_memory:
            return f"{failed} of {count} frames fail at 60 dB; the other checks run at {high} dB"
        return f"{self._failures_at(0)} of {TRIALS} trials fail at {high} dB, and {floor} at 60 dB"

    def has_independent_lanes(self) -> str:
        later = range(LANES // 3, LANES)
        together = self._trace(LANES, range(LANES))
        with explaining("with one lane"):
            alone = self._trace(1, later)
        if difference := _first_difference(together, alone, later):
            cure = ". For a memory, declare `rounds`" if self._network().rounds == 1 else ""
            raise RunError(
                f"between {LANES} lanes and one, {difference}. A trial must not depend on other "
                "lanes, on earlier trials, or on random numbers that do not follow from its number"
                + cure
            )
        return f"a trial is the same alone as among {LANES}"

    def keeps_its_power(self) -> str:
        network, trace, powers = self._network(), self._trace(LANES, range(LANES)), {}
        for index, slot in enumerate(network.slots):
            for name in slot.senders if slot.length else ():
                size = slot.length * network.nodes[network.index(name)].transmit_antennas
                sent = trace[f"what {name} sends in slot {index}"].values()
                if rows := [row[1 : 1 + size] for trial in sent for row in trial]:
                    each = np.square(np.abs(rows)).mean(axis=1)
                    powers[f"{name} sends in slot {index}"] = float(np.median(each))
        loudest = max(powers, key=powers.__getitem__)
        if powers[loudest] > MOST_POWER:
            raise RunError(
                f"{loudest} with the power {powers[loudest]:.3g}, but a radio is set for about 1. "
                "For a stronger signal, raise the link's gain"
            )
        return f"the strongest bursts have the power {powers[loudest]:.2g}"

    def survives_missed_slots(self) -> str:
        network, lanes, count = self._network(), LANES // 3, 0
        trials, afterwards = range(2 * lanes), range(lanes, 2 * lanes)
        clean = self._trace(lanes, trials)
        for name in network.names:
            heard = [index for index, slot in enumerate(network.slots) if name in slot.receivers]
            cases = {f"slot {index}": [index] for index in heard}
            for what, slots in (cases | {"every slot": heard} if heard[1:] else cases).items():
                try:
                    with explaining("an exception ended the run"):
                        trace = self._trace(lanes, trials, changes={name: missing(slots)})
                except RunError as fault:
                    raise RunError(f"when {name} misses {what}, {fault}") from None
                if difference := _first_difference(clean, trace, afterwards):
                    raise RunError(f"in the round after {name} has missed {what}, {difference}")
            count += len(heard)
        return f"whichever of the {count} receptions is lost, the next round is whole"

    def takes_bins(self) -> str:
        network, flat = self._network(), self._failures_at(0)
        for name in dict.fromkeys(name for slot in network.slots for name in slot.receivers):
            scored = self._on_link(network, TRIALS, {name: turning(network, name)})
            if (failures := _failures(network, scored)) > flat + SLACK:
                raise RunError(
                    f"when {name}'s channel turns along the slot, {failures} of {TRIALS} trials "
                    f"fail and not {flat}. On the air each sample has its own value of `channel`"
                )
        return f"every node takes a channel for each {'bin' if network.dft_size else 'symbol'}"

    def _air(self, **changes: Any) -> WaveformMedium:
        given = self._point.medium
        medium = given if isinstance(given, WaveformMedium) else WaveformMedium()
        return dataclasses.replace(medium, latency=None, **changes)

    def _compare(self, medium: WaveformMedium, more_db: float, draws: int) -> str:
        """Check that the air's errors lie between those of `link` at LOSS_DB more and less."""
        network = self._network(more_db)
        lanes, snr_db = medium.lanes_of(network), (self.snr_db or 0) + more_db
        on_air = medium.play(network, self._seed, range(draws * lanes))
        on_link = [
            self._on_link(self._network(more_db + db), draws) for db in (0, -LOSS_DB, LOSS_DB)
        ]
        for what, ours in _measures(network, on_air, lanes).items():
            same, *ends = (_measures(network, scored)[what] for scored in on_link)
            # Both media have the same fading, so only the draws in which they differ are chance.
            slack = SLACK / network.rounds * _scale(network, what, same)
            chance = max(STANDARD_ERRORS * float(np.linalg.norm(ours - same)), slack)
            low, high = sorted(float(end.sum()) for end in ends)
            if not low - chance <= ours.sum() <= high + chance:
                raise RunError(
                    f"at {snr_db:g} dB{f' with {lanes} lanes' * (lanes > 1)}, {what} is "
                    f"{ours.mean():.3g} on waveform, but {same.mean():.3g} on link: more than "
                    f"{LOSS_DB} dB apart. Does a node send far below unit power, need "
                    "exact control values, or rely on a channel that it cannot hear?"
                )
        if network.rounds > 1:
            shares = [1 - _failed(network, scored).mean() for scored in (on_air, on_link[0])]
            return f"{shares[0]:.0%} of the rounds deliver a frame, and {shares[1]:.0%} on link"
        failures = [_failures(network, scored) for scored in (on_air, on_link[0])]
        return f"{failures[0]} of {draws} trials fail, and {failures[1]} on link"

    def agrees_on_the_air(self) -> str:
        single = self._air(lanes=None)
        single.check(self._network())
        shown = self._compare(single, 0, min(single.batch(self._network()), TRIALS))
        draws = -(-LANES // self._network().rounds)
        self._compare(self._air(lanes=3, note_bytes=NOTE_BYTES), 10, draws)  # as in a transfer
        return f"{shown}; it also holds with lanes"
