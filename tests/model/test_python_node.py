# SPDX-License-Identifier: GPL-3.0-or-later
"""What a node in Python is shown, and what becomes of its answers."""

import dataclasses
import gc
import traceback
import weakref

import numpy as np
import pytest
from gnuradio import cooprelay, gr
from gnuradio.cooprelay import Burst, Flow, Link, Network, Node, PythonNode, Reading, Slot, kernels
from gnuradio.cooprelay.scheme_checks.tampering import Passage, missing

from ..helpers import ROOT, Probe

pytestmark = pytest.mark.timeout(120)

COPY = f"{ROOT}/examples/own_relay.py:Relay"
TWO_HOP = dataclasses.replace(cooprelay.network("two-hop", 10, symbols=8), lanes=4)
every_medium = pytest.mark.parametrize(
    "flowgraph_of", [cooprelay.LinkFlowgraph, cooprelay.WaveformFlowgraph]
)


@every_medium
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "16qam", "64qam"])
def test_a_copy_of_two_hops_relay_makes_the_same_errors_trial_for_trial(flowgraph_of, modulation):
    trials = range(3000 if flowgraph_of is cooprelay.LinkFlowgraph else 100)
    stock, copied = (
        flowgraph_of(network, 3, trials).run()["ber"].errors
        for nodes in ({}, {"relay": COPY})
        for network in [cooprelay.network("two-hop", 15, modulation=modulation, nodes=nodes)]
    )
    assert np.count_nonzero(stock) > 10
    np.testing.assert_array_equal(copied, stock)


class Scripted(PythonNode):
    """Sends what a function gives, and keeps all that it is called with."""

    def __init__(self, send=lambda node, slot: None, decide=lambda node: None):
        self.send, self.decide, self.calls, self.heard = send, decide, [], []

    def open_round(self):
        self.calls.append(("open", self.trials))

    def receive(self, heard):
        self.calls.append(("receive", heard.slot))
        self.heard.append(heard)

    def transmit(self, slot):
        self.calls.append(("transmit", slot))
        return self.send(self, slot)

    def close_round(self):
        self.calls.append("close")
        return self.decide(self)


def zeros(node):
    return np.zeros((node.lanes, 2), bool)


def pair(sender, antennas=(1, 1), length=6, controls=0, noise=1e-12, **options):
    """Play five trials from a to b, and return what b heard in the first three."""
    listener = Scripted(decide=zeros)
    network = Network(
        nodes=[
            Node("a", lambda: sender, noise, transmit_antennas=antennas[0]),
            Node("b", lambda: listener, noise, receive_antennas=antennas[1]),
        ],
        links=[Link("a", "b", **options)],
        slots=[Slot("a", "b", length, controls)],
        flows=[Flow("a", "b", 2)],
        lanes=3,
    )
    cooprelay.LinkFlowgraph(network, 1, range(5)).run()
    return listener.heard[0]


def test_hooks_come_in_order_and_only_for_the_nodes_own_slots():
    relay = Scripted()
    cooprelay.LinkFlowgraph(TWO_HOP, 1, range(10, 16), replace={"relay": relay}).run()
    one_round = [("receive", 0), ("transmit", 1), "close"]
    assert relay.calls == [("open", range(10, 14)), *one_round, ("open", range(14, 16)), *one_round]


@pytest.mark.parametrize("antennas", [(1, 1), (2, 1), (1, 3), (4, 2)])
@pytest.mark.parametrize("fading", ["round", "symbol"])
def test_the_arrays_obey_the_channels_equation(antennas, fading, rng):
    sending, receiving = antennas
    x = rng.normal(size=(sending, 3, 6)) + 1j * rng.normal(size=(sending, 3, 6))
    active = np.array([True, False, True])

    def send(node, _slot):
        samples = x[:, : node.lanes] if sending > 1 else x[0, : node.lanes]
        return Burst(samples, active=active[: node.lanes])

    heard = pair(Scripted(send), antennas, fading=fading)
    assert heard.samples.shape == (receiving, 3, 6)[receiving == 1 :]
    assert heard["a"].channel.shape == (
        (3, 6) if antennas == (1, 1) else (receiving, sending, 3, 6)
    )
    h, y = heard["a"].channel.reshape(receiving, sending, 3, 6), heard.samples.reshape(-1, 3, 6)
    np.testing.assert_allclose(y, (h * x).sum(axis=1), atol=1e-4)
    np.testing.assert_array_equal(heard["a"].active, active)
    assert h[:, :, active].all()
    assert not h[:, :, ~active].any()  # the air could not tell it
    snr = np.square(np.abs(h)).sum(axis=(0, 1)) / heard.noise
    np.testing.assert_allclose(heard["a"].snr, snr.mean(axis=1), rtol=1e-4)
    if sending == 1:
        matched = (h[:, 0].conj() * y).sum(axis=0) / heard.noise
        np.testing.assert_allclose(heard.matched("a"), [matched, snr], rtol=1e-3)


