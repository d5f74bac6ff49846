# SPDX-License-Identifier: GPL-3.0-or-later
"""Any schemes at one site, over the energy that all their nodes spend on a payload bit."""

import dataclasses
import functools
import itertools
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .. import schemes
from ..base import document
from ..base.decibels import to_db
from ..base.document import Section
from ..base.errors import InputError
from ..base.notices import Notice, tell, without_effect
from ..base.parameters import Integer, Number, optional
from ..channel import site as sites
from ..channel.measured import testbed_measurements
from ..channel.site import Site, read_site
from ..media.ledger import ENERGY
from ..media.link import LinkMedium
from ..model.placing import with_site_links
from ..model.scheme import SNR_DB
from ..user_code import catalog
from .axis import misread_ranges, read_axis
from .estimates import Row
from .folders import folder_for, mark_of, only_writer
from .loading import SCENARIO_KEYS, SEED, ScenarioSource, open_document, read_scenario
from .paths import from_folder, respelled
from .pool import Workers
from .ranking import Comparison, Contender, check_folder
from .results import Results
from .scenario import SHIPPED, Scenario
from .simulation import refuse_while_loading, run_scenario
from .stopping import DEFAULT_STOP, Stop
from .workers import WORKERS, open_workers

DEFAULT_AXIS = "-6:3:27"
DEFAULT_BATCHES = 8
DEFAULT_TARGET = 1e-3

_AXIS = Number(-60, 100)
_COMMON = read_site({"channels": {"all": {"fading": "rayleigh", "taps": [1], "redraw": "round"}}})
"""Under the user's `channels`, so that no scheme keeps its paper's own."""
_MIDWAY = {"relay": [0.5, 0]}
_OVERRULED = ("sweep", "medium", *sites.KEYS)
_PILOTS_DB = (-20.0, 40.0)
"""Where every frame fails, and where none does. A scheme spends its most and its least there."""
_PILOT_TRIALS = 64
_CLOSER_LOOK = 8
"""Times the batches, for the points between which the table is read."""
_MOST_LOOKS = 4
_STEEPEST = 6
"""The fall between those two points, up to which a straight line is within 0.05 dB of a curve."""


@dataclasses.dataclass(frozen=True)
class Plan:
    """All that a comparison's schemes share."""

    site: Site
    ebn0_db: tuple[float, ...]
    stop: Stop
    batches: int
    seed: int
    medium: LinkMedium
    target: float
    """The bit error rate at which the table is read."""

    @classmethod
    def read(cls, given: Section) -> "Plan":
        """The keys are the arguments of `compare`."""
        keys = "ebn0_db", "target", "stop", "batches", "seed", "sampling"
        given.allow_only("key", (*sites.KEYS, *keys))
        site = _COMMON.overlaid(read_site(given))
        needs_places = site.has_geometry or not testbed_measurements(site)
        if needs_places and not any(name.startswith(sites.POSITIONS) for name in site.entries):
            site = site.overlaid(read_site({"geometry": {"positions": _MIDWAY}}))

        def read(key: str, reader: Callable[[str, Any], Any], default: object) -> Any:
            with given.blame(key):
                return reader(key, default if given.get(key) is None else given[key])

        axis = read("ebn0_db", lambda key, value: read_axis(key, value, _AXIS), DEFAULT_AXIS)
        for text in misread_ranges("ebn0_db", given.get("ebn0_db")):
            tell(text)
        with given.blame("stop"):
            stop = Stop(**given.section("stop").read(Stop))
        if given.get("batches") is not None and (stop.trials or stop.max_trials):
            tell(without_effect("batches", "stop gives the number of trials").text)
        medium = read(
            "sampling",
            lambda key, value: LinkMedium.from_settings({key: value, "energy": True}),
            "plain",
        )
        batches = read("batches", Integer(1, 10**6).read, DEFAULT_BATCHES)
        seed = read("seed", SEED.read, 1)
        target = read("target", Number(1e-30, 0.5).read, DEFAULT_TARGET)
        return cls(site, axis, stop, batches, seed, medium, target)

    def digest(self, folder: Path | None = None) -> str:
        """Return a short mark of its site for a folder's name, as `Scenario.digest` does."""
        paths = from_folder(folder, self.site.values("measured")) if folder else {}
        return mark_of(repr(sorted(respelled(self.site.entries, paths).items())))


def read_site_file(path: Path) -> Section:
    """Return the `geometry` and the `channels` of a file, which may be a whole scenario."""
    given = document.load(path)
    if "positions" in given:
        with given.blame("positions"):
            raise InputError("positions must stand under geometry, as in a scenario")
    given.allow_only("key", SCENARIO_KEYS)
    if not read_site(given):
        raise InputError(f"{path} must give geometry, channels or both")
    return given.without(*(key for key in given if key not in sites.KEYS))


