# SPDX-License-Identifier: GPL-3.0-or-later
"""Say whether a scheme is fit for the air: its lanes, missed slots, channels and results."""

import argparse
import itertools
import textwrap

from ..experiment.loading import read_scenario
from ..experiment.notices import tell_notices
from ..scheme_checks import findings
from . import options

NAME = "check"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_arguments(parser)


def run(args: argparse.Namespace) -> int:
    name, given = options.scenario_document(args)
    scenario = read_scenario(name, given)
    tell_notices(scenario, given)
    faults, checked = 0, []
    for curve, group in itertools.groupby(findings(scenario), lambda finding: finding.curve):
        checked.append(curve)
        print(curve)
        for finding in group:
            line = f"{finding.check}: {finding.text}"
            print(
                "  ok " if finding.holds else "  FIX",
                textwrap.indent(line, " " * 6).lstrip(),
                flush=True,
            )
            faults += not finding.holds
    if bounds := [curve for curve in scenario.curves if curve not in checked]:
        print(f"Left out, as bounds that only the link medium plays: {'; '.join(bounds)}")
    points = (scenario.point(curve, scenario.values[0]) for curve in checked)
    if faults:
        print(f"Not fit for the air: {faults} to fix.")
    elif checked and not any(point.network().needs_nodes for point in points):
        print("Fit for the link medium.")
    else:
        print("Fit for the air.")
    return 1 if faults else 0
