# SPDX-License-Identifier: GPL-3.0-or-later
"""Receivers take out their senders' images, and with a phase tone the oscillators' phase noise."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.channel.link import Link
from gnuradio.cooprelay.model.description import Slot

from benchmarks import air_loss

from ..air_helpers import AIR, make_network, model_error, pair, send
from .test_waveform import scripted

BLOCKS = {"dft_size": 1024, "prefix": 16}
CLOCKS = {"a": {"ppm": 5}, "b": {"ppm": 1}, "c": {"ppm": -4.3}}
either_signal = pytest.mark.parametrize("blocks", [{}, BLOCKS], ids=["plain", "blocks"])


def left_db(senders, blocks, taps=(1.0,), antennas=(1, 1), noise=1e-5, **faults):
    """Return what b's receptions leave unexplained, against the power of its senders."""
    links = [Link(*ends, taps, "none") for ends in ("ab", "ac", "cb")]
    slots = [Slot(("a",), ("c",), 1040), Slot(tuple(senders), ("b",), 8 * 1040)]
    network = make_network("abc", links, slots, noise, antennas, **blocks)
    flowgraph = scripted(network, 14, nodes=CLOCKS, **faults)
    flowgraph.run()
    errors = [model_error(network, heard) for heard in flowgraph.nodes["b"].heard[8:]]
    assert len(errors) >= 4
    return 10 * np.log10(np.mean(errors) / len(senders) / antennas[0])


@either_signal
@pytest.mark.parametrize("sender", "ac", ids=["master", "follower"])
@pytest.mark.parametrize("taps", [(1.0,), (0.8, 0.15, 0.05)], ids=["flat", "echoes"])
def test_one_senders_image_is_taken_out(sender, blocks, taps):
    assert left_db(sender, blocks, taps, image_db=-30) < -42


@either_signal
def test_half_of_two_equal_senders_images_is_taken_out(blocks):
    assert left_db("ac", blocks, image_db=-30) == pytest.approx(-33, abs=0.6)


@pytest.mark.parametrize(("antennas", "most_db"), [((1, 2), -42), ((2, 2), -32.5)])
def test_images_are_taken_out_with_several_antennas(antennas, most_db):
    assert left_db("c", {}, antennas=antennas, image_db=-30) < most_db


@either_signal
@pytest.mark.parametrize("antennas", [(1, 1), (2, 2)])
def test_the_tone_takes_out_nine_tenths_of_the_phase_noise(blocks, antennas):
    both_oscillators_db = 10 * np.log10(2 * np.radians(1.5) ** 2)
    faults = {"antennas": antennas, "phase_noise_deg": 1.5}
    assert left_db("c", blocks, **faults, phase_tone=False) > both_oscillators_db - 0.5
    assert left_db("c", blocks, **faults, phase_tone=True) < both_oscillators_db - 10


@either_signal
@pytest.mark.parametrize("noise", [1e-5, 0.1])
@pytest.mark.parametrize("senders", ["c", "ac"])
def test_the_tone_costs_steady_oscillators_nothing(blocks, noise, senders):
    with_it, without = (left_db(senders, blocks, noise=noise, phase_tone=x) for x in (True, False))
    assert with_it == pytest.approx(without, abs=0.15)


def test_the_tone_is_that_of_the_specification():
    network = pair(length=256)
    toned, plain = (send(network, range(1), replace(AIR, phase_tone=x))[0] for x in (True, False))
    length = AIR.config(network).round_samples()
    symbols = (toned[0, 500:length] - plain[0, 500:length]).reshape(-1, 288)
    tone = 0.15 * np.sqrt(0.2) * np.exp(2j * np.pi * 37 / 128 * np.arange(-32, 256))
    np.testing.assert_allclose(symbols, np.tile(tone, (len(symbols), 1)), atol=1e-5)


@pytest.mark.parametrize(
    ("modulation", "settings", "has_tone"),
    [
        ("qpsk", {"phase_noise_deg": 1}, False),
        ("16qam", {"phase_noise_deg": 1}, True),
        ("16qam", {"nodes": {"relay": {"phase_noise_deg": 1}}}, True),
        ("16qam", {}, False),
    ],
)
def test_by_default_it_is_sent_where_phase_noise_matters(modulation, settings, has_tone):
    network = cooprelay.network("dd-ofdm", 30, modulation=modulation)
    medium = cooprelay.WaveformMedium.from_settings(settings)
    assert medium.settled(network).phase_tone is has_tone
    assert AIR.settled(network).phase_tone is (modulation != "qpsk")


def test_blocks_without_a_bin_for_it_refuse_it():
    network = pair(length=256, dft_size=243, prefix=13)
    with pytest.raises(cooprelay.InputError, match="multiple of 64 subcarriers.* have 243"):
        replace(AIR, phase_tone=True).check(network)


@pytest.mark.parametrize("lanes", [None, 2])
def test_dd_ofdms_64qam_has_under_a_third_of_the_fer_that_an_untreated_front_end_gives(lanes):
    case = air_loss.Case("dd-ofdm", "fer", (0, 0), {"modulation": "64qam"})
    assert case.rates(replace(air_loss.IMPAIRED, lanes=lanes), 42, 800).mean() < 0.13 / 3
