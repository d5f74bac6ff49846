# SPDX-License-Identifier: GPL-3.0-or-later
"""Scenarios from files, shipped names and mappings, checked before anything runs."""

import dataclasses
import logging
import math
import os
import re
from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from .. import schemes
from ..air import SAMPLES_PER_SYMBOL
from ..air.swept import RADIO_KEYS, radio_setting
from ..base import document
from ..base.document import Section, copied
from ..base.errors import InputError, unknown
from ..base.names import is_readable
from ..base.notices import counted_as
from ..base.parameters import Choice, Integer, parameters_of, read_value
from ..channel import site as sites
from ..channel.site import Site, SiteError, read_site
from ..channel.terminals import all_names
from ..media import MEDIA, LinkMedium, WaveformMedium
from ..media.medium import MediumSettings, UhdMedium
from ..model.network import Network
from ..model.scheme import SNR_DB, Scheme
from ..user_code import catalog, origins
from ..user_code.replacements import STOCK, Nodes, called, read_nodes, spell_out, tell_apart
from .axis import MAX_GRID, SNR_AXIS, Place, read_axis
from .notices import tell_notices
from .scenario import FORMAT, SHIPPED, Scenario, is_of_the_site
from .stopping import DEFAULT_STOP, Stop

SEED = Integer(0, 2**63 - 1)
SCENARIO_FILE = "scenario.yaml"
"""In a result folder."""
MAX_CURVES = 100
MAX_CURVE_NAME = 200
DEFAULT_SNR_DB = "0:5:30"
"""For a scheme that stands in for a scenario."""
_KEYS = (
    "scheme",
    "snr_db",
    "sweep",
    "stop",
    "seed",
    "params",
    "nodes",
    *sites.KEYS,
    "curves",
    "medium",
    "sampling",
    *MEDIA,
)
SCENARIO_KEYS = (*_KEYS, "format", "version")

_log = logging.getLogger(__name__)

ScenarioSource = str | PathLike[str] | Mapping[str, Any] | Scheme[Any]


def shipped_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SHIPPED.glob("*.yaml"))}


def _around(scheme: object) -> Section:
    return Section({"scheme": scheme, "snr_db": DEFAULT_SNR_DB})


def open_document(source: ScenarioSource) -> tuple[str, Section]:
    """Return the name and the unchecked contents of a file, a shipped scenario or a mapping.

    A scheme of the user's makes a scenario of one curve.
    """
    if isinstance(source, Scheme):
        return source.name, _around(source)
    if isinstance(source, Mapping):
        scheme = source.get("scheme", "scenario")
        return str(scheme.name if isinstance(scheme, Scheme) else scheme), copied(source)
    path, shipped = Path(source), shipped_scenarios()
    if re.fullmatch(r".*\.py:\w+", str(source)):
        raise InputError(
            f"{source} is a node, but a scenario is needed. Put it into a scheme, as with: "
            f"two-hop --set nodes.relay={source}"
        )
    if origins.names_a_file(path.name):
        return path.stem, _around(path)
    if str(source) in shipped and not path.is_file():
        path = shipped[str(source)]
    elif not path.is_file() and str(source) in origins.installed():
        return str(source), _around(str(source))
    elif not path.suffix and len(path.parts) == 1 and len(path.name) < 100 and not path.exists():
        known = [*shipped, *origins.installed(), "a YAML file", "or a FILE.py"]
        raise unknown("scenario", str(source), known)
    is_of_results = os.path.isfile(path / SCENARIO_FILE)  # noqa: PTH113 - it never raises
    return path.stem, document.load(path / SCENARIO_FILE if is_of_results else path)