def _curves_of(source: ScenarioSource, plan: Plan) -> Iterator[tuple[str, Scenario]]:
    """Yield a scenario for each curve. Of a shipped scheme that is just its defaults."""
    name, given = open_document(source)
    if given.folder_of("scheme") == SHIPPED:
        given.pop("curves", None)
        for key in catalog.scheme(given["scheme"]).link_parameters:
            given.section("params").pop(key, None)
    curves = given.section("curves")
    for holder in (given, *(curves.section(curve) for curve in curves)):
        for key in _OVERRULED if holder is given else sites.KEYS:
            if holder.pop(key, None) not in (None, LinkMedium.name):
                tell(without_effect(f"{key} of {name}", "a comparison has one for all").text)
    given["snr_db"] = 0
    scenario = read_scenario(name, given)
    shared = dataclasses.replace(
        scenario, site=plan.site, seed=plan.seed, medium=plan.medium, curve_nodes={}
    )
    for curve, params in scenario.curves.items():
        label = f"{name}: {curve}" if len(scenario.curves) > 1 else name
        yield label, dataclasses.replace(shared, params=params, nodes=scenario.nodes_of(curve))


def _entrants(sources: Sequence[ScenarioSource], plan: Plan) -> dict[str, Scenario]:
    named: dict[str, Scenario] = {}
    for label, scenario in (curve for source in sources for curve in _curves_of(source, plan)):
        namesakes = (f"{label} ({number})" for number in itertools.count(2))
        free = (
            name
            for name in itertools.chain([label], namesakes)
            if name not in named | schemes.BASELINES
        )
        named[next(free)] = scenario
    for label, baseline in schemes.BASELINES.items():
        [(_, named[label])] = _curves_of(baseline, plan)
    found = {}
    for label, scenario in named.items():
        alone = dataclasses.replace(scenario, curves={label: scenario.params})
        try:
            alone.metrics(label, 0)
        except InputError as error:
            if label not in schemes.BASELINES:
                raise InputError(f"{label}: {error}") from None
            tell(f"'{label}' is left out: {error}")
        else:
            found[label] = alone
    return found


def _tell_notices(entrants: Mapping[str, Scenario], plan: Plan) -> None:
    """A setting of the site need only act on one scheme."""
    idle: dict[str, Notice] | None = None
    for label, scenario in entrants.items():
        network = scenario.point(label, _PILOTS_DB[1]).network()
        notices = scenario.medium.notices(network)
        shared = {each.setting: each for each in notices if each.setting.startswith(sites.KEYS)}
        idle = shared if idle is None else {key: idle[key] for key in idle if key in shared}
        for notice in (each for each in notices if each.setting not in shared):
            tell(f"{label}: {notice.text}")
        if not plan.site.has_geometry:
            continue
        untuned = with_site_links(plan.site, scenario.scheme, scenario.params, _PILOTS_DB[1])
        if len(set(untuned.noise)) > 1:
            tell(f"{label}: its nodes' noises differ, and N0 is the destination's")
    for setting, notice in (idle or {}).items():
        if _COMMON.get(setting) is None:
            tell(notice.text)


def _calibrated(label: str, scenario: Scenario, plan: Plan) -> Scenario:
    """Choose values of the scheme's own SNR whose measured Eb/N0 covers the plan's."""
    offsets = []
    for snr_db in _PILOTS_DB:
        point = scenario.point(label, snr_db)
        network = point.network()
        pilot = dataclasses.replace(plan.medium, sampling="plain")
        trials = range(min(_PILOT_TRIALS, pilot.batch(network)))
        spent = pilot.play(network, point.key, trials)[ENERGY]
        typical = float(np.median(spent.numerator / np.maximum(spent.denominator, 1)))
        if not typical > 0:
            raise InputError(f"{label} sends nothing at {snr_db:g} dB, so it has no Eb/N0")
        offsets.append(round(to_db(typical) - snr_db, 1))
    axis, (failing, working) = list(plan.ebn0_db), offsets
    if len(axis) > 1:
        step = axis[1] - axis[0]
        more = min(math.floor((failing - working) / step + 0.5), len(axis))
        axis += [axis[0] - step * count for count in range(1, more + 1)]
    values = tuple(sorted(SNR_DB.read(label, round(x - working, 6)) for x in axis))
    stop = plan.stop
    if not stop.trials:
        most = stop.max_trials or plan.batches * pilot.batch(network)
        stop = dataclasses.replace(
            stop, rel_error=stop.rel_error or DEFAULT_STOP.rel_error, max_trials=most
        )
    return dataclasses.replace(scenario, values=values, stop=stop)


