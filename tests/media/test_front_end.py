# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's analogue faults: as the waveform medium makes them, and as the receiver meets them."""

import numpy as np
import pytest
from gnuradio import blocks, cooprelay, gr
from gnuradio.cooprelay.air.front_end import FrontEnd
from gnuradio.cooprelay.media import LinkMedium, WaveformMedium

from benchmarks import air_loss

from ..air_helpers import Heard, model_error
from ..blocks.test_air_receiver import NETWORK, impaired, stream
from .test_waveform import excess_error, scripted, two_at_once

LENGTH = 1 << 12
both_ways = pytest.mark.parametrize("way", [FrontEnd.transmit_chain, FrontEnd.receive_chain])


def through(chain, samples):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(np.pad(samples, (0, 64))), *chain, sink)
    top.run()
    return np.array(sink.data()[: len(samples)])


def spectrum(chain, cycles):
    """Return each bin's gain for a tone in one of them."""
    tone = np.exp(2j * np.pi * cycles * np.arange(2 * LENGTH + 1) / LENGTH)
    return np.fft.fft(through(chain, tone)[LENGTH:-1]) / LENGTH


def decibels(amplitude):
    return 20 * np.log10(np.abs(amplitude))


@both_ways
@pytest.mark.parametrize("image_db", [-6, -30, -70])
def test_the_image_is_as_stated_and_the_power_stays(way, image_db):
    gains = spectrum(way(FrontEnd(image_db=image_db), 1), 300)
    assert decibels(gains[-300] / gains[300]) == pytest.approx(image_db, abs=0.02)
    assert np.sum(np.abs(gains) ** 2) == pytest.approx(1, abs=1e-4)


@both_ways
@pytest.mark.parametrize("droop_db", [1, 6])
def test_the_droop_is_as_stated_and_neither_delays_nor_weakens_the_band(way, droop_db):
    bins = np.linspace(0, LENGTH // 4, 17).astype(int)
    gains = np.array([spectrum(way(FrontEnd(droop_db=droop_db), 1), k)[k] for k in bins])
    assert decibels(gains[0] / gains[-1]) == pytest.approx(droop_db, abs=1e-3)
    assert np.abs(np.angle(gains)).max() < 1e-4
    assert np.average(np.abs(gains) ** 2, weights=[1, *[2] * 15, 1]) == pytest.approx(1, abs=2e-3)


@both_ways
def test_phase_noise_has_its_size_and_its_memory_and_follows_its_seed(way):
    one, again, other = (
        np.degrees(np.angle(through(way(FrontEnd(phase_noise_deg=1.5), seed), np.ones(300_000))))
        for seed in (1, 1, 2)
    )
    assert one.std() == pytest.approx(1.5, rel=0.04)
    assert np.corrcoef(one[100:], one[:-100])[0, 1] == pytest.approx(np.exp(-1), abs=0.05)
    assert np.array_equal(one, again)
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.06


def test_only_the_transmitter_compresses():
    radio, levels = FrontEnd(compression_db=2), np.array([1e-3, 1j])
    assert decibels(through(radio.transmit_chain(1), levels) / levels) == pytest.approx(
        [0, -2], abs=1e-4
    )
    assert radio.receive_chain(1) == []


def test_each_oscillator_on_a_path_adds_its_phase_noise_and_a_node_may_have_its_own():
    network, each = two_at_once(noise=1e-6, fading="none"), np.radians(2) ** 2
    quiet_ear = {"nodes": {"b": {"phase_noise_deg": 0}}}
    both, senders_only = (
        1e-6 * excess_error(scripted(network, 40, phase_noise_deg=2, **changes), network) / 2
        for changes in ({}, quiet_ear)
    )
    # The channel's estimate has its own share of it, which is less than as much again.
    assert 2 * each < both < 4 * each
    assert senders_only == pytest.approx(both / 2, rel=0.2)


@pytest.mark.parametrize("offset_hz", [0, 9000])
@pytest.mark.parametrize("image", [0.03j, -0.2 + 0.1j])
def test_the_receiver_takes_its_own_image_out(rng, image, offset_hz):
    clean = impaired(rng, stream(), 45, offset_hz, paths=[(0, 0.8j), (2, 0.6)])
    last = Heard(NETWORK, clean + image * clean.conj()).receptions[-1]
    assert model_error(NETWORK, last) < 1.3 * 10**-4.5


def test_swapped_i_and_q_are_recognised_and_sound_bursts_are_never_blamed(rng):
    sound = impaired(rng, stream(), 10, 5000)
    swapped, unswapped = (Heard(NETWORK, each).status for each in (1j * sound.conj(), sound))
    assert swapped.mirrored_bursts >= 18
    assert (swapped.acquisitions, unswapped.mirrored_bursts) == (0, 0)


@pytest.mark.parametrize(("gain", "clipped"), [(1, 0), (8, 20)])
def test_bursts_at_full_scale_are_counted(rng, gain, clipped):
    converted = np.clip((gain * impaired(rng, stream())).view(float), -1, 1).view(complex)
    assert Heard(NETWORK, converted).status.clipped_bursts == clipped


def test_a_real_front_end_costs_the_most_exposed_scheme_less_than_a_decibel():
    [case] = [case for case in air_loss.CASES if case.scheme == "ciod"]
    on_air = case.rates(air_loss.IMPAIRED, 21.75, 600).mean()
    assert case.rates(LinkMedium(), 21.75, 600).mean() < on_air
    assert on_air < case.rates(LinkMedium(), 20.75, 600).mean()


def test_a_seed_repeats_and_a_scenario_keeps_the_settings(tmp_path):
    settings = {"image_db": -12, "phase_noise_deg": 8, "nodes": {"relay": {"compression_db": 3}}}
    scenario = {"scheme": "two-hop", "snr_db": 12, "medium": "waveform", "waveform": settings}
    first = cooprelay.simulate(scenario, trials=20, workers=1, out=tmp_path / "out")
    again = cooprelay.simulate(tmp_path / "out/scenario.yaml", workers=1)
    assert again.scenario.medium == WaveformMedium.from_settings(settings)
    assert first.rows == again.rows
    assert first.rows[0].errors > 0
