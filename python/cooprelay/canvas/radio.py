# SPDX-License-Identifier: GPL-3.0-or-later
"""A testbed's USRP on the canvas, set up and guarded as in `cooprelay node`."""

import sys
import threading
from collections.abc import Callable
from typing import Any

from ..air.station import Antennas
from ..base.errors import InputError, RunError
from ..base.notices import tell
from ..model.network import Network
from ..testbed import virtual
from ..testbed.events import RadioEvents
from ..testbed.flowgraph import CHECK_SECONDS, check_roles, open_radios
from ..testbed.radio_settings import GAIN
from ..testbed.settings import Testbed
from ..testbed.usrp import Usrp
from .antennas import StationEnd, nodes_of
from .defaults import only_variable


class Radio(StationEnd):
    """The USRP that the testbed has for its station's node. It is opened at the start.

    Without a `testbed` it takes the flowgraph's. If there is none, it says so and is virtual.
    `tx_gain` and `rx_gain` take the place of the testbed's.
    """

    def __init__(
        self,
        top: Any,
        network: Network,
        testbed: Testbed | None = None,
        node: str = "",
        *,
        tx_gain: float | None = None,
        rx_gain: float | None = None,
    ) -> None:
        super().__init__(top, "USRP Radio", node)
        chosen = testbed or only_variable(top, Testbed, "USRP Radio")
        self._network, self._testbed = (
            network,
            chosen or virtual.open_testbed(virtual.NAME, network),
        )
        self._testbed.air.check(network)
        # Earlier releases filled a virtual testbed into the field of a block that was dropped.
        self._may_be_mistaken = testbed is None or self.board.is_from_grc
        self._gains = {"tx_gain": tx_gain, "rx_gain": rx_gain}
        self.usrp: Usrp | None = None
        self.events: RadioEvents
        self.has_stopped = self.board.has_stopped

    def set_gain(self, key: str, gain: float | None) -> None:
        """Change `tx_gain` or `rx_gain`, also while the flowgraph runs. None leaves it."""
        if self.usrp and gain is not None:
            self.usrp.set_gain(key, GAIN.read(key, gain))
        self._gains[key] = gain

    def _tell_if_virtual(self) -> None:
        """A Testbed block says `virtual` on the canvas. Any other choice of it is hidden."""
        variables = self.board.variables(Testbed)
        is_shown = any(each is self._testbed for each in variables.values())
        if self._testbed.name == virtual.NAME and self._may_be_mistaken and not is_shown:
            cure = (
                f"enter {' or '.join(variables)} in"
                if variables
                else "add a Testbed block, and empty"
            )
            tell(f"{self} is a virtual radio. For a real one, {cure} its Testbed field")

    def finish(self) -> None:
        """The first radio opens them all, as each must know that the others are distinct."""
        radios = self.board.all(Radio)
        if self is not radios[0]:
            return
        roles = nodes_of(radios)
        if any(radio._testbed != self._testbed for radio in radios):
            raise InputError("all USRP Radios of a flowgraph must have the same Testbed")
        check_roles(self._network, self._testbed, roles)
        antennas = {role: radio._prepare(role) for radio, role in zip(radios, roles, strict=True)}
        testbed = self._testbed
        for radio, role in zip(radios, roles, strict=True):
            for key, gain in radio._gains.items():
                if gain is not None:
                    testbed = testbed.with_gain(role, key, GAIN.read(key, gain), str(radio))
        usrps, events = open_radios(self.board.top, self._network, testbed, antennas)
        for radio, role in zip(radios, roles, strict=True):
            radio.usrp, radio.events = usrps[role], events[role]

    def _prepare(self, role: str) -> Antennas:
        self._tell_if_virtual()
        antennas = self.wires(self._network.nodes[self._network.index(role)])
        if station := self.station():
            station.open(self._testbed.air_of(role), is_simulated=False)
        return antennas

    def on_start(self) -> None:
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while not self.has_stopped.wait(CHECK_SECONDS) and self._passes(Usrp.check_stream):
            pass

    def on_end(self) -> None:
        """A radio that has thrown can end the flowgraph between two looks."""
        if not self.has_stopped.is_set():
            self._passes(Usrp.raise_failure)

    def _passes(self, check: Callable[[Any], None]) -> bool:
        try:
            check(self.usrp)
        except RunError as error:
            print(f"cooprelay: {error}", file=sys.stderr, flush=True)
            self.board.fail(str(error))
            return False
        return True
