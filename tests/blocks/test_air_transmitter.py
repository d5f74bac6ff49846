# SPDX-License-Identifier: GPL-3.0-or-later
"""The air transmitter, against a burst that is made from the specification."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, cooprelay, gr
from scipy import signal

from ..air_helpers import AIR, TURNAROUND, pair, send, symbols_of, time_tag
from ..helpers import pdu, post, post_done
from ..reference import air as reference

PADDING, TAIL = 8 + TURNAROUND // 4, 40  # with the lead-in


@pytest.mark.parametrize("antennas", [1, 2, 3, 4])
def test_the_first_two_bursts_are_those_of_the_specification(antennas):
    network, controls = pair(controls=3, antennas=(antennas, 1)), [0.3, -1234.5, 2e-9]
    samples, _, status = send(network, range(70_000, 70_002), controls=controls)
    expected = np.concatenate(
        [
            np.pad(
                reference.burst(
                    number, controls, symbols_of("a", number, antennas, 300), TURNAROUND
                ),
                ((0, 0), (TURNAROUND, 0)),
            )
            for number in (70_000, 70_001)
        ],
        axis=1,
    )
    np.testing.assert_allclose(samples[:, : expected.shape[1]], expected, atol=1e-5)
    assert not samples[:, expected.shape[1] :].any()
    assert (status.bursts, status.late, status.limited, status.rejected) == (2, 0, 0, 0)


def test_a_lone_timed_burst_reaches_the_sink_whole():
    """It is longer than a buffer, and nothing follows to push its tail out."""
    network, began = pair(length=20_000), 1_700_000_000.25
    clock = blocks.vector_source_c([0] * 10, tags=[time_tag(0, began)])
    timed, tags, _ = send(network, None, clock=clock)
    continuous, _, _ = send(network, range(1))
    end = AIR.config(network).round_samples()
    np.testing.assert_array_equal(timed, continuous[:, TURNAROUND - PADDING : end + TAIL])
    stamps = {(tag.offset, str(tag.key)): pmt.to_python(tag.value) for tag in tags}
    assert stamps == {
        (0, "packet_len"): timed.shape[1],
        (0, "tx_time"): (
            1_700_000_000,
            pytest.approx(0.25 + (TURNAROUND - PADDING) / 1e6, abs=1e-9),
        ),
    }


def test_the_signal_keeps_to_the_middle_half_of_the_band():
    samples, _, _ = send(pair(length=20_000), range(1))
    frequencies, power = signal.welch(samples[0], nperseg=1024, return_onesided=False)
    assert power[np.abs(frequencies) > 0.3].sum() < 2e-3 * power.sum()


@pytest.mark.parametrize(
    ("change", "limited"),
    [(np.ones_like, 0), (lambda samples: 30 * samples, 2), (lambda samples: 1e12 * samples, 2)],
    ids=["constant", "amplified", "runaway"],
)
def test_peaks_stay_within_full_scale(change, limited):
    samples, _, status = send(pair(length=1024), range(2), change=change)
    assert 0.1 < np.abs(samples).max() <= 0.9501
    assert status.limited == limited


@pytest.mark.parametrize(
    "change",
    [lambda samples: samples * np.float32("nan"), lambda samples: samples[:, 1:], np.real],
    ids=["nan", "short", "real"],
)
def test_a_malformed_burst_is_silence_and_holds_up_nothing(change):
    samples, _, status = send(pair(), range(3), change=change)
    assert samples.shape[1] > 3 * AIR.config(pair()).round_samples()
    assert not samples.any()
    assert status.rejected >= 3


def test_junk_on_any_port_is_rejected():
    top, transmitter = gr.top_block(), cooprelay.air_transmitter(AIR.config(pair()), 0)
    top.connect(transmitter, blocks.null_sink(gr.sizeof_gr_complex))
    junk = [pmt.PMT_NIL, pmt.from_long(3), pdu(np.zeros(200, "u1"), round=1)]
    for port in ("tx", "timing", "note"):
        for message in junk:
            post(transmitter, port, message)
    top.start()
    post_done(transmitter)
    top.wait()
    assert transmitter.status().rejected == 3 * len(junk)


@pytest.mark.parametrize(
    "change",
    [{"guard": 7}, {"turnaround": 50}, {"master": 2}, {"tolerance": 2e5}, {"amplitude": 0}],
)
@pytest.mark.parametrize("block", [cooprelay.air_transmitter, cooprelay.air_receiver])
def test_a_bad_configuration_is_refused(block, change):
    config = AIR.config(pair())
    [(field, value)] = change.items()
    setattr(config, field, value)
    with pytest.raises(ValueError, match="must|no node"):
        block(config, 0)