def _read_curves(
    table: type[Any], base: dict[str, Any], common: Nodes, given: Section
) -> tuple[dict[str, Any], dict[str, Nodes]]:
    """Return each curve's parameters, and the nodes of those that change any."""
    if len(given) > MAX_CURVES:
        raise InputError(f"curves has {len(given)} entries, but the limit is {MAX_CURVES}")
    curves, nodes = {}, {}
    for name in given:
        with given.blame(name):
            if len(str(name).strip()) > MAX_CURVE_NAME or not is_readable(str(name)):
                raise InputError(
                    f"a curve's name must be 1 to {MAX_CURVE_NAME} printable characters"
                )
            changes = given.section(name)
            if "nodes" in changes:
                nodes[str(name)] = read_nodes(changes.section("nodes"), common)
            curves[str(name)] = table(**base | changes.without("nodes", *sites.KEYS).read(table))
    return curves, tell_apart(common, nodes)


def _read_sites(given: Section) -> tuple[Site, dict[str, Site]]:
    """Return the common site, and each curve's changes.

    A profile's seconds are those of the scenario's waveform, on any medium.
    """
    common, curves = read_site(given), given.section("curves")
    changes = {str(name): read_site(curves.section(name)) for name in curves}
    needs_rate = any(
        site.values("profile") and not site.values("symbol_rate")
        for site in (common, *changes.values())
    )
    if needs_rate and not common.get(f"{sites.ALL}.symbol_rate"):
        rate = WaveformMedium(**given.section("waveform").read(WaveformMedium)).sample_rate
        common = common.with_value(f"{sites.ALL}.symbol_rate", rate / SAMPLES_PER_SYMBOL)
    return common, changes


def _read_axes(
    table: type[Any], nodes: Iterable[Nodes], curves: int, given: Section
) -> dict[str, tuple[float, ...]]:
    """Return the values of each swept key, and last those of the SNR."""
    with given.blame("snr_db"):
        snrs = read_axis(SNR_AXIS, given["snr_db"], SNR_DB)
    sweep, axes = given.section("sweep"), {}
    known = parameters_of(table) | {
        f"{node}.{name}": entry
        for group in nodes
        for each in group.values()
        for node in called(each.node)
        for name, entry in each.declared().items()
    }
    is_on_radios = str(given.get("medium")).strip().lower() == UhdMedium.name
    with given.blame("sweep"):
        for name, values in sweep.items():
            with sweep.blame(name):
                if name == SNR_AXIS:
                    raise InputError(
                        "radios have no snr_db to set; sweep their tx_gain"
                        if is_on_radios
                        else "snr_db takes its values outside sweep, as a key of its own"
                    )
                if is_of_the_site(str(name)):
                    known[name] = sites.swept_parameter(name)
                node, _, parameter = str(name).rpartition(".")
                if common := known.get(f"{called(node)[0]}.{parameter}"):
                    known.setdefault(name, common)
                if name not in known and (of_radios := radio_setting(str(name))):
                    if not is_on_radios:
                        raise InputError(
                            f"the sweep is of {name}, which only radios have: 'cooprelay measure' "
                            "steps through it"
                        )
                    known[name] = of_radios
                if name not in known:
                    raise unknown("parameter", str(name), [*known, *RADIO_KEYS * is_on_radios])
                axes[name] = read_axis(name, values, known[name].kind)
        axes[SNR_AXIS] = snrs
        if (points := curves * math.prod(map(len, axes.values()))) > MAX_GRID:
            sizes = [f"{len(values)} of {name}" for name, values in axes.items()]
            raise InputError(
                f"the grid has {points} points ({' × '.join([*sizes, counted_as(curves, 'curve')])}"
                f"), but the limit is {MAX_GRID}"
            )
    return axes


def _read_medium(given: Section) -> MediumSettings:
    with given.blame("medium"):
        chosen = Choice(*MEDIA).read("medium", given.get("medium", "link"))
    if "sampling" in given:  # short for the link medium's setting
        with given.blame("sampling"):
            sampling = read_value(LinkMedium, "sampling", given["sampling"])
            if sampling != "plain" and chosen != LinkMedium.name:
                raise InputError(
                    f"sampling is {sampling}, but must be plain on the {chosen} medium"
                )
        given.section(LinkMedium.name)["sampling"] = sampling
    media = {}
    for name, medium in MEDIA.items():  # also those not chosen, so that no mistake lies in wait
        with given.blame(name):
            media[name] = medium.from_settings(given.section(name))
    return media[chosen]


