# SPDX-License-Identifier: GPL-3.0-or-later
"""Space-time BICM and its soft MMSE receiver on dense matrices, in the time domain."""

import itertools

import numpy as np
from scipy.special import softmax


def circulant(taps, length):
    """Return the block circulant matrix (17) of taps [receive][transmit][delay]."""
    return sum(
        np.kron(np.roll(np.eye(length), delay, axis=0), taps[:, :, delay])
        for delay in range(taps.shape[2])
    )


def constellation(bits_per_symbol):
    """Return every label as ±1, and its point."""
    signs = np.array(list(itertools.product([1, -1], repeat=bits_per_symbol)))
    parts = signs[:, :2] * (2 - signs[:, 2:] if bits_per_symbol == 4 else 1)
    points = parts @ [1, 1j]
    return signs, points / np.sqrt(np.mean(np.abs(points) ** 2))


def soft_mmse(heard, taps, noise, priors):
    """Return extrinsic LLRs, shaped like `priors`, which are [channel use][antenna][bit].

    Each symbol gets its own Wiener filter: its own variance is 1, and the others have their
    antenna's mean variance.
    """
    length, antennas, bits = priors.shape
    signs, points = constellation(bits)
    priors = priors.reshape(-1, bits)
    chances = softmax(priors @ signs.T / 2, axis=1)
    means = chances @ points
    variances = (chances @ np.abs(points) ** 2 - np.abs(means) ** 2).reshape(length, antennas)
    variances = np.tile(variances.mean(axis=0), length)

    channel = circulant(taps, length)
    covariance = noise * np.eye(len(channel)) + channel * variances @ channel.conj().T
    residual = heard.T.ravel() - channel @ means
    llrs = np.empty_like(priors)
    for symbol, column in enumerate(channel.T):
        own = covariance + (1 - variances[symbol]) * np.outer(column, column.conj())
        wiener = np.linalg.solve(own, column)
        gain = np.vdot(wiener, column).real
        estimate = np.vdot(wiener, residual + column * means[symbol])
        metrics = signs @ priors[symbol] / 2
        metrics -= np.abs(estimate - gain * points) ** 2 / (gain * (1 - gain))
        for bit in range(bits):
            zero = signs[:, bit] > 0
            llrs[symbol, bit] = metrics[zero].max() - metrics[~zero].max() - priors[symbol, bit]
    return llrs.reshape(length, antennas, bits)


def expectation_propagation(heard, taps, noise, priors, steps):
    """Like `soft_mmse`, by passing Gaussians between the channel and the constellation.

    An antenna's symbols share one variance, and a new message counts 0.7 against the last.
    """
    length, antennas, bits = priors.shape
    signs, points = constellation(bits)
    channel = circulant(taps, length)
    gram, matched = (channel.conj().T @ each / noise for each in (channel, heard.T.ravel()))

    def moments(metrics):
        chances = softmax(metrics, axis=-1)
        means = chances @ points
        return means, (chances @ np.abs(points) ** 2 - np.abs(means) ** 2).mean(axis=0)

    known = priors @ signs.T / 2
    mean, variance = moments(known)
    for _ in range(steps + 1):
        covariance = np.linalg.inv(gram + np.diag(np.tile(1 / variance, length)))
        joint = (covariance @ (matched + (mean / variance).ravel())).reshape(length, antennas)
        error = covariance.diagonal().real.reshape(length, antennas).mean(axis=0)
        precision = 1 / error - 1 / variance
        estimate = (joint / error - mean / variance) / precision
        metrics = known - precision[:, None] * np.abs(estimate[..., None] - points) ** 2
        posterior, left = moments(metrics)
        new_variance = 1 / (1 / left - precision)
        new_mean = new_variance * (posterior / left - precision * estimate)
        share = 0.7 * (1 - precision * left > 0.01)
        mean, variance = (
            mean + share * (new_mean - mean),
            variance + share * (new_variance - variance),
        )
    best = [metrics[..., bit > 0].max(-1) - metrics[..., bit < 0].max(-1) for bit in signs.T]
    return np.stack(best, axis=-1) - priors
