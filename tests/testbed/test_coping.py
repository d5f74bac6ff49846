# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands on the virtual B210, N210 and X310, where these differ from an ideal radio."""

import re
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import blocks, cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.testbed.node.scoreboard import send_test_bits
from gnuradio.cooprelay.testbed.shared_time import set_shared_time
from gnuradio.cooprelay.testbed.usrp import Usrp

from ..helpers import wait_until
from .bench import CLEAN, FLAWLESS, PATIENT, burst_tags, uhd

GPS = {"clock_source": "gpsdo", "time_source": "gpsdo"}
TWO_NODES = ["dd-ofdm", "--set", "topology=two-path"]


def source_of(scheme):
    return cooprelay.network(scheme, snr_db=20).nodes[0]


def faults_found(capsys, scheme="turbo-combining"):
    status = main(["doctor", scheme, "--testbed", "lab.yaml", "--role", "source"])
    faults = [line for line in capsys.readouterr().out.splitlines() if not line.startswith("ok ")]
    assert status == bool(faults)
    return faults


@pytest.mark.parametrize("radio", [{}, {"clock_source": "mimo", "time_source": "mimo"}])
def test_an_n210_opens_without_an_internal_pps(write, capsys, radio):
    write("product=N210,speed=5", radio)
    assert faults_found(capsys, "dd-ofdm") == []


@pytest.mark.parametrize(
    ("arguments", "radio", "shared", "finding"),
    [
        ("product=B210,master_clock_rate=32e6", {}, {}, "cannot stream 2 channels.* 30.72 MHz"),
        ("product=B210", {"time_source": "mimo"}, {}, "one of internal, external, gpsdo on"),
        ("product=N210", {}, {}, r"the channels \[0, 1\], but its radio has 1"),
        ("product=X310", {}, {"sample_rate": 3e6}, "the nearest .* is 2985074.6"),
        ("product=X310", {"tx_gain": 32}, {}, "tx_gain is 32, but must be from 0 to 31.5"),
        # One channel would allow up to 16 MHz.
        ("product=B210", {"lo_offset": 9e6}, {}, r"lo_offset is 9e\+06, .* 2416 MHz.* 8e\+06"),
        ("product=B210,lo_lock=off", {}, {}, "oscillator does not lock at 2400 MHz"),
        ("product=B210,samples=off,speed=1000", {}, {}, "gives no samples"),
        ("product=B210,reference=off,speed=5", GPS, {"timing": "shared"}, "does not lock"),
    ],
)
def test_the_doctor_finds_what_a_node_would_meet(write, capsys, arguments, radio, shared, finding):
    write(arguments, radio, **shared)
    [fault] = faults_found(capsys)
    assert re.search(finding, fault)


def test_the_doctor_sets_the_time_and_receives_but_radiates_nothing(write, capsys, bench):
    pace = "patience=250,speed=2"
    ear, peak = bench.source(f"{CLEAN},{pace}"), blocks.vector_sink_f()
    ear.set_center_freq(2.4e9, 0)
    bench.top.connect(ear, blocks.complex_to_mag(), blocks.integrate_ff(1_000), peak)
    bench.top.start()
    try:
        path = write(f"product=B210,{pace}", GPS | {"tx_gain": 60}, timing="shared")
        assert main(["doctor", "turbo-combining", "--testbed", str(path), "--role", "source"]) == 0
        end = ear.get_time_now().get_real_secs() + 0.3
        wait_until(lambda: peak.nitems_read(0) > 1_000 * end)
    finally:
        bench.top.stop()
        bench.top.wait()
    assert "takes the shared time, gives samples" in capsys.readouterr().out
    assert max(peak.data()) == 0


def test_the_shared_time_outlasts_the_start_of_a_two_channel_b210(write):
    testbed = cooprelay.load_testbed(write("product=B210,speed=2", GPS, timing="shared"))
    usrp = Usrp(testbed, source_of("turbo-combining"))
    set_shared_time([usrp], for_other_hosts=True)
    usrp.source.start()

    def by_gps():
        return usrp.source.get_mboard_sensor("gps_time", 0).to_int() % 2**22

    assert by_gps() <= usrp.seconds() < by_gps() + 1
    usrp.source.stop()


