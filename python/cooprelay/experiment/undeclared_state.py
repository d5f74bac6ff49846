# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds nodes that remember earlier trials, which makes every result and error bar wrong.

With its first batch, a worker plays a few trials from two different starts. A finding travels with
the point's metrics, under a name that no metric has.
"""

import numbers
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..media.link import LinkFlowgraph
from ..media.trace import Trace, differing, traced
from ..model.network import Network
from .statistics import Sums, Tally

_MARK = "undeclared state: "
_LANES, _MESSAGES = 4, 4
_REPEATS = 10
"""A value that is decided by one unseeded coin passes for a memory once in 2^(2·10 + 1) times."""


def _played(network: Network, seed: int, trials: range) -> tuple[dict[str, Any], Trace]:
    """Return the numbers that each Python node holds at the end, and all that was sent."""
    flowgraph = LinkFlowgraph(network, seed, trials, quiet=True)
    trace = traced(flowgraph, network, trials)
    held = {
        f"{name} carries `{key}` over": value
        for name, block in flowgraph.nodes.items()
        for key, value in getattr(getattr(block, "python_node", None), "__dict__", {}).items()
        if isinstance(value, numbers.Number | np.ndarray)
    }
    return held, trace


def _are_equal(one: Any, other: Any) -> bool:
    return np.asarray(one).tobytes() == np.asarray(other).tobytes()


def _finding(network: Network, seed: int) -> str | None:
    lanes = min(network.lanes, _LANES)
    network, end = replace(network, lanes=lanes), lanes * _MESSAGES
    starts = [range(end), range(lanes, end)]
    plays = [_played(network, seed, trials) for trials in starts]
    (held, trace), (held_later, later) = plays
    kept = [key for key in held if not _are_equal(held[key], held_later.get(key, held[key]))]
    changed = [what for what, count in differing(trace, later, starts[1]).items() if count]
    # What differs between two equal runs too is not memory, but a clock or an unseeded draw.
    for trials, (held, trace) in _REPEATS * list(zip(starts, plays, strict=True)):
        if not (kept or changed):
            break
        held_again, again = _played(network, seed, trials)
        is_random = differing(trace, again, trials)
        kept = [key for key in kept if _are_equal(held[key], held_again.get(key))]
        changed = [what for what in changed if not is_random[what]]
    return next(iter(kept + [f"{what} carries something over" for what in changed]), None)


def as_sums(network: Network, seed: int) -> dict[str, Sums]:
    if network.rounds == 1 and network.needs_nodes:
        with suppress(Exception):  # a node may not take so few lanes, which `check` reports
            if finding := _finding(network, seed):
                return {_MARK + finding: Sums()}
    return {}


def reports(tallies: Iterable[Tally]) -> list[str]:
    names = dict.fromkeys(name for tally in tallies for name in tally.metrics)
    return [
        f"{name.removeprefix(_MARK)} from one round to the next, but the network says that each "
        "round is a trial of its own. If that affects the results, they and their error bars are "
        "wrong. Declare Network(..., rounds=N, warm_up=M), and reset it in open_trial"
        for name in names
        if name.startswith(_MARK)
    ]
