# SPDX-License-Identifier: GPL-3.0-or-later
"""Several trials side by side in a round, from the transmitter to the receiver."""

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import Air

from ..air_helpers import TURNAROUND, Heard, lane_errors, lanes_of, pair, send
from ..helpers import complex_normal
from ..reference import air as reference

GAP = 64
# 1500 symbols are 3375 samples, so a segment holds four lanes.
LENGTH, LANES = 1500, 7
ACTIVE = np.array([1, 1, 1, 1, 0, 1, 1])
VALUES = np.array([[3, 3, 3, 3, 9, 0, 5], [-1, -1, -1, -1, 9, 0, 0.5]])


def heard_of(network, air, rng, **script):
    samples, _, status = send(network, range(3), air, **script)
    assert (status.late, status.rejected) == (0, 0)
    antennas = network.nodes[1].receive_antennas
    mixed = complex_normal(rng, antennas, len(samples)) @ samples
    return Heard(network, mixed + 1e-4 * complex_normal(rng, *mixed.shape), air)


@pytest.mark.parametrize(
    ("controls", "shares", "bodies", "symbols"),
    [
        (0, False, [[], [0, 1, 1]], 1),
        (
            2,
            True,
            [
                reference.control_bits([3, -1]),
                [0, 1, 1, 0, 0, 1, *reference.control_bits([5, 0.5])],
            ],
            6,
        ),
        (
            2,
            False,
            [
                reference.control_bits([3, -1]),
                [
                    0,
                    1,
                    1,
                    *(
                        bit
                        for row in ([0, 0], [0, 0], [5, 0.5])
                        for bit in reference.control_bits(row)
                    ),
                ],
            ],
            6,
        ),
    ],
    ids=["no controls", "shared", "each lane's own"],
)
def test_the_segments_are_those_of_the_specification(controls, shares, bodies, symbols):
    network = pair(LENGTH, controls, shares, antennas=(2, 1))
    samples, _, status = send(
        network, range(9, 10), Air(lanes=LANES), controls=VALUES, active=ACTIVE
    )
    lanes = lanes_of("a", {"round": 9 * LANES, "lanes": LANES}, 2, LENGTH) * ACTIVE[:, None]
    payloads = lanes[:, :4].reshape(2, -1), lanes[:, 4:].reshape(2, -1)
    first, second = (reference.segment_length(payload, symbols) for payload in payloads)
    ends = TURNAROUND + first, TURNAROUND + first + GAP + second
    check = reference.fingerprint([*ends, LANES])
    expected = np.zeros_like(samples)
    for number, (end, body, payload) in enumerate(zip(ends, bodies, payloads, strict=True)):
        burst = reference.segment(9, number, check, body, symbols, payload)
        expected[:, end - burst.shape[1] : end] = burst
    np.testing.assert_allclose(samples, expected, atol=1e-5)
    assert status.bursts == 2


@pytest.mark.parametrize(
    ("lanes", "length", "options"),
    [
        (1, 300, {}),
        (2, 1, {}),
        (200, 1, {}),
        (65, 77, {"antennas": (4, 3)}),
        (3, 20_000, {}),
        (31, 2 * 260, {"dft_size": 256, "prefix": 4, "antennas": (2, 2)}),
        (100, 5, {"dft_size": 4, "prefix": 1}),
    ],
)
def test_each_lane_is_its_symbols_through_its_channel(rng, lanes, length, options):
    network = pair(length, **options)
    heard = heard_of(network, Air(lanes=lanes), rng)
    assert heard.rounds[-2:] == [lanes, 2 * lanes]
    for reception in heard.receptions[-2:]:
        assert reception[0]["senders"][0]["active"].tolist() == [1] * lanes
        assert lane_errors(network, reception).max() < 1e-4


@pytest.mark.parametrize("length", [0, LENGTH], ids=["signalling", "payload"])
@pytest.mark.parametrize("shares", [False, True])
@pytest.mark.parametrize("active", [ACTIVE, np.eye(LANES)[6], np.ones(LANES)])
def test_silence_and_control_values_arrive_lane_by_lane(rng, length, shares, active):
    values = np.outer([1, -0.25], [0, 6, 6, 0, 6, 0, 6] if shares else range(LANES))
    network = pair(length, 2, shares)
    metadata, _ = heard_of(
        network, Air(lanes=LANES), rng, controls=values, active=active
    ).receptions[-1]
    [sender] = metadata["senders"]
    np.testing.assert_array_equal(sender["active"], active)
    np.testing.assert_array_equal(sender["control"].reshape(2, LANES), values * active)
    if length:
        np.testing.assert_array_equal(sender["channel"].reshape(LANES, -1).any(axis=1), active)


def test_shared_control_values_are_those_of_the_segments_middle(rng):
    values = [1 + np.arange(LANES)]
    metadata, _ = heard_of(
        pair(LENGTH, 1, True), Air(lanes=LANES), rng, controls=values
    ).receptions[-1]
    assert metadata["segment_lanes"] == 4
    assert metadata["senders"][0]["control"].tolist() == [3, 3, 3, 3, 6, 6, 6]


def test_a_fault_in_the_stream_costs_only_the_lanes_of_its_segment():
    network, air = pair(LENGTH), Air(lanes=12)
    samples, _, _ = send(network, range(3), air)
    samples[0, round(1.5 * air.config(network).round_samples())] = np.nan
    heard = Heard(network, samples, air)
    spoilt = heard.receptions[heard.rounds.index(12)]
    assert spoilt[0]["senders"][0]["active"].tolist() == [1] * 4 + [0] * 4 + [1] * 4
    assert lane_errors(network, spoilt).max() < 1e-6
    assert heard.status.missed_slots == 1


def test_a_follower_locks_to_any_segment():
    network, air = pair(LENGTH), Air(lanes=12)
    samples, _, _ = send(network, range(1), air)
    [(metadata, _)] = Heard(network, samples[:, samples.shape[1] // 2 :], air).receptions
    assert metadata["senders"][0]["active"].tolist() == [0] * 8 + [1] * 4


@pytest.mark.parametrize(("sent", "expected"), [(None, 1), (1, None), (3, 4), (None, 4)])
def test_bursts_with_other_lanes_are_foreign(sent, expected):
    samples, _, _ = send(pair(), range(4), Air(lanes=sent))
    status = Heard(pair(), np.pad(samples, ((0, 0), (0, 9000))), Air(lanes=expected)).status
    assert (status.foreign_bursts, status.locked) == (4, False)


@pytest.mark.parametrize("lanes", [0, -1, 4097, 2.5, "many"])
def test_bad_lanes_are_refused(lanes):
    with pytest.raises(ValueError, match="lanes is .*1 to 4096"):
        Air(lanes=lanes)


def test_more_lanes_than_a_round_holds_are_refused_with_the_most():
    network = cooprelay.network("dd-ofdm", snr_db=20)
    with pytest.raises(ValueError, match="lanes is 127, but .* at most 126"):
        Air(lanes=127).check(network)
    Air(lanes=126).check(network)