@pytest.mark.parametrize("length", [0, 6])
def test_controls_arrive_by_lane_and_are_filled_up(length):
    def send(node, _slot):
        values = np.add.outer(node.trials, [10, 20])
        samples = np.ones((node.lanes, length)) if length else None
        return Burst(samples, active=np.array(node.trials) != 1, controls=values)

    heard = pair(Scripted(send), length=length, controls=3)
    assert heard["a"].controls.tolist() == [[10, 20, 0], [0, 0, 0], [12, 22, 0]]
    assert heard["b"].controls.tolist() == [[0, 0, 0]] * 3


def test_a_missed_slot_looks_like_silence():
    relay = Scripted()
    between = {"relay": Passage(missing([0]))}
    cooprelay.LinkFlowgraph(TWO_HOP, 1, range(8), {"relay": relay}, between=between).run()
    missed, whole = relay.heard
    assert (missed.is_missed, whole.is_missed) == (True, False)
    source = missed["source"]
    for values in (missed.samples, source.channel, *missed.matched()):
        assert values.shape == whole.samples.shape
        assert not values.any()
    assert not (source.active.any() or source.snr.any())


def test_shared_arrays_cannot_be_written_and_outlast_their_round():
    relay = Scripted()
    flowgraph = cooprelay.LinkFlowgraph(TWO_HOP, 1, range(400), replace={"relay": relay})
    probe = Probe(flowgraph.top, flowgraph.medium, "rx2")
    flowgraph.run()
    np.testing.assert_array_equal(relay.heard[0].samples.ravel(), probe.data()[1])
    for values in (relay.heard[0].samples, relay.heard[0]["source"].channel):
        with pytest.raises(ValueError, match="read-only"):
            values *= 2


def test_nan_in_a_silent_lane_does_no_harm():
    def send(node, _slot):
        active = np.arange(node.lanes) == 0
        return Burst(np.where(active[:, None], np.ones(6), np.nan), active=active)

    assert np.isfinite(pair(Scripted(send)).samples).all()


GOOD = np.ones((4, 8))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (np.ones((4, 16)), r"shape \(4, 16\)\. .* shape \(4, 8\), which is \[lane\]\[sample\]"),
        (np.ones(32), r"samples with the shape \(32,\)"),
        (GOOD.T, "which is transposed"),
        (GOOD > 0, "bits as samples. Map them"),
        ([[1, 2], [3]], "a list that is no array of numbers"),
        ("text", "a str that is no array"),
        ((GOOD, None), r"a tuple\. .* Burst"),
        (GOOD * np.nan, "NaN or infinite. Does it divide by a channel"),
        (Burst(GOOD, active=GOOD > 0), r"`active` flags with the shape \(4, 8\).* shape \(4,\)"),
        (Burst(GOOD, active=np.full(4, 0.3)), "the type float64. They must be bools"),
        (Burst(GOOD, controls=np.ones(4)), r"the slot has none\. Say Slot\(\.\.\., controls=N"),
        (Burst(active=True), "a NoneType"),
    ],
    ids=range(12),
)
@pytest.mark.filterwarnings("ignore:Creating an ndarray from ragged")
def test_a_wrong_burst_is_explained_in_terms_of_the_nodes_code(answer, message):
    relay = Scripted(lambda _node, _slot: answer)
    with pytest.raises(cooprelay.RunError, match=message) as caught:
        cooprelay.LinkFlowgraph(TWO_HOP, 1, range(10**6), replace={"relay": relay}).run()
    line = Scripted.transmit.__code__.co_firstlineno
    assert str(caught.value).startswith(
        f"{__file__}:{line}: Scripted.transmit, as relay in slot 1,"
    )


@pytest.mark.parametrize(
    ("decide", "message"),
    [
        (lambda node: None, "must return the decided bits"),
        (lambda node: np.zeros((4, 8), bool), r"shape \(4, 16\), which is \[lane\]\[bit\]"),
        (lambda node: np.full((4, 16), -2.5), "other than 0 and 1. Of LLRs, take `< 0`"),
        (lambda node: node.report("mine", np.ones(4)), r"metrics = \(Reading\('mine'"),
        (lambda node: node.publish("symbols", np.ones(4)), "unknown port 'symbols'"),
    ],
    ids=range(5),
)
def test_a_wrong_decision_is_explained(decide, message):
    with pytest.raises(cooprelay.RunError, match=f"close_round, as destination, .*{message}"):
        cooprelay.LinkFlowgraph(
            TWO_HOP, 1, range(8), {"destination": Scripted(decide=decide)}
        ).run()


