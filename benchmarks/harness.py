# SPDX-License-Identifier: GPL-3.0-or-later
"""Timing on one core, and the yardstick that whole flowgraphs are measured in."""

import functools
import os
import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from gnuradio.cooprelay import Network
from gnuradio.cooprelay.media import LinkMedium
from gnuradio.cooprelay.user_code import catalog
from peers import stock_viterbi

T = TypeVar("T")

REPEATS = 10
SECONDS_PER_REPEAT = 0.1


@dataclass(frozen=True)
class Figure:
    """A measurement, and the bounds that it should keep."""

    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def holds(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        too_high = self.at_most is not None and self.value > self.at_most
        return not (too_low or too_high)


@contextmanager
def one_core() -> Iterator[None]:
    """Pin this thread, and those that it starts."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


Work = tuple[Callable[[], Any], float]
"""A call, and the items that it handles."""


def rates(*works: Work) -> list[float]:
    """Return items per CPU second, over all threads: the best of several runs.

    The works take turns, so that a busy spell of the machine does not fall on one alone.
    """
    best = [0.0] * len(works)
    with one_core():
        for _ in range(REPEATS):
            for index, (work, items) in enumerate(works):
                calls, started = 0, time.process_time()
                while (elapsed := time.process_time() - started) < SECONDS_PER_REPEAT:
                    work()
                    calls += 1
                best[index] = max(best[index], calls * items / elapsed)
    return best


def rate(work: Callable[[], Any], items: float) -> float:
    return rates((work, items))[0]


def peak_memory() -> float:
    """Return this process's, in MB. Not by getrusage, whose peak a process inherits."""
    [peak_kb] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(peak_kb) / 1024


def in_new_process(work: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def ratio(
    name: str, ours: Work, peer: Work, peer_name: str, at_least: float | None = None
) -> Figure:
    speed, theirs = rates(ours, peer)
    detail = f"{speed / 1e6:.3g} against {theirs / 1e6:.3g} million/s"
    return Figure(name, speed / theirs, f"× {peer_name}", at_least, detail=detail)


@functools.cache
def yardstick() -> Work:
    """Y is the bits per second of GNU Radio's `cc_decoder` on 8000-bit frames."""
    decoder = stock_viterbi.Decoder(8000)
    soft = np.random.default_rng(1).normal(128 - 48, 30, decoder.input_size).clip(0, 255)
    symbols = soft.astype(np.uint8)
    return lambda: decoder.decode(symbols), 8000


def link_batch(network: Network) -> Work:
    """A sweep's batch, set-up included, and its information bits."""
    bits = network.batch * sum(flow.bits for flow in network.flows)
    return lambda: LinkMedium().play(network, 1, range(network.batch)), bits


def flowgraph(scheme: str, snr_db: float, at_least: float | None = None, **params: Any) -> Figure:
    batch = link_batch(catalog.network(scheme, snr_db, **params))
    return ratio(f"{scheme} flowgraph, {snr_db:g} dB", batch, yardstick(), "Y", at_least)
