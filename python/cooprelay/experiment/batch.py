# SPDX-License-Identifier: GPL-3.0-or-later
"""A worker's job: some trials of one point, in one flowgraph."""

import time

from ..base.errors import RunError
from ..base.tracebacks import explaining
from ..media.medium import Played, simulated
from ..version import __version__
from . import locks, undeclared_state
from .scenario import Point
from .statistics import Sums, Tally


def run_batch(point: Point, trials: range, version: str = __version__) -> Tally:
    """Play the trials. `version` is the caller's: a worker with another one refuses."""
    if version != __version__:
        raise RunError(f"a worker has gr-cooprelay {__version__}, but this is {version}")
    started = time.perf_counter()
    network, medium = point.network(), simulated(point.medium)
    with explaining(f"trials {trials.start} to {trials.stop - 1} at {point.snr_db:g} dB failed"):
        outcomes = medium.play(network, point.key, trials)
    frames = sum(flow.bits // network.frame_bits(flow) for flow in network.flows)
    frames = max(frames * (network.rounds - network.warm_up), 1)
    per_draw = medium.trials_per_draw(network)
    sums = {name: Sums.of(outcome, frames, per_draw) for name, outcome in outcomes.items()}
    if isinstance(outcomes, Played):
        sums |= locks.as_sums(network, outcomes.unlocked, len(trials))
    seconds = time.perf_counter() - started
    if not trials.start and point.origins():
        sums |= undeclared_state.as_sums(network, point.key)
    return Tally(len(trials), seconds, sums, frozenset([point.code()]))
