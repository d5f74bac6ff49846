# SPDX-License-Identifier: GPL-3.0-or-later
"""Small networks of shapes that no shipped scheme has, with their costs counted by hand."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from gnuradio import cooprelay
from gnuradio.cooprelay import Burst, Flow, Link, Network, Node, PythonNode, Slot

QPSK = cooprelay.kernels.Qam(2)
SYMBOLS, BITS = 64, 128


class Forwarder(PythonNode):
    """Sends its payload or else its decisions, which combine all that it hears from `wanted`."""

    def __init__(self, *wanted, only_odd_trials=False):
        self.wanted, self.only_odd_trials = wanted, only_odd_trials

    def open_round(self):
        self.llrs = np.zeros((self.lanes, BITS), np.float32)

    def receive(self, heard):
        llrs = QPSK.demap(*heard.matched(*self.wanted))
        self.llrs[:, : llrs.shape[1]] += llrs

    def transmit(self, slot):
        is_source = any(flow.source == self.name for flow in self.network.flows)
        symbols = QPSK.map(self.payload if is_source else self.llrs < 0)
        active = np.array(self.trials) % 2 == 1 if self.only_odd_trials else None
        return Burst(symbols[:, : self.network.slots[slot].length], active)

    def close_round(self):
        return self.llrs < 0


class Jammer(PythonNode):
    def transmit(self, slot):
        return np.full((self.lanes, SYMBOLS), 0.125, np.complex64)


@dataclass(frozen=True)
class NoParameters:
    pass


def _scheme(name, nodes, links, slots, flows=(("source", "destination"),)):
    def network(_params, snr_db):
        rate = len(flows) * BITS / slots[0].length
        return Network(
            [Node(name, make, 10 ** (-snr_db / 10)) for name, make in nodes.items()],
            [Link(*link.split(">")) for link in links.split()],
            slots,
            [Flow(*ends, BITS) for ends in flows],
            metrics=[
                cooprelay.bit_error_rate(),
                cooprelay.frame_error_rate(BITS),
                cooprelay.Throughput("throughput", "Throughput", BITS, rate=rate),
            ],
        )

    return cooprelay.Scheme(name, name, NoParameters, network)


def _hearing(*names, **options):
    return partial(Forwarder, *names, **options)


ODD = {
    "chain": _scheme(
        "chain",
        {
            "source": Forwarder,
            "relay1": _hearing("source"),
            "relay2": _hearing("relay1"),
            "destination": _hearing("relay2"),
        },
        "source>relay1 relay1>relay2 relay2>destination",
        [
            Slot("source", "relay1", SYMBOLS),
            Slot("relay1", "relay2", SYMBOLS),
            Slot("relay2", "destination", SYMBOLS),
        ],
    ),
    "two-flows": _scheme(
        "two-flows",
        {"source": _hearing("destination"), "destination": _hearing("source")},
        "source>destination destination>source",
        [Slot("source", "destination", SYMBOLS), Slot("destination", "source", SYMBOLS)],
        [("source", "destination"), ("destination", "source")],
    ),
    "unequal": _scheme(
        "unequal",
        {
            "source": Forwarder,
            "relay1": _hearing("source", only_odd_trials=True),
            "destination": _hearing("source", "relay1"),
        },
        "source>relay1 relay1>destination source>destination",
        [
            Slot("source", ["relay1", "destination"], SYMBOLS),
            Slot("relay1", "destination", 16, optional=True),
        ],
    ),
    "interferer": _scheme(
        "interferer",
        {"source": Forwarder, "destination": _hearing("source"), "jammer": Jammer},
        "source>destination source>jammer jammer>destination",
        [Slot(["source", "jammer"], ["destination", "jammer"], SYMBOLS)],
    ),
}

BY_HAND = {
    "chain": (192, {"source": 64, "relay1": 64, "relay2": 64, "destination": 0}),
    "two-flows": (128, {"source": 64, "destination": 64}),
    "unequal": (64 + 16 / 2, {"source": 64, "relay1": 16 / 2, "destination": 0}),
    "interferer": (64, {"source": 64, "destination": 0, "jammer": 1}),
}
"""A mean trial's channel uses, and each node's energy in it."""
