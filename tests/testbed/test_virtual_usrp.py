# SPDX-License-Identifier: GPL-3.0-or-later
"""The plug-in, through the stock gr-uhd blocks."""

import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks
from gnuradio import filter as gr_filter
from gnuradio.cooprelay.testbed.driver import MODULE_FOLDER

from ..helpers import complex_normal
from .bench import (
    CLEAN,
    FREQUENCY,
    PATIENT,
    RATE,
    Bench,
    burst_tags,
    error_db,
    gain_of,
    tag,
    tones,
    uhd,
    wait_for,
)
from .namespaces import Namespace


def test_timed_bursts_arrive_sample_exact_and_scaled_by_path_and_gains(bench, rng):
    first, second = 0.1 * complex_normal(rng, 2, 20_000)
    bench.listen(60_000, "noise_db=off,path_db=-30")
    bench.ear.set_gain(4, 0)
    bench.send({0.005: first, 0.03: second}).set_gain(6, 0)
    heard = bench.run(60_000)
    expected = np.zeros(60_000, complex)
    expected[5_000:25_000], expected[30_000:50_000] = first, second
    assert bench.times() == {0: 0}
    assert error_db(heard, expected) < -100
    assert abs(gain_of(heard, expected)) == pytest.approx(0.1, rel=1e-4)


def test_a_clock_error_shifts_carrier_and_samples_and_a_reference_removes_it(air):
    sent = tones(np.arange(40_000) / RATE)
    since = np.arange(6_000, 44_000) / RATE - 3.3e-6
    for clock_source, error in (("internal", 20e-6), ("external", 0)):
        bench = Bench(air + clock_source)
        bench.listen(50_000, CLEAN + ",delay=3.3e-6")
        bench.send({0.005: sent}, arguments="ppm=20").set_clock_source(clock_source, 0)
        expected = tones(since * (1 + error) - 0.005)
        expected *= np.exp(2j * np.pi * FREQUENCY * error * since)
        assert error_db(bench.run(50_000)[6_000:44_000], expected) < -50


def test_each_sender_has_its_own_path_and_their_signals_add(bench, rng):
    near, far, blocked = 0.1 * complex_normal(rng, 3, 4_000)
    bench.listen(8_000, CLEAN + ",path_db.far=-20,taps_db.far=0/-300/-6,path_db.blocked=off")
    for serial, samples in (("near", near), ("far", far), ("blocked", blocked)):
        bench.send({0.002: samples}, serial)
    columns = np.column_stack([near, far, np.roll(far, 1), np.roll(far, 2), blocked])[2:]
    gains = np.linalg.lstsq(columns, bench.run(8_000)[2_002:6_000], rcond=None)[0]
    np.testing.assert_allclose(np.abs(gains), [1, 0.1, 0, 0.05012, 0], atol=1e-4)


def test_channels_form_a_matrix_of_full_rank(bench, rng):
    sent = 0.1 * complex_normal(rng, 2, 3_000)
    bench.listen(6_000, channels=3)
    bench.send({0.002: sent})
    matrix = np.linalg.lstsq(sent.T, bench.run(6_000)[:, 2_000:5_000].T, rcond=None)[0]
    np.testing.assert_allclose(np.abs(matrix), np.ones((2, 3)), atol=1e-4)
    assert np.linalg.svd(matrix)[1][1] > 0.1


def test_doppler_makes_rayleigh_fading_within_its_bandwidth(bench):
    """It follows the air's clock, so the stretch must be long enough wherever it begins."""
    bench.rate = 1e5
    bench.listen(102_000, CLEAN + ",doppler=2000")
    bench.send({0.02: np.full(101_000, 0.1 + 0j)})
    fading = bench.run(102_000)[2_000:] / 0.1
    power = np.abs(fading) ** 2
    spectrum = np.abs(np.fft.fft(fading * np.hanning(len(fading)))) ** 2
    assert power.mean() == pytest.approx(1, abs=0.25)
    assert (power < 0.1).mean() == pytest.approx(1 - np.exp(-0.1), abs=0.04)
    beyond = np.abs(np.fft.fftfreq(len(fading), 1 / bench.rate)) > 2050
    assert spectrum[beyond].sum() < 1e-3 * spectrum.sum()


