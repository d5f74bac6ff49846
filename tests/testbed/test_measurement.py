# SPDX-License-Identifier: GPL-3.0-or-later
"""What a node on a radio says of its own measurement, and of faults that spoil it."""

import csv
import re
from contextlib import closing
from signal import SIGINT

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.testbed.node.monitor import Monitor
from gnuradio.cooprelay.testbed.node.scoreboard import Scoreboard, send_test_bits

from benchmarks import endurance

from ..helpers import pdu, post, wait_until
from .network_of_processes import Processes, write_testbed

SCHEMES = ("dd-ofdm", "ciod", "virtual-fd", "soft-nc", "turbo-combining")


@pytest.fixture
def measure(tmp_path, air):
    """Play test bits in this process, and return each role's monitor and the first scoreboard."""

    def measure(scheme, rounds, devices=None, absent=(), advances=None, snr_db=30, **params):
        network = cooprelay.network(scheme, snr_db, **params)
        path = write_testbed(tmp_path / "t.yaml", network, air, devices)
        for role, advance in (advances or {}).items():
            path.write_text(
                path.read_text().replace(f"  {role}:\n", f"  {role}:\n    advance: {advance}\n")
            )
        roles = [name for name in network.names if name not in absent]
        flowgraph = cooprelay.UhdFlowgraph(network, cooprelay.load_testbed(path), roles)
        boards = []
        for flow in network.flows:
            send_test_bits(flowgraph.top, flowgraph.stations[flow.source], flow, 1)
            boards.append(Scoreboard(flowgraph.top, flowgraph.stations[flow.destination], flow, 1))
        master = flowgraph.stations[network.flows[0].source].receiver
        flowgraph.start()
        try:
            wait_until(lambda: master.status().rounds > rounds)
        finally:
            flowgraph.stop()
        return {role: Monitor(flowgraph, role) for role in roles}, boards[0]

    return measure


def said_by(monitors):
    return "\n".join(line for monitor in monitors.values() for line in monitor.explanations())


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_sound_network_has_nothing_to_explain_though_its_relays_may_choose_silence(
    measure, scheme
):
    monitors, board = measure(scheme, 12)
    assert said_by(monitors) == ""
    assert board.tally()[0].metrics[board.metrics[0].name].value < 0.01


@pytest.mark.parametrize("scheme", ["ciod", "turbo-combining"])
def test_a_relay_that_is_away_is_named(measure, scheme):
    monitors, _ = measure(scheme, 12, absent=["relay2"])
    assert monitors["destination"].seldom_heard() == {"relay2": 0}


def test_a_relay_whose_payloads_come_late_is_named_although_it_repeats_the_notes(measure):
    every_other = "/".join(map(str, range(1, 128, 2)))
    monitors, _ = measure("dd-ofdm", 12, {"relay": f"late_bursts={every_other}"})
    assert monitors["destination"].status.heard[2] >= 5
    assert list(monitors["destination"].seldom_heard()) == ["relay"]


def test_a_node_without_leakage_learns_from_one_that_was_given_its_advance(measure):
    ideal = "product=virtual,delay=83e-6,path_db.{}=off"
    devices = {role: ideal.format(role) for role in ("source", "relay", "destination")}
    monitors, _ = measure("dd-ofdm", 14, devices, advances={"source": 81})
    found = {role: monitor.summary()["advance"] for role, monitor in monitors.items()}
    assert found == pytest.approx({"source": 81, "relay": 85, "destination": 85}, abs=0.6)
    assert found["source"] == 81


def test_a_wrong_advance_that_no_leakage_shows_is_told_by_the_others(measure):
    deaf = {role: f"path_db.{role}=off" for role in ("source", "relay", "destination")}
    said = said_by(measure("dd-ofdm", 14, deaf, advances={"relay": 20})[0])
    for role in ("source", "destination"):
        assert f"{role}: its round trips stay 94 samples off, so another role was given" in said


def test_a_node_that_hears_neither_itself_nor_an_answer_says_so(measure):
    one_way = {"relay": "path_db.relay=off,path_db.destination=off", "source": "path_db.relay=off"}
    monitors, _ = measure("dd-ofdm", 12, one_way)
    assert "relay: it could not find its radio's delay" in said_by(monitors)


def test_clipping_is_told_by_the_node_that_clips_but_not_for_its_own_leakage(measure):
    devices = {"destination": "path_db.source=18", "relay": "path_db.relay=30"}
    monitors, _ = measure("dd-ofdm", 6, devices)
    [line] = [line for line in said_by(monitors).splitlines() if "clipped" in line]
    assert line.startswith("destination: clipped bursts: ")
    assert "Lower its rx_gain" in line