class Counting(Scripted):
    metrics = (Reading("third", "Every third", error_rate=True), Reading("last", "Digit", most=9))
    outputs = ("numbers",)

    def close_round(self):
        self.report("third", np.array(self.trials) % 3 == 0)
        self.publish("numbers", np.array(self.trials, complex))
        self.decide(self)


@every_medium
def test_readings_follow_their_trials_and_outputs_are_published(flowgraph_of):
    relay = Counting(decide=lambda node: node.report("last", np.array(node.trials) % 10))
    flowgraph = flowgraph_of(TWO_HOP, 1, range(20, 40), replace={"relay": relay})
    probe = Probe(flowgraph.top, flowgraph.nodes["relay"], "numbers")
    outcomes = flowgraph.run()
    played = np.concatenate(probe.data()).real[-20:]  # the air has a warm-up before them
    assert played[-1] - played[0] == 19
    np.testing.assert_array_equal(outcomes["third"].numerator, played % 3 == 0)
    np.testing.assert_array_equal(outcomes["last"].numerator, played % 10)


@pytest.mark.parametrize(
    ("decide", "message"),
    [
        (lambda node: None, r"ended a round without self.report\('last'"),
        (lambda node: node.report("last", np.full(4, 12)), "as 12, but its Reading allows 0 to 9"),
        (lambda node: node.report("last", np.full(4, np.nan)), "as nan"),
        (lambda node: node.report("last", 1), r"shape \(\)"),
        (lambda node: node.report("third", np.ones(4)), "twice in one round"),
    ],
    ids=range(5),
)
def test_a_wrong_reading_is_explained(decide, message):
    with pytest.raises(cooprelay.RunError, match=message):
        cooprelay.LinkFlowgraph(TWO_HOP, 1, range(8), {"relay": Counting(decide=decide)}).run()


def test_two_relays_of_one_class_each_have_their_readings():
    network = cooprelay.network("ciod", 10).replacing({"relay1": Counting, "relay2": Counting})
    names = [metric.name for metric in network.metrics]
    assert names == ["ser", "ber", "third", "last", "third.relay2", "last.relay2"]


@every_medium
@pytest.mark.parametrize("hook", ["open_round", "receive", "transmit", "close_round"])
@pytest.mark.parametrize("error", [ZeroDivisionError, ValueError, SystemExit])
def test_an_exception_ends_the_run_with_its_traceback(flowgraph_of, hook, error):
    def faulty(self, *_arguments):
        if self.trials.start >= 12:
            raise error("my own mistake")

    relay = type("Faulty", (PythonNode,), {hook: faulty})
    with pytest.raises(error, match="my own mistake") as caught:
        flowgraph_of(TWO_HOP, 1, range(10**6), replace={"relay": relay}).run()
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"


def test_in_a_plain_top_block_an_exception_is_printed_and_ends_it(capfd):
    network, top = TWO_HOP.replacing({"relay": Scripted(lambda *_: 1 / 0)}), gr.top_block()
    medium = cooprelay.link_medium(cooprelay.link_network(network), cooprelay.run_config())
    nodes = [network.block(name) for name in network.names]
    for index, node in enumerate(nodes):
        top.msg_connect(node, "tx", medium, f"tx{index}")
        top.msg_connect(medium, f"rx{index}", node, "rx")
    payload = cooprelay.random_payload(16, 1)
    top.msg_connect(nodes[0], "request", payload, "request")
    top.msg_connect(payload, "payload", nodes[0], "payload")
    top.run()
    said = capfd.readouterr().err
    assert said.startswith("cooprelay: relay has stopped: Traceback")
    assert said.endswith("ZeroDivisionError: division by zero\n")


def test_a_finished_flowgraph_lets_go_of_its_node():
    relay = Scripted()
    cooprelay.LinkFlowgraph(TWO_HOP, 1, range(8), replace={"relay": relay}).run()
    gone = weakref.ref(relay)
    del relay
    gc.collect()
    gc.collect()  # the block's end frees the node only after the first
    assert gone() is None


def test_first_mistakes_get_their_cure():
    class Early(PythonNode):
        def __init__(self):
            self.qam = kernels.Qam(self.config.bits_per_symbol)

    with pytest.raises(AttributeError, match=r"'config': it is known from prepare\(\) on"):
        Early()
    with pytest.raises(TypeError, match="Derive it from cooprelay.PythonNode"):
        type("Mine", (cooprelay.node,), {})
    with pytest.raises(cooprelay.InputError, match="is a dict, but must derive from"):
        TWO_HOP.replacing({"relay": dict}).block("relay")
    network = TWO_HOP.replacing({"relay": Scripted()})
    network.block("relay")
    with pytest.raises(cooprelay.InputError, match="each needs a new object"):
        network.block("relay")
