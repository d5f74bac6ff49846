# SPDX-License-Identifier: GPL-3.0-or-later
"""From a scenario and a testbed to measured results."""

import socket
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ..base.errors import RunError
from ..base.parameters import Number
from ..experiment import store
from ..experiment.figure.traces import Names
from ..experiment.folders import folder_for, mark_of
from ..experiment.loading import ScenarioSource, changed_document
from ..experiment.pool import Workers
from ..experiment.results import Results
from ..experiment.scenario import Scenario
from ..experiment.simulation import refuse_while_loading
from ..experiment.workers import WORKERS, open_workers
from .book import Book
from .conductor import Conductor
from .parcel import Parcel, files_of
from .plan import Plan
from .player import CHANNELS, RECORDINGS
from .reading import Task, read_campaign
from .twin import simulate_beside

DWELL, USUAL_DWELL = Number(0.1, 3600), 10.0

Progress = Callable[[str], AbstractContextManager[Callable[[float], None]]]
"""It gets the name of a stage, and gives a function to tell of its share from 0 to 1."""


def _unseen(_stage: str) -> AbstractContextManager[Callable[[float], None]]:
    return nullcontext(lambda _share: None)


def conclude(
    book: Book, scenario: Scenario, workers: AbstractContextManager[Workers], progress: Progress
) -> Results:
    """Simulate what has been measured since the last time, and write the folder."""
    simulated = {}
    try:
        with progress("simulating") as report:
            simulated = simulate_beside(scenario, book.unsimulated(), workers, report)
    finally:
        results = book.close(simulated)
    return results


@dataclass(frozen=True)
class Campaign:
    task: Task
    dwell: float = USUAL_DWELL
    sounds: bool = True
    keeps: Collection[str] = ()
    reuse: bool = False

    def default_folder(self) -> Path:
        scenario = self.task.scenario
        # A mapping is named after its scheme, which may be a path.
        return folder_for(Path("results"), Path(scenario.name).name, scenario.digest)

    def run(
        self,
        folder: Path,
        workers: AbstractContextManager[Workers],
        progress: Progress = _unseen,
        say: Callable[[str], None] = lambda _line: None,
    ) -> Results:
        """Measure what the folder does not hold yet. Whatever ends that, the counts are kept."""
        scenario, plan = self.task.scenario, Plan.of(self.task)
        spool = mark_of(f"{socket.gethostname()} {folder.resolve()}")
        parcel = Parcel(plan, files_of(plan), folder.resolve(), spool, self.keeps)
        code = plan.code(scenario, self.sounds)
        with store.open_for_run(folder, scenario) as saved:
            assert saved
            book = Book(folder, saved, scenario, None if self.reuse else code)
            try:
                conductor = Conductor(parcel, book, code, scenario.stop, self.dwell, self.sounds)
                with progress("measuring") as report:
                    conductor.run(report, say)
            except BaseException as error:
                if book.close({}).rows and isinstance(error, RunError):
                    kept = f"The counts so far are in {folder}; the same command carries on"
                    raise RunError(f"{error}. {kept}") from None
                raise
            return conclude(book, scenario, workers, progress)


def measure(
    scenario: ScenarioSource,
    testbed: str | PathLike[str],
    *,
    trials: int | None = None,
    out: str | PathLike[str] | None = None,
    only: Names = None,
    dwell: float = USUAL_DWELL,
    sounding: bool = True,
    record: bool = False,
    save_channels: bool = False,
    workers: int | None = None,
    reuse: bool = False,
    **changes: Any,
) -> Results:
    """Run a scenario on radios, as `simulate` runs it on a channel model.

    >>> results = measure("classic", "lab.yaml", sweep={"tx_gain": "30:5:55"}, trials=2000)

    Args:
        testbed: A testbed file, or "virtual".
        trials: Count so many at each point, whatever the scenario's `stop`.
        out: The folder, by default one in ./results. A later call carries on from it.
        only: The names of the curves to measure. `*` stands for any text.
        dwell: The most seconds of air time for one visit to a point.
        sounding: Set the nodes for the measured links, and not for the scenario's.
        record: Keep what each node receives, and with `save_channels` its channel estimates.
        workers: Local processes for the simulation that stands beside the measurement.
        reuse: Count the folder's visits also if the code or the testbed has changed since.
        changes: Scenario keys to replace. `sweep` takes radio settings too, such as `tx_gain`.
    """
    refuse_while_loading("measure")
    name, given = changed_document(scenario, trials, changes)
    keeps = [RECORDINGS] * record + [CHANNELS] * save_channels
    task = read_campaign(name, given, testbed, None, only)
    campaign = Campaign(task, DWELL.read("dwell", dwell), sounding, keeps, reuse)
    folder = campaign.default_folder() if out is None else Path(out)
    return campaign.run(folder, open_workers(WORKERS.read("workers", workers)))
