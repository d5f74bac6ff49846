# SPDX-License-Identifier: GPL-3.0-or-later
"""The very trials behind one point of a curve, as arrays. docs/datasets.md lists them."""

import ctypes
import os
import shutil
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.document import Section
from ..base.errors import InputError, unknown
from ..base.notices import tell
from ..base.npz import write_npz
from ..base.parameters import as_text
from ..media.capture import Arrays, Capture, channel_names, true_channels
from ..media.link import importance_weights
from ..media.medium import simulated
from ..media.true_snrs import as_single_rounds
from ..model.configs import link_network
from ..model.metrics import ChannelMetric, Metric, Outcomes
from .axis import SNR_AXIS
from .batch import explained, sums_of
from .loading import ScenarioSource, change, changed_document, read_and_tell
from .scenario import Point, Scenario
from .simulation import refuse_while_loading
from .statistics import Tally

WEIGHT = "weight"
_ON_REQUEST = ("sent/", "estimate/")
"""These are as large as what is heard, and seldom needed."""


def read_point(
    name: str, given: Section, curve: str | None, at: Mapping[str, object]
) -> tuple[Scenario, Point]:
    """Return the one point that is meant, or raise an InputError that says how to choose it."""
    for key, value in at.items():
        if key != SNR_AXIS and key not in given.section("sweep"):
            raise unknown("swept key", str(key), [*given.section("sweep"), SNR_AXIS])
        change(given, key if key == SNR_AXIS else f"sweep.{key}", value, "at")
    scenario = read_and_tell(name, given)
    for key, values in (scenario.sweep | {SNR_AXIS: scenario.snrs}).items():
        if len(values) > 1:
            ways = "--snr, or snr_db=" if key == SNR_AXIS else f"--at {key}=VALUE, or at="
            raise InputError(
                f"a dataset is of one point, but {key} is {as_text(values):.200}. "
                f"Choose one with {ways} in Python"
            )
    first, *others = scenario.curves
    if curve is None and others:
        tell(f"these are the trials of the curve {first!r}. --curve, or curve=, chooses another")
    if curve not in (None, first, *others):
        raise unknown("curve", str(curve), scenario.curves)
    return scenario, scenario.point(curve or first, scenario.values[0])


def _of_metric(metric: Metric, outcomes: Outcomes, is_ratio: bool) -> Arrays:
    _, numerator, count, weights = outcomes
    name = f"metric/{metric.name}" if metric.name in (WEIGHT, "payload", "decided") else metric.name
    with np.errstate(invalid="ignore", divide="ignore"):
        arrays = {name: np.divide(numerator, count, dtype=np.float64)}
    if is_ratio:
        arrays[f"count/{metric.name}"] = np.full(len(numerator), count, np.float64)
    if isinstance(metric, ChannelMetric) and weights is not None:
        arrays[f"{WEIGHT}/{metric.name}"] = weights  # of only the links that it reads
    return arrays


