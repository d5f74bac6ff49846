# SPDX-License-Identifier: GPL-3.0-or-later
"""Virtual radios behind the stock gr-uhd blocks, and measures of what they hear."""

import time

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio.cooprelay.testbed.driver import load_uhd
from gnuradio.cooprelay.testbed.events import RadioEvents

uhd = load_uhd(with_virtual=True)
RATE, FREQUENCY = 1e6, 2e9
PATIENT = "patience=200,speed=1000,step=5e-4"
CLEAN = "noise_db=off,path_db=0"
FLAWLESS = "image_db=off,phase_noise_deg=0,droop_db=0,compression_db=0,dc_db=off,ramp=0"


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_NIL))


def burst_tags(offset, seconds, length):
    when = pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(seconds % 1))
    return [tag(offset, "tx_time", when), tag(offset, "packet_len", pmt.from_long(length))]


class Bench:
    """Radios in one flowgraph. A started source holds the clock, so that all times are exact."""

    def __init__(self, air):
        self.top, self._air, self.events = gr.top_block(), air, {}
        self.rate, self.stream_arguments = RATE, ""

    def open(self, make, serial, arguments, channels, *rest):
        device = f"type=cooprelay,air={self._air},serial={serial},{arguments}"
        device += "" if "patience" in arguments else f",{PATIENT}"
        listed = channels if isinstance(channels, list) else list(range(channels))
        stream = uhd.stream_args("fc32", args=self.stream_arguments, channels=listed)
        block = make(device, stream, *rest)
        block.set_samp_rate(self.rate)
        block.set_center_freq(FREQUENCY, 0)
        return block

    def source(self, arguments=CLEAN, channels=1):
        source = self.open(uhd.usrp_source, "ear", arguments, channels)
        if channels > 1:  # gr-uhd would begin 0.1 s later
            source.set_start_time(uhd.time_spec(0))
        source.start()
        source.set_time_now(uhd.time_spec(0))
        return source

    def listen(self, samples, arguments=CLEAN, channels=1):
        self.ear = self.source(arguments, channels)
        self.heard = [blocks.vector_sink_c() for _ in range(channels)]
        for channel, store in enumerate(self.heard):
            self.top.connect((self.ear, channel), blocks.head(8, samples), store)

    def sink(self, serial="mouth", arguments="", channels=1):
        sink = self.open(uhd.usrp_sink, serial, arguments, channels, "packet_len")
        sink.set_time_now(uhd.time_spec(0))
        self.events[serial] = RadioEvents(sink)
        return sink

    def send(self, bursts, serial="mouth", arguments="", channels=None):
        """`bursts` maps a time to samples, [channel][sample] or just [sample]."""
        parts = [np.atleast_2d(samples) for samples in bursts.values()]
        sink, tags, offset = self.sink(serial, arguments, channels or len(parts[0])), [], 0
        for seconds, part in zip(bursts, parts, strict=True):
            tags += burst_tags(offset, seconds, part.shape[1])
            offset += part.shape[1]
        for channel, samples in enumerate(np.hstack(parts)):
            self.top.connect(blocks.vector_source_c(samples, False, 1, tags), (sink, channel))
        self.events[serial].attach(self.top)
        return sink

    def run(self, samples, until=lambda: True):
        self.top.start()
        wait_for(lambda: all(store.nitems_read(0) == samples for store in self.heard))
        wait_for(until)
        self.top.stop()
        self.top.wait()
        return np.squeeze([store.data() for store in self.heard])

    def times(self):
        """Return the radio's time at each sample that has an rx_time tag."""
        tags = [found for found in self.heard[0].tags() if str(found.key) == "rx_time"]
        return {found.offset: sum(pmt.to_python(found.value)) for found in tags}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def gain_of(heard, sent):
    return np.vdot(sent, heard) / np.vdot(sent, sent)


def error_db(heard, expected):
    """What is left of a signal once the best multiple of another is taken away."""
    rest = heard - gain_of(heard, expected) * expected
    return 10 * np.log10(np.sum(np.abs(rest) ** 2) / np.sum(np.abs(heard) ** 2) + 1e-30)


def tones(times):
    """A signal over 80% of the band, known at any time."""
    frequencies = RATE * np.array([-0.4, -0.13, 0.02, 0.27, 0.4])
    return 0.1 * np.exp(2j * np.pi * np.outer(times, frequencies)).sum(axis=1)
