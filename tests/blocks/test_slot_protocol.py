# SPDX-License-Identifier: GPL-3.0-or-later
"""Nodes and the medium under malformed, missing and surplus messages."""

import dataclasses
import time

import numpy as np
import pmt
import pytest
from gnuradio import cooprelay, gr

from ..helpers import Probe, feed, pdu, post, post_done

NETWORK = dataclasses.replace(
    cooprelay.network("dd-ofdm", 60, subcarriers=16, cp=2, info_bits=10, interleaver=[4, 8]),
    lanes=2,
)
SAMPLES = np.ones(18, np.complex64)
SENDER = {
    "node": 0,
    "antennas": 1,
    "bins": 1,
    "channel": SAMPLES[:1],
    "active": np.ones(1, np.uint8),
}
RECEPTION = {
    "round": 0,
    "slot": 0,
    "lanes": 1,
    "antennas": 1,
    "length": 18,
    "noise": 0.1,
    "senders": [SENDER],
}


def reception(data=SAMPLES, **changes):
    return pdu(
        data, **{key: value for key, value in (RECEPTION | changes).items() if value is not None}
    )


MALFORMED = {
    "a symbol": pmt.intern("junk"),
    "nil": pmt.PMT_NIL,
    "no dictionary": pmt.cons(pmt.from_long(3), pmt.to_pmt(SAMPLES)),
    "a pair for a dictionary": pmt.cons(pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.to_pmt(SAMPLES)),
    "no metadata": pdu(SAMPLES),
    "bytes": reception(np.ones(18, np.uint8)),
    "too few samples": reception(SAMPLES[:17]),
    "another length": reception(SAMPLES[:9], length=9),
    "no lanes": reception(lanes=0),
    "endless lanes": reception(lanes=2**40),
    "a negative round": reception(round=-1),
    "a slot past the round": reception(slot=7),
    "text for a number": reception(length="18"),
    "no noise": reception(noise=None),
    "NaN noise": reception(noise=float("nan")),
    "a number for senders": reception(senders=3),
    "a number for a sender": reception(senders=[3]),
    "a short channel": reception(senders=[SENDER | {"bins": 16}]),
    "a channel of other bins": reception(senders=[SENDER | {"bins": 3, "channel": SAMPLES[:3]}]),
    "too many flags": reception(senders=[SENDER | {"active": np.ones(2, np.uint8)}]),
}


@pytest.mark.parametrize("role", ["relay", "destination"])
@pytest.mark.parametrize("fault", MALFORMED)
def test_a_node_counts_a_malformed_reception_and_still_answers(role, fault):
    node = NETWORK.block(role)
    answers = feed(node, [MALFORMED[fault], reception(round=1)], "rx", "tx")
    assert node.rejected() == 1
    assert [len(samples) for _, samples in answers] == [0, 18 if role == "relay" else 0]


def test_a_rejection_is_logged_with_its_reason(capfd):
    feed(NETWORK.block("relay"), [MALFORMED["no noise"]], "rx", "tx")
    assert "metadata 'noise' is missing" in "".join(capfd.readouterr())


def test_a_destination_finishes_a_round_whose_last_slot_never_came():
    node = NETWORK.block("destination")
    decided = feed(node, [reception(round=4), reception(round=9, slot=1)], "rx", "decided")
    assert [(metadata["round"], len(bits)) for metadata, bits in decided] == [(4, 10), (9, 10)]
    assert node.rejected() == 0


def test_a_source_sits_out_a_round_whose_payload_is_malformed():
    source, top = NETWORK.block("source"), gr.top_block()
    probe = Probe(top, source, "tx")
    for number, size in enumerate((9, 10)):
        post(source, "payload", pdu(np.ones(size, np.uint8)))
        post(source, "rx", pdu(SAMPLES[:0], round=number, slot=-1, lanes=1, antennas=0, length=0))
    top.start()
    post_done(source)
    top.wait()
    assert source.rejected() == 1
    assert [len(samples) for samples in probe.data()] == [0, 18]


@pytest.mark.parametrize("target", ["source", "relay", "destination", "medium"])
def test_surplus_junk_never_hangs_a_flowgraph(target):
    flowgraph = cooprelay.LinkFlowgraph(NETWORK, 1, range(200))
    block, port = (
        (flowgraph.medium, "tx2") if target == "medium" else (flowgraph.nodes[target], "rx")
    )
    for message in MALFORMED.values():
        post(block, port, message)
    with pytest.raises(cooprelay.RunError, match="rejected"):
        flowgraph.run()
    assert block.rejected() >= 15
    assert flowgraph.traffic.rounds() >= 190


