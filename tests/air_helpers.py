# SPDX-License-Identifier: GPL-3.0-or-later
"""Networks of scripted nodes, and the two halves of the air interface on their own."""

import numpy as np
import pmt
from gnuradio import blocks, cooprelay, gr
from gnuradio.cooprelay.base.listener import Listener
from gnuradio.cooprelay.schemes.network import Flow, Link, Network, Node, Slot

from .helpers import Probe, from_pdu, pdu

AIR = cooprelay.Air()
TURNAROUND = 500


def symbols_of(name, round_number, antennas, length):
    """What a scripted node sends: QPSK that its name and the round decide."""
    rng = np.random.default_rng([round_number, *name.encode()])
    return np.exp(0.5j * np.pi * (rng.integers(4, size=(antennas, length)) + 0.5)).astype("c8")


class Scripted(Listener):
    """A node that sends in each of its turns, and keeps what it hears."""

    def __init__(self, network, name, controls=(), change=lambda samples: samples):
        super().__init__(self._answer)
        self.message_port_register_in(pmt.intern("rx"))
        self.set_msg_handler(pmt.intern("rx"), self.handle)
        self.message_port_register_out(pmt.intern("tx"))
        self._network, self._name, self._controls, self._change = network, name, controls, change
        self.heard = []

    def _answer(self, message):
        metadata, _ = reception = from_pdu(message)
        self.heard += [reception] * ("senders" in metadata)
        at = {"round": metadata["round"], "slot": metadata["slot"] + 1, "lanes": 1}
        slot = (*self._network.slots, Slot((), (), 0))[at["slot"]]
        antennas = self._network.nodes[self._network.index(self._name)].transmit_antennas
        samples = symbols_of(self._name, at["round"], antennas, slot.length)
        if self._name in slot.senders:
            at |= {
                "active": np.ones(1, "u1"),
                "control": np.float32(self._controls[: slot.controls]),
            }
        answer = pdu(self._change(samples), antennas=antennas, length=slot.length, **at)
        self.message_port_pub(pmt.intern("tx"), answer)


def make_network(names, links, slots, noise=1e-3, antennas=(1, 1), **blocks_of):
    nodes = tuple(Node(name, None, noise, *antennas) for name in names)
    flows = (Flow(names[0], names[1], 8),)
    return Network(nodes, tuple(links), tuple(slots), flows, (), None, 1, 1, **blocks_of)


def pair(length=300, controls=0, **options):
    slot = Slot(("a",), ("b",), length, controls)
    return make_network(("a", "b"), [Link("a", "b", fading="none")], [slot], **options)


def time_tag(offset, seconds):
    value = pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(seconds % 1))
    return gr.tag_utils.python_to_tag((offset, pmt.intern("rx_time"), value, pmt.PMT_F))


def send(network, rounds, air=AIR, clock=None, echo=1, **script):
    """Return the master's samples, their tags and its status. A `clock` makes timed bursts."""
    top = gr.top_block()
    node = Scripted(network, "a", **script)
    station = cooprelay.Station(
        top, network, "a", air, rounds=rounds, block=node, continuous=clock is None
    )
    for antenna in range(network.nodes[0].receive_antennas):
        leakage = (station.transmitter, 0), blocks.multiply_const_cc(echo)
        top.connect(*([clock] if clock else leakage), (station.receiver, antenna))
    sinks = [blocks.vector_sink_c() for _ in range(network.nodes[0].transmit_antennas)]
    for antenna, sink in enumerate(sinks):
        top.connect((station.transmitter, antenna), sink)
    top.run()
    length = min(len(sink.data()) for sink in sinks)
    samples = np.array([sink.data()[:length] for sink in sinks], "c8")
    return samples, sinks[0].tags(), station.transmitter.status()


class Heard:
    """What a node's air receiver makes of [antenna][sample]."""

    def __init__(self, network, samples, air=AIR, tags=(), largest_slice=100_000, node=1):
        top = gr.top_block()
        receiver = cooprelay.air_receiver(air.config(network), node)
        for antenna, values in enumerate(np.atleast_2d(samples)):
            top.connect(blocks.vector_source_c(values.astype("c8"), tags=tags), (receiver, antenna))
        receptions, bursts = Probe(top, receiver, "rx"), Listener(self._keep)
        bursts.listen_to(top, receiver, "bursts")
        self.bursts = []
        top.run(largest_slice)
        bursts.drain()
        self.status = receiver.status()
        self.receptions = [
            (metadata, data)
            for metadata, data in receptions.pdus()
            if any("active" in sender for sender in metadata.get("senders", ()))
        ]
        self.rounds = [metadata["round"] for metadata, _ in self.receptions]

    def _keep(self, message):
        self.bursts.append(pmt.to_python(message))


def model_error(network, reception):
    """Return the mean power in a reception that its senders' symbols and channels leave open."""
    metadata, data = reception
    size = network.dft_size

    def cells(samples):
        if not size:
            return samples
        periods = samples.reshape(len(samples), -1, network.prefix + size)[..., network.prefix :]
        return np.fft.fft(periods, norm="ortho").reshape(len(samples), -1)

    left = cells(data.reshape(metadata["antennas"], -1)).astype(complex)
    for sender in metadata["senders"]:
        name, antennas = network.names[sender["node"]], sender["antennas"]
        sent = cells(symbols_of(name, metadata["round"], antennas, metadata["length"]))
        channel = sender["channel"].reshape(len(left), antennas, -1)
        left -= (np.tile(channel, sent.shape[1] // sender["bins"]) * sent).sum(axis=1)
    return np.mean(np.abs(left) ** 2)
