# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual front ends, each direction against an ideal radio at the other end."""

import numpy as np
import pytest

from ..helpers import complex_normal
from .bench import CLEAN, Bench, error_db, gain_of

either_way = pytest.mark.parametrize("way", ["rx", "tx"])


def through(bench, way, arguments, sent, channels=1):
    """Return what is heard of `sent`, with `arguments` on the receiving or the sending radio."""
    length = len(sent) + 3_000
    bench.listen(length, f"{CLEAN},{arguments if way == 'rx' else ''}", channels)
    bench.send({0.002: np.append(sent, np.zeros(20))}, arguments=arguments if way == "tx" else "")
    return bench.run(length)[..., 2_000:-1_000]


def tone(frequency, length):
    return 0.1 * np.exp(2j * np.pi * frequency * np.arange(length))


def decibels(amplitude):
    return 20 * np.log10(np.abs(amplitude))


@either_way
def test_the_image_has_its_level(bench, way):
    sent = tone(0.1, 1_000)
    heard = through(bench, way, "image_db=-25", sent)
    level = decibels(gain_of(heard, sent.conj()) / gain_of(heard, sent))
    assert level == pytest.approx(-25, abs=0.01)


@either_way
def test_phase_noise_has_its_strength_and_its_memory(bench, way):
    heard = through(bench, way, "phase_noise_deg=4", tone(0, 400_000))
    phase = np.angle(heard / heard.mean(), deg=True)
    # 2000 independent draws give the RMS to 1.6%.
    assert phase.std() == pytest.approx(4, rel=0.06)
    assert np.corrcoef(phase[100:], phase[:-100])[0, 1] == pytest.approx(1 / np.e, abs=0.06)
    np.testing.assert_allclose(np.abs(heard), 0.1, rtol=1e-4)


def test_channels_share_their_phase_noise_and_the_seed_decides_it(air):
    def phases(name, seed):
        arguments = f"phase_noise_deg=4,seed={seed}"
        heard = through(Bench(air + name), "rx", arguments, tone(0, 2_000), channels=2)
        return np.angle(heard / heard[:, :1])

    first, again, other = phases("a", 1), phases("b", 1), phases("c", 2)
    np.testing.assert_allclose([first[1], again[0]], [first[0]] * 2, atol=1e-5)
    assert np.std(other[0] - first[0]) > 0.02


@either_way
def test_droop_lowers_the_bands_edge_and_keeps_its_power_and_timing(bench, way):
    impulse = np.zeros(1_000)
    impulse[500] = 1 / 2
    response = np.fft.fft(2 * np.roll(through(bench, way, "droop_db=2", impulse), -500))
    assert decibels(response[[250, -250]] / response[0]) == pytest.approx([-2, -2], abs=1e-3)
    assert np.mean(np.abs(response[np.r_[-250:250]]) ** 2) == pytest.approx(1, abs=1e-3)
    np.testing.assert_allclose(np.angle(response / response[0]), 0, atol=1e-4)


@pytest.mark.parametrize(("way", "lost_db"), [("tx", 3), ("rx", 0)])
def test_only_the_transmit_amplifier_compresses(bench, way, lost_db):
    ramp = np.linspace(0, 1, 1_000)
    heard = through(bench, way, "compression_db=3", ramp * np.exp(1j * np.arange(1_000)))
    beta = 1 - 10 ** (-lost_db / 20)
    np.testing.assert_allclose(np.abs(heard), ramp * (1 - beta * ramp**2), atol=1e-4)


@either_way
@pytest.mark.parametrize("swapped", ["rx", "tx", "off"])
def test_swapped_wires_mirror_the_spectrum_in_their_direction(bench, rng, way, swapped):
    sent = 0.1 * complex_normal(rng, 500)
    heard = through(bench, way, f"swap_iq={swapped}", sent)
    assert error_db(heard, sent.conj() if swapped == way else sent) < -100


@pytest.mark.parametrize("product", ["B210", "N210", "X310"])
def test_the_real_models_come_with_all_of_them(air, rng, product):
    sent = 0.2 * complex_normal(rng, 1_000)
    usual = "image_db=-30,phase_noise_deg=1.5,droop_db=1,compression_db=1,dc_db=-50"
    for way in ("rx", "tx"):
        default, spelled_out = (
            through(Bench(f"{air}{way}{len(given)}"), way, f"product={product},{given}", sent)
            for given in ("", usual)
        )
        assert error_db(default, spelled_out) < -100
