# SPDX-License-Identifier: GPL-3.0-or-later
"""`simulate` tells of a node that remembers, and of no other."""

import time

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import Burst, PythonNode

QPSK = cooprelay.kernels.Qam(2)


class Relay(PythonNode):
    def receive(self, heard):
        self.symbols = QPSK.map(QPSK.demap(*heard.matched()) < 0)

    def transmit(self, slot):
        return self.symbols


class Battery(Relay):
    """It would run out only after far more rounds than are tried."""

    charge = 1000

    def transmit(self, slot):
        self.charge -= 1
        return Burst(self.symbols, active=self.charge > 0)


class Buffer(Relay):
    def prepare(self):
        self.queue = []

    def transmit(self, slot):
        self.queue.append(self.symbols)
        return np.resize(self.queue[-2:][0], self.symbols.shape)


class Unseeded(Relay):
    def transmit(self, slot):
        self.when = time.perf_counter()
        return Burst(self.symbols, active=np.random.default_rng().random(self.lanes) < 0.5)


class Forgetful(Battery):
    def open_trial(self):
        self.charge = 1000


@pytest.mark.parametrize(
    ("node", "said"),
    [
        (Battery, "relay carries `charge` over"),
        (Buffer, "what relay sends in slot 1 carries something over"),
        (Relay, None),
        (Unseeded, None),
        (Forgetful, None),
    ],
)
def test_a_memory_gets_one_notice_also_when_the_run_is_resumed(node, said, caplog, tmp_path):
    for _ in range(2):
        caplog.clear()
        scenario = {"scheme": "two-hop", "snr_db": [10, 20], "nodes": {"relay": node}}
        results = cooprelay.simulate(scenario, trials=50, workers=1, out=tmp_path)
        assert caplog.text.count("Declare Network(..., rounds=N") == bool(said)
        assert (said or "") in caplog.text
        assert list(results.metrics) == ["ber", "fer"]


def test_chance_is_not_taken_for_a_memory(caplog):
    """Each run sees other tosses of one coin, as if it were unseeded, and two often agree."""
    coin = np.random.default_rng(1)

    class Tossing(Relay):
        def prepare(self):
            self.is_on = bool(coin.integers(2))

        def transmit(self, slot):
            return Burst(self.symbols, active=self.is_on)

    scenario = {"scheme": "two-hop", "snr_db": 20, "nodes": {"relay": Tossing}}
    for seed in range(12):
        cooprelay.simulate(scenario, trials=8, workers=1, seed=seed)
    assert "Declare Network" not in caplog.text
