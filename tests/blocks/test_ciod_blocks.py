# SPDX-License-Identifier: GPL-3.0-or-later
"""The ciod blocks on their own, and the nodes rebuilt from stages."""

import numpy as np
import pmt
import pytest
from gnuradio import cooprelay, gr
from gnuradio.cooprelay import ciod_half, ciod_listener

from ..helpers import Probe, complex_normal, feed, pdu
from ..reference.ciod import halves_of, max_log_llrs, most_likely

LANES = 19
CONFIG = cooprelay.ciod_config(relays=3)
NO_SAMPLES = np.zeros(0, np.complex64)


def sender(node, channel, **more):
    channel = np.asarray(channel, np.complex64)
    known = {"node": node, "antennas": 1, "bins": channel.size // LANES, "channel": channel}
    return known | {"active": np.ones(LANES, np.uint8)} | more


def report(node, gains):
    control = np.full(LANES, gains, np.float32)
    return sender(node, NO_SAMPLES, control=control, antennas=0)


def heard(slot, samples=NO_SAMPLES, *senders, noise=0.5):
    shape = {"lanes": LANES, "antennas": 1, "length": np.size(samples) // LANES}
    known = {"senders": list(senders), "noise": noise} if senders else {}
    return pdu(np.asarray(samples, np.complex64), round=0, slot=slot, **shape, **known)


def relay_bursts(messages, index=1):
    relay = cooprelay.ciod_relay(CONFIG, index)
    bursts = feed(relay, [heard(-1), *messages], "rx", "tx")
    return relay, {meta.get("slot"): (meta, data) for meta, data in bursts}


def turns_of(bursts):
    return [slot for slot in range(2, 6) if len(bursts[slot][1])]


@pytest.mark.parametrize(
    ("reports", "turns"),
    [
        ({2: 0.5, 4: 0.2}, [2, 4]),
        ({2: 2.0, 4: 0.2}, [3]),
        ({2: 2.0, 4: 3.0}, [5]),
        ({2: 1.0, 4: 1.0}, [3]),  # a tie goes to the lower number
        ({4: 3.0}, [3]),
        ({2: np.nan, 4: 3.0}, [3]),
        ({}, [2, 4]),
    ],
)
def test_a_relay_takes_its_turns_from_the_reports(simd_target, reports, turns):
    ones = np.ones(LANES)
    messages = [heard(slot, ones, sender(0, ones)) for slot in (0, 3)]
    messages[1:1] = [heard(1, NO_SAMPLES, *(report(*entry) for entry in reports.items())), heard(2)]
    _, bursts = relay_bursts([*messages, heard(4), heard(5)])
    assert np.array_equal(bursts[1][0]["control"], ones)
    assert turns_of(bursts) == turns


@pytest.mark.parametrize("is_listed", [False, True])
def test_a_relay_that_heard_nothing_reports_zero_and_keeps_quiet(is_listed):
    zeros = np.zeros(LANES)
    silent = [sender(0, zeros, active=zeros.astype(np.uint8))] * is_listed
    _, bursts = relay_bursts([heard(0, zeros, *silent), *map(heard, range(1, 6))])
    assert np.array_equal(bursts[1][0]["control"], zeros)
    assert turns_of(bursts) == []


def test_nan_in_one_lane_goes_no_further(simd_target, rng):
    odd, even = halves_of(rng.integers(0, 2, 4 * LANES, np.uint8), 2)
    channel = complex_normal(rng, LANES)
    channel[3] = np.nan
    _, bursts = relay_bursts([heard(0, channel * odd, sender(0, channel)), heard(1)])
    assert bursts[1][0]["control"][3] == 0
    assert np.all(np.isfinite(bursts[2][1]))
    np.testing.assert_allclose(np.delete(bursts[2][1], 3), np.delete(even, 3), atol=1e-6)


ONES = np.ones(LANES)
MALFORMED = {
    "length": heard(2, np.ones(2 * LANES), sender(2, ONES)),
    "bins": heard(2, ONES, sender(2, np.ones(3 * LANES))),
    "stranger": heard(2, ONES, sender(5, ONES)),
    "twice": heard(2, ONES, *[sender(2, ONES)] * 9),
    "antennas": heard(2, ONES, sender(2, np.ones(2 * LANES), antennas=2, bins=1)),
    "report": heard(1, NO_SAMPLES, report(2, 1) | {"control": np.ones(2 * LANES, np.float32)}),
    "trust": heard(2, ONES, sender(2, ONES, control=np.ones(2 * LANES, np.float32))),
    "samples for a report": heard(1, ONES, sender(2, ONES)),
    "slot": heard(6),
    "junk": pmt.intern("junk"),
}


@pytest.mark.parametrize("fault", MALFORMED)
def test_a_malformed_reception_counts_as_missed(fault):
    messages = [heard(0, ONES, sender(0, ONES)), MALFORMED[fault], heard(5)]
    relay, bursts = relay_bursts(messages)
    assert relay.rejected() == 1
    assert 6 in bursts
    for block, port, output in [
        (cooprelay.ciod_destination(CONFIG), "rx", "decided"),
        (cooprelay.ciod_detector(CONFIG, ciod_listener.destination), "in", "out"),
        (cooprelay.ciod_turn_gate(CONFIG, 1), "heard", "out"),
    ]:
        assert len(feed(block, messages, port, output)) == 1
        assert block.rejected() == 1


def test_bad_configurations_are_refused():
    for field, value in [
        ("relays", 9),
        ("symbols_per_slot", 0),
        ("bits_per_symbol", 1),
        ("coordinate_worth", 0),
    ]:
        with pytest.raises(ValueError, match="must"):
            cooprelay.ciod_source(cooprelay.ciod_config(**{field: value}))
    with pytest.raises(ValueError, match="index"):
        cooprelay.ciod_relay(CONFIG, 3)
    with pytest.raises(ValueError, match="slots"):
        cooprelay.ciod_interleaver(CONFIG, ciod_half.odd, 3)


def test_the_interleaver_deals_pairs_out_to_the_slots(rng):
    bits = rng.integers(0, 2, (LANES, 8), np.uint8)
    block = cooprelay.ciod_interleaver(CONFIG, ciod_half.even, 2)
    first, second, *refused = (data for _, data in feed(block, [pdu(bits), pdu(bits[0, :4])]))
    np.testing.assert_allclose([first, second], halves_of(bits, 2)[1].T, atol=1e-6)
    assert [len(data) for data in refused] == [0, 0]
    assert block.rejected() == 1


@pytest.mark.parametrize("soft", [False, True])
def test_the_detectors_weigh_each_symbols_channel_and_each_slots_noise(soft, rng):
    config = cooprelay.ciod_config(bits_per_symbol=4, symbols_per_slot=5)
    received, channel = complex_normal(rng, 2, 2, 5 * LANES)

    def check(result, weights):
        whitened = received * np.sqrt(weights)[:, None], channel * np.sqrt(weights)[:, None]
        expected = max_log_llrs(*whitened, 1, 4) if soft else most_likely(*whitened, 4)
        np.testing.assert_allclose(result, expected.ravel(), atol=1e-3)

    direct = heard(0, received[0], sender(0, channel[0]), noise=0.5)
    even = heard(2, received[1], sender(2, channel[1]), noise=0.1)
    relayed = heard(3, received[0], sender(3, channel[0]), noise=0.5)
    for block, messages, weights in [
        (cooprelay.ciod_coordinate_detector(config, soft), [direct, even], [2, 0]),
        (cooprelay.ciod_detector(config, ciod_listener.relay, soft), [direct, even], [2, 10]),
        (
            cooprelay.ciod_detector(config, ciod_listener.destination, soft),
            [even, relayed],
            [2, 10],
        ),
        (cooprelay.ciod_detector(config, ciod_listener.destination, soft), [relayed], [2, 0]),
    ]:
        [(_, result)] = feed(block, messages)
        check(result, weights)


def test_the_subtractor_does_not_hold_up_later_slots_for_symbols_that_never_come():
    shared = heard(3, ONES, sender(0, ONES), sender(2, ONES))
    passed = feed(cooprelay.ciod_subtractor(CONFIG), [shared, heard(4)])
    assert [(meta["slot"], len(meta.get("senders", []))) for meta, _ in passed] == [(3, 2), (4, 0)]


def adapter(config, **slots):
    return cooprelay.slot_adapter(cooprelay.slot_adapter_config(slots=2 * config.relays, **slots))


def staged_source(config):
    node = adapter(config, send_slots=[0, *range(3, 2 * config.relays - 1, 2)])
    interleaver = cooprelay.ciod_interleaver(config, ciod_half.odd, config.pairs)
    return node, interleaver, [(interleaver, "out", node, "send")]


def staged_relay(config, index):
    slots = range(2 * config.relays)
    node = adapter(config, listen_slots=slots[:-1], send_slots=slots[1:])
    subtractor, gate = cooprelay.ciod_subtractor(config), cooprelay.ciod_turn_gate(config, index)
    edges = [(node, "heard", subtractor, "in"), (node, "heard", gate, "heard")]
    for detector, half in [
        (cooprelay.ciod_coordinate_detector(config), ciod_half.even),
        (cooprelay.ciod_detector(config, ciod_listener.relay), ciod_half.odd),
    ]:
        interleaver = cooprelay.ciod_interleaver(config, half)
        edges += [(subtractor, "out", detector, "in"), (detector, "out", interleaver, "in")]
        edges += [(interleaver, "out", gate, "in")]
    return node, [*edges, (interleaver, "out", subtractor, "known"), (gate, "out", node, "send")]


def staged_destination(config):
    node = adapter(config, listen_slots=range(2, 2 * config.relays), paced=True)
    detector = cooprelay.ciod_detector(config, ciod_listener.destination)
    return node, detector, [(node, "heard", detector, "in"), (detector, "out", node, "finished")]


@pytest.mark.parametrize(
    "params",
    [
        {},
        {"relays": 4},
        {"relays": 3, "modulation": "16qam", "symbols_per_slot": 5},
        {"relays": 4, "trust": "reported", "symbols_per_slot": 2},
    ],
)
@pytest.mark.parametrize("lanes", [1, 20])
def test_a_network_of_stages_decides_as_the_nodes_do(params, lanes):
    network = cooprelay.network("ciod", 6, **params)
    config, rounds = network.config, 60
    flowgraph = cooprelay.LinkFlowgraph(network, 7, range(rounds))
    expected = Probe(flowgraph.top, flowgraph.nodes["destination"], "decided")
    assert flowgraph.run()["ber"].errors.any()

    run = cooprelay.run_config(seed=7, rounds=rounds, lanes=lanes)
    medium = cooprelay.link_medium(cooprelay.link_network(network), run)
    payload = cooprelay.random_payload(config.payload_bits, 7)
    source, interleaver, edges = staged_source(config)
    destination, detector, more = staged_destination(config)
    edges += [
        *more,
        (source, "request", payload, "request"),
        (payload, "payload", interleaver, "in"),
    ]
    relays, chains = zip(*(staged_relay(config, i) for i in range(config.relays)), strict=True)
    for number, node in enumerate([source, destination, *relays]):
        edges += [(node, "tx", medium, f"tx{number}"), (medium, f"rx{number}", node, "rx")]
    edges = sum(chains, edges)
    top = gr.top_block()
    for edge in edges:
        top.msg_connect(*edge)
    decided = Probe(top, detector, "out")
    top.run()
    assert not any(edge[0].rejected() for edge in edges)
    assert np.array_equal(np.concatenate(decided.data()), np.concatenate(expected.data()))
