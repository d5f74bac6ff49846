# SPDX-License-Identifier: GPL-3.0-or-later
"""Buffer-aided relaying with max-link selection: in each round, the strongest usable link sends."""

from dataclasses import dataclass

import numpy as np
from gnuradio import cooprelay as cr
from scipy.special import comb

QPSK = cr.kernels.Qam(2)
PILOT, REPORT, ORDER, CALL, DATA = range(5)


@dataclass(frozen=True)
class Parameters:
    relays: int = cr.parameter(2, cr.Integer(1, 8), "Each has a buffer")
    buffer: int = cr.parameter(4, cr.Integer(1, 32), "The frames that a relay can hold")
    rate: float = cr.parameter(1.0, cr.Number(0.01, 10), "Bits per symbol that an outage misses")
    symbols: int = cr.parameter(256, cr.Integer(32, 8192), "In each slot")


class Source(cr.PythonNode):
    def receive(self, heard: cr.Heard) -> None:
        self.is_called = np.any([sender.active for sender in heard.senders], axis=0)
        self.decline(~self.is_called)

    def transmit(self, slot: int) -> cr.Burst:
        if slot == PILOT:
            return cr.Burst(np.ones((self.lanes, 1)))
        return cr.Burst(QPSK.map(self.payload), self.is_called, controls=self.frame_number)


class Relay(cr.PythonNode):
    def open_trial(self) -> None:
        self.queue = cr.FrameQueue(self.lanes, self.config.buffer, 2 * self.config.symbols)

    def receive(self, heard: cr.Heard) -> None:
        source, queue = heard["source"], self.queue
        if heard.slot == PILOT:
            self.state = np.column_stack([source.snr * ~queue.is_full, ~queue.is_empty])
        elif heard.slot == ORDER:  # k tells relay k to receive, and -k to send
            order, own = heard["destination"].controls[:, 0], int(self.name.removeprefix("relay"))
            self.receives, self.frame = order == own, queue.pop(order == -own)
        else:
            bits = QPSK.demap(*heard.matched("source")) < 0
            queue.push(bits, source.controls[:, 0], self.receives & source.active)

    def transmit(self, slot: int) -> cr.Burst:
        if slot == REPORT:
            return cr.Burst(np.ones((self.lanes, 1)), controls=self.state)
        if slot == CALL:
            return cr.Burst(active=self.receives)
        return cr.Burst(QPSK.map(self.frame.bits), self.frame.active, self.frame.frame_numbers)


class Destination(cr.PythonNode):
    metrics = (cr.Reading("outage", "Outage probability", error_rate=True),)

    def receive(self, heard: cr.Heard) -> None:
        relays = [sender for sender in heard.senders if sender.name != "source"]
        if heard.slot == REPORT:
            snrs = np.array([[x.controls[:, 0], x.snr * x.controls[:, 1]] for x in relays])
            relay, sends = np.divmod(snrs.reshape(-1, self.lanes).argmax(axis=0), 2)
            is_usable = snrs.max(axis=(0, 1)) > 2**self.config.rate - 1
            self.order = (relay + 1) * (1 - 2 * sends) * is_usable
            self.report("outage", ~is_usable)
        else:
            bits = QPSK.demap(*heard.matched(*(x.name for x in relays))) < 0
            numbers, active = sum(x.controls[:, 0] for x in relays), sum(x.active for x in relays)
            self.frame = cr.Delivery(bits, numbers, active)

    def transmit(self, slot: int) -> cr.Burst:
        return cr.Burst(controls=self.order)

    def close_round(self) -> cr.Delivery:
        return self.frame


def network(params: Parameters, snr_db: float) -> cr.Network:
    relays = [f"relay{number + 1}" for number in range(params.relays)]
    kinds = {"source": Source, **dict.fromkeys(relays, Relay), "destination": Destination}
    settling = 20 + 3 * params.relays * params.buffer**2  # the queues move like a random walk
    return cr.Network(
        nodes=[cr.Node(name, kind, 10 ** (-snr_db / 10)) for name, kind in kinds.items()],
        links=[cr.Link(*ends) for x in relays for ends in (("source", x), (x, "destination"))],
        slots=[
            cr.Slot("source", relays, 1),
            cr.Slot(relays, "destination", 1, controls=2),
            cr.Slot("destination", relays, 0, controls=1),
            cr.Slot(relays, "source", 0),
            cr.Slot(["source", *relays], [*relays, "destination"], params.symbols, controls=1),
        ],
        flows=[cr.Flow("source", "destination", 2 * params.symbols)],
        config=params,
        rounds=4 * settling,
        warm_up=settling,
    )


def theory(params: Parameters, network: cr.Network) -> dict[str, float]:
    """It holds if all links are equally strong. j relays are neither full nor empty."""
    g, k, j = list(network.mean_snr.values()), params.relays, np.arange(params.relays + 1)
    p = -np.expm1(-(2**params.rate - 1) / g[0])
    weights = comb(k, j) * (params.buffer - 1) ** j * 2.0 ** (k - j) * (k + j) / (1 - p ** (k + j))
    outage = weights @ p ** (k + j) / weights.sum()
    return {"outage": outage, "delay": k * params.buffer / (1 - outage)} if np.ptp(g) == 0 else {}


SCHEME = cr.Scheme(
    "buffered", "Buffer-aided", Parameters, network, snr_label="Es/N0 (dB)", network_theory=theory
)
