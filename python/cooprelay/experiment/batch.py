# SPDX-License-Identifier: GPL-3.0-or-later
"""A worker's job: some trials of one point, in one flowgraph."""

import time
from contextlib import AbstractContextManager

from ..base.errors import RunError
from ..base.tracebacks import explaining
from ..media.medium import Played, simulated
from ..model.metrics import Outcomes
from ..model.network import Network
from ..version import __version__
from . import locks, undeclared_state
from .scenario import Point
from .statistics import Sums, Tally


def explained(point: Point, trials: range) -> AbstractContextManager[None]:
    return explaining(f"trials {trials.start} to {trials.stop - 1} at {point.snr_db:g} dB failed")


def sums_of(
    point: Point, network: Network, trials: range, outcomes: dict[str, Outcomes]
) -> dict[str, Sums]:
    frames = sum(flow.bits // network.frame_bits(flow) for flow in network.flows)
    frames = max(frames * (network.rounds - network.warm_up), 1)
    per_draw = simulated(point.medium).trials_per_draw(network)
    sums = {name: Sums.of(each, frames, per_draw, trials.start) for name, each in outcomes.items()}
    if isinstance(outcomes, Played):
        sums |= locks.as_sums(network, outcomes.unlocked, len(trials))
    return sums


def run_batch(point: Point, trials: range, version: str = __version__) -> Tally:
    """Play the trials. `version` is the caller's: a worker with another one refuses."""
    if version != __version__:
        raise RunError(f"a worker has gr-cooprelay {__version__}, but this is {version}")
    started = time.perf_counter()
    network = point.network()
    with explained(point, trials):
        outcomes = simulated(point.medium).play(network, point.key, trials)
    sums = sums_of(point, network, trials, outcomes)
    seconds = time.perf_counter() - started
    if not trials.start and point.origins():
        sums |= undeclared_state.as_sums(network, point.key)
    return Tally(len(trials), seconds, sums, frozenset([point.code()]))
