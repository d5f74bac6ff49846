# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding the advance from round trips. On the waveform medium, no node hears its own leakage."""

import itertools

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.channel.link import Link
from gnuradio.cooprelay.model.description import Slot

from ..air_helpers import Heard, make_network, pair, send
from ..helpers import Probe, pdu, post
from .test_waveform import excess_error, scripted, two_at_once

FINDING = {"automatic_advance": True, "note_bytes": 16, "turnaround": 0.003}


def delays(radios, without=()):
    """Each radio has a delay for sending and one for receiving, and a path has one of each."""
    return {
        f"{one}>{other}": {"delay": radios[one][0] + radios[other][1]}
        | ({"gain_db": -200} if {one, other} == set(without) else {})
        for one, other in itertools.permutations(radios, 2)
    }


def advances(flowgraph):
    return {name: each.receiver.status().advance for name, each in flowgraph.stations.items()}


@pytest.mark.parametrize(
    ("radios", "timing", "rounds"),
    [
        (dict.fromkeys("abc", (40, 43)), "beacon", 6),
        (dict.fromkeys("abc", (40, 43)), "shared", 4),
        (dict.fromkeys("abc", (5, 6)), "beacon", 6),
        (dict.fromkeys("abc", (200, 200)), "beacon", 6),
        ({"a": (31, 31), "b": (0, 5), "c": (70, 20)}, "beacon", 40),
    ],
    ids=["alike", "shared", "within the guard", "long", "unlike"],
)
def test_each_radio_finds_its_own_delay_and_then_combines(radios, timing, rounds):
    network = two_at_once(noise=0.01, fading="none")
    flowgraph = scripted(network, rounds + 8, links=delays(radios), timing=timing, **FINDING)
    assert excess_error(flowgraph, network, skipped=-6) < 1.1
    expected = {name: sum(both) for name, both in radios.items()}
    assert advances(flowgraph) == pytest.approx(expected, abs=2.5)


def test_it_is_found_through_fading_echoes_at_a_low_snr():
    network = two_at_once(noise=0.3, taps=(0.6, 0.4))
    flowgraph = scripted(network, 24, links=delays(dict.fromkeys("abc", (40, 43))), **FINDING)
    assert excess_error(flowgraph, network, skipped=-8) < 1.15
    assert advances(flowgraph) == pytest.approx(dict.fromkeys("abc", 84), abs=3)


def test_along_a_line_each_round_trip_closes():
    """Without a triangle only the sums can be known, and only they matter."""
    radios = {"a": (31, 31), "b": (0, 5), "c": (70, 20)}
    network = two_at_once(noise=0.01, fading="none")
    flowgraph = scripted(network, 40, links=delays(radios, without="ab"), **FINDING)
    flowgraph.run()
    assert flowgraph.stations["a"].receiver.status().heard[2] > 30
    found = advances(flowgraph)
    assert (found["a"] + found["c"], found["c"] + found["b"]) == pytest.approx((152, 95), abs=2.5)


def test_more_nodes_than_a_report_holds_all_find_it():
    names = ("a", "b", *"cdefghij")
    links = [
        Link(*ends, fading="none") for relay in names[2:] for ends in ("a" + relay, relay + "b")
    ]
    slots = [Slot(("a",), names[2:], 128), Slot(names[2:], ("b",), 128)]
    network = make_network(names, links, slots, noise=0.01)
    late = {f"{link.sender}>{link.receiver}": {"delay": 83} for link in links}
    flowgraph = scripted(network, 24, links=late, **FINDING)
    assert excess_error(flowgraph, network, skipped=-6) < 1.3
    found = advances(flowgraph)
    for end, relay in itertools.product("ab", names[2:]):
        assert found[end] + found[relay] == pytest.approx(166, abs=3)


def test_reports_are_never_taken_for_notes_and_soon_make_way_for_them():
    network = two_at_once(noise=0.01, fading="none")
    flowgraph = scripted(network, 20, links=delays(dict.fromkeys("abc", (40, 43))), **FINDING)
    notes = Probe(flowgraph.top, flowgraph.stations["a"].receiver, "notes")
    post(flowgraph.stations["b"].transmitter, "note", pdu(np.full(16, 0x55, np.uint8)))
    flowgraph.run()
    assert all(list(data) == [0x55] * 16 for _, data in notes.pdus())
    assert {metadata["round"] for metadata, _ in notes.pdus()} >= set(range(8, 20))


def test_a_node_that_gets_no_answer_asks_ever_after_but_seldom():
    air = cooprelay.Air(**FINDING)
    samples, _, _ = send(pair(), range(128), air, echo=0)
    bursts = Heard(pair(), samples, air).bursts
    rounds = [burst["round"] for burst in bursts if burst["slot"] == 1 and burst["header"]]
    assert rounds == [*range(36), *range(64, 68), *range(96, 100)]


def test_without_room_for_reports_the_setting_is_said_to_be_idle():
    medium = cooprelay.WaveformMedium(automatic_advance=True)
    [notice] = medium.notices(cooprelay.network("dd-ofdm", 20))
    assert notice.text.startswith("waveform.automatic_advance has no effect")
