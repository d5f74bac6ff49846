# SPDX-License-Identifier: GPL-3.0-or-later
"""One role's part in a campaign. It plays visit after visit on a radio that stays open."""

import dataclasses
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from ..experiment import on_radios
from ..experiment.paths import Spelling
from ..experiment.statistics import Tally
from ..experiment.store import tally_as_json
from ..recording.channel_log import ChannelLog
from ..testbed.flowgraph import UhdFlowgraph
from ..testbed.node.jobs import Measuring, attach_jobs
from ..testbed.node.monitor import Monitor
from ..testbed.node.saving import tally_at
from ..testbed.node.signature import sign
from ..testbed.usrp import Usrp
from .links import LinkMeter
from .plan import Plan, Visit

RECORDINGS, CHANNELS = "recordings", "channels"
"""What a campaign can keep beside its counts, each in a folder of that name."""

Entry = dict[str, Any]
"""A node's report of a visit, which becomes its line of nodes.jsonl."""

# The faults that cause errors which the destination takes for the channel's.
_MARKED_FAULTS = "late_bursts", "underflows", "lost_packets", "clipped_bursts", "spoilt_rounds"


class Playing:
    """A visit at one node. Making it tunes the radio, and nothing is sent before `start`."""

    def __init__(self, player: "Player", visit: Visit) -> None:
        role, planned = player.role, player.plan.points[visit.number]
        point, network, testbed = staging = player.plan.staging(visit)
        self.is_master, self.has_started = role == staging.master, False
        self._role, self._round_seconds = role, staging.round_seconds
        self._heading = {
            "started": time.strftime("%Y%m%d-%H%M%S"),
            "testbed": testbed.name,
            "visit": visit.name,
            "curve": planned.curve,
            "place": planned.place,
            "is_sounding": not visit.rounds,
            "set_for": visit.sounded,
        }
        folders = {
            kind: folder / planned.folder_name / visit.name
            for kind, folder in (player.keeps.items() if visit.rounds else ())
        }
        recorded = folders.get(RECORDINGS)
        recorder = point.recorder(recorded, player.originals) if recorded else None
        signature = sign(point, role, carries_packets=False)
        self._flowgraph = UhdFlowgraph(
            network, testbed, [role], recorder, quiet=True, signature=signature, kept=player.radios
        )
        top, station = self._flowgraph.top, self._flowgraph.stations[role]
        self.monitor, self._links = Monitor(self._flowgraph, role), LinkMeter(top, station)
        jobs = attach_jobs(top, station, point.seed, None, None)
        self._boards = [job.scoreboard for job in jobs if isinstance(job, Measuring)]
        for board in self._boards:
            board.limit = visit.rounds
        self._files = ExitStack()
        if CHANNELS in folders:
            self._files.enter_context(closing(ChannelLog(top, station, folders[CHANNELS])))

    def start(self) -> None:
        self.has_started = True
        self._flowgraph.start()

    def check(self) -> None:
        """Raise what has failed in the flowgraph or the radio. Call it several times a second."""
        self._flowgraph.top.raise_failure()
        self._flowgraph.check_radios()
        self.monitor.update()

    def complete(self) -> None:
        """Take it that the source has sent all the visit's rounds."""
        for board in self._boards:
            board.complete()

    def entry(self) -> Entry:
        summary, tally = self.monitor.summary(), Tally()
        counted = [board.final_series() for board in self._boards]
        if rounds := min((series.rounds for series in counted), default=0):
            tally = tally_at(self.monitor, counted, is_alone=False)
        # A destination leaves out the rounds that its own host has spoilt.
        faults = {
            f"{key.replace('_', ' ')} at {self._role}": on_radios.share(
                summary[key], summary["rounds"]
            )
            for key in _MARKED_FAULTS[: -1 if self._boards else None]
        }
        metrics = {
            **tally.metrics,
            **self._links.sums(),
            **on_radios.prefixed(on_radios.FAULT, faults),
        }
        tally = dataclasses.replace(tally, seconds=rounds * self._round_seconds, metrics=metrics)
        return {
            **self._heading,
            **summary,
            "counted_rounds": rounds if self._boards else None,
            "advice": self.monitor.explanations(),
            "tally": tally_as_json(tally),
        }

    def stop(self, once_silent: Callable[[], object]) -> None:
        with self._files:
            self._flowgraph.stop(once_silent)


@dataclasses.dataclass
class Player:
    plan: Plan
    role: str
    keeps: Mapping[str, Path]
    """The folders for any of RECORDINGS and CHANNELS."""
    originals: Spelling = dataclasses.field(default_factory=dict)
    """For the copies of data files that a node was sent, the paths that recordings should name."""
    playing: Playing | None = None
    radios: dict[str, Usrp] = dataclasses.field(default_factory=dict)

    def prepare(self, visit: Visit) -> Playing:
        self.stop()
        self.playing = Playing(self, visit)
        return self.playing

    def stop(self, once_silent: Callable[[], object] = lambda: None) -> None:
        playing, self.playing = self.playing, None
        if playing:
            playing.stop(once_silent)
