# SPDX-License-Identifier: GPL-3.0-or-later
"""Our two changes to ciod: reported trust, and ranking by both hops."""

import dataclasses

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment import analysis
from gnuradio.cooprelay.schemes import ciod

from ..helpers import Probe
from ..reference.ciod import halves_of, most_likely
from .test_ciod import Recording

OURS = {"trust": "reported", "ranking": "both-hops"}


@pytest.mark.parametrize(("relays", "independent", "least"), [(3, 3.0, 2.5), (4, 5.1, 4.5)])
def test_they_save_what_an_independent_simulation_found(relays, independent, least):
    def curve(snrs, params):
        scenario = {"scheme": "ciod", "snr_db": snrs, "params": {"relays": relays} | params}
        return cooprelay.simulate(scenario, trials=10**6, sampling="importance", workers=1).curve()

    ours = [29 - round(independent), 31 - round(independent)]
    saved = analysis.gain_db(curve([ours[0] - 1, ours[1]], OURS), curve([28, 32], {}), 1e-5)
    assert saved.value > least
    assert saved.value == pytest.approx(independent, abs=0.05 + 4 * saved.stderr)


@pytest.mark.parametrize(("modulation", "bits", "k"), [("qpsk", 2, 0.3), ("16qam", 4, 0.1)])
def test_every_node_ranks_reports_and_decides_by_the_manuals_rules(
    simd_target, modulation, bits, k
):
    played = Recording(6, lanes=300, relays=4, modulation=modulation, **OURS)
    noise = 10**-0.6 / bits
    source, destination = np.zeros(played.lanes, int), np.ones(played.lanes, int)
    hops = [[played.channel(end, relay, 0) for relay in played.relays] for end in (0, 1)]
    first_hops, second_hops = np.abs(hops) ** 2
    forward = [played.channel(relay, 1, 2) for relay in played.relays]
    assert np.array_equal(hops[1], forward)  # what a relay measures is its second hop
    by_rank = 2 + np.argsort(-np.minimum(k * first_hops, 2 * second_hops), axis=0)
    assert np.array_equal(played.outputs["ranks"].reshape(4, -1), by_rank.argsort(axis=0))
    assert np.mean(by_rank != played.by_rank) > 0.05

    def reported(senders, slot):
        nothing = np.zeros(played.lanes)
        return played.of(senders, lambda node: played.sent[node][slot][0].get("control", nothing))

    def trusted(senders, receivers, slot):
        gain = played.gain(senders, receivers, slot)
        scale = np.sqrt(np.minimum(1, reported(senders, slot) * noise / np.abs(gain) ** 2))
        return scale * played.hears(receivers, slot), scale * gain

    first = by_rank[0]
    expected = k * np.abs(played.gain(source, first, 0)) ** 2 / noise
    for slot in (2, 4, 6):
        np.testing.assert_allclose(reported(first, slot), expected, rtol=1e-4)
    for rank, own in enumerate(by_rank[1:], 1):
        known = 0
        for pair in range(rank):
            odd, even = played.slots[2 * pair : 2 * pair + 2]
            rest = played.hears(own, odd) - played.gain(by_rank[pair], own, odd) * known
            received, channel = np.stack(
                [(rest, played.gain(source, own, odd)), trusted(first, own, even)], 1
            )
            known = halves_of(most_likely(received, channel, bits), bits)[0, :, 0]
        np.testing.assert_allclose(played.sends(own, even + 1), known, atol=1e-6)
        a, b = np.abs(channel) ** 2 / noise
        expected = np.minimum(k * a + b, a + k * b)
        np.testing.assert_allclose(reported(own, even + 1), expected, rtol=1e-4)

        halves = trusted(own, destination, even + 1), trusted(first, destination, even)
        decided = played.outputs["decided"].reshape(played.lanes, 3, -1)[:, rank - 1]
        assert np.array_equal(decided, most_likely(*np.stack(halves, 1), bits))


def test_relays_that_never_hear_the_destination_rank_by_their_first_hops():
    network = cooprelay.network("ciod", 10, relays=4, ranking="both-hops")
    one_way = tuple(
        dataclasses.replace(link, reciprocal=link.receiver != "destination" and link.reciprocal)
        for link in network.links
    )

    def ranks(played):
        flowgraph = cooprelay.LinkFlowgraph(played, 1, range(200))
        probe = Probe(flowgraph.top, flowgraph.nodes["destination"], "ranks")
        flowgraph.run()
        return probe.data()[0]

    published = ranks(cooprelay.network("ciod", 10, relays=4))
    assert np.array_equal(ranks(dataclasses.replace(network, links=one_way)), published)
    assert not np.array_equal(ranks(network), published)


def test_the_papers_theory_is_not_drawn_for_them():
    curves = {"published": {}} | {key: {key: value} for key, value in OURS.items()}
    results = cooprelay.simulate(
        {"scheme": "ciod", "snr_db": 9, "curves": curves}, trials=2, workers=1
    )
    assert [bool(results.scenario.theory(curve, 9)) for curve in curves] == [True, False, False]
    with pytest.raises(cooprelay.InputError, match="covers only trust: full"):
        ciod.symbol_error_probability(ciod.Parameters(trust="reported"), 9)
