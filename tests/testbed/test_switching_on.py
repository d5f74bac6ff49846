# SPDX-License-Identifier: GPL-3.0-or-later
"""A real radio's amplifier needs time at the start of each burst."""

from dataclasses import replace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, cooprelay
from gnuradio.cooprelay.transfer.packets import attach_sender

from ..air_helpers import AIR, Scripted, lane_errors, pair, send, time_tag
from ..helpers import wait_until
from .bench import CLEAN, FLAWLESS, PATIENT, Bench


@pytest.mark.parametrize("rate", [1e6, 4e6])
def test_each_burst_of_a_model_rises_for_50_microseconds(air, rate):
    def heard(name, ramp):
        bench = Bench(air + name)
        bench.rate = rate
        bench.listen(6_000)
        arguments = f"product=B210,{CLEAN},{FLAWLESS.replace(',ramp=0', ramp)}"
        bench.send({2_000 / rate: np.ones(500), 4_000 / rate: np.ones(500)}, arguments=arguments)
        return np.abs(bench.run(6_000))

    slow, prompt = heard("a", ""), heard("b", ",ramp=0")
    since = np.arange(40, 450)
    for start in (2_000, 4_000):
        # The ramp begins with the burst's time, and reaches the antenna 16.5 samples later.
        expected = np.minimum((since - 16.5) / (50e-6 * rate), 1) * prompt[start + since]
        np.testing.assert_allclose(slow[start + since], expected, atol=0.03)


def losses_db(write, ramp, rate, **shared):
    """At an SNR of 30 dB, return the loss in the payload, and that in the SNR of the training."""
    noise_db = 10 * np.log10(2 * 0.15**2 * 1e-3)
    arguments = f"product=B210,{FLAWLESS.replace('ramp=0', ramp)},path_db=0,{PATIENT}"
    settings = {"sample_rate": rate, "turnaround": 0.003, "start_delay": 0.001, "lanes": 6}
    settings |= {"automatic_gain": False, **shared}
    path = write(f"{arguments},noise_db={noise_db:.3f}", {"rx_gain": 0}, **settings)
    testbed, network = cooprelay.load_testbed(path), pair(length=2048)
    radios = dict(zip("ba", testbed.radios.values(), strict=True))
    nodes = {name: Scripted(network, name) for name in "ab"}
    flowgraph = cooprelay.UhdFlowgraph(
        network.replacing(nodes), replace(testbed, radios=radios), "ab"
    )
    flowgraph.start()
    wait_until(lambda: len(nodes["b"].heard) >= 16)
    flowgraph.stop()
    errors = [lane_errors(network, heard) for heard in nodes["b"].heard[4:16]]
    snr_db = flowgraph.stations["b"].receiver.status().snr_db[0]
    return 10 * np.log10(np.mean(errors) / 1e-3), 30 - snr_db


@pytest.mark.parametrize(("rate", "ramp"), [(1e6, 50e-6), (10e6, 50e-6), (1e6, 400e-6)])
def test_the_lead_in_keeps_the_ramps_loss_within_0_3_db(write, rate, ramp):
    in_payload, in_training = losses_db(write, f"ramp={ramp}", rate)
    assert abs(in_payload) < 0.3
    assert abs(in_training) < 1  # it is the mean of only a few bursts


@pytest.mark.parametrize(("rate", "ramp"), [(10e6, 50e-6), (1e6, 400e-6)])
def test_without_it_the_ramp_spoils_the_training(write, rate, ramp):
    """At 1 Msample/s, the filters' delay and the guard alone would hide most of 50 µs."""
    assert losses_db(write, f"ramp={ramp}", rate, lead_in=0)[1] > 3


@pytest.mark.parametrize(("lead_in", "samples"), [(None, 500), (0.0009, 900), (0, 0)])
def test_a_slots_segments_are_one_burst_behind_the_lead_in(lead_in, samples):
    network, air = pair(length=4096), replace(AIR, lanes=5, turnaround=0.004, lead_in=lead_in)
    clock = blocks.vector_source_c([0] * 10, tags=[time_tag(0, 7)])
    timed, tags, status = send(network, None, air, clock=clock)
    continuous, _, _ = send(network, range(1), air)
    first, end = 4_000 - 8 - samples, air.config(network).round_samples() + 40
    assert status.bursts == 5
    np.testing.assert_array_equal(timed, continuous[:, first:end])
    assert {(tag.offset, str(tag.key)): pmt.to_python(tag.value) for tag in tags} == {
        (0, "packet_len"): end - first,
        (0, "tx_time"): (7, pytest.approx(first / 1e6, abs=1e-9)),
    }


def test_a_note_that_is_asked_for_goes_out_in_its_slots_burst(write, tmp_path):
    write(f"product=B210,{PATIENT}", {"rx_gain": 0}, lanes=8, start_delay=0.01)
    testbed = cooprelay.load_testbed(tmp_path / "lab.yaml")
    network = cooprelay.network("two-hop", snr_db=20)
    flowgraph = cooprelay.UhdFlowgraph(network, testbed, ["source"], signature=bytes(range(15)))
    station, events = flowgraph.stations["source"], flowgraph.events["source"]
    attach_sender(flowgraph.top, station, network.flows[0])
    flowgraph.start()
    wait_until(lambda: events.sent >= 10)
    flowgraph.stop()
    assert events.sent <= station.receiver.status().rounds
    assert station.transmitter.status().bursts >= 2 * events.sent
    assert (events.late, station.transmitter.status().late) == (0, 0)


def test_a_lead_in_must_fit_the_turnaround():
    with pytest.raises(cooprelay.InputError, match="at most half the turnaround, 0.00025 seconds"):
        cooprelay.Air(lead_in=0.0003)
