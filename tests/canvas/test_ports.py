# SPDX-License-Identifier: GPL-3.0-or-later
"""A Station's symbols, SNR and error rates, as stock sinks get them."""

import math

import numpy as np
import pytest
from gnuradio import blocks, cooprelay, gr

from ..helpers import Probe
from .flowgraphs import Example, on_the_air

STILL = {"all": {"fading": "none"}}


def read(top, node, **counts):
    """Return so many values of each port. The first Head that has all its own ends the run."""
    sinks = {}
    for port, count in counts.items():
        is_complex = port == "symbols"
        sinks[port] = blocks.vector_sink_c() if is_complex else blocks.vector_sink_f()
        head = blocks.head(gr.sizeof_gr_complex if is_complex else gr.sizeof_float, count or 10**9)
        top.connect((top.stations[node], port), head, sinks[port])
    top.run()
    return [np.array(sink.data()) for sink in sinks.values()]


def test_the_symbols_and_the_snr_are_those_of_the_link():
    top = on_the_air(cooprelay.network("two-hop", 20, channels=STILL), ppm=2)
    symbols, snr_db = read(top, "relay", symbols=None, snr=30)
    assert len(snr_db) == 30
    assert np.median(snr_db) == pytest.approx(20, abs=1)
    nearest = (np.sign(symbols.real) + 1j * np.sign(symbols.imag)) / math.sqrt(2)
    assert len(symbols) > 0 == len(symbols) % 256
    assert -10 * np.log10(np.mean(np.abs(symbols - nearest) ** 2)) == pytest.approx(20, abs=1.5)


def test_a_node_with_symbols_of_its_own_gives_those():
    [symbols] = read(on_the_air(cooprelay.network("dd-ofdm", 35)), "destination", symbols=5000)
    assert np.median(np.abs(symbols.real)) == pytest.approx(math.sqrt(0.5), abs=0.05)


def test_snr_from_chooses_the_sender():
    network = cooprelay.network("classic", 25, channels=STILL).changed({"source>destination": -10})

    def snr_db(sender):
        return np.median(read(on_the_air(network, snr_from=sender), "destination", snr=12)[0])

    relay = network.names[-1]
    expected = [
        25 + 10 * math.log10(network.gain(name, "destination")) for name in ("source", relay)
    ]
    assert [snr_db("source"), snr_db("")] == pytest.approx(expected, abs=1.5)


def test_the_error_rates_are_those_of_the_bits_that_were_decided():
    network = cooprelay.network("two-hop", 30, symbols=64, channels=STILL)
    top = on_the_air(network.changed({"source>relay": -22}), cooprelay.Air(lanes=8), traffic="bits")
    source, destination = top.stations["source"], top.stations["destination"]
    payload = cooprelay.random_payload(128, 5)
    top.msg_connect(source, "request", payload, "request")
    top.msg_connect(payload, "payload", source, "payload")
    sent, decided = Probe(top, payload, "payload"), Probe(top, destination, "decided")
    ber, fer = read(top, "destination", ber=80, fer=None)
    truth = {at["round"]: bits for at, bits in sent.pdus()}
    wrong = [bits != truth[at["round"]] for at, bits in decided.pdus()[3:] if at["round"] in truth]
    frames = np.reshape(wrong[:80], (-1, 128))
    # The ports leave out a few more or fewer rounds at either end, of some 350 wrong bits.
    assert ber[-1] == pytest.approx(frames.mean(), rel=0.2)
    assert fer[-1] == pytest.approx(frames.any(axis=1).mean(), rel=0.2)
    assert 0.003 < ber[-1] < 0.012  # QPSK at 8 dB has 0.006


@pytest.mark.parametrize(
    ("node", "port", "options", "message"),
    [
        (
            "relay",
            "ber",
            {},
            "Station relay has no port ber: it is a relay, and its traffic is test",
        ),
        ("source", "snr", {}, "Station source has no port snr: it is a source"),
        ("destination", "ber", {"traffic": "packets"}, "its traffic is packets"),
        ("destination", "snr", {"snr_from": "source"}, "but it listens only to relay"),
    ],
)
def test_a_port_that_the_role_lacks_is_refused(node, port, options, message):
    with pytest.raises(cooprelay.InputError, match=message):
        read(on_the_air(cooprelay.network("two-hop", 20), **options), node, **{port: 1})


WATCH_THE_SINKS = """
from gate import Rounds
from gnuradio import blocks
from PyQt5 import Qt
import stock_sinks

application, rounds = Qt.QApplication([]), Rounds()
top, ber = stock_sinks.stock_sinks(), blocks.vector_sink_f()
top.connect((top.destination, "ber"), ber)
top.start()
for snr_db in (8, 40):
    top.set_snr_db(snr_db)
    wanted = len(ber.data()) + 60
    while len(ber.data()) < wanted:
        rounds.play()
    print(ber.data()[-1])
sinks = (top.constellation, 0), (top.fading, 0), (top.rates, 0), (top.rates, 1)
while not all(sink.nitems_read(port) for sink, port in sinks):
    rounds.play()
top.close()
"""


def test_the_example_feeds_qt_sinks_and_its_rates_start_again_at_a_change(tmp_path):
    example = Example("stock_sinks", tmp_path)
    example.set("channel", real_time=False)
    noisy, clean = map(float, example.script(WATCH_THE_SINKS).split())
    assert noisy > 0.08 > 0.02 > clean  # over both steps, it would be half the first
