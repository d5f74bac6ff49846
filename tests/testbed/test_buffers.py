# SPDX-License-Identifier: GPL-3.0-or-later
"""What waits for a slow host, and what is lost when that is not enough."""

import json
from contextlib import closing

import pmt
import pytest
from gnuradio import blocks, cooprelay, gr
from gnuradio.cooprelay.base.files import GrowingFile
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.recording.recorded import Recording
from gnuradio.cooprelay.recording.recorder import Recorder
from gnuradio.cooprelay.testbed.node.scoreboard import Scoreboard, send_test_bits
from gnuradio.cooprelay.testbed.usrp import Usrp
from gnuradio.cooprelay.user_code import catalog

from ..helpers import wait_until
from .bench import PATIENT, uhd
from .network_of_processes import Processes, Timekeeper

# The air leaves a host behind that is away for so many seconds of the wall, as hardware does.
IMPATIENT = "speed=1000,step=0.002,patience=4"


def silence_after(air, source, channels, seconds):
    """Let a host read nothing for so long, give or take the 10 ms of the timekeeper's buffers.

    Return the seconds from its return to the next sample, or None if no sample was lost.
    """
    clock = Timekeeper(air, IMPATIENT)
    clock.run_for(0.01)
    source.set_start_time(uhd.time_spec(0))
    source.start()
    began = source.get_time_now().get_real_secs()
    clock.run_for(seconds)
    top, stores = gr.top_block(), [blocks.vector_sink_c() for _ in range(channels)]
    for channel, store in enumerate(stores):
        top.connect((source, channel), blocks.head(8, 100), store)
    back = source.get_time_now().get_real_secs()
    top.start()
    clock.run_for(0.1)
    clock.leave()
    top.wait()
    [tag] = [tag for tag in stores[0].tags() if str(tag.key) == "rx_time"]
    first = sum(pmt.to_python(tag.value))
    return first - back if first > began + 1e-5 else None


@pytest.mark.parametrize(
    ("arguments", "channels", "away", "recovery"),
    [
        ("product=B210", 1, 0.015, None),
        ("product=B210", 1, 0.05, 0),
        ("product=B210", 2, 0.04, 0.01),
        ("product=B210,num_recv_frames=200", 2, 0.08, None),
        ("product=X310,recv_buff_size=1e5", 1, 0.05, 0.05),
    ],
)
def test_a_model_keeps_what_its_frames_hold_and_takes_its_time_to_recover(
    air, bench, arguments, channels, away, recovery
):
    bench.stream_arguments = "spp=1000"
    source = bench.open(uhd.usrp_source, "ear", f"{arguments},{IMPATIENT}", channels)
    silence = silence_after(air, source, channels, away)
    if recovery is None:
        assert silence is None
    else:
        assert recovery - 1e-5 <= silence < recovery + 0.02


@pytest.mark.parametrize("scheme", ["dd-ofdm", "turbo-combining"])
def test_a_node_asks_a_b210_for_enough_frames(write, air, scheme):
    testbed = cooprelay.load_testbed(write(f"product=B210,{IMPATIENT}"))
    usrp = Usrp(testbed, cooprelay.network(scheme, snr_db=20).nodes[0])
    assert silence_after(air, usrp.source, len(usrp.channels), 0.18) is None


@pytest.mark.parametrize("rate", [1e6, 10e6])
def test_a_disk_that_stalls_for_half_a_second_loses_nothing(write, tmp_path, monkeypatch, rate):
    settings = {"sample_rate": rate, "turnaround": 0.005, "start_delay": 0.01}
    path = write("product=B210,speed=1000,step=0.002,patience=20", {"rx_gain": 0}, **settings)
    network = cooprelay.network("dd-ofdm", 30, topology="two-path")
    params = catalog.scheme("dd-ofdm").parameters(topology="two-path")
    recorder = Recorder(tmp_path / "kept", "dd-ofdm", params, 30)
    flowgraph = cooprelay.UhdFlowgraph(
        network, cooprelay.load_testbed(path), network.names, recorder
    )
    send_test_bits(flowgraph.top, flowgraph.stations["source"], network.flows[0], 1)
    board = Scoreboard(flowgraph.top, flowgraph.stations["destination"], network.flows[0], 1)
    status, add = flowgraph.stations["destination"].receiver.status, GrowingFile.add

    def stalling(file, records):
        wait_until(lambda: not 0.05 < status().seconds < 0.56)
        return add(file, records)

    monkeypatch.setattr(GrowingFile, "add", stalling)
    flowgraph.start()
    wait_until(lambda: status().seconds > 0.6)
    flowgraph.stop()
    assert [station.receiver.status().gaps for station in flowgraph.stations.values()] == [0, 0]
    assert (board.series().rounds > 0, board.lost_rounds, board.spoilt_rounds) == (True, 0, 0)
    recording = Recording(tmp_path / "kept/destination.sigmf-meta")
    assert len(recording) >= 0.6 * rate
    assert len(recording.dataset.device_times) == 1


