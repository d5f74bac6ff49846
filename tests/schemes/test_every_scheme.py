# SPDX-License-Identifier: GPL-3.0-or-later
"""What holds for every scheme. `./run sanitize` runs these under ASan and UBSan too."""

import copy
import dataclasses

import numpy as np
import pytest
from gnuradio import cooprelay, gr
from gnuradio.cooprelay import schemes

from ..helpers import Probe, pdu, post, post_done, wait_until

pytestmark = pytest.mark.parametrize("name", schemes.NAMES)


def small(name, snr_db, lanes):
    return dataclasses.replace(cooprelay.network(name, snr_db), lanes=lanes)


def errors(flowgraph):
    return {metric: outcomes.errors.tolist() for metric, outcomes in flowgraph.run().items()}


def test_a_trial_does_not_depend_on_its_lane_or_batch(name):
    whole = errors(cooprelay.LinkFlowgraph(small(name, -7, lanes=17), 1, range(20)))
    part = errors(cooprelay.LinkFlowgraph(small(name, -7, lanes=1), 1, range(15, 20)))
    assert {metric: counts[15:] for metric, counts in whole.items()} == part
    assert any(whole["ber"])


def test_blocks_survive_start_stop_start(name):
    network, trials = small(name, 0, lanes=2), range(60)
    flowgraph = cooprelay.LinkFlowgraph(network, 1, trials)
    for _ in range(2):
        seen = flowgraph.traffic.rounds()
        flowgraph.top.start()
        wait_until(lambda seen=seen: flowgraph.traffic.rounds() > min(seen, len(trials) - 1))
        flowgraph.top.stop()
        flowgraph.top.wait()
    assert errors(flowgraph) == errors(cooprelay.LinkFlowgraph(network, 1, trials))


def receptions(network):
    """Return what each node hears in one real round."""
    flowgraph = cooprelay.LinkFlowgraph(network, 1, range(network.lanes))
    probes = [
        Probe(flowgraph.top, flowgraph.medium, f"rx{index}") for index in range(len(network.nodes))
    ]
    flowgraph.run()
    return [probe.pdus() for probe in probes]


def damage_value(value, rng):
    if isinstance(value, np.ndarray):
        value = value.copy()
        if value.dtype == np.uint8:
            value[rng.random(len(value)) < 0.5] = rng.choice([0, 255])
        else:
            value[rng.random(len(value)) < 0.3] = rng.choice(
                [np.nan, np.inf, -3e38, 1e-42, 0, -7, 1e9]
            )
        return [value, value, value[:0], value[1:], np.tile(value, 2)][rng.integers(5)]
    if isinstance(value, list):
        return [value[1:], value[::-1], value * 2, []][rng.integers(4)]
    return [0, 1, 2, 3, -1, 2**40, 1e-30, 1e30, "text", type(value)(value + 1)][rng.integers(10)]


def damage(message, rng):
    """Change, resize or drop one value anywhere in a reception."""
    fields = copy.deepcopy(message[0]) | {"data": message[1]}
    holders = [fields, *fields.get("senders", [])]
    holder = holders[rng.integers(len(holders))]
    key = rng.choice(list(holder))
    if key != "data" and rng.random() < 0.15:
        del holder[key]
    else:
        holder[key] = damage_value(holder[key], rng)
    return pdu(**fields)


def test_nodes_answer_every_damaged_reception_and_recover(name, rng):
    network = small(name, 30, lanes=2)
    for node, heard in zip(network.nodes, receptions(network), strict=True):
        fuzzed = [
            damage(message, rng) if rng.random() < 0.4 else pdu(message[1], **message[0])
            for _ in range(400 // len(heard))
            for message in heard
        ]
        clean = [pdu(data, **metadata | {"round": 1000}) for metadata, data in heard]
        answers, expected = (
            answers_of(network, node, messages) for messages in (fuzzed + clean, clean)
        )
        assert len(answers) == len(fuzzed) + len(clean)
        for (_, samples), (_, wanted) in zip(answers[-len(clean) :], expected, strict=True):
            np.testing.assert_array_equal(samples, wanted)


def answers_of(network, node, messages):
    block, top = network.block(node.name), gr.top_block()
    probe = Probe(top, block, "tx")
    for flow in network.flows:
        for _ in messages if flow.source == node.name else ():
            post(block, "payload", pdu(np.ones(network.lanes * flow.bits, np.uint8)))
    for message in messages:
        post(block, "rx", message)
    top.start()
    post_done(block)
    top.wait()
    return probe.pdus()


@pytest.mark.parametrize("medium", ["link", "waveform"])
def test_it_carries_data_over_a_sites_channels(name, medium):
    """These also take a site's kernels through the sanitizers."""
    channels = {
        "all": {"taps": [9, 1], "k_factor_db": 10, "estimation_error_db": -40},
        "source>relay": {"m": 8, "correlation": 0.99999},
    }
    scenario = {"scheme": name, "snr_db": 30, "medium": medium, "channels": channels}
    scenario |= {"link": {"energy": True, "sampling": "importance"}} if medium == "link" else {}
    results = cooprelay.simulate(scenario, trials=3, workers=1)
    assert results.curve(metric="ber")[0].value < 0.02


def test_the_channels_that_its_nodes_saved_carry_its_data(name, tmp_path):
    network = cooprelay.network(name, 30, channels={"all": {"fading": "none", "taps": [1]}})
    flowgraph = cooprelay.WaveformFlowgraph(network, 1, range(3))
    with pytest.raises(cooprelay.InputError, match="note_bytes is 0"):
        cooprelay.ChannelLog(flowgraph.top, flowgraph.stations[network.names[0]], tmp_path)
    with_notes = cooprelay.WaveformMedium(note_bytes=16)
    flowgraph = cooprelay.WaveformFlowgraph(network, 1, range(3), with_notes)
    logs = [cooprelay.ChannelLog(flowgraph.top, s, tmp_path) for s in flowgraph.stations.values()]
    flowgraph.run()
    for log in logs:
        log.close()
    played = cooprelay.network(name, 30, channels={"all": {"measured": tmp_path}})
    to_the_end = [k for k in network.links if k.receiver == network.flows[0].destination]
    for link in to_the_end:
        assert played.gain(link.sender, link.receiver) == pytest.approx(link.gain, rel=0.2)
    assert not cooprelay.LinkFlowgraph(played, 1, range(3)).run()["ber"].errors.any()
