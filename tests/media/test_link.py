# SPDX-License-Identifier: GPL-3.0-or-later
"""The link medium against the model that it stands for, with scripted nodes."""

import numpy as np
import pytest
from gnuradio import cooprelay, gr
from gnuradio.cooprelay.channel.link import Link
from gnuradio.cooprelay.model.description import Node, Slot
from gnuradio.cooprelay.model.network import Network

from ..helpers import Probe, complex_normal, pdu, post

LANES, LENGTH = 1500, 8


def play(link, sends, noise=1e-12, antennas=1, **metadata):
    """Let "a" send in slots 0 and 1, and "b" in slot 2. Return what each heard."""
    nodes = tuple(Node(name, None, noise, antennas, antennas) for name in "ab")
    slots = (*[Slot(("a",), ("a", "b"), LENGTH)] * 2, Slot(("b",), ("a",), LENGTH))
    network = Network(nodes, (link,), slots, (), (), None, LANES, LANES, dft_size=LENGTH)
    run = cooprelay.run_config(rounds=LANES, lanes=LANES, record=True)
    medium, top, probes, adapters = (
        cooprelay.link_medium(cooprelay.link_network(network), run),
        gr.top_block(),
        [],
        [],
    )
    for index, send_slots in enumerate(([0, 1], [2])):
        config = cooprelay.slot_adapter_config(
            slots=3, listen_slots=[0, 1, 2], send_slots=send_slots, repeat=True, antennas=antennas
        )
        adapters.append(adapter := cooprelay.slot_adapter(config))
        top.msg_connect(adapter, "tx", medium, f"tx{index}")
        top.msg_connect(medium, f"rx{index}", adapter, "rx")
        probes.append(Probe(top, adapter, "heard"))
        Probe(top, adapter, "request")  # so that it waits for "send", whichever port is read first
        post(adapter, "send", pdu(sends, **metadata))
    top.run()
    assert medium.rejected() == 0
    return *(probe.pdus() for probe in probes), medium.slots_used()


def channel(reception, antennas=1):
    return reception[0]["senders"][0]["channel"].reshape(antennas, antennas, LANES, -1)


def samples(reception, antennas=1):
    return reception[1].reshape(antennas, LANES, LENGTH)


@pytest.mark.parametrize("fading", ["round", "slot", "symbol", "none"])
def test_what_arrives_is_the_reported_channel_times_what_was_sent(simd_target, fading, rng):
    sent = complex_normal(rng, 2, LANES, LENGTH)
    _, heard, _ = play(Link("a", "b", (0.3,), fading), sent, antennas=2)
    first, second = channel(heard[0], 2), channel(heard[1], 2)
    np.testing.assert_allclose(samples(heard[0], 2), np.sum(first * sent, axis=1), atol=1e-4)
    assert np.mean(np.abs(first) ** 2) == pytest.approx(0.3, rel=0.05)
    assert first.shape[-1] == (LENGTH if fading == "symbol" else 1)
    assert np.array_equal(first, second) == (fading in ("round", "none"))


def test_several_taps_convolve_and_are_reported_per_bin(simd_target, rng):
    sent, profile = complex_normal(rng, LANES, LENGTH), (0.6, 0.3, 0.1)
    _, heard, _ = play(Link("a", "b", profile), sent)
    taps = np.fft.ifft(channel(heard[0])[0, 0])
    np.testing.assert_allclose(
        np.mean(np.abs(taps) ** 2, axis=0), profile + (0,) * 5, rtol=0.1, atol=1e-9
    )
    expected = [np.convolve(x, h)[:LENGTH] for x, h in zip(sent, taps, strict=True)]
    np.testing.assert_allclose(samples(heard[0])[0], expected, atol=1e-4)


@pytest.mark.parametrize("antennas", [1, 2])
def test_a_reciprocal_link_is_its_own_transpose(antennas, rng):
    at_a, at_b, _ = play(
        Link("a", "b", reciprocal=True),
        complex_normal(rng, antennas, LANES, LENGTH),
        antennas=antennas,
    )
    assert np.array_equal(
        channel(at_a[2], antennas), channel(at_b[0], antennas).transpose(1, 0, 2, 3)
    )


def test_noise_and_estimation_errors_have_their_variances():
    ones = np.ones((LANES, LENGTH), np.complex64)
    _, heard, _ = play(Link("a", "b", fading="none", estimation_error=0.04), ones, noise=0.5)
    assert heard[0][0]["noise"] == 0.5
    assert np.var(samples(heard[0]) - 1) == pytest.approx(0.5, rel=0.05)
    assert np.var(channel(heard[0]) - 1) == pytest.approx(0.04, rel=0.1)
    assert abs(np.corrcoef(heard[0][1], heard[1][1])[0, 1]) < 0.04


def test_a_node_is_deaf_in_the_lanes_where_it_sends_and_only_those_use_a_slot(rng):
    active = rng.integers(0, 2, LANES, dtype=np.uint8)
    sent = complex_normal(rng, LANES, LENGTH) * active[:, None]
    at_a, _, slots_used = play(Link("a", "b"), sent, noise=1, active=active)
    assert np.array_equal(np.all(samples(at_a[0])[0] == 0, axis=1), active)
    assert np.array_equal(slots_used, 3 * active)


@pytest.mark.parametrize(("seed", "trials"), [(1, 10), (1, range(0, 10, 2)), (-1, range(2))])
def test_trials_or_a_seed_that_cannot_be_played_are_refused(seed, trials):
    with pytest.raises(cooprelay.InputError):
        cooprelay.LinkFlowgraph(cooprelay.network("two-hop", 10), seed, trials)
