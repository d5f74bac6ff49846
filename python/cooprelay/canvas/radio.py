# SPDX-License-Identifier: GPL-3.0-or-later
"""A testbed's USRP on the canvas, set up and guarded as in `cooprelay node`."""

import sys
import threading
from typing import Any

from ..base.errors import InputError, RunError
from ..media.uhd import CHECK_SECONDS, check_roles, connect_radio
from ..radio.shared_time import set_shared_time
from ..radio.testbed import Testbed
from ..radio.usrp import Usrp
from ..schemes.network import Network
from .channel import refuse_doubles
from .station import Antennas


class Radio(Antennas):
    """The USRP that the testbed has for its station's node. It is opened at the start."""

    def __init__(self, top: Any, network: Network, testbed: Testbed, node: str = "") -> None:
        super().__init__(top, "USRP Radio", node)
        testbed.air.check(network)
        self._network, self._testbed = network, testbed
        self.usrp: Usrp | None = None
        self.has_stopped = threading.Event()

    def finish(self) -> None:
        """The first radio opens them all, as each must know that the others are distinct."""
        radios = self.board.all(Radio)
        if self is not radios[0]:
            return
        roles = [radio.node_name() for radio in radios]
        refuse_doubles(roles)
        if any(radio._testbed != self._testbed for radio in radios):
            raise InputError("all USRP Radios of a flowgraph must have the same Testbed")
        check_roles(self._network, self._testbed, roles)
        usrps = [radio._open(role) for radio, role in zip(radios, roles, strict=True)]
        if self._testbed.air.timing == "shared":
            set_shared_time(usrps, len(roles) < len(self._network.nodes))

    def _open(self, role: str) -> Usrp:
        top, member = self.board.top, self._network.nodes[self._network.index(role)]
        feeding, fed = self.wires(member)
        if station := self.station():
            station.open(self._testbed.air_of(role), is_simulated=False)
        self.usrp = usrp = Usrp(self._testbed, member)
        self.events = connect_radio(top, usrp, self._testbed.air, feeding, fed)
        stop = top.stop

        def stop_watching() -> None:
            self.has_stopped.set()
            stop()

        top.stop = stop_watching
        threading.Thread(target=self._watch, args=(usrp,), daemon=True).start()
        return usrp

    def _watch(self, usrp: Usrp) -> None:
        try:
            while not self.has_stopped.wait(CHECK_SECONDS):
                usrp.check_stream()
        except RunError as error:
            self.board.failure = str(error)
            print(f"cooprelay: {error}", file=sys.stderr, flush=True)
            self.board.top.stop()
