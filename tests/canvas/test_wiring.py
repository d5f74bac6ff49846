# SPDX-License-Identifier: GPL-3.0-or-later
"""Adding a relay on the canvas, and what is said if a node is missing, doubled or miswired."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, cooprelay, gr
from gnuradio.cooprelay import canvas
from gnuradio.cooprelay.testbed.node.scoreboard import send_test_bits

from ..helpers import Probe, wait_until
from .flowgraphs import Example, on_the_air


def with_a_copied_relay(folder, relays, name):
    example = Example("ciod_air", folder)
    example.set("network", relays=relays)
    example.copy("relay2", "relay2_radio")
    example.set("relay2_0", node=name)
    return example


def test_a_third_relay_is_a_copy_and_a_name(tmp_path):
    example = with_a_copied_relay(tmp_path, 3, "relay3")
    example.set("channel", real_time=False)
    [shown] = example.drive(({"snr_db": 30}, 150))
    assert shown["wrong_bits"] < 0.01 * shown["bits"]
    assert all(any(shown["activity"][f"relay{number}"][2:]) for number in (1, 2, 3))


@pytest.mark.parametrize(
    ("relays", "name", "message"),
    [
        (
            3,
            "relay2",
            "relay2 is there 2 times. Choose another node in each copy: the Station relay2",
        ),
        (4, "relay3", "the network has relay4, but the flowgraph has not. Copy a Station"),
    ],
)
def test_a_doubled_or_missing_station_is_named(tmp_path, relays, name, message):
    assert message in with_a_copied_relay(tmp_path, relays, name).refusal()


def test_grc_says_what_to_do_about_a_relay_that_the_network_lacks(tmp_path):
    with pytest.raises(AssertionError, match="the Network must have this node: raise its relays"):
        with_a_copied_relay(tmp_path, 2, "relay3").compile()


def test_two_relays_of_one_name_on_the_link_medium_are_named(tmp_path):
    example = Example("ciod_live", tmp_path)
    example.set("relay3", node="relay2")
    said = example.refusal()
    assert "is relay3's, but it is wired to relay2: relay2 is there twice" in said
    assert "Rewire the node relay2 (ID relay3)" in said


@pytest.mark.parametrize("kind", ["Receiver", "Transmitter"])
def test_an_opened_station_whose_blocks_differ_in_their_node_is_named(tmp_path, kind):
    example = Example("station_opened", tmp_path)
    [block] = [b for b in example.document["blocks"] if b["id"] == f"cooprelay_air_{kind.lower()}"]
    example.set(block["name"], node="destination")
    said = example.refusal()
    assert said.startswith("the wires are crossed: ")
    assert f"the Air {kind} of destination (ID {block['name']})" in said


def test_a_stations_own_ports_carry_bits_and_a_front_ends_faults_act():
    def errors(**faults):
        network = cooprelay.network("two-hop", 70, modulation="64qam")
        top = on_the_air(network, ppm=3, faults=faults, traffic="bits", rounds=12)
        payload = cooprelay.random_payload(network.flows[0].bits, 5)
        top.msg_connect(top.stations["source"], "request", payload, "request")
        top.msg_connect(payload, "payload", top.stations["source"], "payload")
        sent, decided = (
            Probe(top, payload, "payload"),
            Probe(top, top.stations["destination"], "decided"),
        )
        top.run()
        truth = {at["round"]: bits for at, bits in sent.pdus()}
        return sum(
            np.count_nonzero(bits != truth[at["round"]]) for at, bits in decided.pdus()[2:10]
        )

    assert errors() == 0 < 100 < errors(image_db=-15)


TWO_HOP = cooprelay.network("two-hop", 20)


def unwired_station():
    top = gr.top_block()
    station = canvas.StationBlock(top, TWO_HOP, "relay")
    top.connect(blocks.null_source(8), station, blocks.null_sink(8))
    return top


def without_a_channel():
    top = gr.top_block()
    station = canvas.StationBlock(top, TWO_HOP, "relay", air=cooprelay.Air())
    top.connect(station, canvas.FrontEnd(top), station)
    return top


def with_one_of_two_antennas():
    network, top = cooprelay.network("virtual-fd", 10), gr.top_block()
    canvas.AirChannel(top, network, cooprelay.Air())
    for name in network.names:
        station = canvas.StationBlock(top, network, name)
        top.connect(station, canvas.FrontEnd(top), blocks.copy(8), station)
    return top


def with_data_into_a_relay():
    top = on_the_air(TWO_HOP, traffic="packets")
    top.msg_connect(blocks.message_strobe(pmt.PMT_T, 100), "strobe", top.stations["relay"], "in")
    return top


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (unwired_station, "the Station relay is wired to no Front End or USRP Radio"),
        (without_a_channel, "a Front End needs an Air Channel"),
        (
            with_one_of_two_antennas,
            "has 1 receive and 1 transmit antennas wired, but the node has 2",
        ),
        (lambda: on_the_air(TWO_HOP, ppm=7), "relay's clock is 14 ppm from source's"),
        (
            lambda: on_the_air(TWO_HOP, cooprelay.Air(note_bytes=8), traffic="packets"),
            "note_bytes of 16 or more, not 8",
        ),
        (with_data_into_a_relay, "the Station relay has no port in: it is a relay"),
        (lambda: on_the_air(cooprelay.network("ciod", 9, relay_decisions="perfect")), "a bound"),
        (lambda: TWO_HOP.changed({"source>destination": 3}), "Allowed: source>relay, relay>dest"),
        (lambda: TWO_HOP.changed({}, ["source"]), "unknown relay to switch off 'source'"),
        (lambda: TWO_HOP.changed({"source>relay": "loud"}), "the gain of source>relay is 'loud'"),
    ],
    ids=range(10),
)
def test_a_mistake_is_told_before_anything_runs(build, message):
    with pytest.raises(cooprelay.InputError, match=message):
        build().start()


@pytest.mark.parametrize(
    ("scheme", "params"),
    [("two-hop", {}), ("classic", {"relays": 2}), ("ciod", {"relay_decisions": "perfect"})],
)
def test_no_round_is_lost_however_often_the_nodes_are_exchanged(scheme, params):
    """The same network again and again, so every trial must come out as it does in a sweep."""
    network, top, trials = cooprelay.network(scheme, 8, **params), gr.top_block(), 2000
    medium = canvas.LinkMedium(top, network, cooprelay.run_config(rounds=trials, lanes=4))
    nodes = {name: canvas.LiveNode(top, network, name) for name in network.names}
    for index, node in enumerate(nodes.values()):
        top.msg_connect(node, "tx", medium, f"tx{index}")
        top.msg_connect(medium, f"rx{index}", node, "rx")
    traffic = cooprelay.media.traffic.Traffic(top, network, nodes, 1)
    top.start()
    while traffic.rounds() < trials:
        for block in (medium, *nodes.values()):
            block.set_network(network)
        time.sleep(0.005)  # Python nodes need the GIL too
    top.wait()
    swept = cooprelay.LinkFlowgraph(network, 1, range(trials)).run()["ber"].errors
    np.testing.assert_array_equal(traffic.outcomes(np.ones(trials))["ber"].errors, swept)
    assert not any(block.rejected() for block in (medium, *nodes.values()))


def test_a_python_nodes_exception_is_printed_and_ends_a_flowgraph_of_stations(capfd):
    class Faulty(cooprelay.PythonNode):
        def transmit(self, slot):
            return 1 / 0

    top = on_the_air(TWO_HOP.replacing({"relay": Faulty}))
    top.run()
    assert capfd.readouterr().err.endswith("ZeroDivisionError: division by zero\n")


def test_a_malformed_message_is_counted_and_answered():
    top = gr.top_block()
    node = canvas.LiveNode(top, TWO_HOP, "relay")
    answers = Probe(top, node, "tx")
    top.start()
    node._post(pmt.intern("rx"), pmt.intern("junk"))
    wait_until(lambda: node.rejected() == 1 and answers._store.num_messages() == 1)
    top.stop()
    top.wait()


def test_a_wire_that_is_taken_away_again_is_forgotten():
    network = cooprelay.network("two-hop", 30, channels={"all": {"fading": "none"}})
    top = gr.top_block()
    canvas.AirChannel(top, network, cooprelay.Air(), real_time=False)
    stations = [canvas.StationBlock(top, network, name, rounds=5) for name in network.names]
    ends = [canvas.FrontEnd(top) for _ in stations]
    top.connect(stations[0], ends[1], stations[2])
    top.disconnect(stations[0], ends[1], stations[2])
    for station, end in zip(stations, ends, strict=True):
        top.connect(station, end, station)
    top.run()
    assert stations[1].station.receiver.status().rounds >= 4


def test_the_air_channel_fades_as_the_waveform_medium_does_at_its_doppler_shift(caplog):
    network, top = cooprelay.network("two-hop", 30), gr.top_block()
    canvas.AirChannel(top, network, cooprelay.Air(), real_time=False, doppler_hz=5)
    stations = {name: canvas.StationBlock(top, network, name, rounds=25) for name in network.names}
    for station in stations.values():
        top.connect(station, canvas.FrontEnd(top), station)
    top.run()
    medium = cooprelay.WaveformMedium(doppler_hz=5, ppm=0, warm_up=0)
    flowgraph = cooprelay.WaveformFlowgraph(network, 1, range(25), medium, traffic=False)
    for flow in network.flows:
        send_test_bits(flowgraph.top, flowgraph.stations[flow.source], flow, 1)
    flowgraph.run()
    relays = stations["relay"].station, flowgraph.stations["relay"]
    here, there = (each.receiver.status().snr_sums for each in relays)
    assert here == pytest.approx(there, rel=1e-3)
    assert sum(here) > 0

    canvas.AirChannel(gr.top_block(), network, cooprelay.Air(), doppler_hz=500)
    assert "doppler_hz is 500, which can cause an error floor" in caplog.text