@pytest.mark.parametrize(
    ("product", "scheme", "channels"),
    [
        ("B210", "dd-ofdm", [1]),
        ("B210", "turbo-combining", [1, 0]),
        ("N210", "dd-ofdm", [0]),
        ("X310", "dd-ofdm", [1]),
        ("X310", "turbo-combining", [0, 1]),
    ],
)
def test_each_late_burst_counts_once(write, product, scheme, channels):
    arguments = f"product={product},{PATIENT},late_bursts=2/3/5"
    testbed = cooprelay.load_testbed(write(arguments, {"channels": channels}, start_delay=0.01))
    network = cooprelay.network(scheme, snr_db=20)
    flowgraph = cooprelay.UhdFlowgraph(network, testbed, ["source"])
    station, events = flowgraph.stations["source"], flowgraph.events["source"]
    send_test_bits(flowgraph.top, station, network.flows[0], seed=1)
    flowgraph.start()
    wait_until(lambda: events.sent >= 7)
    flowgraph.stop()
    assert (events.late, events.underflows) == (3, 0)
    assert events.sent <= station.transmitter.status().bursts


@pytest.mark.parametrize("product", ["B210", "N210"])
def test_nothing_of_a_late_burst_goes_out(write, bench, product):
    path = write(f"product={product},{FLAWLESS},{PATIENT},late_bursts=1", frequency=2e9)
    sink = Usrp(cooprelay.load_testbed(path), source_of("dd-ofdm")).sink
    bench.listen(20_000)
    sink.set_time_now(uhd.time_spec(0))
    tags = burst_tags(0, 0.002, 10_000) + burst_tags(10_000, 0.015, 1_017)
    bench.top.connect(blocks.vector_source_c(np.ones(11_017), False, 1, tags), sink)
    assert np.count_nonzero(np.abs(bench.run(20_000)) > 0.75) == pytest.approx(1_000, abs=1)


def test_a_b210_answers_in_time_at_a_low_rate(write, tmp_path, capsys):
    """Its own packets would take 20.4 ms, and the turnaround is 20."""
    radio = {"rx_gain": 0}
    write(f"product=B210,{PATIENT}", radio, sample_rate=1e5, tolerance_ppm=1)
    (tmp_path / "in").write_bytes(b"slowly" * 300)
    assert main(["transfer", *TWO_NODES, "in", "out", "--testbed", "lab.yaml"]) == 0
    assert "late" not in capsys.readouterr().err


def test_the_doctor_counts_a_packet_in_the_turnaround(write, capsys):
    write("product=B210,patience=0", turnaround=0.008)
    [fault] = faults_found(capsys)
    decoding, packet, least = map(
        float, re.search(r"in (\S+) ms.* (\S+) ms for a packet.* least (\S+)", fault).groups()
    )
    assert 0.5 < packet <= 0.8
    assert 1e3 * least >= decoding + packet + 10 - 0.1  # as they are rounded


HOLDER = """
import sys
from gnuradio.cooprelay.radio.driver import load_uhd
uhd = load_uhd(with_virtual=True)
radio = uhd.usrp_source(sys.argv[1], uhd.stream_args("fc32", channels=[0]))
print("open", flush=True)
sys.stdin.read()
"""


def test_a_radio_that_another_process_holds_is_not_found_and_that_is_named(write, capsys, bench):
    device = cooprelay.load_testbed(write("product=B210")).radios["source"].device
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, device], **pipes) as holder:
        assert holder.stdout.readline() == b"open\n"
        with pytest.raises(RuntimeError, match="No devices found"):
            bench.open(uhd.usrp_source, "source", "product=B210", 1)
        [fault] = faults_found(capsys)
    assert "finds no such radio" in fault
    assert "another process" in fault
    assert faults_found(capsys) == []
