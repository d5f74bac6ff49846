# SPDX-License-Identifier: GPL-3.0-or-later
"""What a station's measurement ports make of its node's messages."""

import math
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .._native import blocks
from ..model.python.signals import Heard
from .nodes import LiveNode
from .streams import Outlet
from .watch import Rates, equalised, senders_in

_BACKLOG = 1024  # messages


def _heard(node: LiveNode, message: Any) -> Heard:
    return Heard(blocks._reception(message), node.network, node.node_name)


def symbols_outlet(node: LiveNode) -> tuple[str, Outlet]:
    """Return the node's port that is to be read, and the block that reads it."""

    def own(pdu: Any) -> Any:
        return blocks._array_of(pmt.cdr(pdu))

    def received(message: Any) -> NDArray[np.complex64]:
        return equalised(_heard(node, message))

    port, values_of = ("symbols", own) if node.has_port("symbols") else ("heard", received)
    return port, Outlet(np.complex64, values_of, _BACKLOG)


def snr_outlet(node: LiveNode, sender: str) -> tuple[str, Outlet]:
    """One value in dB for each round in which `sender` was heard; if it is "", the strongest."""
    in_round: dict[str, list[float]] = {}

    def of_round(message: Any) -> list[float]:
        heard = _heard(node, message)
        for name, snr in senders_in(heard).items():
            if sender in ("", name):
                in_round.setdefault(name, []).append(snr)
        if heard.slot < len(node.network.slots) - 1 or not in_round:
            return []
        strongest = max(sum(snrs) / len(snrs) for snrs in in_round.values())
        in_round.clear()
        return [10 * math.log10(strongest)]

    return "heard", Outlet(np.float32, of_round, _BACKLOG)


class RateReader:
    """Gives `ber` or `fer` so far, for each round that is decided. It follows a changed network."""

    def __init__(self, node: LiveNode, name: str) -> None:
        self._node, self._name = node, name
        self.rates: Rates
        """The station sets it before the start."""
        self.outlet = Outlet(np.float32, self._rate, _BACKLOG)

    def _rate(self, _decided: Any) -> list[float]:
        if self._node.network is not self.rates.network:
            self.rates.restart(self._node.network)
        self.rates.count()
        rate = getattr(self.rates, self._name)
        return [] if math.isnan(rate) else [rate]
