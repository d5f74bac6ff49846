# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual B210, N210 and X310 against what UHD's source says of the real ones."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.cooprelay.base.listener import Listener
from gnuradio.cooprelay.testbed.events import RadioEvents

from ..helpers import complex_normal
from .bench import CLEAN, FLAWLESS, FREQUENCY, RATE, burst_tags, error_db, tones, uhd, wait_for
from .network_of_processes import PACE, Timekeeper

KEEPS_THE_SINK_RUNNING = 300_000


def model(product):
    return f"product={product},{FLAWLESS},{CLEAN}"


def messages_of(bench, sink):
    """Return a list that fills with (event, channel)."""
    found = []

    def note(message):
        fields = pmt.cdr(message)
        code, channel = (
            pmt.dict_ref(fields, pmt.intern(key), pmt.PMT_NIL) for key in ("event_code", "channel")
        )
        found.append((str(pmt.nth(0, code)), pmt.to_python(channel)))

    bench.listener = Listener(note)
    bench.listener.listen_to(bench.top, sink, "async_msgs")
    return found


@pytest.mark.parametrize(
    ("product", "channels", "time_sources", "frequencies", "gains"),
    [
        ("B210", 2, "none internal external gpsdo", (50e6, 6e9), (76, 89.75)),
        ("N210", 1, "none external _external_ mimo gpsdo", (400e6, 4.4e9), (31.5, 31.5)),
        ("X310", 2, "internal external gpsdo", (10e6, 6e9), (31.5, 31.5)),
    ],
)
def test_each_has_its_channels_sources_and_ranges(
    bench, product, channels, time_sources, frequencies, gains
):
    source, sink = bench.source(model(product)), bench.sink("ear", model(product))
    assert len(source.get_subdev_spec(0).split()) == channels
    assert set(source.get_time_sources(0)) == set(time_sources.split())
    for block, most in zip((source, sink), gains, strict=True):
        block.set_gain(100, 0)
        assert block.get_gain(0) == most
        assert tuple(block.set_center_freq(f, 0).actual_rf_freq for f in (1e6, 7e9)) == frequencies


@pytest.mark.parametrize(
    ("arguments", "wanted", "clock", "divider"),
    [
        ("product=B210", 1e6, 32e6, 32),
        ("product=B210", 3e6, 48e6, 16),
        ("product=B210", 20e6, 20e6, 1),
        ("product=B210", 50e3, 51.2e6, 512),
        ("product=B210,master_clock_rate=26e6", 3e6, 26e6, 9),
        ("product=N210", 3e6, 100e6, 33),
        ("product=N210", 50e6, 100e6, 4),
        ("product=N210", 100e6 / 130.9, 100e6, 130),
        ("product=X310", 3e6, 200e6, 67),
        ("product=X310,master_clock_rate=184.32e6", 1.92e6, 184.32e6, 96),
    ],
)
def test_a_sample_rate_is_the_master_clock_over_a_whole_number(
    bench, arguments, wanted, clock, divider
):
    bench.rate = wanted
    source = bench.source(arguments)
    assert (source.get_clock_rate(0), source.get_samp_rate()) == (clock, clock / divider)


def test_a_second_channel_halves_a_b210s_clock_which_doubles_its_time_and_moves_it_again(air):
    clock = Timekeeper(air)
    try:
        device = f"type=cooprelay,air={air},serial=b,product=B210,{PACE}"
        sink = uhd.usrp_sink(device, uhd.stream_args("fc32", channels=[0, 1]), "packet_len")
        sink.set_samp_rate(RATE)
        sink.set_time_source("gpsdo", 0)
        clock.run_for(0.01)
        sink.set_time_next_pps(uhd.time_spec(100.0))
        while sink.get_time_last_pps().get_real_secs() != 100:
            clock.run_for(0.2)
        assert sink.get_clock_rate(0) == 32e6
        before = sink.get_time_now().get_real_secs()
        sink.start()
        assert sink.get_clock_rate(0) == 16e6
        # The timekeeper's buffer lets the air run on for some milliseconds.
        assert sink.get_time_now().get_real_secs() == pytest.approx(2 * before, abs=0.1)
        clock.run_for(1)
        assert sink.get_time_last_pps().get_real_secs() == pytest.approx(201, abs=1e-6)
    finally:
        clock.leave()


def test_a_b210_refuses_streamers_that_its_clock_or_its_other_direction_forbids(bench):
    with pytest.raises(RuntimeError, match=r"32 MHz is above the 30\.72 MHz that 2 channels"):
        bench.sink("fast", "product=B210,master_clock_rate=32e6", 2).start()
    source = bench.source("product=B210", 2)
    with pytest.raises(RuntimeError, match="two channels one way and one the other"):
        bench.sink("ear", "product=B210").start()
    source.stop()


@pytest.mark.parametrize(("product", "reported"), [("B210", 1), ("X310", 0)])
def test_a_b210_reports_its_own_channel_numbers_and_an_x310_the_streams(bench, product, reported):
    bench.listen(5_000)
    bursts = {0.002: np.ones(100), 1e7: np.zeros(KEEPS_THE_SINK_RUNNING)}
    found = messages_of(bench, bench.send(bursts, arguments=model(product), channels=[1]))
    bench.run(5_000, until=lambda: found)
    assert found == [("burst_ack", reported)]


class Pieces(gr.sync_block):
    """Notes how many samples have come whenever there are new ones."""

    def __init__(self):
        super().__init__("pieces", [np.complex64], None)
        self.totals = []

    def work(self, inputs, _outputs):
        self.totals.append(self.nitems_read(0) + len(inputs[0]))
        return len(inputs[0])