def _without_bounds(tour: Scenario) -> Scenario:
    """Let a shipped tour go on the air without its genie curves. A chosen bound stays."""

    def is_bound(params: Any) -> bool:
        return tour.scheme.network(params, tour.snrs[0]).is_bound

    bounds = [name for name, params in tour.curves.items() if is_bound(params)]
    if not bounds or is_bound(tour.params):
        return tour
    _log.warning("Left out, as bounds that only the link medium plays: %s", "; ".join(bounds))
    curves = {name: params for name, params in tour.curves.items() if name not in bounds}
    return dataclasses.replace(tour, curves=curves)


def _without_absent_nodes(
    scenario: Scenario, names: Mapping[str, Collection[str]], given: Section
) -> Scenario:
    """A common node need be only in some curves' networks, but a curve's must be in its own."""
    anywhere = dict.fromkeys(name for curve in names for name in names[curve])
    for node in (key.rpartition(".")[0] for key in scenario.sweep if not is_of_the_site(key)):
        if node and node not in anywhere:
            with given.blame("sweep"):
                raise unknown("node in the sweep", node, anywhere)
    holders: list[tuple[Section, Collection[str]]] = [(given, anywhere)]
    curves = given.section("curves")
    holders += [(curves.section(name), names[str(name)]) for name in curves if str(name) in names]
    for holder, known in holders:
        nodes = holder.get("nodes") or Section()
        for name in (name for name in nodes if name not in known):
            if holder is given or nodes.section(name).get("class", name) not in STOCK:
                with nodes.blame(name):
                    raise unknown("node to replace", str(name), known)
    present = {
        curve: {
            name: x.among(known) for name, x in scenario.nodes_of(curve).items() if name in known
        }
        for curve, known in names.items()
    }
    return dataclasses.replace(scenario, curve_nodes=present)


def _network_of(scenario: Scenario, curve: str, place: Place) -> Network:
    try:
        return scenario.point(curve, place).network()
    except InputError as error:
        has_sites = scenario.sweeps_the_site or any(scenario.site_changes.values())
        if not (scenario.others or (has_sites and isinstance(error, SiteError))):
            raise
        raise SiteError(f"{scenario.label(curve, scenario.shortened(place))}: {error}") from None


def _check_swept_taps(scenario: Scenario) -> None:
    for key in filter(is_of_the_site, scenario.sweep):
        taps = key.rpartition(".")[0]
        is_given = any(scenario.site_of(curve).get(taps) for curve in scenario.curves)
        if taps.endswith(".taps") and not is_given:
            raise InputError(f"the sweep is of {key}, which needs {taps}")


def _names_code(given: Section) -> bool:
    curves = given.section("curves")
    holders = given, *(curves.section(name) for name in curves)
    return not schemes.shipped_name(given["scheme"]) or any("nodes" in each for each in holders)


