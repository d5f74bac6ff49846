# SPDX-License-Identifier: GPL-3.0-or-later
"""The notices about a whole scenario, each told once whatever its curves and points."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..base.document import Section
from ..base.notices import tell, without_effect
from ..base.parameters import parameters_of
from ..media import MEDIA
from .axis import Place, misread_ranges
from .scenario import SHIPPED, Scenario

CHANGED = ("--set", "params")
"""The places of what was changed for this run. A file's own values may serve other commands."""

_Idle = Mapping[str, Sequence[set[str]]]
"""The settings that have no effect at each point, by curve."""


def _of_the_axis(scenario: Scenario, given: Section) -> Iterator[str]:
    yield from misread_ranges("snr_db", given["snr_db"])
    for key in scenario.sweep:
        yield from misread_ranges(key, given.section("sweep")[key])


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
    if key in scenario.sweep:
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
        if key in scenario.sweep:
            yield without_effect(key, "the sweep sets it").text
        elif len(own) == len(scenario.curves):
            yield without_effect(key, "every curve keeps its own").text
        elif own:
            yield f"these curves keep their own {key}: {'; '.join(own)}"
    for key in (key for key in scenario.sweep if key in parameters_of(scenario.scheme.parameters)):
        for curve, params in scenario.curves.items():
            if getattr(params, key) != getattr(scenario.params, key):
                yield without_effect(f"{key} of the curve {curve}", "the sweep sets it").text


def _places(scenario: Scenario) -> list[Place]:
    """Return those that are looked at: all swept values, at the highest and the lowest SNR."""
    return scenario.places([scenario.snrs[-1], scenario.snrs[0]])


def _idle_throughout(scenario: Scenario, idle: _Idle, setting: str) -> list[str]:
    """Return the curves on which a value was wasted. A common one need only act on some."""

    def is_idle(curve: str) -> bool:
        points = [setting in settings for settings in idle[curve]]
        declared = parameters_of(scenario.scheme.parameters).get(setting)
        if declared and setting in scenario.sweep:  # a point that has the default gives no notice
            pairs = zip(points, _places(scenario), strict=True)
            points = [each or place[setting] == declared.default for each, place in pairs]
        return all(points)

    own = _curves_with_their_own(scenario, setting)
    sharing = [curve for curve in idle if curve not in own]
    return [*filter(is_idle, own), *(sharing if all(map(is_idle, sharing)) else ())]


def _of_the_points(scenario: Scenario) -> Iterator[str]:
    places = _places(scenario)
    found = {
        curve: [scenario.medium.notices(scenario.point(curve, x).network()) for x in places]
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
