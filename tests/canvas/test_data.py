# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and PDUs cross a relay whole, and their flowgraph then ends by itself."""

import sys
import threading

import pytest
from gnuradio import blocks, cooprelay, gr, pdu
from gnuradio.cooprelay import canvas

from ..helpers import wait_until
from .flowgraphs import Example, on_the_air

FULL = cooprelay.Air(lanes="auto")
TWO_HOP = cooprelay.network("two-hop", 25)


def carry(top, data, source="source", destination="destination"):
    sink = blocks.vector_sink_b()
    top.connect(blocks.vector_source_b(list(data)), (top.stations[source], "bytes_in"))
    top.connect((top.stations[destination], "bytes_out"), sink)
    return sink


def as_pdus(top, data, sender, receiver, length=500):
    """Wire the stock blocks that make PDUs of a stream, and a stream of PDUs."""
    cutter, joiner = (
        make(gr.types.byte_t, "length")
        for make in (pdu.tagged_stream_to_pdu, pdu.pdu_to_tagged_stream)
    )
    tagger, sink = blocks.stream_to_tagged_stream(1, 1, length, "length"), blocks.vector_sink_b()
    top.connect(blocks.vector_source_b(list(data)), tagger, cutter)
    top.connect(joiner, sink)
    top.msg_connect(cutter, "pdus", sender, "in")
    top.msg_connect(receiver, "out", joiner, "pdus")
    return sink


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    made = Example("file_transfer", tmp_path_factory.mktemp("file"))
    made.compile()
    return made


@pytest.mark.parametrize("size", [0, 1, 20_011])
def test_the_example_copies_a_file_of_any_size_and_ends(example, tmp_path, rng, size):
    sent, received = tmp_path / "sent", tmp_path / "received"
    sent.write_bytes(rng.bytes(size))
    done = example.run(
        sys.executable, "file_transfer.py", "--in-file", sent, "--out-file", received
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert received.read_bytes() == sent.read_bytes()


@pytest.mark.parametrize(("sent", "said"), [("link", "is the file to send"), ("no", "cannot read")])
def test_the_example_spoils_no_file_when_it_cannot_copy(example, tmp_path, sent, said):
    (kept := tmp_path / "kept").write_text("precious")
    (tmp_path / "link").symlink_to(kept)
    words = "--in-file", tmp_path / sent, "--out-file", kept
    done = example.run(sys.executable, "file_transfer.py", *words)
    assert (done.returncode, said in done.stderr, done.stderr.count("\n")) == (2, True, 1)
    assert kept.read_text() == "precious"


@pytest.mark.parametrize("air", [cooprelay.Air(), FULL], ids=["one lane", "lanes"])
def test_bytes_that_fail_are_sent_again(rng, air):
    top = on_the_air(cooprelay.network("two-hop", 17), air, ppm=3, traffic="byte stream")
    data = rng.bytes(3001 if air.lanes else 1001)
    sink = carry(top, data)
    top.run()
    assert bytes(sink.data()) == data
    assert top.stations["destination"].receiver.status().bad_packets > 0


def test_a_large_file_is_read_only_as_fast_as_it_is_delivered(rng):
    network = cooprelay.network("two-hop", 45, modulation="64qam", symbols=4096)
    top, data = (
        on_the_air(network, cooprelay.Air(lanes=2), traffic="byte stream"),
        rng.bytes(600_001),
    )
    sink, waiting = carry(top, data), []
    top.start()
    sender = top.stations["source"].sender
    wait_until(lambda: waiting.append(sender.status().waiting_bytes) or sender.status().is_finished)
    top.wait()
    assert bytes(sink.data()) == data
    assert max(waiting) < len(data) / 3


def test_a_slow_sink_still_gets_what_had_arrived_when_the_air_ended(rng):
    class Slow(gr.sync_block):
        def __init__(self):
            super().__init__("slow", ["u1"], None)
            self.may_read, self.data = threading.Event(), b""

        def work(self, inputs, _outputs):
            self.may_read.wait()
            self.data += inputs[0].tobytes()
            return len(inputs[0])

    network = cooprelay.network("two-hop", 45, modulation="64qam", symbols=4096)
    top, data, sink = on_the_air(network, traffic="byte stream"), rng.bytes(150_000), Slow()
    top.connect(blocks.vector_source_b(list(data)), (top.stations["source"], "bytes_in"))
    top.connect((top.stations["destination"], "bytes_out"), sink)
    top.start()
    wait_until(top.stations["destination"].receiver.finished)
    sink.may_read.set()
    top.wait()
    assert sink.data == data


def test_two_ways_at_once_end_with_the_longer_file(rng):
    network = cooprelay.network("soft-nc", 25, p=11, training_frames=8)
    top = on_the_air(network, cooprelay.Air(lanes=8), traffic="byte stream")
    short, long = rng.bytes(10), rng.bytes(900)
    sinks = carry(top, short, "user_a", "user_b"), carry(top, long, "user_b", "user_a")
    top.run()
    assert [bytes(sink.data()) for sink in sinks] == [short, long]


@pytest.mark.parametrize("size", [0, 5000])
def test_the_pdus_of_a_stream_that_ends_all_arrive(rng, size):
    top, data = on_the_air(TWO_HOP, FULL, traffic="packets"), rng.bytes(size)
    sink = as_pdus(top, data, top.stations["source"], top.stations["destination"])
    top.run()
    assert bytes(sink.data()) == data


@pytest.mark.parametrize(("rounds", "is_whole"), [(0, True), (5, False)])
def test_a_packet_sender_on_the_link_medium_delivers_before_it_ends(rng, rounds, is_whole):
    top, data, bits = gr.top_block(), rng.bytes(5000), TWO_HOP.flows[0].bits
    medium = canvas.LinkMedium(top, TWO_HOP, cooprelay.run_config(rounds=rounds, lanes=1))
    nodes = {name: canvas.LiveNode(top, TWO_HOP, name) for name in TWO_HOP.names}
    for index, node in enumerate(nodes.values()):
        top.msg_connect(node, "tx", medium, f"tx{index}")
        top.msg_connect(medium, f"rx{index}", node, "rx")
    sender, receiver = cooprelay.packet_sender(bits, bits), cooprelay.packet_receiver(bits, bits)
    top.msg_connect(nodes["source"], "request", sender, "request")
    top.msg_connect(sender, "payload", nodes["source"], "payload")
    top.msg_connect(receiver, "ack", sender, "ack")
    for port in ("decided", "ack_request"):
        top.msg_connect(nodes["destination"], "decided", receiver, port)
    sink = as_pdus(top, data, sender, receiver)
    top.run()
    assert bytes(sink.data()) == (data if is_whole else b"")


def test_an_end_before_all_has_arrived_is_told(rng, caplog):
    top = on_the_air(TWO_HOP, traffic="byte stream")
    top.channel.set_network(TWO_HOP.changed({"relay>destination": -200}))
    sink = carry(top, rng.bytes(700))
    top.start()
    wait_until(lambda: top.stations["source"].sender.status().waiting_bytes == 700)
    top.stop()
    top.wait()
    assert not sink.data()
    assert "the Station source has ended with 700 bytes that were not acknowledged" in caplog.text
