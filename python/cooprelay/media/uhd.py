# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations on USRPs, through the stock UHD blocks."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from gnuradio import blocks as stock
from gnuradio import gr

from ..air import Air, Station
from ..air.channels import Port
from ..air.recording import RecordedFlowgraph, Recorder
from ..base.errors import InputError, RunError
from ..base.notices import tell, tell_once
from ..base.supervised import SupervisedTopBlock
from ..radio.events import RadioEvents
from ..radio.shared_time import set_shared_time
from ..radio.testbed import Testbed
from ..radio.usrp import Usrp
from ..schemes.metrics import Outcomes
from ..schemes.network import Network
from .medium import Medium

CHECK_SECONDS = 1
"""Between two looks at whether a radio still streams."""


@dataclass(frozen=True)
class UhdMedium(Medium):
    """Names the results that `cooprelay node` measured. A testbed file holds its settings."""

    name = "uhd"
    settings_hint = ", whose settings are in the testbed"
    snr_label = "SNR measured at the destination (dB)"

    def check_sweep(self) -> NoReturn:
        raise InputError(
            "medium is uhd, but a sweep cannot set the SNR of radios; it must be link or waveform. "
            "'cooprelay node' measures one point on a testbed"
        )

    def play(self, network: Network, seed: int, trials: range) -> dict[str, Outcomes]:
        self.check_sweep()


def check_roles(network: Network, testbed: Testbed, roles: Sequence[str]) -> None:
    """Raise InputError unless each role has a radio of its own that can play it."""
    for role in roles:
        testbed.check(network.nodes[network.index(role)])
    for index, role in enumerate(roles):
        for other in roles[:index]:
            if testbed.radios[role].identity == testbed.radios[other].identity:
                with testbed.blame(role, "device"):
                    raise InputError(f"{role} and {other} name the same radio on one host")


def connect_radio(
    top: Any, usrp: Usrp, air: Air, feeding: Sequence[Port], fed: Sequence[Sequence[Port]]
) -> RadioEvents:
    """Connect what feeds each transmit antenna, and all that each receive antenna feeds."""
    source, sink = usrp.guarded_source, usrp.guarded_sink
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


class UhdFlowgraph(RecordedFlowgraph):
    """Some of a network's nodes, each between a `uhd.usrp_source` and a `uhd.usrp_sink`.

    Connect traffic to the ports of `nodes` and `stations`. Nothing is sent before `start`, and
    `stop` raises any exception of a Python block. `quiet` leaves out the notices about settings,
    and `signature` goes to each `Station`.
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
    ) -> None:
        testbed.air.check(network)
        check_roles(network, testbed, roles)
        nodes = [network.nodes[network.index(role)] for role in roles]
        if not quiet:
            tell_once(UhdMedium().notices(network))
        self._recorder = recorder
        self.top = SupervisedTopBlock("cooprelay uhd", real_time=True)
        self.usrps = {node.name: Usrp(testbed, node) for node in nodes}
        self.stations = {
            role: Station(self.top, network, role, testbed.air_of(role), signature=signature)
            for role in roles
        }
        self.nodes = {role: station.node for role, station in self.stations.items()}
        self.events = {role: self._connect(self.usrps[role], self.stations[role]) for role in roles}
        if testbed.air.timing == "shared":
            set_shared_time(list(self.usrps.values()), len(roles) < len(network.nodes))
        self._checked_at = time.monotonic()

    def _connect(self, usrp: Usrp, station: Station) -> RadioEvents:
        hearing = range(usrp.node.receive_antennas)
        if self._recorder:
            self._recorder.tap(self.top, station, [(usrp.guarded_source, each) for each in hearing])
        feeding = [(station.transmitter, each) for each in range(usrp.node.transmit_antennas)]
        fed = [[(station.receiver, each)] for each in hearing]
        return connect_radio(self.top, usrp, station.air, feeding, fed)

    def check_radios(self) -> None:
        """Call this now and then. It raises RunError if a radio has failed or fallen silent."""
        for usrp in self.usrps.values():
            usrp.raise_failure()
        if time.monotonic() > self._checked_at + CHECK_SECONDS:
            self._checked_at = time.monotonic()
            for usrp in self.usrps.values():
                usrp.check_stream()

    def stop(self) -> None:
        """A radio that fails only now has done its work, so that is just a note."""
        super().stop()
        for usrp in self.usrps.values():
            try:
                if not usrp.is_lost:
                    usrp.raise_failure()
            except RunError as error:
                tell(str(error))
