# SPDX-License-Identifier: GPL-3.0-or-later
"""A campaign's points, and the network and the radio settings of each visit to one."""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..air import Air, timing_master
from ..base.errors import InputError
from ..base.notices import counted_as, tell
from ..channel.terminals import names_of
from ..experiment import on_radios
from ..experiment.axis import SNR_AXIS, Place, point_label
from ..experiment.folders import mark_of
from ..experiment.paths import Spelling
from ..experiment.provenance import Code
from ..experiment.scenario import Point, Scenario, key_of
from ..model.network import Network
from ..testbed import virtual
from ..testbed.flowgraph import check_roles
from ..testbed.settings import Testbed
from .links import Snrs, at_snrs
from .reading import Task

# A sounding does not know the SNR yet. So many repeats let headers pass down to -8 dB.
_SOUNDING_REPEATS = 16
# A round is one draw of the fading, however many lanes it has. So `auto` leaves a point this many.
_AMPLE_ROUNDS, _FEW_ROUNDS = 1000, 100
_REOPENING = "sample_rate", "turnaround"


class Planned(NamedTuple):
    """One point of the plan."""

    curve: str
    place: Place
    """The values of the swept keys."""
    point: Point

    @property
    def label(self) -> str:
        return point_label(self.curve, self.place)

    @property
    def folder_name(self) -> str:
        return re.sub(r"(?a)[^\w.+-]+", "_", self.label).strip("._-")[:100] or "point"


class Visit(NamedTuple):
    """One stay at a point. It travels to the nodes as JSON."""

    name: str
    number: int
    """Of its point in the plan."""
    draw: int
    """It tells this visit's random numbers from those of the point's other visits."""
    rounds: int = 0
    """Those to count. A sounding has none."""
    sounded: Snrs | None = None
    """What the nodes are set for, if not for the scenario's links."""


class Staging(NamedTuple):
    """All that a node needs to play a visit. Every node works out the same."""

    point: Point
    network: Network
    testbed: Testbed

    @property
    def master(self) -> str:
        return timing_master(self.network)

    @property
    def lanes(self) -> int:
        return self.testbed.air.lanes_of(self.network)

    @property
    def round_seconds(self) -> float:
        return self.testbed.air.round_seconds(self.network)


