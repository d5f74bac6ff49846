# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations on USRPs, through the stock UHD blocks."""

import gc
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gnuradio import blocks as stock
from gnuradio import gr

from ..air import Air, Station
from ..air.station import Antennas
from ..base.errors import InputError, RunError
from ..base.listener import Port
from ..base.notices import tell, tell_once
from ..base.supervised import SupervisedTopBlock
from ..media.medium import UhdMedium
from ..model.network import Network
from ..recording.recorder import RecordedFlowgraph, Recorder
from .events import RadioEvents
from .settings import Testbed
from .shared_time import set_shared_time
from .usrp import Usrp

CHECK_SECONDS = 1
"""The time between two checks that a radio still delivers samples."""


def check_roles(network: Network, testbed: Testbed, roles: Sequence[str]) -> None:
    """Raise InputError unless each role has a radio of its own that can play it."""
    for role in roles:
        testbed.check(network.nodes[network.index(role)])
    for index, role in enumerate(roles):
        for other in roles[:index]:
            if testbed.radios[role].shares_a_board(testbed.radios[other]):
                with testbed.blame(role, "device"):
                    raise InputError(f"{role} and {other} name the same radio on one host")


def _connect(top: Any, usrp: Usrp, air: Air, antennas: Antennas) -> RadioEvents:
    source, sink, (feeding, fed) = usrp.guarded_source, usrp.guarded_sink, antennas
    for index in range(len(usrp.channels)):
        for port in fed[index] if index < len(fed) else [stock.null_sink(gr.sizeof_gr_complex)]:
            top.connect((source, index), port)
        is_idle = index >= len(feeding)
        top.connect(
            stock.null_source(gr.sizeof_gr_complex) if is_idle else feeding[index], (sink, index)
        )
    pause = air.turnaround / 2  # bursts are a whole one apart
    events = RadioEvents(sink, 0 if usrp.drops_whole_bursts else pause)
    events.attach(top)
    return events


def open_radios(
    top: Any,
    network: Network,
    testbed: Testbed,
    antennas: Mapping[str, Antennas],
    kept: dict[str, Usrp] | None = None,
) -> tuple[dict[str, Usrp], dict[str, RadioEvents]]:
    """Open and connect the radios of some roles. `cooprelay node` and GRC both do it here.

    `kept` has the radios of an earlier flowgraph, which stay open if they can. It gets new ones.
    """
    roles, kept, has_opened = list(antennas), {} if kept is None else kept, False
    for node in (network.nodes[network.index(role)] for role in roles):
        if node.name in kept and not kept[node.name].takes_over(testbed, node):
            del kept[node.name]
            gc.collect()  # or UHD would hand out the device with its old arguments
        if node.name not in kept:
            kept[node.name], has_opened = Usrp(testbed, node), True
    usrps = {role: kept[role] for role in roles}
    events = {role: _connect(top, usrps[role], testbed.air, antennas[role]) for role in roles}
    if has_opened and testbed.air.timing == "shared":
        set_shared_time(list(usrps.values()), len(roles) < len(network.nodes))
    return usrps, events


class UhdFlowgraph(RecordedFlowgraph):
    """Some of a network's nodes, each between a `uhd.usrp_source` and a `uhd.usrp_sink`.

    Connect traffic to the ports of `nodes` and `stations`. Nothing is sent before `start`, and
    `stop` raises any exception of a Python block. `quiet` leaves out the notices about settings,
    and `signature` goes to each `Station`. Flowgraphs that follow each other can share their open
    radios through a dictionary `kept`.
    """

    def __init__(
        self,
        network: Network,
        testbed: Testbed,
        roles: Sequence[str],
        recorder: Recorder | None = None,
        *,
        quiet: bool = False,
        signature: bytes = b"",
        kept: dict[str, Usrp] | None = None,
    ) -> None:
        testbed.air.check(network)
        check_roles(network, testbed, roles)
        if not quiet:
            tell_once(UhdMedium().notices(network))
        self._recorder = recorder
        self.top = SupervisedTopBlock("cooprelay uhd", real_time=True)
        self.stations = {
            role: Station(self.top, network, role, testbed.air_of(role), signature=signature)
            for role in roles
        }
        self.nodes = {role: station.node for role, station in self.stations.items()}
        antennas = {role: station.antennas for role, station in self.stations.items()}
        self.usrps, self.events = open_radios(self.top, network, testbed, antennas, kept)
        if recorder:
            for role, station in self.stations.items():
                recorder.tap(self.top, station, self.received(role), self.usrps[role].description)
        self._checked_at = time.monotonic()

    def received(self, role: str) -> list[Port]:
        """Return the stream of each of a role's receive antennas."""
        count = len(self.stations[role].antennas.fed)
        return [(self.usrps[role].guarded_source, antenna) for antenna in range(count)]

    def check_radios(self) -> None:
        """Call this now and then. It raises RunError if a radio has failed or fallen silent."""
        for usrp in self.usrps.values():
            usrp.raise_failure()
        if time.monotonic() > self._checked_at + CHECK_SECONDS:
            self._checked_at = time.monotonic()
            for usrp in self.usrps.values():
                usrp.check_stream()

    def stop(self, once_silent: Callable[[], object] = lambda: None) -> None:
        """A radio that fails while it is being stopped only gets a notice."""
        super().stop(once_silent)
        for usrp in self.usrps.values():
            try:
                if not usrp.is_lost:
                    usrp.raise_failure()
            except RunError as error:
                tell(str(error))
