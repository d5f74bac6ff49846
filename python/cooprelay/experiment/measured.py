# SPDX-License-Identifier: GPL-3.0-or-later
"""Points that were measured on radios, in the folder and the form of a sweep's."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

from ..base.files import write_whole
from . import store
from .results import Results
from .scenario import Scenario
from .statistics import Tally


def add_point(
    folder: Path,
    saved: store.Store,
    scenario: Scenario,
    snr_db: float,
    tally: Tally,
    seldom_heard: Sequence[str] = (),
) -> Results:
    """Add to what the folder holds, so that runs at several SNRs draw a curve.

    Without some of its relays it was another network that was measured, so that has its own curve.
    """
    [curve] = scenario.curves
    if seldom_heard:
        curve += f" ({' and '.join(seldom_heard)} seldom heard)"
    tally = dataclasses.replace(tally, made_by=frozenset([scenario.code()]))
    saved.set_totals({(curve, snr_db): saved.totals().get((curve, snr_db), Tally()) + tally})
    totals = saved.totals()
    scenario = dataclasses.replace(scenario, values=tuple(sorted({x for _, x in totals})))
    saved.claim(scenario)
    write_whole(folder / store.SCENARIO, scenario.to_yaml().encode())
    results = Results(scenario, totals)
    results.note_mixture(str(folder))
    results.write(folder)
    return results