@pytest.mark.parametrize("way", ["rx", "tx"])
def test_swapped_i_and_q_are_told(measure, way):
    monitors, _ = measure("dd-ofdm", 6, {"relay": f"swap_iq={way}"})
    listener = "relay" if way == "rx" else "destination"
    assert re.search(f"{listener}: mirrored bursts: .* I and Q swapped", said_by(monitors))


@pytest.mark.parametrize("scheme", ["ciod", "dd-ofdm"])
def test_rounds_in_which_the_nodes_still_seek_their_advance_are_not_counted(measure, scheme):
    network = cooprelay.network(scheme, 30)
    devices = {name: f"path_db.{name}=off,path_db.source=-20" for name in network.names}
    devices |= {
        "source": "path_db.source=off",
        "destination": "path_db.destination=off,path_db.source=off",
    }
    monitors, board = measure(scheme, 40, devices)
    tally, left_out = board.tally()
    assert said_by(monitors) == ""
    assert (tally.metrics["ber"].errors, board.lost_rounds) == (0, 0)
    assert tally.trials > 20 > left_out


def test_a_long_outage_counts_and_a_starved_relay_drops_rounds():
    outcome = endurance.endure(49, outage_share=0.88, info_bits=200, subcarriers=64)
    assert outcome.outage_rounds > 1000
    assert outcome.is_ber_true
    assert outcome.relay.status.stale_rounds > 100
    assert outcome.longest_queue < 100  # half a second has 36, and the run 3600
    assert "relay: stale rounds: " in outcome.relay.explanations()[-1]
    assert "relay was seldom heard" in outcome.destination.explanations()[-1]


def test_a_run_without_its_relay_is_marked_and_kept_apart(tmp_path, air, capsys):
    for words in ({}, {"relay": []}):
        nodes = Processes(tmp_path, air + str(len(words)))
        try:
            nodes.set_up()
            nodes.start(destination=["--rounds", "30"], source=[], **words)
            nodes.clock.leave()
            log = nodes.finish("destination")
            nodes.finish("source", SIGINT)
        finally:
            nodes.close()
        assert log["seldom_heard"] == ({} if words else {"relay": 0})
        assert ("relay was seldom heard, in 0%" in nodes.output("destination")) == (not words)

    with (tmp_path / "destination/results.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["metric"] == "ber"]
    assert [row["curve"] for row in rows] == ["dd-ofdm", "dd-ofdm (relay seldom heard)"]
    assert main(["plot", str(tmp_path / "destination"), "--out", str(tmp_path / "p.svg")]) == 0
    assert "dd-ofdm (relay seldom heard)" in (tmp_path / "p.svg").read_text()


def test_a_weak_relay_marks_its_point_and_leaves_the_curve_whole(tmp_path, air):
    with closing(Processes(tmp_path, air)) as nodes:
        nodes.set_up({"relay": f"late_bursts={'/'.join(map(str, range(9, 128, 4)))}"})
        nodes.start(destination=["--rounds", "50"], source=[], relay=[])
        nodes.clock.leave()
        assert 0 < nodes.finish("destination")["seldom_heard"]["relay"] < 0.9
    with (tmp_path / "destination/results.csv").open() as table:
        rows = {(row["curve"], row["marks"]) for row in csv.DictReader(table)}
    assert rows == {("dd-ofdm", "relay seldom heard")}


def test_a_source_that_starts_again_adds_no_errors(tmp_path, air):
    nodes = Processes(tmp_path, air)
    try:
        nodes.set_up()
        nodes.start(destination=[], relay=[])
        for _ in range(2):
            nodes.start(source=[])
            nodes.clock.run_for(1.5)
            nodes.running["source"].kill()
            nodes.clock.run_for(2)
        nodes.clock.leave()
        log = nodes.finish("destination", SIGINT)
    finally:
        nodes.close()
    assert log["counted_rounds"] >= 32
    assert log["lost_rounds"] == 0


@pytest.fixture
def lone_source(tmp_path, air):
    network = cooprelay.network("dd-ofdm", 30, info_bits=200, subcarriers=64)
    testbed = cooprelay.load_testbed(write_testbed(tmp_path / "t.yaml", network, air))
    flowgraph = cooprelay.UhdFlowgraph(network, testbed, ["source"])
    yield flowgraph, flowgraph.stations["source"]
    flowgraph.stop()


def test_a_source_without_payload_hoards_nothing_and_goes_on_when_it_comes(lone_source):
    flowgraph, station = lone_source
    flowgraph.start()
    wait_until(lambda: station.receiver.status().rounds > 150)
    assert 0 < station.transmitter.status().unanswered < 60
    bits = np.zeros(200, np.uint8)
    for _ in range(2_000):
        post(station.node, "payload", pdu(bits))
    wait_until(lambda: station.transmitter.status().bursts > 10)
