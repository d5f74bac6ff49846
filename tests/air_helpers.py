# SPDX-License-Identifier: GPL-3.0-or-later
"""Networks of scripted nodes, and the two halves of the air interface on their own."""

import numpy as np
import pmt
from gnuradio import blocks, cooprelay, gr
from gnuradio.cooprelay.base.listener import Listener
from gnuradio.cooprelay.channel.link import Link
from gnuradio.cooprelay.model.description import Flow, Node, Slot
from gnuradio.cooprelay.model.network import Network

from .helpers import Probe, from_pdu, pdu

AIR = cooprelay.Air()
TURNAROUND = 500


def symbols_of(name, round_number, antennas, length):
    """What a scripted node sends: QPSK that its name and the round decide."""
    rng = np.random.default_rng([round_number, *name.encode()])
    return np.exp(0.5j * np.pi * (rng.integers(4, size=(antennas, length)) + 0.5)).astype("c8")


def lanes_of(name, at, antennas, length):
    """The same for all lanes of a message, [antenna][lane][length]."""
    trials = range(at["round"], at["round"] + at["lanes"])
    return np.stack([symbols_of(name, trial, antennas, length) for trial in trials], axis=1)


class Scripted(Listener):
    """A node that sends in each of its turns, and keeps what it hears.

    `controls` is [value] or [value][lane], and `active` a flag or one for each lane.
    """

    def __init__(self, network, name, controls=(), change=lambda samples: samples, active=1):
        super().__init__(self._answer)
        self.message_port_register_in(pmt.intern("rx"))
        self.set_msg_handler(pmt.intern("rx"), self.handle)
        self.message_port_register_out(pmt.intern("tx"))
        self._network, self._name, self._controls, self._change = network, name, controls, change
        self._active, self.heard = active, []

    def _answer(self, message):
        metadata, _ = reception = from_pdu(message)
        self.heard += [reception] * ("senders" in metadata)
        at = {"round": metadata["round"], "slot": metadata["slot"] + 1, "lanes": metadata["lanes"]}
        slot = (*self._network.slots, Slot((), (), 0))[at["slot"]]
        antennas = self._network.nodes[self._network.index(self._name)].transmit_antennas
        active = np.full(at["lanes"], self._active, "u1")
        samples = lanes_of(self._name, at, antennas, slot.length) * active[:, None]
        samples = samples.reshape(antennas, -1)
        if self._name in slot.senders:
            rows = [np.full(at["lanes"], row) for row in self._controls[: slot.controls]]
            at |= {"active": active, "control": np.float32(rows)}
        answer = pdu(self._change(samples), antennas=antennas, length=slot.length, **at)
        self.message_port_pub(pmt.intern("tx"), answer)


def make_network(names, links, slots, noise=1e-3, antennas=(1, 1), **blocks_of):
    nodes = tuple(Node(name, None, noise, *antennas) for name in names)
    flows = (Flow(names[0], names[1], 8),)
    return Network(nodes, tuple(links), tuple(slots), flows, (), None, 1, 1, **blocks_of)


def pair(length=300, controls=0, shares_controls=False, **options):
    slot = Slot(("a",), ("b",), length, controls, shares_controls)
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


def lane_errors(network, reception):
    """Return the mean power in each lane that its senders' symbols and channels leave open."""
    metadata, data = reception
    size, lanes = network.dft_size, metadata["lanes"]

    def cells(samples):
        if not size:
            return samples
        blocks = samples.reshape(len(samples), lanes, -1, network.prefix + size)
        return np.fft.fft(blocks[..., network.prefix :], norm="ortho").reshape(
            len(samples), lanes, -1
        )

    left = cells(data.reshape(metadata["antennas"], lanes, -1)).astype(complex)
    for sender in metadata["senders"]:
        name, antennas = network.names[sender["node"]], sender["antennas"]
        sent = cells(lanes_of(name, metadata, antennas, metadata["length"]))
        channel = sender["channel"].reshape(len(left), antennas, lanes, -1)
        left -= (np.tile(channel, sent.shape[2] // sender["bins"]) * sent).sum(axis=1)
    return np.mean(np.abs(left) ** 2, axis=(0, 2))


def model_error(network, reception):
    return lane_errors(network, reception).mean()
