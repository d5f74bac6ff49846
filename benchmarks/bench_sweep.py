# SPDX-License-Identifier: GPL-3.0-or-later
"""How a sweep scales with workers and with trials. It needs an otherwise idle machine."""

import time
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.experiment import store
from gnuradio.cooprelay.experiment.loading import load_scenario
from gnuradio.cooprelay.experiment.sweep import Sweep
from gnuradio.cooprelay.experiment.workers import open_workers
from gnuradio.cooprelay.user_code import catalog

from .harness import Figure, in_new_process, one_core, peak_memory

BATCHES = 8
TURNS = 2


def _sweep(scheme: str, batches: int, workers: int = 1) -> tuple[float, float]:
    """Return the wall seconds once the workers are up, and this process's peak memory in MB."""
    trials = batches * catalog.network(scheme, snr_db=15).batch
    scenario = load_scenario({"scheme": scheme, "snr_db": 15, "stop": {"trials": trials}})
    with (
        # A lone worker gets one core, as each of several does: its blocks are threads.
        one_core() if workers == 1 else nullcontext(),
        TemporaryDirectory() as folder,
        store.open_for_run(Path(folder), scenario) as saved,
        open_workers(workers) as running,
    ):
        started = time.perf_counter()
        Sweep(scenario, saved).run(running, lambda _progress: None)
        seconds = time.perf_counter() - started
    return seconds, peak_memory()


def figures() -> Iterator[Figure]:
    sweeps = (BATCHES, 1), (10 * BATCHES, 1), (10 * BATCHES, 2)
    turns = [[in_new_process(_sweep, "dd-ofdm", *each) for each in sweeps] for _ in range(TURNS)]
    # The mean, as no sweep is short enough to fall between a neighbour's busy spells.
    means = np.mean(turns, axis=0).tolist()
    (short_seconds, short_memory), (long_seconds, long_memory), (shared_seconds, _) = means
    yield Figure("Sweep, two workers", long_seconds / shared_seconds, "× one", at_least=1.8)
    yield Figure("Sweep, ten times the trials: time", long_seconds / short_seconds, "×", 8, 12)
    yield Figure(
        "Sweep, ten times the trials: memory", long_memory / short_memory, "×", at_most=1.1
    )
    for scheme in schemes.NAMES:
        yield Figure(
            f"{scheme} worker's memory", in_new_process(_sweep, scheme, 5)[1], "MB", at_most=500
        )
