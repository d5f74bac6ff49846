# SPDX-License-Identifier: GPL-3.0-or-later
"""The turbo-combining flowgraph in a sweep, and its nodes packet by packet as on a radio."""

import dataclasses
import time
from collections.abc import Iterator

import pmt
from gnuradio import blocks, gr
from gnuradio.cooprelay.media.link import LinkFlowgraph
from gnuradio.cooprelay.user_code import catalog

from .harness import Figure, flowgraph, one_core


def _node_on_one_lane(name: str, rounds: int = 200) -> Figure:
    """Replay what a node heard, against the samples that a round takes on the air."""
    network = dataclasses.replace(catalog.network("turbo-combining", 20), lanes=1)
    recorded, log = LinkFlowgraph(network, 1, range(rounds)), blocks.message_debug()
    recorded.top.msg_connect(recorded.medium, f"rx{network.index(name)}", log, "store")
    recorded.run()
    heard = [log.get_message(index) for index in range(log.num_messages())]

    top, node, port = gr.top_block(), network.block(name), pmt.intern("rx")
    top.msg_connect(node, "tx", blocks.message_debug(), "store")
    for message in heard:  # before the clock starts: Python posts slower than the node works
        node._post(port, message)
    with one_core():
        started = time.process_time()
        top.start()
        node._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
        top.wait()
        seconds = time.process_time() - started
    speed = rounds * sum(slot.length for slot in network.slots) / seconds
    return Figure(f"turbo-combining {name}, one lane, 20 dB", speed / 1e6, "Msample/s", at_least=2)


def figures() -> Iterator[Figure]:
    yield flowgraph("turbo-combining", snr_db=-3, at_least=0.12)
    yield from map(_node_on_one_lane, ("destination", "relay1", "relay2"))
