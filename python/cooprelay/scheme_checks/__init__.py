# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a scheme is fit for the air. docs/python-nodes.md gives each check's criterion."""

import dataclasses
from collections.abc import Iterator
from typing import Any

from ..base.errors import InputError, RunError
from ..base.tracebacks import explaining
from ..experiment.loading import ScenarioSource, load_scenario
from ..experiment.scenario import Scenario
from .checks import Candidate

# The later checks compare with a run that works, and that can be repeated.
_PRESUMED = ("link", "lanes")


@dataclasses.dataclass(frozen=True)
class Finding:
    """One check of one curve."""

    curve: str
    check: str
    holds: bool
    text: str


def findings(scenario: Scenario) -> Iterator[Finding]:
    """Check each curve in turn. Bounds are left out, unless there is nothing else."""
    middle = scenario.values[len(scenario.values) // 2]
    points = {curve: scenario.point(curve, middle) for curve in scenario.curves}
    real = {curve: point for curve, point in points.items() if not point.network().is_bound}
    for curve, point in (real or points).items():
        candidate = Candidate(point)
        for name, step in candidate.checks().items():
            try:
                with explaining("an exception ended the run"):
                    finding = Finding(curve, name, True, step())
            except (InputError, RunError) as fault:
                finding = Finding(curve, name, False, str(fault))
            yield finding
            if name in _PRESUMED and not finding.holds:
                break


def check(scenario: ScenarioSource, **changes: Any) -> list[Finding]:
    """Say whether each curve of a scenario is fit for the air. It takes what `simulate` takes.

    Each `Finding` has the `curve`, the `check`, whether it `holds`, and a `text`.
    """
    return list(findings(load_scenario(scenario, **changes)))