class BrokenRelay(gr.basic_block):
    def __init__(self, answer):
        super().__init__("broken relay", None, None)
        self.answer = answer
        self.message_port_register_in(pmt.intern("rx"))
        self.message_port_register_out(pmt.intern("tx"))
        self.set_msg_handler(pmt.intern("rx"), self.handle)

    def handle(self, _message):
        self.message_port_pub(pmt.intern("tx"), self.answer)


@pytest.mark.parametrize(
    "fault", ["a symbol", "no metadata", "a slot past the round", "another length"]
)
def test_the_medium_takes_a_node_that_only_talks_junk_as_silent(fault):
    relay = BrokenRelay(MALFORMED[fault])
    flowgraph = cooprelay.LinkFlowgraph(NETWORK, 1, range(6), replace={"relay": relay})
    flowgraph.top.run()
    assert flowgraph.medium.rejected() == 9  # three answers in each of three pairs of rounds
    assert (
        flowgraph.traffic.outcomes(flowgraph.medium.slots_used())["ber"].errors.tolist() == [0] * 6
    )


def test_a_medium_without_one_of_its_nodes_says_so_and_ends(capfd):
    medium, top = (
        cooprelay.link_medium(cooprelay.link_network(NETWORK), cooprelay.run_config()),
        gr.top_block(),
    )
    relay = NETWORK.block("relay")
    top.msg_connect(medium, "rx2", relay, "rx")
    top.run()
    assert "no node is connected to rx0" in "".join(capfd.readouterr())


def test_a_flowgraph_survives_start_stop_start():
    trials = range(6000)
    flowgraph = cooprelay.LinkFlowgraph(NETWORK, 1, trials)
    for _ in range(3):
        seen = flowgraph.traffic.rounds()
        flowgraph.top.start()
        while flowgraph.traffic.rounds() == seen < len(trials):
            time.sleep(0.001)
        flowgraph.top.stop()
        flowgraph.top.wait()
    assert flowgraph.run()["ber"].errors.tolist() == [0] * len(trials)


def test_the_counter_counts_units_and_rounds_that_were_never_decided(rng):
    sent = rng.integers(0, 2, (4, 3, 12), dtype=np.uint8)  # [message][lane][bit]
    flips = (rng.random(sent.shape) < 0.15).astype(np.uint8)
    counter, top = cooprelay.error_counter(12, [1, 2, 12], record=True), gr.top_block()
    rates = Probe(top, counter, "rates")
    for index in range(4):
        post(counter, "sent", pdu(sent[index], round=3 * index))
        if index != 1:
            post(counter, "decided", pdu(sent[index] ^ flips[index], round=3 * index))
    top.start()
    post_done(counter)
    top.wait()
    flips[1] = 1
    for index, unit in enumerate([1, 2, 12]):
        wrong = flips.reshape(12, -1, unit).any(axis=2)
        assert np.array_equal(counter.history(index), wrong.sum(axis=1))
        assert rates.data()[-1][index] == pytest.approx(wrong.mean())
    assert (counter.rounds(), counter.lost_rounds()) == (12, 3)
    counter.forget_history(10)
    assert (list(counter.history_rounds()), counter.rounds()) == ([10, 11], 12)
    assert np.array_equal(counter.history(0), flips[3, 1:].sum(axis=1))


@pytest.mark.parametrize(("decided", "counted", "lost"), [(0, 37, 37), (100, 100, 0)])
def test_the_counter_lets_only_64_mib_wait_for_a_silent_destination(decided, counted, lost):
    bits = pmt.make_u8vector(1 << 20, 1)
    counter, top = cooprelay.error_counter(1 << 20, [1]), gr.top_block()
    rates = Probe(top, counter, "rates")
    for port, rounds in (("sent", 100), ("decided", decided)):
        for _ in range(rounds):
            post(counter, port, pmt.cons(pmt.make_dict(), bits))
    top.start()
    post_done(counter)
    post_done(counter)
    top.wait()
    assert (counter.rounds(), counter.lost_rounds(), len(rates.data())) == (counted, lost, counted)
