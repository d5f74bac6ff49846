# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulation that stands beside a campaign: each point on the links that were measured."""

import dataclasses
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager

from ..base.errors import InputError
from ..base.notices import tell
from ..experiment.axis import Where
from ..experiment.pool import Workers
from ..experiment.scenario import Point, Scenario
from ..experiment.statistics import Tally
from ..experiment.stopping import Stop
from ..experiment.store import PointName
from ..experiment.sweep import Sweep
from ..media import LinkMedium
from .links import as_measured, snrs_in

# It should be more precise than the measurement, and need not be far more.
_REL_ERROR, _TRIALS_PER_MEASURED, _LEAST_TRIALS = 0.02, 10, 1000


@dataclasses.dataclass(frozen=True)
class _Twin(Scenario):
    points: Mapping[PointName, Point] = dataclasses.field(default_factory=dict)

    def point(self, curve: str, value: Where) -> Point:
        return self.points[curve, value]


def simulate_beside(
    scenario: Scenario,
    measured: Mapping[PointName, Tally],
    workers: AbstractContextManager[Workers],
    report: Callable[[float], None],
) -> dict[PointName, Tally]:
    """Return a simulation of each point at which anything was heard."""
    points = {}
    for name, tally in measured.items():
        try:
            if any(db is not None for db in snrs_in(tally).values()):
                point = as_measured(scenario.point(*name), tally)
                point = dataclasses.replace(point, medium=LinkMedium())
                point.medium.check(point.network())
                points[name] = point
        except InputError as error:
            tell(f"{scenario.label(*name)} cannot be simulated on its measured links: {error}")
    if not points:
        return {}
    trials = max(_TRIALS_PER_MEASURED * max(x.trials for x in measured.values()), _LEAST_TRIALS)
    fields = {each.name: getattr(scenario, each.name) for each in dataclasses.fields(Scenario)}
    fields |= {"medium": LinkMedium(), "stop": Stop(rel_error=_REL_ERROR, max_trials=trials)}
    sweep = Sweep(_Twin(**fields, points=points), None, only=list(points))
    with workers as running:
        sweep.run(running, report)
    return sweep.totals()