def _next_look(rows: Sequence[Row], target: float, looked: Collection[float]) -> float | None:
    """Return the SNR that would tell most about where the curve crosses the target."""
    before = [index for index, row in enumerate(rows) if row.is_trusted and row.value > target]
    if not before or before[-1] + 1 == len(rows):
        return None
    above, past = rows[before[-1] : before[-1] + 2]
    if past.value * _STEEPEST < above.value:
        return round((above.x + past.x) / 2, 6)
    return None if past.is_trusted or past.x in looked else past.x


def _measured(
    label: str, scenario: Scenario, plan: Plan, sweep: Callable[[Scenario], Results]
) -> Contender:
    """Sweep, and then give a steep curve more points and trials around the target."""
    found: dict[tuple[str, float], Row] = {}

    def add(part: Scenario) -> Results:
        results = sweep(part)
        found.update({(row.metric, row.x): row for row in results.rows if row.x in part.values})
        return results

    metrics, looked = add(scenario).metrics, set[float]()
    longer = dataclasses.replace(
        scenario.stop, max_trials=_CLOSER_LOOK * scenario.stop.limit, trials=None
    )
    while len(looked) < _MOST_LOOKS and not (plan.stop.trials or plan.stop.max_trials):
        rows = [found[key] for key in sorted(found) if key[0] == "ber"]
        if (value := _next_look(rows, plan.target, looked)) is None:
            break
        looked.add(value)
        add(dataclasses.replace(scenario, values=(value,), stop=longer))
    network = scenario.point(label, scenario.values[0]).network()
    return Contender.of(label, found, metrics, network, label in schemes.BASELINES)


def run_comparison(
    sources: Sequence[ScenarioSource],
    plan: Plan,
    folder: Path | None,
    workers: AbstractContextManager[Workers],
    report: Callable[[float], None] = lambda _progress: None,
    reuse: bool = False,
) -> Comparison:
    """Sweep each scheme in a result folder of its own, so that a later run carries on."""
    entrants = _entrants(sources or schemes.NAMES, plan)
    _tell_notices(entrants, plan)
    if folder:
        check_folder(folder)
    contenders = []
    with only_writer(folder):
        with workers as running:
            for done, (label, entrant) in enumerate(entrants.items(), 1):
                # More points or trials find the same folder, and any other change a new one.
                mark = dataclasses.replace(entrant, stop=Stop(trials=1)).digest
                name = "-".join(re.findall("[A-Za-z0-9]+", label))[:60]
                place = folder and folder_for(folder, name, mark)
                sweep = functools.partial(
                    run_scenario, folder=place, workers=nullcontext(running), reuse=reuse
                )
                contenders.append(_measured(label, _calibrated(label, entrant, plan), plan, sweep))
                report(done / len(entrants))
        comparison = Comparison(contenders, plan.site, plan.target)
        if folder:
            comparison.write(folder)
    return comparison


def compare(
    scenarios: ScenarioSource | Sequence[ScenarioSource] = (),
    *,
    geometry: Mapping[str, Any] | None = None,
    channels: Mapping[str, Any] | None = None,
    ebn0_db: object = DEFAULT_AXIS,
    trials: int | None = None,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    reuse: bool = False,
    **settings: Any,
) -> Comparison:
    """Compare schemes or scenarios, by default all shipped ones, and direct transmission.

    >>> site = {"positions": {"relay": [0.3, 0]}}
    >>> comparison = compare(["two-hop", "classic"], geometry=site, ebn0_db="5:5:15")
    >>> figure = comparison.plot("near.png")

    Args:
        geometry, channels: As in a scenario. By default flat Rayleigh links, and a relay midway.
        ebn0_db: The span and the steps of the axis: all nodes' energy per payload bit, over N0.
        trials: Run exactly this many per point.
        out, workers, scheduler, reuse: As for `simulate`.
        settings: `target`, `batches`, `stop`, `sampling` and `seed`, as the command has them.
    """
    refuse_while_loading("compare")
    given = document.copied({"geometry": geometry, "channels": channels, "ebn0_db": ebn0_db})
    given |= document.copied(settings)
    if optional(Integer(1, 10**12)).read("trials", trials):
        given["stop"] = {"trials": trials}
    sources = scenarios if isinstance(scenarios, list | tuple) else [scenarios]
    pool = open_workers(WORKERS.read("workers", workers), scheduler)
    folder = None if out is None else Path(out)
    return run_comparison(sources, Plan.read(given), folder, pool, reuse=reuse)