class PointTrials:
    """A point's trials, batch by batch as a sweep plays them, until its stopping rule is met."""

    def __init__(self, scenario: Scenario, point: Point, only: str | Sequence[str] | None) -> None:
        self._point, self._stop, self._medium = point, scenario.stop, simulated(point.medium)
        self._network = point.network()
        self._are_ratios: dict[str, bool] = {}
        """As in the first batch, so that all batches have the same arrays."""
        self._patterns = [only] if isinstance(only, str) else list(only or ())

    def _is_wanted(self, name: str) -> bool:
        if not self._patterns:
            return not name.startswith(_ON_REQUEST)
        return any(_matches(name, pattern) for pattern in self._patterns)

    def _weights(self, outcomes: Mapping[str, Outcomes], trials: range) -> NDArray[np.float64]:
        if not self._medium.is_tilted:
            return np.ones(len(trials))
        of_links = [each.name for each in self._network.metrics if isinstance(each, ChannelMetric)]
        for weights in (outcomes[name].weights for name in outcomes if name not in of_links):
            return np.asarray(weights)
        drawn = link_network(as_single_rounds(self._network))
        return importance_weights(drawn, self._point.key, trials)

    def _batch(self, trials: range) -> tuple[Arrays, Tally]:
        network, seed, started = self._network, self._point.key, time.perf_counter()
        signals, offered = Arrays(), list(channel_names(network))
        with explained(self._point, trials):
            if network.needs_nodes:
                flowgraph = self._medium.flowgraph(network, seed, trials)
                capture = Capture(flowgraph, network, len(trials), self._is_wanted)
                outcomes = flowgraph.run()
                signals, offered = capture.arrays(), offered + capture.offered
            else:
                outcomes = self._medium.play(network, seed, trials)
        sums = sums_of(self._point, network, trials, outcomes)
        arrays = {WEIGHT: self._weights(outcomes, trials)}
        for metric in self._medium.metrics(network):
            own = outcomes[metric.name]
            is_ratio = self._are_ratios.setdefault(
                metric.name, not isinstance(own.denominator, int)
            )
            arrays |= _of_metric(metric, own, is_ratio)
        for pattern in self._patterns:
            if not any(_matches(name, pattern) for name in (*arrays, *offered)):
                raise unknown("array", pattern, (*arrays, *offered))
        arrays |= true_channels(self._medium, network, seed, trials, self._is_wanted) | signals
        return arrays, Tally(len(trials), time.perf_counter() - started, sums)

    def batches(self, room: int, place: str, report: Callable[[float], None]) -> Iterator[Arrays]:
        """Yield them, but raise an InputError as soon as they would not fit into `room` bytes."""
        total, size = Tally(), self._medium.batch(self._network)
        while self._stop.progress(total) < 1:
            arrays, tally = self._batch(
                range(total.trials, min(total.trials + size, self._stop.limit))
            )
            total += tally
            sizes = [each.nbytes / tally.trials for each in arrays.values()]
            # Joining its parts takes room for an array a second time.
            needed = (sum(sizes) + max(sizes)) * (self._stop.trials or total.trials)
            if needed > room:
                raise InputError(
                    f"these trials need {needed / 1e9:.3g} GB, but {place} has {room / 1e9:.3g} "
                    "GB. Take fewer trials, or choose arrays with --only, or only= in Python"
                )
            report(self._stop.progress(total))
            yield arrays
            del arrays  # before the next are made
            _return_free_memory()

    def write(self, path: Path, report: Callable[[float], None] = lambda _share: None) -> None:
        if path.suffix != ".npz":
            raise InputError(f"the dataset is {path}, but must end in .npz")
        try:
            free = shutil.disk_usage(path.parent).free
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        write_npz(path, self.batches(free, f"the disk of {path}", report))

    def joined(self) -> Arrays:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        parts = list(self.batches(memory, "this computer's memory", lambda _share: None))
        return {name: np.concatenate([x.pop(name) for x in parts]) for name in list(parts[0])}


def _return_free_memory() -> None:
    """Each batch has new threads, and glibc would keep the messages that each has freed."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


def _matches(name: str, pattern: str) -> bool:
    return fnmatchcase(name, pattern) or f"{name}/".startswith(pattern.rstrip("/") + "/")


def dataset(
    scenario: ScenarioSource,
    *,
    trials: int | None = None,
    curve: str | None = None,
    at: Mapping[str, float] | None = None,
    only: str | Sequence[str] | None = None,
    out: str | PathLike[str] | None = None,
    **changes: Any,
) -> Mapping[str, NDArray[Any]]:
    """Return the trials that `simulate` plays at one point, as arrays with the trial first.

    They are `weight`, each metric by its name, `payload`, `decided`, `channel/A>B` and
    `heard/NODE/SLOT`. The mean of weight times an error rate is the point's value.

    >>> data = dataset("two-hop", snr_db=10, trials=100, curve="equal hops")
    >>> ber = (data["weight"] * data["ber"]).mean()

    Args:
        trials: Play exactly this many, whatever the scenario's `stop`.
        curve: Its name; by default the first.
        at: The value of each swept key.
        only: The arrays to keep beside the weights and the metrics, such as `heard/relay` or
            `channel/*`. `sent` and `estimate` are kept only if they are named here.
        out: A .npz file. The trials are streamed into it, and each array is read when it is used.
        changes: Scenario keys to replace, as for `simulate`.
    """
    refuse_while_loading("dataset")
    changes.pop("workers", None)  # so that the arguments of `simulate` serve as they are
    name, given = changed_document(scenario, trials, changes)
    played = PointTrials(*read_point(name, given, curve, at or {}), only)
    if out is None:
        return played.joined()
    played.write(Path(out))
    opened: Mapping[str, NDArray[Any]] = np.load(out)
    return opened