def test_rounds_that_the_host_spoils_are_reported_apart_from_the_channels(tmp_path, air):
    """The destination loses samples six times, all over a round, on a faultless channel."""
    with closing(Processes(tmp_path, air)) as nodes:
        nodes.set_up({"destination": "overflows=1.0/1.22/1.44/1.66/1.88/2.1"})
        nodes.start(destination=["--rounds", "40"], relay=[], source=[])
        nodes.clock.leave()
        log = nodes.finish("destination")
        said = nodes.output("destination")
    assert (log["overflows"], log["lost_rounds"]) == (6, 0)
    assert "seldom heard" not in said
    assert 2 <= log["spoilt_rounds"] <= 6  # it does not listen in all slots
    assert f"Not counted: {log['spoilt_rounds']} rounds that this host spoilt" in said
    rows = {row.metric: row for row in cooprelay.Results.load(tmp_path / "destination").rows}
    assert (rows["fer"].errors, rows["fer"].trials) == (0, log["counted_rounds"])
    assert 32 <= log["counted_rounds"] + log["spoilt_rounds"] <= 40


def test_rounds_that_a_long_overflow_skips_are_no_errors_either(write, tmp_path):
    """A round of two-path takes 3 ms here, and each overflow loses 10."""
    pace = "patience=200,speed=1000,step=1e-4,overflows=0.06/0.12"
    path = write(pace, {"rx_gain": 0}, sample_rate=10e6, turnaround=0.0005, start_delay=0.001)
    settings = path.read_text().replace(f"serial=source,{pace}", f"serial=source,{pace[:33]}")
    path.write_text(settings)
    network = cooprelay.network("dd-ofdm", 30, topology="two-path")
    flowgraph = cooprelay.UhdFlowgraph(network, cooprelay.load_testbed(path), network.names)
    send_test_bits(flowgraph.top, flowgraph.stations["source"], network.flows[0], 1)
    board = Scoreboard(flowgraph.top, flowgraph.stations["destination"], network.flows[0], 1)
    status = flowgraph.stations["destination"].receiver.status
    flowgraph.start()
    wait_until(lambda: status().seconds > 0.2)
    flowgraph.stop()
    each = 0.01 / flowgraph.stations["source"].air.round_seconds(network)
    assert board.series().tally.metrics["fer"].x == 0
    assert 2 * each <= board.spoilt_rounds == status().spoilt_rounds <= 2 * each + 4


def test_an_x310_sends_short_packets_at_a_low_rate(write, tmp_path, capsys):
    """Its own packets would take 10 ms, and the turnaround is 6."""
    settings = {"sample_rate": 2e5, "turnaround": 0.006, "tolerance_ppm": 1}
    write(f"product=X310,{PATIENT}", {"rx_gain": 0}, **settings)
    words = ["dd-ofdm", "--set", "topology=two-path", "--testbed", "lab.yaml"]
    assert main(["doctor", *words]) == 0
    assert "gives samples in packets of 120" in capsys.readouterr().out
    (tmp_path / "in").write_bytes(b"slowly" * 300)
    assert main(["transfer", *words, "in", "out", "--give-up", "10", "--record", "kept"]) == 0
    assert "late" not in capsys.readouterr().err
    fields = json.loads((tmp_path / "kept/source.sigmf-meta").read_text())["global"]
    assert fields["core:hw"] == "USRP X310, serial source"
