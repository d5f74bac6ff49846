# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole scheme: the relay forwards only if its first hop is good, and both copies are combined.

Try `cooprelay simulate own_scheme.py`, and then `cooprelay check own_scheme.py`.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from gnuradio import cooprelay
from gnuradio.cooprelay import Burst, Flow, Heard, Link, Network, Node, PythonNode, Slot

QPSK = cooprelay.kernels.Qam(2)


@dataclass(frozen=True)
class Parameters:
    threshold_db: float = cooprelay.parameter(10.0, cooprelay.Number(-50, 100), "To forward")
    symbols: int = cooprelay.parameter(128, cooprelay.Integer(1, 8192), "In each slot")


class Source(PythonNode):
    def transmit(self, slot: int) -> np.ndarray:
        return QPSK.map(self.payload)  # [lane][bit] to [lane][symbol]; each lane is one trial


class Relay(PythonNode):
    metrics = (cooprelay.Reading("forwarded", "Share of frames forwarded"),)

    def __init__(self, threshold_db: float) -> None:
        self.threshold = 10 ** (threshold_db / 10)

    def receive(self, heard: Heard) -> None:
        self.bits = QPSK.demap(*heard.matched("source")) < 0
        self.is_sure = heard["source"].snr > self.threshold
        self.report("forwarded", self.is_sure)

    def transmit(self, slot: int) -> Burst:
        return Burst(QPSK.map(self.bits), active=self.is_sure)


class Destination(PythonNode):
    def open_round(self) -> None:
        self.llrs = 0

    def receive(self, heard: Heard) -> None:
        self.llrs = self.llrs + QPSK.demap(*heard.matched())  # a silent sender adds 0

    def close_round(self) -> np.ndarray:
        return self.llrs < 0


def network(params: Parameters, snr_db: float) -> Network:
    noise = 10 ** (-snr_db / 10)
    return Network(
        nodes=[
            Node("source", Source, noise),
            Node("destination", Destination, noise),
            Node("relay", partial(Relay, params.threshold_db), noise),
        ],
        links=[
            Link("source", "relay"),
            Link("relay", "destination"),
            Link("source", "destination"),
        ],
        slots=[
            Slot(senders=["source"], receivers=["relay", "destination"], length=params.symbols),
            Slot(senders=["relay"], receivers=["destination"], length=params.symbols),
        ],
        flows=[Flow("source", "destination", bits=2 * params.symbols)],
    )


SCHEME = cooprelay.Scheme("own-scheme", "Threshold decode-and-forward", Parameters, network)
