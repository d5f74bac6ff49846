# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario and a testbed as a campaign."""

import dataclasses
from os import PathLike
from typing import NamedTuple

from ..air.swept import radio_setting
from ..base.document import Section
from ..base.errors import InputError
from ..base.notices import tell, without_effect
from ..experiment.axis import SNR_AXIS, read_axis
from ..experiment.figure.traces import Names, chosen_curves
from ..experiment.loading import DEFAULT_SNR_DB, read_scenario
from ..experiment.measured import set_for_one_snr
from ..experiment.notices import tell_notices
from ..experiment.scenario import SHIPPED, Scenario
from ..media.medium import UhdMedium
from ..model.network import Network
from ..model.scheme import SNR_DB
from ..testbed import virtual
from ..testbed.settings import Testbed, load_testbed

# A weaker loop changes nothing in how a relay is set.
_NOTABLE_LOOP = 1e-3


class Task(NamedTuple):
    scenario: Scenario
    curves: list[str]
    """Those to measure now. The folder is the whole scenario's, so others can follow later."""
    testbed: Testbed | None
    """None stands for `virtual`."""


def _read(name: str, given: Section) -> Scenario:
    sweep = given.section("sweep")
    for key in [key for key in sweep if not str(key).endswith("tx_gain")]:
        sweep[key] = sweep.pop(key)  # the first key is the axis, and that should be the gain
    try:
        return read_scenario(name, given)
    except InputError as error:
        for key in filter(radio_setting, given.section("params")):
            if f"unknown parameter {key!r}" in str(error):
                raise InputError(
                    f"{key} is a setting of the radios. Give it in the testbed file, or by --sweep"
                ) from None
        raise


def _within_reach(networks: dict[str, Network], testbed: Testbed) -> list[str]:
    """Let a shipped tour run without the curves for which a lab has too few radios."""
    playable = [name for name, x in networks.items() if set(x.names) <= set(testbed.radios)]
    if playable and (others := [name for name in networks if name not in playable]):
        tell(f"{testbed.name} has too few radios for these curves: {'; '.join(others)}")
    return playable or [*networks]


def read_campaign(
    name: str, given: Section, source: str | PathLike[str], snr: object, only: Names
) -> Task:
    """Check a scenario for radios, and tell its notices. No radio is opened."""
    is_tour, listed = given.folder_of("scheme") == SHIPPED, given.get(SNR_AXIS)
    set_for_one_snr(given, snr)
    given.pop("sampling", None)
    given["medium"] = UhdMedium.name
    scenario = _read(name, given)
    curves = chosen_curves(scenario.curves, only)
    networks = {curve: scenario.point(curve, scenario.values[0]).network() for curve in curves}
    testbed = None if source == virtual.NAME else load_testbed(source)
    if is_tour and testbed and not only:
        curves = _within_reach(networks, testbed)
    tell_notices(
        dataclasses.replace(scenario, curves={x: scenario.curves[x] for x in curves}), given
    )
    is_own_list = not is_tour and listed not in (None, DEFAULT_SNR_DB) and snr is None
    if is_own_list and len(read_axis(SNR_AXIS, listed, SNR_DB)) > 1:
        tell(without_effect(SNR_AXIS, "radios have no SNR to set. Sweep their tx_gain").text)
    if looped := [
        curve
        for curve in curves
        if any(link.is_loop and link.gain > _NOTABLE_LOOP for link in networks[curve].links)
    ]:
        tell(
            "a relay on radios does not hear itself. These curves only set it as if it did, so "
            f"they do not show self-interference: {'; '.join(looped)}"
        )
    return Task(scenario, curves, testbed)
