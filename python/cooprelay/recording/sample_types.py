# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds out whether a recording seems empty only because its `core:datatype` is wrong."""

from contextlib import suppress

import numpy as np

from ..base.errors import InputError, RunError
from .dataset import Dataset
from .recorded import Recording
from .replay import ReplayFlowgraph

# What radios and their tools write. Of two that give as many bursts, the earlier is named.
_USUAL = ("cf32_le", "cf64_le", "ci16_le", "ci8", "cu8", "ci32_le", "cf32_be", "ci16_be", "cf64_be")
_SAMPLES = 1 << 20
_ABSURD = 1e12


def _is_absurd(dataset: Dataset) -> bool:
    """Other types' bytes make floats of every size, whereas a signal stays near full scale."""
    chunks = dataset.chunks(0, min(len(dataset), _SAMPLES))
    return any(np.mean(~(np.abs(chunk.view(np.float32)) < _ABSURD)) > 0.01 for chunk in chunks)


def _bursts_as(recording: Recording, datatype: str) -> int:
    with suppress(InputError, RunError):  # too short for one such sample, or the node fails on them
        dataset = recording.dataset.beginning_as(datatype, _SAMPLES)
        if not _is_absurd(dataset):
            flowgraph = ReplayFlowgraph(recording.with_dataset(dataset))
            flowgraph.run()
            status = flowgraph.station.receiver.status()
            return int(status.bursts + status.foreign_bursts + status.mirrored_bursts)
    return 0


def doubt_of_the_datatype(recording: Recording) -> str | None:
    """Search the beginning of a recording without bursts again, as samples of the other types."""
    given = recording.dataset.fields["core:datatype"]
    bursts = {other: _bursts_as(recording, other) for other in _USUAL if other != given}
    if bursts[best := max(bursts, key=bursts.__getitem__)]:
        return (
            f"core:datatype is {given}, but bursts appear if the samples are read as {best}. "
            f"Correct that field in {recording.path.name}."
        )
    if _is_absurd(recording.dataset):
        return (
            f"Many samples are not finite or are above {_ABSURD:g}, so they are probably not of "
            f"the type {given} that core:datatype gives."
        )
    return None
