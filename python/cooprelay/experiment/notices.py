# SPDX-License-Identifier: GPL-3.0-or-later
"""The notices about a whole scenario, each told once whatever its curves and points."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..base.document import Section
from ..base.notices import tell, without_effect
from ..base.parameters import parameters_of
from ..media import MEDIA
from .axis import misread_ranges
from .scenario import SHIPPED, Scenario

CHANGED = ("--set", "params")
"""The places of what was changed for this run. A file's own values may serve other commands."""

_Idle = Mapping[str, Sequence[set[str]]]
"""The settings that have no effect at each point, by curve."""


def _of_the_axis(scenario: Scenario, given: Section) -> Iterator[str]:
    yield from misread_ranges("snr_db", given["snr_db"])
    if scenario.snr_db is not None:
        yield from misread_ranges(scenario.axis, given.section("sweep")[scenario.axis])


def _of_other_media(scenario: Scenario, given: Section) -> Iterator[str]:
    reason = f"the medium is {scenario.medium.name}{scenario.medium.settings_hint}"
    for name, medium in MEDIA.items():
        section = given.section(name)
        read = medium.from_settings(section)
        for key in section if name != scenario.medium.name else ():
            is_default = getattr(read, key) == parameters_of(medium)[key].default
            is_own = not is_default and section.folder_of(key) != SHIPPED
            if is_own or section.places.get(key) in CHANGED:
                yield without_effect(f"{name}.{key}", reason).text


def _curves_with_their_own(scenario: Scenario, key: str) -> list[str]:
    if key == scenario.axis:
        return []
    if key not in parameters_of(scenario.scheme.parameters):
        return [
            name
            for name, site in scenario.site_changes.items()
            if site.get(key) is not None and name in scenario.curves
        ]
    common = getattr(scenario.params, key)
    return [name for name, params in scenario.curves.items() if getattr(params, key) != common]


def _of_overruled_parameters(scenario: Scenario, given: Section) -> Iterator[str]:
    """A curve's own parameters win, so that its name stays true. The sweep wins over both."""
    for key, place in given.section("params").places.items():
        if place not in CHANGED:
            continue
        own = _curves_with_their_own(scenario, key)
        if key == scenario.axis:
            yield without_effect(key, "the sweep sets it").text
        elif len(own) == len(scenario.curves):
            yield without_effect(key, "every curve keeps its own").text
        elif own:
            yield f"these curves keep their own {key}: {'; '.join(own)}"
    is_swept = scenario.axis in parameters_of(scenario.scheme.parameters)
    for curve, params in scenario.curves.items() if is_swept else ():
        if getattr(params, scenario.axis) != getattr(scenario.params, scenario.axis):
            yield without_effect(f"{scenario.axis} of the curve {curve}", "the sweep sets it").text


def _idle_throughout(scenario: Scenario, idle: _Idle, setting: str) -> list[str]:
    """Return the curves on which a value was wasted. A common one need only act on some."""

    def is_idle(curve: str) -> bool:
        points = [setting in settings for settings in idle[curve]]
        if setting == scenario.axis and not scenario.sweeps_the_site:
            # The point that has the default gives no notice.
            default = parameters_of(scenario.scheme.parameters)[setting].default
            points = [each or x == default for each, x in zip(points, scenario.values, strict=True)]
        return all(points)

    own = _curves_with_their_own(scenario, setting)
    sharing = [curve for curve in idle if curve not in own]
    return [*filter(is_idle, own), *(sharing if all(map(is_idle, sharing)) else ())]


def _of_the_points(scenario: Scenario) -> Iterator[str]:
    is_swept = scenario.snr_db is not None
    values = scenario.values if is_swept else (scenario.values[-1], scenario.values[0])
    found = {
        curve: [scenario.medium.notices(scenario.point(curve, x).network()) for x in values]
        for curve in scenario.curves
    }
    idle = {
        curve: [{each.setting for each in notices if each.is_idle} for notices in points]
        for curve, points in found.items()
    }
    first: dict[tuple[str, bool], dict[str, str]] = defaultdict(dict)
    for curve, points in found.items():
        for notice in (notice for notices in points for notice in notices):
            first[notice.setting, notice.is_idle].setdefault(curve, notice.text)

    for (setting, is_idle), texts in first.items():
        concerned = _idle_throughout(scenario, idle, setting) if is_idle else texts
        curves_by_text: dict[str, list[str]] = defaultdict(list)
        for curve in (curve for curve in texts if curve in concerned):
            curves_by_text[texts[curve]].append(curve)
        for text, curves in curves_by_text.items():
            yield text if len(curves) == len(found) else f"{text} (curves: {'; '.join(curves)})"


def tell_notices(scenario: Scenario, given: Section) -> None:
    """Tell which settings of a document do nothing in the scenario read from it, or ruin it."""
    for text in (
        *_of_the_axis(scenario, given),
        *_of_overruled_parameters(scenario, given),
        *_of_other_media(scenario, given),
        *_of_the_points(scenario),
    ):
        tell(text)