@dataclasses.dataclass(frozen=True)
class Plan:
    points: Sequence[Planned]
    """Curves stand side by side at each place, so that they see the same room."""
    radio_keys: Sequence[str]
    testbed: Testbed | None
    """None stands for virtual radios on each point's own links."""
    virtual_air: Mapping[str, Any]
    trials: int
    """The most that a point gets."""

    @classmethod
    def of(cls, task: Task, is_alone: bool = False) -> "Plan":
        """Raise InputError unless the testbed can play every point. No radio is opened."""
        scenario, curves, testbed = task
        # The keys that make radios open anew change least often.
        places = sorted(scenario.places(), key=lambda x: [x.get(key, 0) for key in _REOPENING])
        points = [
            Planned(curve, place.without(SNR_AXIS), _standing_alone(scenario.point(curve, place)))
            for place, curve in itertools.product(places, curves)
        ]
        air = {} if is_alone else virtual.private_air()
        plan = cls(points, sorted(scenario.radio_keys), testbed, air, scenario.stop.limit)
        unused, most_lanes = {key for key in plan.radio_keys if "." in key}, 1
        for number, planned in enumerate(points):
            try:
                _, network, radios = staging = plan.unsounded(number)
                radios.air.check(network)
                unused -= {key for *_, key in plan._of_each_radio(network)}
                most_lanes = max(most_lanes, staging.lanes)
                hosts = {role: radios.radio(role).host for role in network.names}
                for host in () if is_alone else set(hosts.values()):
                    check_roles(network, radios, [role for role in hosts if hosts[role] == host])
            except InputError as error:
                raise InputError(f"{planned.label}: {error}") from None
        for key in sorted(unused):
            roles = ", ".join(plan.roles())
            raise InputError(f"the sweep is of {key}, but these curves have only the roles {roles}")
        if most_lanes > 1 and (rounds := math.ceil(plan.trials / most_lanes)) < _FEW_ROUNDS:
            tell(
                f"with {most_lanes} lanes, {plan.trials} trials are only "
                f"{counted_as(rounds, 'round')}, and an error bar counts each round as one draw. "
                "Use lanes: auto, or more trials"
            )
        return plan

    def with_paths(self, paths: Spelling) -> "Plan":
        moved = [each._replace(point=each.point.with_paths(paths)) for each in self.points]
        return dataclasses.replace(self, points=moved)

    def roles(self) -> list[str]:
        return list(
            dict.fromkeys(x for planned in self.points for x in planned.point.network().names)
        )

    def code(self, scenario: Scenario, is_sounded: bool) -> Code:
        """Return what the results depend on beside the scenario. Roles may change hosts."""
        parts = {on_radios.SOUNDING: str(is_sounded)}
        if self.testbed:
            parts[on_radios.TESTBED] = mark_of(repr(self.testbed.air))
            free: dict[str, Any] = dict.fromkeys(("host", "command", "max_tx_gain", "max_rx_gain"))
            for role in self.roles():
                radio = dataclasses.replace(self.testbed.radio(role), **free)
                parts[f"{on_radios.TESTBED}'s {role}"] = mark_of(repr(radio))
        return tuple(sorted([*scenario.code(), *parts.items()]))

    def _of_each_radio(self, network: Network) -> Iterator[tuple[str, str, str]]:
        """Yield a role, its setting and the swept key that gives it, the most exact key last."""
        for role in network.names:
            for name in ("", *names_of(network.terminals, role)):
                for key in (key for key in self.radio_keys if not hasattr(Air, key)):
                    if key.rpartition(".")[0] == name:
                        yield role, key.rpartition(".")[2], key

    def _headroom_db(self) -> float:
        """Return the most that the swept gains add to a link."""
        return sum(
            max([0, *(x.place[key] for x in self.points for key in self.radio_keys if end in key)])
            for end in ("tx_gain", "rx_gain")
        )

    def unsounded(self, number: int) -> Staging:
        """Return a point as it is played while its nodes are set for the scenario's links."""
        return self.staging(Visit("", number, 0, rounds=1))

    def staging(self, visit: Visit) -> Staging:
        _, place, point = self.points[visit.number]
        # Curves share the seed, so that on virtual radios they are compared over the same fading.
        seed = key_of(key_of(point.seed, visit.draw), sum(place.values())) >> 1
        point = dataclasses.replace(point, seed=seed)
        network = nominal = point.network()
        if visit.sounded:
            point = at_snrs(point, visit.sounded)
            network = point.network()
        testbed = self.testbed or virtual.virtual_testbed(nominal, seed)
        shared: dict[str, Any] = {key: place[key] for key in self.radio_keys if hasattr(Air, key)}
        air = dataclasses.replace(testbed.air, **shared)
        if not visit.rounds:
            air = dataclasses.replace(air, lanes=None, latency=None)
        least = air.least_repeats(network) if visit.rounds else _SOUNDING_REPEATS
        air = dataclasses.replace(air, header_repeats=max(int(air.header_repeats), least))
        if air.lanes == "auto":
            lanes = min(air.lanes_of(network), self.trials // _AMPLE_ROUNDS)
            air = dataclasses.replace(air, lanes=lanes if lanes > 1 else None, latency=None)
        if not self.testbed:
            room = {"headroom_db": self._headroom_db(), "played": (network, air)}
            testbed = virtual.virtual_testbed(nominal, seed, **{**self.virtual_air, **room})
        testbed = dataclasses.replace(testbed, air=air)
        for role, setting, key in self._of_each_radio(network):
            testbed = testbed.with_gain(role, setting, place[key], f"the sweep of {key}")
        return Staging(point, network, testbed)


def _standing_alone(point: Point) -> Point:
    """Measured channels only set the nodes for their gains, so their files need not travel."""
    site = point.site.standing_alone(point.with_site_links().links)
    return dataclasses.replace(point, site=site)
