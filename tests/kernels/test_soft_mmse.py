# SPDX-License-Identifier: GPL-3.0-or-later
import functools

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import kernels

from ..helpers import complex_normal
from ..reference.turbo_combining import circulant, expectation_propagation, soft_mmse


class Packet:
    """Random coded bits through a random channel of three taps."""

    def __init__(self, rng, transmit, receive, modulation, noise, coded_bits):
        network = cooprelay.network(
            "turbo-combining", 0, tx_antennas=transmit, modulation=modulation, coded_bits=coded_bits
        )
        self.config, self.length, self.noise = network.config, network.dft_size, noise
        self.order = np.array(self.config.interleaver)
        self.bits = rng.integers(0, 2, self.order.size)
        symbols = kernels.Qam(self.config.bits_per_symbol).map(self.bits[self.order])
        self.taps = complex_normal(rng, receive, transmit, 3).astype(complex) / np.sqrt(3)
        self.heard = (circulant(self.taps, self.length) @ symbols).reshape(-1, receive).T
        self.heard += np.sqrt(noise) * complex_normal(rng, receive, self.length)

    def combine(self, priors=None):
        spectra = np.fft.fft(self.heard, norm="ortho")
        channel = np.fft.fft(self.taps, self.length)
        return kernels.soft_mmse_combine(self.config, spectra, channel, self.noise, priors)

    def dense(self, priors, equalise=soft_mmse):
        shaped = priors[self.order].reshape(self.length, self.config.source_antennas, -1)
        llrs = np.empty(self.order.size)
        llrs[self.order] = equalise(self.heard, self.taps, self.noise, shaped).ravel()
        return llrs


@pytest.mark.parametrize("modulation", ["qpsk", "16qam"])
@pytest.mark.parametrize(("transmit", "receive"), [(1, 1), (2, 1), (2, 5), (3, 2), (4, 3)])
@pytest.mark.parametrize("trust", [0, 4])
def test_the_per_bin_equaliser_is_the_dense_mmse_solution(
    simd_target, rng, modulation, transmit, receive, trust
):
    uses = {1: 67, 2: 33}.get(transmit, 22)  # whole vectors and a rest
    bits = uses * transmit * {"qpsk": 2, "16qam": 4}[modulation]
    packet = Packet(rng, transmit, receive, modulation, 0.2, bits)
    priors = trust * (1 - 2 * packet.bits) + np.sqrt(2 * trust) * rng.standard_normal(bits)
    np.testing.assert_allclose(
        packet.combine(priors if trust else None), packet.dense(priors), rtol=1e-3, atol=1e-3
    )


@pytest.mark.parametrize("modulation", ["qpsk", "16qam"])
@pytest.mark.parametrize(("transmit", "receive"), [(1, 1), (2, 1), (3, 4)])
@pytest.mark.parametrize(("trust", "steps"), [(0, 1), (0, 3), (2, 2)])
def test_expectation_propagation_is_the_dense_one(
    simd_target, rng, modulation, transmit, receive, trust, steps
):
    bits = {1: 67, 2: 33, 3: 22}[transmit] * transmit * {"qpsk": 2, "16qam": 4}[modulation]
    packet = Packet(rng, transmit, receive, modulation, 0.2, bits)
    priors = trust * (1 - 2 * packet.bits) + np.sqrt(2 * trust) * rng.standard_normal(bits)
    plain = packet.combine(priors)
    packet.config.ep_steps = steps
    ours = packet.combine(priors if trust else None)
    dense = packet.dense(priors, functools.partial(expectation_propagation, steps=steps))
    np.testing.assert_allclose(ours, dense, rtol=3e-3, atol=3e-3)
    assert np.abs(ours - plain).max() > 0.03


def test_it_is_still_that_solution_at_40_db_with_a_singular_channel(simd_target, rng):
    packet = Packet(rng, 3, 1, "qpsk", 1e-4, 132)
    np.testing.assert_allclose(packet.combine(), packet.dense(np.zeros(132)), atol=0.02)


@pytest.mark.parametrize("modulation", ["qpsk", "16qam"])
@pytest.mark.parametrize(("transmit", "receive"), [(2, 1), (4, 1), (3, 4)])
@pytest.mark.parametrize("snr_db", [-100, 60, 200])
@pytest.mark.parametrize("ep_steps", [0, 20])
def test_llrs_stay_finite_at_any_snr_and_with_certain_priors(
    simd_target, rng, modulation, transmit, receive, snr_db, ep_steps
):
    packet = Packet(rng, transmit, receive, modulation, 10 ** (-snr_db / 10), 480)
    packet.config.ep_steps = ep_steps
    certain = np.where(packet.bits, -np.inf, np.inf)
    erased = np.full(480, np.nan)
    for priors in (None, certain, -certain, erased):
        assert np.all(np.isfinite(packet.combine(priors)))
    np.testing.assert_allclose(packet.combine(erased), packet.combine(), rtol=1e-3, atol=1e-3)
    if snr_db > 0:
        assert np.array_equal(packet.combine(certain) < 0, packet.bits)


def test_certain_priors_give_the_matched_filter_bound(simd_target, rng):
    packet = Packet(rng, 2, 1, "qpsk", 0.1, 2048)
    signs = 1 - 2 * packet.bits
    llrs = (signs * packet.combine(np.inf * signs))[packet.order].reshape(-1, 2, 2)
    bound = 2 * np.sum(np.abs(packet.taps) ** 2, axis=(0, 2)) / packet.noise
    np.testing.assert_allclose(llrs.mean(axis=(0, 2)), bound, rtol=0.08)
    np.testing.assert_allclose(llrs.var(axis=(0, 2)), 2 * bound, rtol=0.15)


def test_arrays_of_the_wrong_shape_are_refused(rng):
    packet = Packet(rng, 2, 1, "qpsk", 0.1, 128)
    with pytest.raises(ValueError, match="whole interleaver blocks"):
        packet.combine(np.zeros(127))
    with pytest.raises(ValueError, match="the channel"):
        kernels.soft_mmse_combine(packet.config, np.ones((1, 32)), np.ones((1, 3, 32)), 1)
