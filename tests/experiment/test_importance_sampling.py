# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses

import numpy as np
import pytest
from gnuradio import cooprelay, gr
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.channel.link import Link
from gnuradio.cooprelay.experiment.statistics import Sums
from gnuradio.cooprelay.model.description import Node, Slot
from gnuradio.cooprelay.model.metrics import Outcomes, bit_error_rate
from gnuradio.cooprelay.model.network import Network
from scipy import stats

from ..helpers import TINY, Probe, assert_agrees


def point(sampling, trials, scenario, **changes):
    return cooprelay.simulate(
        scenario, trials=trials, workers=1, sampling=sampling, **changes
    ).curve()[0]


@pytest.mark.parametrize(
    "params", [{}, {"si_db": -2}, {"topology": "two-path"}, {"topology": "half-duplex"}], ids=str
)
def test_it_agrees_with_plain_sampling_where_both_reach(params):
    plain = point("plain", 40_000, TINY, snr_db=17, params=params)
    assert_agrees(
        point("importance", 20_000, TINY, snr_db=17, params=params), plain.value, plain.stderr
    )


@pytest.mark.parametrize(
    ("params", "snr_db", "ber"),
    [({}, 40, 8.1e-7), ({"si_db": -2, "loop_gain_cap": 0.9}, 50, 1.65e-8)],
)
def test_it_reaches_the_reference_far_below_plain_sampling(params, snr_db, ber):
    row = point("importance", 10_000, {"scheme": "dd-ofdm", "snr_db": snr_db, "params": params})
    assert_agrees(row, ber, slack=0.05)
    assert row.is_trusted


def test_few_effective_samples_are_not_trusted():
    assert not point("importance", 100, TINY, snr_db=40).is_trusted


def listen(network, trials, lanes):
    """Play a network with silent nodes. Return the weights, and the last node's first slots."""
    run = cooprelay.run_config(
        first_round=trials.start,
        rounds=len(trials),
        lanes=lanes,
        record=True,
        importance_sampling=True,
    )
    medium, top = cooprelay.link_medium(cooprelay.link_network(network), run), gr.top_block()
    config = cooprelay.slot_adapter_config(slots=len(network.slots), listen_slots=[0])
    nodes = [cooprelay.slot_adapter(config) for _ in network.nodes]
    for index, node in enumerate(nodes):
        top.msg_connect(node, "tx", medium, f"tx{index}")
        top.msg_connect(medium, f"rx{index}", node, "rx")
    probe = Probe(top, nodes[-1], "heard")
    top.run()
    return medium.weights(), probe


@pytest.mark.parametrize("name", schemes.NAMES)
def test_weights_average_to_one_and_do_not_depend_on_the_batch(name):
    """The medium alone decides the weights, so silent nodes will do."""
    network = cooprelay.network(name, snr_db=20)
    slots = tuple(dataclasses.replace(slot, length=min(slot.length, 1)) for slot in network.slots)
    network = dataclasses.replace(network, slots=slots, dft_size=min(network.dft_size, 8))
    weights, _ = listen(network, range(6000), lanes=1000)
    assert np.mean(weights) == pytest.approx(1, abs=4 * np.std(weights) / np.sqrt(6000))
    assert 0.1 < np.std(weights) < 3
    assert np.array_equal(listen(network, range(40, 50), lanes=3)[0], weights[40:50])


@pytest.mark.parametrize("antennas", [1, 2])
def test_intervals_cover_the_known_chance_of_a_deep_fade(antennas):
    """The power of n Rayleigh gains is Gamma(n), so the truth is known at any depth."""
    runs, trials, depth = 400, 1000, 1e-3
    nodes = Node("a", None, depth), Node("b", None, depth, receive_antennas=antennas)
    network = Network(nodes, (Link("a", "b"),), (Slot(("a",), ("b",), 1),), (), (), None, 1, 1)
    weights, probe = listen(network, range(runs * trials), lanes=50_000)
    gains = np.hstack(
        [heard["senders"][0]["channel"].reshape(antennas, -1) for heard, _ in probe.pdus()]
    )
    faded = np.sum(np.abs(gains) ** 2, axis=0) < depth
    truth = stats.gamma(antennas).cdf(depth)

    covered = []
    for errors, weight in zip(faded.reshape(runs, -1), weights.reshape(runs, -1), strict=True):
        low, high = Sums.of(Outcomes(errors, errors, 1, weight)).interval(bit_error_rate())
        covered.append(low <= truth <= high)
    assert 0.90 <= np.mean(covered) <= 0.99
    assert np.mean(faded * weights) == pytest.approx(truth, rel=0.05)
