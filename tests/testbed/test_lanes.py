# SPDX-License-Identifier: GPL-3.0-or-later
"""Lanes on virtual radios: what the commands say of them, and who can still join without."""

import csv
import re
import subprocess
import sys
from signal import SIGTERM

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.media.traffic import Traffic
from gnuradio.cooprelay.testbed import checks
from gnuradio.cooprelay.testbed.node.scoreboard import Scoreboard, send_test_bits

from ..helpers import ROOT, command, grc_environment, wait_until
from .network_of_processes import PACE, Processes, without_direct_link, write_testbed

ROUND = re.compile(
    r"a round (?:of (\d+) lanes?|without lanes) takes (\S+) s; expect up to (\S+) kbit/s"
    r"(?: each way)?, at a latency of (\S+) s; air time: payload (\d+)%, training (\d+)%, "
    r"controls (\d+)%, notes (\d+)%, waiting (\d+)%"
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("lanes", [None, 1, "auto"])
def test_the_goodput_that_doctor_and_node_expect_is_what_a_transfer_gets(
    tmp_path, air, capsys, rng, lanes
):
    network = cooprelay.network("dd-ofdm", snr_db=30)
    write_testbed(tmp_path / "t.yaml", network, air, lanes=lanes, turnaround=0.01)
    assert main(["doctor", "dd-ofdm", "--testbed=t.yaml"]) == 0
    said = capsys.readouterr().out
    found = ROUND.search(said)
    seconds, goodput, latency, *shares = map(float, found.groups()[1:])
    assert (found[1] is None) == (lanes is None) == ("'lanes: auto'" in said)
    assert latency == pytest.approx(2 * seconds, rel=0.05)
    assert sum(shares) == pytest.approx(100, abs=2)

    node = command(
        "node", "dd-ofdm", "--role=source", "--testbed=t.yaml", "--rounds=1", timeout=200
    )
    assert node.stderr.startswith(f"source: {found[0]}")

    (tmp_path / "in").write_bytes(rng.bytes(round(30 * seconds * goodput * 125)))
    assert main(["transfer", "dd-ofdm", "in", "out", "--testbed=t.yaml"]) == 0
    measured = float(re.search(r"on the air, (\S+) kbit/s", capsys.readouterr().out)[1])
    assert 0.8 * goodput < measured <= goodput


def test_a_latency_in_the_testbed_file_is_kept_or_refused(tmp_path, air, capsys):
    network = cooprelay.network("soft-nc", snr_db=30)
    write_testbed(tmp_path / "t.yaml", network, air, lanes="auto", latency=0.5, turnaround=0.02)
    assert main(["doctor", "soft-nc", "--testbed=t.yaml"]) == 0
    assert 0.4 < float(ROUND.search(capsys.readouterr().out)[4]) <= 0.5
    write_testbed(tmp_path / "t.yaml", network, air, lanes="auto", latency=0.1, turnaround=0.02)
    for words in (["doctor"], ["node", "--role=relay"]):
        assert main([*words, "soft-nc", "--testbed=t.yaml"]) == 2
        assert "latency is 0.1, but must be at least" in capsys.readouterr().err


def test_only_work_that_a_burst_waits_for_needs_the_turnaround(monkeypatch):
    """virtual-fd's destination decodes as a round ends, and sends nothing but a note."""

    def steady(*arguments):
        """Every step that was measured takes 10 ms, whatever else this machine is doing."""
        return {name: [0.01] * len(steps) for name, steps in measured(*arguments).items()}

    measured = checks._work_times
    monkeypatch.setattr(checks, "_work_times", steady)
    network = cooprelay.network("virtual-fd", snr_db=30)
    times = checks.answer_times(network, cooprelay.Air(lanes=14, turnaround=5))
    assert times["destination"] == 0 < times["relay1"]


def test_ciods_destination_follows_its_relays_as_they_find_their_advance(tmp_path, air):
    """It hears only them, and locks to bursts that are still 67 samples late."""
    network = cooprelay.network("ciod", snr_db=30, symbols_per_slot=256)
    path = write_testbed(tmp_path / "t.yaml", network, air, lanes=84, turnaround=0.02)
    graph = cooprelay.UhdFlowgraph(network, cooprelay.load_testbed(path), network.names)
    traffic = Traffic(graph.top, network, graph.nodes, 1)
    graph.start()
    wait_until(lambda: traffic.rounds() >= 4 * 84)
    graph.stop()
    errors = traffic.outcomes(np.ones(3 * 84), range(84, 4 * 84))["ber"].errors
    assert errors.sum() < 100
    found = [station.receiver.status().advance for station in graph.stations.values()]
    assert found == pytest.approx([67] * 4, abs=1)


def test_a_measurement_counts_each_lane_as_a_trial_and_each_round_as_a_draw(tmp_path, air):
    network = cooprelay.network("two-hop", snr_db=7)
    path = write_testbed(tmp_path / "t.yaml", network, air, lanes=5)
    graph = cooprelay.UhdFlowgraph(network, cooprelay.load_testbed(path), network.names)
    flow, ends = network.flows[0], graph.stations
    send_test_bits(graph.top, ends["source"], flow, 1)
    board = Scoreboard(graph.top, ends["destination"], flow, 1)
    graph.start()
    wait_until(lambda: board.tally()[0].trials >= 150)
    graph.stop()
    sums = board.tally()[0].metrics["ber"]
    assert sums.trials == 5 * sums.draws
    assert sums.y == sums.trials * flow.bits
    assert 0.002 < sums.value < 0.1
    assert board.lost_rounds == 0


def test_nodes_with_lanes_measure_through_a_relays_restart(tmp_path, air):
    nodes = Processes(tmp_path, air)
    try:
        nodes.set_up(without_direct_link(nodes.network), lanes=2)
        nodes.start(destination=(), relay=(), source=())
        nodes.clock.run_for(1.5)
        nodes.running["relay"].kill()
        nodes.running["relay"].wait()
        nodes.clock.run_for(0.6)
        nodes.start(relay=())
        nodes.clock.run_for(1.5)
        nodes.clock.leave()
        log = nodes.finish("destination", SIGTERM)
    finally:
        nodes.close()
    with (tmp_path / "destination/results.csv").open() as table:
        [row] = (each for each in csv.DictReader(table) if each["metric"] == "fer")
    assert int(row["trials"]) == 2 * log["counted_rounds"]
    assert log["lanes"] == 2
    assert f"trials came in {log['counted_rounds']} rounds" in nodes.output("destination")
    assert 4 <= log["lost_rounds"] < log["counted_rounds"] / 2
    assert int(row["errors"]) == pytest.approx(2 * log["lost_rounds"], abs=2)


@pytest.mark.parametrize("lanes", [{}, {"lanes": "auto"}], ids=["unchanged", "both given lanes"])
def test_a_released_flowgraph_joins_nodes(tmp_path, air, rng, lanes):
    """The flowgraph is the relay, and nothing else gets round the wall."""
    options = {"cwd": tmp_path, "env": grc_environment(tmp_path)}
    stored = ROOT / "tests/data/format-1/examples/dd_ofdm_relay.grc"
    if lanes:
        text = stored.read_text().replace(
            "    turnaround:", "    lanes: '\"auto\"'\n    turnaround:"
        )
        (stored := tmp_path / "edited.grc").write_text(text)
    subprocess.run(["grcc", stored], capture_output=True, check=True, **options)
    (tmp_path / "in").write_bytes(rng.bytes(5000))
    nodes = Processes(tmp_path, air)
    device = f"type=cooprelay,air={air},serial=relay,ppm=-4,{PACE}"
    line = [sys.executable, "dd_ofdm_relay.py", f"--device={device}"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, **options) as relay:
        try:
            nodes.set_up(without_direct_link(nodes.network), turnaround=0.02, **lanes)
            nodes.start(source=["--send", "in"], destination=["--receive", "out"])
            nodes.clock.leave()
            nodes.finish("destination")
        finally:
            relay.kill()
            nodes.close()
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()