@pytest.mark.parametrize(
    ("product", "stream", "packet"),
    [("B210", "", 2040), ("B210", "spp=700", 700), ("N210", "", 363), ("X310", "", 1996)],
)
def test_samples_come_in_whole_packets(bench, product, stream, packet):
    bench.stream_arguments = stream
    source, pieces = bench.source(model(product)), Pieces()
    source.set_min_noutput_items(2048)  # with less room, it would read part of a packet
    bench.top.connect(source, pieces)
    bench.top.start()
    wait_for(lambda: len(pieces.totals) >= 20 and np.gcd.reduce(pieces.totals[:]) <= packet)
    bench.top.stop()
    bench.top.wait()
    assert np.gcd.reduce(pieces.totals) == packet


@pytest.mark.parametrize(
    ("product", "policy", "packet"),
    [
        ("B210", "", 2040),
        ("N210", "", 363),
        ("X310", "underflow_policy=next_burst", 1996),
        ("B210", "underflow_policy=next_burst", None),
        ("N210", "underflow_policy=next_burst", None),
    ],
)
def test_a_late_burst_goes_packet_by_packet_unless_the_radio_honours_the_policy(
    bench, product, policy, packet
):
    bench.stream_arguments = policy
    bench.listen(14_000)
    bursts = {1.0: np.ones(8_000), 1.011: np.zeros(100), 1e7: np.zeros(KEEPS_THE_SINK_RUNNING)}
    sink = bench.send(bursts, arguments=model(product))
    sink.set_time_now(uhd.time_spec(1.003))  # 3000 samples too late
    found = messages_of(bench, sink)
    acks = 2 if packet else 1
    heard = bench.run(14_000, until=lambda: found.count(("burst_ack", 0)) == acks)
    dropped = math.ceil(3_000 / packet) if packet else 1
    assert found == [("time_error", 0)] * dropped + [("burst_ack", 0)] * acks
    tail = 8_000 - dropped * packet - 17 if packet else 0
    # The delay is no whole number of samples, which blurs one at the edges.
    assert np.count_nonzero(np.abs(heard[:7_000]) > 0.75) == pytest.approx(tail, abs=1)


@pytest.mark.parametrize(("policy", "goes_on"), [("next_packet", True), ("next_burst", False)])
def test_after_an_underflow_the_policy_decides_on_the_rest(bench, policy, goes_on):
    """The host makes 1 ms of samples every 4 ms. The first part is in time, and no other nearly.

    A part that was only just late could be sent in two pieces, of which the second is in time.
    """
    bench.stream_arguments = f"underflow_policy={policy}"
    source, sink = bench.source(), bench.sink(arguments=model("B210"))
    tags = [*burst_tags(0, 0.005, 4_000), *burst_tags(4_000, 0.05, 10)]
    stamps = blocks.vector_source_c(np.zeros(10**5), False, 1, tags)
    slow, tagged = blocks.keep_one_in_n(8, 4), blocks.add_cc()
    in_parts = blocks.stream_to_vector(8, 1_000), blocks.vector_to_stream(8, 1_000)
    bench.top.connect(source, slow, *in_parts, tagged, sink)
    bench.top.connect(stamps, (tagged, 1))
    found = messages_of(bench, sink)
    events = RadioEvents(sink, pause=0.01)
    events.attach(bench.top)
    bench.top.start()
    wait_for(lambda: ("burst_ack", 0) in found and events.sent)
    bench.top.stop()
    bench.top.wait()
    first, *rest = (event for event, _ in found[: found.index(("burst_ack", 0))])
    assert (first, set(rest)) == ("underflow", {"time_error"} if goes_on else set())
    assert (events.underflows, events.late) == (1, 0)


# Seconds and sample rates from osmo-trx's table.
@pytest.mark.parametrize(
    ("product", "samples"),
    [("B210", 61.8462e-6 * 13e6 / 12), ("N210", 46.08e-6 * 1562500), ("X310", 56.567e-6 * 1562500)],
)
@pytest.mark.parametrize("rate", [1e6, 2e6])
def test_a_radios_own_leakage_comes_after_its_filters_and_the_path(bench, product, samples, rate):
    bench.rate = rate
    arguments = f"{model(product)},delay=5e-6"
    bench.listen(8_000, arguments)
    bench.send({2_000 / rate: tones(np.arange(4_000) / RATE)}, "ear", arguments)
    since = np.arange(2_200, 5_800) - 2_000 - samples - 5e-6 * rate
    assert error_db(bench.run(8_000)[2_200:5_800], tones(since / RATE)) < -30


def test_a_bursts_last_samples_stay_in_the_filters_until_the_next(bench, rng):
    first, second = 0.1 * complex_normal(rng, 2, 500)
    bench.listen(5_000, model("N210"))
    bench.send({0.002: first, 0.003: second}, "ear", model("N210"))
    expected = np.zeros(5_000, complex)
    expected[2_072:2_555] = first[:-17]
    expected[3_055:3_555] = [*first[-17:], *second[:-17]]
    assert error_db(bench.run(5_000), expected) < -100


@pytest.mark.parametrize(("offset", "missed"), [(15e6, 0), (-15e6, 0), (17e6, 32e6)])
def test_an_offset_beyond_half_the_master_clock_mistunes_silently(bench, offset, missed):
    bench.listen(5_000, model("B210"))
    bench.ear.set_center_freq(uhd.tune_request(FREQUENCY, offset), 0)
    bench.send({0.002: np.ones(1_000)}).set_center_freq(FREQUENCY + missed, 0)
    assert bench.ear.get_sensor("lo_locked", 0).to_bool()
    assert np.abs(bench.run(5_000)[2_500]) == pytest.approx(1, abs=0.01)
