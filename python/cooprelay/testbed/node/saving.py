# SPDX-License-Identifier: GPL-3.0-or-later
"""What a node keeps in its folder. It is saved as the node runs, so a crash costs only seconds."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.errors import InputError, RunError
from ...base.files import write_whole
from ...base.notices import counted_as
from ...experiment import on_radios
from ...experiment.measured import MeasuredPoint
from ...experiment.results import Results
from ...experiment.statistics import Tally
from .monitor import Monitor
from .scoreboard import Scoreboard
from .series import Series

LOG = "nodes.jsonl"


class NodeLog:
    """A line of counters for each run, in a file to which the other roles may add theirs.

    Until the run ends, its line is in a file of its own. If the node is killed, its next start
    moves that line to the log.
    """

    def __init__(self, folder: Path, role: str) -> None:
        self._path, self._running = folder / LOG, folder / f"{role}-running.json"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._append(self._running.read_bytes() if self._running.exists() else b"")
        except OSError as error:
            raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None

    def _append(self, line: bytes) -> None:
        with self._path.open("ab") as log:
            log.write(line)
        self._running.unlink(missing_ok=True)

    def save(self, entry: dict[str, Any], is_final: bool) -> None:
        line = f"{json.dumps(entry)}\n".encode()
        write_whole(self._running, line)
        try:
            if is_final:
                self._append(line)
        except OSError as error:
            raise RunError(f"cannot write {self._path}: {error.strerror}") from None


def tally_at(monitor: Monitor, flows: Sequence[Series], is_alone: bool = True) -> Tally:
    """Return a destination's sums. If several flows end there, each has metrics of its own name."""
    tallies = [series.allowing_for_fading(is_alone) for series in flows]
    turns = Tally(metrics=on_radios.prefixed(on_radios.TURNS, monitor.turns()))
    return replace(tallies[0], metrics=sum(tallies, turns).metrics)


class Measurement:
    """Turns what a destination has counted and heard into its point."""

    def __init__(self, point: MeasuredPoint, monitor: Monitor, *boards: Scoreboard) -> None:
        self._point, self._monitor, self._board, self._boards = point, monitor, boards[0], boards
        self.results: Results | None = None
        """The folder's, with this run so far. It is None until a round has been heard."""

    def _mark(self) -> tuple[str, str]:
        """Return what sets the run apart from the scheme's curve, and the reason as a clause."""
        if differing := " and ".join(self._monitor.differences):
            return f"not valid: {differing} differed", "the nodes differed"
        if self._monitor.radio["gain_changes"]:
            return "not valid: gain changed", "a gain was changed while it counted"
        if self._board.is_too_short:
            return "not valid: too short", "it ended before the network had settled"
        # A weak relay only marks the point, but one that was never heard may not have been running.
        absent = [name for name, share in self._monitor.seldom_heard().items() if not share]
        return on_radios.seldom_heard_mark(*absent), "it did not measure the whole scheme"

    def save(self, is_final: bool) -> None:
        counted, levels = self._board.series(), self._monitor.mean_snr_db()
        if counted.rounds and levels:
            snr_db = levels.get(self._board.flow.source, max(levels.values()))
            mark, _ = self._mark()
            tally = tally_at(self._monitor, [board.series() for board in self._boards])
            self.results = self._point.update(snr_db, tally, mark)
            if is_final:
                self._point.finish()
            else:
                self._point.save()

    def remarks(self) -> list[str]:
        """Explain the run's point, in lines to follow the table."""
        board, counted, lines = self._board, self._board.series(), []
        if board.lanes > 1:
            lines.append(
                f"This run's {counted.tally.trials} trials came in "
                f"{counted_as(counted.rounds, 'round')}, and a round counts as one draw."
            )
        if (length := counted.rounds_per_draw()) >= 2:
            lines.append(
                f"The errors came in bursts, so the error bars take this run's {counted.rounds} "
                f"rounds as {round(counted.rounds / length)} independent draws."
            )
        if board.network.rounds > 1:
            lines.append(
                "The error rates are those of the frames that were delivered. A destination cannot "
                "count the others, which show only in the throughput."
            )
        mark, reason = self._mark()
        if mark:
            lines.append(f"This run is marked and kept apart, because {reason}.")
        if lost := board.lost_rounds:
            lines.append(f"Counted as errors: {counted_as(lost, 'round')} that carried nothing.")
        if spoilt := board.spoilt_rounds:
            lines.append(
                f"Not counted: {counted_as(spoilt, 'round')} that this host spoilt, because it "
                "lost samples or fell behind."
            )
        if left_out := board.tally()[1]:
            lines.append(
                f"Not counted: {counted_as(left_out, 'round')} in which the network was settling, "
                "or the source was no longer heard."
            )
        if not self._monitor.status.locked:
            lines.append(
                "The network fell silent and did not come back. If the source was still sending, "
                "a relay or a link has failed for good, which the error rates do not show."
            )
        return lines