def test_noise_dc_and_clipping_at_both_converters(bench):
    bench.listen(30_000, "noise_db=-40,dc_db=-20,path_db=-20,path_db.loud=20")
    bench.send({0.020: np.full(2_000, 5 + 0j)})
    bench.send({0.025: np.full(2_000, 1 + 0j)}, "loud")
    heard = bench.run(30_000)
    assert heard[:19_000].mean() == pytest.approx(0.1, abs=1e-3)
    assert heard[:19_000].var() == pytest.approx(1e-4, rel=0.05)
    assert abs(heard[20_000:22_000].mean() - 0.1) == pytest.approx(0.1, rel=0.02)
    assert np.abs(heard.view(float)).max() == 1


def test_late_bursts_are_dropped_and_reported(bench):
    burst = np.full(1_000, 0.5 + 0j)
    bench.listen(20_000)
    times = (1.0, 1.004, 1.0045, 1.008, 1.012)  # past, fine, overlapping, staged, fine
    keeps_the_sink_running = {1e7: np.zeros(300_000)}
    bursts = dict.fromkeys(times, burst) | keeps_the_sink_running
    sink = bench.send(bursts, arguments="late_bursts=4")
    sink.set_time_now(uhd.time_spec(1.001))
    bench.top.start()
    events = bench.events["mouth"]
    wait_for(lambda: bench.heard[0].nitems_read(0) == 20_000 and events.sent + events.late == 5)
    bench.top.stop()
    bench.top.wait()
    loud = np.flatnonzero(np.abs(bench.heard[0].data()) > 0.25)
    assert list(loud) == [*range(3_000, 4_000), *range(11_000, 12_000)]
    assert (events.sent, events.late, events.underflows) == (2, 3, 0)


def test_after_an_overflow_the_time_is_given_again(bench):
    sent = tones(np.arange(40_000) / RATE)
    bench.listen(30_000, CLEAN + ",overflows=0.01")
    bench.send({0.002: sent})
    heard = bench.run(30_000)
    [_, (index, seconds)] = bench.times().items()
    assert seconds - index / RATE == pytest.approx(0.01)
    assert error_db(heard[index:], sent[round(seconds * RATE) - 2_000 :][: 30_000 - index]) < -100


@pytest.mark.parametrize(("pace", "is_in_time"), [(PATIENT, True), ("patience=0", False)])
def test_a_patient_air_waits_for_a_slow_host_and_the_wall_does_not(bench, pace, is_in_time):
    """The host forwards what it hears 2 ms later, through a filter too long for real time."""
    source, sink = bench.source(pace), bench.sink("ear", pace)
    slow, tagged, events = (
        gr_filter.fir_filter_ccf(1, [0.0] * 50_000),
        blocks.add_cc(),
        bench.events["ear"],
    )
    stamps = blocks.vector_source_c(np.zeros(200_000), False, 1, burst_tags(0, 0.002, 10**9))
    bench.top.connect(source, slow, tagged, sink)
    bench.top.connect(stamps, (tagged, 1))
    events.attach(bench.top)
    bench.top.start()
    wait_for(
        lambda: sink.nitems_read(0) > 20_000 if is_in_time else events.late + events.underflows
    )
    bench.top.stop()
    bench.top.wait()
    assert (events.late + events.underflows == 0) == is_in_time


def test_a_host_that_falls_behind_the_wall_overflows(bench):
    bench.listen(1_000, "patience=0")
    wait_for(lambda: bench.ear.get_time_now().get_real_secs() > 0.2)
    bench.run(1_000)
    assert bench.times()[0] > 0.2