def read_scenario(name: str, given: Section, may_run: bool = True) -> Scenario:
    """Check a document, or raise an InputError that names the place and the fault.

    That runs any files of the user's that it names, or without `may_run` refuses them. It tells no
    notices, because opening a result folder comes here too.
    """
    with given.blame("format"):
        if Integer(1, 10**6).read("format", given.get("format", FORMAT)) > FORMAT:
            raise InputError(f"format is {given['format']}, but this release reads up to {FORMAT}")
    given.allow_only("key", SCENARIO_KEYS)
    for key in ("scheme", "snr_db"):
        if key not in given:
            raise InputError(f"the scenario {name!r} must give '{key}'")
    if not may_run and _names_code(given):
        raise InputError(f"{name} names code that is not shipped, which opening it never runs")
    with given.blame("scheme"):
        origin = catalog.origin_of(given["scheme"], given.folder_of("scheme"))
        scheme = catalog.scheme(origin or given["scheme"])
    table = scheme.parameters
    with given.blame("params"):
        base = given.section("params").read(table)
        params = table(**base)
    nodes = read_nodes(given.section("nodes"))
    with given.blame("curves"):
        curves, curve_nodes = _read_curves(table, base, nodes, given.section("curves"))
    with given.blame("stop"):
        stop = Stop(**given.section("stop").read(Stop))
    with given.blame("seed"):
        seed = SEED.read("seed", given.get("seed", 1))
    others = _read_axes(table, (nodes, *curve_nodes.values()), len(curves) or 1, given)
    snrs = others.pop(SNR_AXIS)
    axis = next(iter(others)) if others and len(snrs) == 1 else SNR_AXIS
    values, snr_db = (snrs, None) if axis == SNR_AXIS else (others.pop(axis), snrs[0])
    stop = DEFAULT_STOP if stop == Stop() else stop
    curves = curves or {scheme.name: params}
    run = stop, seed, _read_medium(given)
    site, site_changes = _read_sites(given)
    scenario = Scenario(
        name,
        scheme,
        params,
        curves,
        axis,
        values,
        snr_db,
        *run,
        origin,
        nodes,
        curve_nodes,
        site,
        site_changes,
        others,
    )
    _check_swept_taps(scenario)
    is_shipped = given.folder_of("scheme") == SHIPPED
    if is_shipped and scenario.medium.name != LinkMedium.name:
        scenario = _without_bounds(scenario)
    names: dict[str, dict[str, None]] = {curve: {} for curve in scenario.curves}
    for curve in scenario.curves:
        for place in scenario.places(snrs[:1]):
            with given.section("curves").blame(curve):
                scenario.medium.check(network := _network_of(scenario, curve, place))
            names[curve] |= all_names(network.terminals)
    return _without_absent_nodes(scenario, names, given)


def change(given: Section, path: str, value: object, place: str) -> None:
    """Set a key such as `stop.rel_error`. A fixed count of trials replaces the other rules."""
    *sections, key = path.split(".")
    if sections[:1] == ["sweep"]:  # whose keys may have dots
        sections, key = ["sweep"], path.removeprefix("sweep.")
    if len(sections) == 1 and sections[0] not in _KEYS:  # a node's parameter, as a sweep names it
        listed, node = given.get("nodes") or (), sections[0]
        is_listed = not set(called(node)).isdisjoint(listed)
        nodes = [node] if is_listed else [name for name in listed if node in called(name)]
        for name in nodes:
            change(given, f"nodes.{name}.params.{key}", value, place)
        if nodes:
            return
    for part in sections:
        given.places[part] = place
        given = given.section(part)
        if part == "nodes" and "waveform" not in sections:
            spell_out(given)
        if part == "positions":
            sites.spell_out_positions(given)
    if path == "stop.trials":
        given.clear()
    given.put(key, value, place)


def changed_document(
    source: ScenarioSource, trials: object, changes: Mapping[str, Any]
) -> tuple[str, Section]:
    """Return a scenario's name and its unchecked contents, with the changes of `load_scenario`."""
    name, given = open_document(source)
    for key, value in changes.items():
        if key == "params":
            for parameter, setting in value.items():
                given.section(key).put(parameter, setting, "params")
        else:
            given.put(key, copied(value), key)
    if trials is not None:
        change(given, "stop.trials", trials, "trials")
    return name, given


def read_and_tell(name: str, given: Section) -> Scenario:
    scenario = read_scenario(name, given)
    tell_notices(scenario, given)
    return scenario


def load_scenario(source: ScenarioSource, trials: object = None, **changes: Any) -> Scenario:
    """Read a scenario, and tell its notices.

    Keyword arguments replace its keys; `params` changes only those it names. `trials` runs
    exactly so many per point.
    """
    return read_and_tell(*changed_document(source, trials, changes))
