# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario and a testbed as a campaign."""

import dataclasses
from os import PathLike

from ..base.document import Section
from ..base.notices import tell, without_effect
from ..experiment.axis import SNR_AXIS, read_axis
from ..experiment.figure.traces import Names, chosen_curves
from ..experiment.loading import DEFAULT_SNR_DB, read_scenario
from ..experiment.measured import set_for_one_snr
from ..experiment.notices import tell_notices
from ..experiment.scenario import SHIPPED, Scenario
from ..media.medium import UhdMedium
from ..model.scheme import SNR_DB
from ..testbed import virtual
from ..testbed.settings import Testbed, load_testbed


def _with_curves(scenario: Scenario, names: list[str]) -> Scenario:
    def kept(field: str) -> dict[str, object]:
        held = getattr(scenario, field)
        return {name: held[name] for name in names if name in held}

    fields = "curves", "curve_nodes", "site_changes"
    return dataclasses.replace(scenario, **{field: kept(field) for field in fields})  # type: ignore[arg-type]


def _within_reach(tour: Scenario, testbed: Testbed) -> Scenario:
    """Let a shipped tour run without the curves for which a lab has too few radios."""
    roles = {curve: tour.point(curve, tour.values[0]).network().names for curve in tour.curves}
    playable = [curve for curve in roles if set(roles[curve]) <= set(testbed.radios)]
    if playable and (others := [curve for curve in roles if curve not in playable]):
        tell(f"{testbed.name} has too few radios for these curves: {'; '.join(others)}")
    return _with_curves(tour, playable or [*roles])


def read_campaign(
    name: str, given: Section, source: str | PathLike[str], snr: object, curves: Names
) -> tuple[Scenario, Testbed | None]:
    """Return the scenario on radios, and the testbed unless it is `virtual`. Tell the notices."""
    is_tour, listed = given.folder_of("scheme") == SHIPPED, given.get(SNR_AXIS)
    set_for_one_snr(given, snr)
    given.pop("sampling", None)
    given["medium"] = UhdMedium.name
    scenario = read_scenario(name, given)
    scenario = _with_curves(scenario, chosen_curves(scenario.curves, curves))
    testbed = None if source == virtual.NAME else load_testbed(source)
    if is_tour and testbed and not curves:
        scenario = _within_reach(scenario, testbed)
    tell_notices(scenario, given)
    is_own_list = not is_tour and listed not in (None, DEFAULT_SNR_DB) and snr is None
    if is_own_list and len(read_axis(SNR_AXIS, listed, SNR_DB)) > 1:
        tell(without_effect(SNR_AXIS, "radios have no SNR to set. Sweep their tx_gain").text)
    return scenario, testbed
