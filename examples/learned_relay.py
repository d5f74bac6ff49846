# SPDX-License-Identifier: GPL-3.0-or-later
"""Train a relay on a dataset with NumPy, plug it into two-hop, and compare it with the MAP relay.

two-hop's own relay decides the most probable symbol. This one knows nothing of 16QAM's decision
regions: a network with one hidden layer learns each bit from the equalised sample.
"""

import numpy as np
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment import analysis

TWO_HOP = {"scheme": "two-hop", "params": {"modulation": "16qam", "symbols": 16}}


def features(samples: np.ndarray, channel: np.ndarray) -> np.ndarray:
    """Return [symbol][3]: both parts of each equalised sample, and a 1 for the bias."""
    equalised = (samples * channel.conj() / (abs(channel) ** 2 + 1e-12)).ravel()
    parts = [equalised.real, equalised.imag, np.ones(len(equalised))]
    return np.clip(np.stack(parts, axis=1), -2, 2)


def train(inputs: np.ndarray, bits: np.ndarray, weights: np.ndarray) -> list[np.ndarray]:
    """Return both layers, by gradient descent with momentum on the weighted cross-entropy."""
    random, steps = np.random.default_rng(1), 4000
    layers = [random.normal(0, 2, (3, 32)), np.zeros((32, bits.shape[1]))]
    speeds = [0.0, 0.0]
    for step in range(steps):
        picked = random.integers(len(inputs), size=512)
        hidden = np.tanh(inputs[picked] @ layers[0])
        error = (1 / (1 + np.exp(-hidden @ layers[1])) - bits[picked]) * weights[picked, None]
        slopes = inputs[picked].T @ (error @ layers[1].T * (1 - hidden**2)), hidden.T @ error
        for index, slope in enumerate(slopes):
            speeds[index] = 0.9 * speeds[index] + slope / len(picked)
            layers[index] -= 0.2 * (1 - step / steps) * speeds[index]
    return layers


class Learned(cooprelay.PythonNode):
    def __init__(self, layers: list[np.ndarray]) -> None:
        self.layers = layers

    def prepare(self) -> None:
        self.qam = cooprelay.kernels.Qam(self.config.bits_per_symbol)

    def receive(self, heard: cooprelay.Heard) -> None:
        hidden = np.tanh(features(heard.samples, heard["source"].channel) @ self.layers[0])
        self.bits = (hidden @ self.layers[1] > 0).reshape(self.lanes, -1)

    def transmit(self, slot: int) -> np.ndarray:
        return self.qam.map(self.bits)


if __name__ == "__main__":
    # Another seed than the sweep's, so that the relay is not tested on its training data.
    data = cooprelay.dataset(TWO_HOP, snr_db=20, trials=20_000, seed=2)
    heard = data["heard/relay/0"]
    inputs = features(heard, data["channel/source>relay"][:, None])
    weights = np.repeat(data["weight"], heard.shape[1])
    layers = train(inputs, data["payload"].reshape(len(inputs), -1), weights)

    learned = {"nodes": {"relay": {"class": Learned, "params": {"layers": layers}}}}
    curves = {"MAP relay": {}, "learned relay": learned}
    results = cooprelay.simulate(TWO_HOP, snr_db="10:5:30", curves=curves, trials=40_000)
    results.plot("learned_relay.png", metric="ber")
    loss = analysis.gain_db(results.curve("MAP relay"), results.curve("learned relay"), 1e-2)
    print(
        f"At a BER of 1e-2, the learned relay needs {loss.value:.3f} ± {loss.stderr:.3f} dB more."
    )
