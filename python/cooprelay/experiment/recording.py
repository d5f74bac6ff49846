# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of a sweep on the waveform medium."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from ..base.errors import InputError
from ..base.parameters import as_text
from ..media.waveform import WaveformFlowgraph, WaveformMedium
from ..recording.recorder import import_sigmf, refuse_overwriting
from .scenario import Point, Scenario

_BYTES_PER_SAMPLE = 8


class SweepRecording:
    """The first batch of each point, in a folder of its own if there are several.

    A seed repeats, so the batch is simply played again here, wherever the sweep ran it. Making
    this object raises any InputError, before the sweep has taken its time.
    """

    def __init__(self, scenario: Scenario, folder: Path) -> None:
        if not isinstance(scenario.medium, WaveformMedium):
            raise InputError(
                f"--record needs --medium waveform; {scenario.medium.name} has no sample streams"
            )
        import_sigmf()
        self._medium, self._limit = scenario.medium, scenario.stop.limit
        self._points = dict(self._name_points(scenario, folder))
        needed = 0
        for place, point in self._points.items():
            network = point.network()
            refuse_overwriting(place, network.names)
            rounds = len(self._trials(point)) // self._medium.lanes_of(network)
            rounds += self._medium.warm_up_rounds(network)
            antennas = sum(node.receive_antennas for node in network.nodes)
            needed += rounds * antennas * self._medium.config(network).round_samples()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            free = shutil.disk_usage(folder).free
        except OSError as error:
            raise InputError(f"cannot record to {folder}: {error.strerror}") from None
        if needed * _BYTES_PER_SAMPLE > free:
            raise InputError(
                f"the recordings need up to {needed * _BYTES_PER_SAMPLE / 1e9:.1f} GB, but "
                f"{folder} has {free / 1e9:.1f} GB free; record fewer points or trials"
            )

    @staticmethod
    def _name_points(scenario: Scenario, folder: Path) -> Iterator[tuple[Path, Point]]:
        places = scenario.places()
        keys = list(places[0]) if scenario.others else [scenario.axis]
        is_alone = len(scenario.curves) == len(places) == 1
        for number, curve in enumerate(scenario.curves, 1):
            words = "-".join(re.findall(r"\w+", curve))[:40]
            for place in places:
                name = "_".join([f"{number}-{words}", *(f"{k}={as_text(place[k])}" for k in keys)])
                yield folder if is_alone else folder / name, scenario.point(curve, place)

    def _trials(self, point: Point) -> range:
        return range(min(self._medium.batch(point.network()), self._limit))

    def write(self) -> None:
        for place, point in self._points.items():
            WaveformFlowgraph(
                point.network(),
                point.key,
                self._trials(point),
                self._medium,
                recorder=point.recorder(place),
                quiet=True,
            ).run()