def test_a_burst_that_runs_dry_underflows(bench):
    sink, events = bench.sink(arguments="patience=0"), bench.events["mouth"]
    trickle = blocks.throttle(8, RATE / 10)
    length = [tag(0, "packet_len", pmt.from_long(10**9))]
    bench.top.connect(blocks.vector_source_c(np.zeros(100_000), True, 1, length), trickle, sink)
    events.attach(bench.top)
    bench.top.start()
    wait_for(lambda: events.underflows > 0)
    bench.top.stop()
    bench.top.wait()
    assert events.late == 0


# Sends a tone for ever, and listens. It finds the plug-in as programs other than ours do.
OTHER_PROCESS = """
import sys, time
from gnuradio import analog, blocks, gr, uhd
stream = uhd.stream_args("fc32", channels=[0])
source, sink = uhd.usrp_source(sys.argv[1], stream), uhd.usrp_sink(sys.argv[1], stream, "")
sink.set_center_freq(2e9, 0)
top = gr.top_block()
top.connect(analog.sig_source_c(1e6, analog.GR_COS_WAVE, 1e5, 0.5), sink)
top.connect(source, blocks.null_sink(8))
top.start()
while not source.nitems_written(0):
    time.sleep(0.01)
print("running", flush=True)
sys.stdin.read()
"""


def segments_made_by(pid):
    rows = [line.split() for line in Path("/proc/sysvipc/shm").read_text().splitlines()[1:]]
    return [row for row in rows if int(row[4]) == pid and int(row[3]) > 1e8]


def start_other(start, air, pace):
    line = [sys.executable, "-c", OTHER_PROCESS, f"type=cooprelay,air={air},serial=other,{pace}"]
    environment = os.environ | {"UHD_MODULE_PATH": str(MODULE_FOLDER)}
    return start(line, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


@pytest.mark.parametrize(("blow", "patience"), [(signal.SIGKILL, 3000), (signal.SIGSTOP, 8)])
def test_another_process_is_heard_and_its_end_stalls_nobody(bench, air, blow, patience):
    pace = f"patience={patience}"
    with start_other(subprocess.Popen, air, pace) as other:
        try:
            assert other.stdout.readline() == b"running\n"
            assert segments_made_by(other.pid)
            with pytest.raises(RuntimeError, match="'other' is in use"):
                bench.open(uhd.usrp_source, "other", pace, 1)
            with pytest.raises(RuntimeError, match="another speed, patience or step"):
                bench.open(uhd.usrp_source, "third", "patience=7", 1)
            bench.listen(20_000, f"{CLEAN},{pace}")
            other.send_signal(blow)
            spectrum = np.abs(np.fft.fft(bench.run(20_000)))
        finally:
            other.kill()
    assert spectrum.argmax() == 2_000
    bench.top.disconnect_all()
    vars(bench).clear()
    wait_for(lambda: not segments_made_by(other.pid))


def test_a_process_in_another_network_namespace_is_not_heard(bench, air):
    pace = "patience=200"
    with closing(Namespace()) as elsewhere:
        other = start_other(lambda line, **options: elsewhere.start(*line, **options), air, pace)
        assert other.stdout.readline() == b"running\n"
        assert segments_made_by(other.pid)  # so its memory is within our reach
        bench.listen(20_000, f"{CLEAN},{pace}")
        assert not bench.run(20_000).any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ppm=fast", "ppm is 'fast', but must be a number from -1000 to 1000"),
        ("taps_db.relay=0//3", "taps_db.relay is '0//3', but must be numbers"),
        ("channels=1.5", "must be a whole number"),
        ("product=B200", "product is 'B200', but must be virtual, B210, N210 or X310"),
        ("compression_db=3.1", "compression_db is '3.1', but must be a number from 0 to 3"),
        ("swap_iq=on", "swap_iq is 'on', but must be off, rx or tx"),
        ("unplug=packet/0", "unplug's count is '0', but must be a number from 1"),
        ("product=B210,master_clock_rate=1e8", "must be a number from 220000 to 6.144e"),
        ("noise=-3", "unknown device argument 'noise'. Allowed: "),
    ],
)
def test_bad_device_arguments_are_named(bench, arguments, message):
    with pytest.raises(ValueError, match=message):
        bench.source(arguments)
