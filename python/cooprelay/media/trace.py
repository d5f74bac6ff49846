# SPDX-License-Identifier: GPL-3.0-or-later
"""All that the nodes of a flowgraph have sent, to compare two runs of the same trials."""

import functools
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .._native.blocks import _array_of
from ..base.listener import Listener
from ..model.network import Network
from .link import LinkFlowgraph

Trace = dict[str, dict[int, list[NDArray[Any]]]]
"""What each node gave in each slot, in the order of the round: by trial, each round's values."""


def entry(metadata: Any, key: str) -> Any:
    """Return a number, a flat array, another PMT as it is, or None."""
    value = pmt.dict_ref(metadata, pmt.intern(key), pmt.PMT_NIL)
    if pmt.is_uniform_vector(value):
        return _array_of(value)
    return value if pmt.is_vector(value) else pmt.to_python(value)


def _note_burst(trace: Trace, name: str, rounds: int, message: Any) -> None:
    metadata, samples = pmt.car(message), _array_of(pmt.cdr(message))
    number, slot, lanes, length = (entry(metadata, k) for k in ("round", "slot", "lanes", "length"))
    if (active := entry(metadata, "active")) is None:
        return
    parts = [np.hstack([*samples.reshape(-1, lanes, length)])] if samples.size else []
    if (controls := entry(metadata, "control")) is not None:
        parts.append(controls.reshape(-1, lanes).T)
    rows = np.column_stack([active, *parts])
    first = (number - (entry(metadata, "step") or 0) * lanes) // rounds
    sent = trace.setdefault(f"what {name} sends in slot {slot}", {})
    for lane in np.flatnonzero(active):
        sent.setdefault(first + int(lane), []).append(rows[lane])


def traced(flowgraph: LinkFlowgraph, network: Network, trials: range) -> Trace:
    """Run a flowgraph of these trials, and return its bursts and its metrics."""
    trace: Trace = {
        f"what {name} sends in slot {index}": {}
        for index, slot in enumerate(network.slots)
        for name in slot.senders
    }
    listeners = []
    for name, node in flowgraph.nodes.items():
        listeners.append(Listener(functools.partial(_note_burst, trace, name, network.rounds)))
        listeners[-1].listen_to(flowgraph.top, node, "tx")
    scored = flowgraph.run()
    for listener in listeners:
        listener.drain()
    for name, outcomes in scored.items():
        values = zip(trials, outcomes.numerator[:, None], strict=True)
        trace[f"the metric {name}"] = {trial: [value] for trial, value in values}
    return trace


def _are_alike(ours: list[NDArray[Any]], theirs: list[NDArray[Any]]) -> bool:
    return len(ours) == len(theirs) and all(
        one.shape == other.shape and np.allclose(one, other, rtol=1e-3, atol=1e-3)
        for one, other in zip(ours, theirs, strict=True)
    )


def differing(ours: Trace, theirs: Trace, trials: range) -> dict[str, int]:
    """Return for each part of a trace in how many of these trials the two differ."""
    return {
        what: sum(not _are_alike(ours[what].get(t, []), theirs[what].get(t, [])) for t in trials)
        for what in ours
    }
