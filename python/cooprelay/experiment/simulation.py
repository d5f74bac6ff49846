# SPDX-License-Identifier: GPL-3.0-or-later
"""From a scenario to its results."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.notices import tell
from ..media.medium import simulated
from ..user_code import program
from . import store, undeclared_state
from .loading import ScenarioSource, load_scenario
from .pool import Workers
from .results import Results
from .scenario import Scenario
from .sweep import Sweep
from .workers import WORKERS, open_workers


def run_scenario(
    scenario: Scenario,
    folder: Path | None,
    workers: AbstractContextManager[Workers],
    report: Callable[[float], None] = lambda _progress: None,
    reuse: bool = False,
) -> Results:
    """Run what the folder does not hold yet, and write the results there, also after Ctrl-C."""
    simulated(scenario.medium)
    with store.open_for_run(folder, scenario) as saved:
        if folder:
            store.write_scenario(folder, scenario)
        sweep = Sweep(scenario, saved, reuse)

        def conclude() -> Results:
            if not (folder and saved):
                return Results(scenario, sweep.totals())
            saved.set_totals(sweep.totals())
            results = Results(scenario, saved.totals(), sum(sweep.reused.values()))
            for change, count in sweep.reused.items():
                if change:
                    tell(f"{count} batches are by other code ({change})")
            results.note_mixture(str(folder))
            results.write(folder)
            return results

        try:
            if not sweep.is_done:
                with workers as running:
                    sweep.run(running, report)
        except KeyboardInterrupt:
            conclude()
            raise
        results = conclude()
    of_state = undeclared_state.reports(sweep.totals().values())
    for text in (*scenario.as_measured(), *results.lock_reports(), *of_state):
        tell(text)
    return results


def refuse_while_loading(function: str) -> None:
    if path := program.running.get():
        raise InputError(
            f"{path} calls {function} as it is loaded, and so would every worker. "
            'Put that call under `if __name__ == "__main__":`'
        )


def simulate(
    scenario: ScenarioSource,
    *,
    trials: int | None = None,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    reuse: bool = False,
    **changes: Any,
) -> Results:
    """Run a scenario: a YAML file, the name of a shipped one, or a mapping with the same keys.

    A `Scheme`, or a FILE.py that defines one, is a scenario of one curve.

    >>> results = simulate("dd-ofdm", snr_db="10:5:20", params={"cp": 32})
    >>> figure = results.plot("curves.png")

    Args:
        trials: Run exactly this many per point, whatever the scenario's `stop`.
        out: A folder for the results. A later call carries on from it.
        workers: Local processes; by default one per core. 1 runs in this process.
        scheduler: The address of a Dask scheduler to use instead.
        reuse: Count the folder's batches also if other code made them.
        changes: Scenario keys to replace. `params` changes only the parameters that it names.
    """
    refuse_while_loading("simulate")
    pool = open_workers(WORKERS.read("workers", workers), scheduler)
    folder = None if out is None else Path(out)
    return run_scenario(load_scenario(scenario, trials, **changes), folder, pool, reuse=reuse)
