# SPDX-License-Identifier: GPL-3.0-or-later
"""Lanes on the waveform medium: their channels, their error bars, and how many there are."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import Air
from gnuradio.cooprelay.base.errors import InputError
from gnuradio.cooprelay.channel.link import Link
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.media import LinkMedium
from gnuradio.cooprelay.media.waveform import WaveformFlowgraph, WaveformMedium
from gnuradio.cooprelay.model.description import Slot
from gnuradio.cooprelay.testbed.settings import ON_RADIOS
from gnuradio.cooprelay.transfer.packets import attach_receiver, attach_sender, bytes_per_round

from ..air_helpers import Scripted, lane_errors, make_network
from ..helpers import Probe, pdu, post
from ..recording.helpers import errors_with_the_warm_up

SCHEMES = {
    "dd-ofdm": {},
    "ciod": {"symbols_per_slot": 256},
    "virtual-fd": {},
    "turbo-combining": {},
    "soft-nc": {},
}


def network_of(scheme, snr_db=30, **params):
    return cooprelay.network(scheme, snr_db, **SCHEMES.get(scheme, {}) | params)


def rates(outcomes):
    return outcomes.numerator / outcomes.denominator


@pytest.mark.parametrize("blocks", [{}, {"dft_size": 256}], ids=["plain", "blocks"])
def test_two_senders_stay_apart_through_a_slot_that_outlasts_the_channel(blocks):
    """The slot takes 0.27 s, over which 2 Hz of Doppler leave nothing of the first estimate."""
    links = [Link(*ends) for ends in ("ab", "ac", "cb")]
    slots = [Slot(("a",), ("b", "c"), 256), Slot(("a", "c"), ("b",), 256)]
    network = make_network("abc", links, slots, noise=1e-3, **blocks)
    nodes = {name: Scripted(network, name) for name in "abc"}
    medium = WaveformMedium(lanes=400, doppler_hz=2, warm_up=1)
    WaveformFlowgraph(network, 1, range(1200), medium, replace=nodes, traffic=False).run()
    both = [each for each in nodes["b"].heard if each[0]["slot"] == 1][-3:]
    channel = both[0][0]["senders"][1]["channel"].reshape(400, -1)[:, 0]
    assert np.ptp(np.abs(channel)) > 0.3
    errors = np.concatenate([lane_errors(network, reception) for reception in both])
    assert errors.mean() < 2e-3


@pytest.mark.parametrize(
    ("scheme", "snr_db", "lanes", "params"),
    [
        ("two-hop", 10, 9, {}),
        ("dd-ofdm", 12, 9, {"info_bits": 1000}),
        ("ciod", 8, 40, {}),
        ("ciod", 8, 30, {"relays": 3}),
        ("virtual-fd", 0, 16, {"frames": 4}),
        ("virtual-fd", 0, 16, {"frames": 4, "forwarding": "crc"}),
        ("turbo-combining", -7, 18, {}),
        ("turbo-combining", -10, 18, {"relays": ["hybrid", "hybrid"]}),
        ("soft-nc", 1, 4, {}),
    ],
)
def test_a_rounds_lanes_err_as_a_lone_trial_does_in_the_same_fading(scheme, snr_db, lanes, params):
    network, rounds = network_of(scheme, snr_db, **params), 24
    medium = WaveformMedium(lanes=lanes, note_bytes=16, warm_up=2)
    on_air = rates(medium.play(network, 1, range(rounds * lanes))["ber"]).reshape(rounds, lanes)
    alone = rates(replace(medium, lanes=None).play(network, 1, range(rounds))["ber"])
    assert np.corrcoef(on_air.mean(axis=1), alone)[0, 1] > 0.6  # other draws would give 0 ± 0.2
    for part in np.array_split(on_air, 2, axis=1):  # each has segments of its own
        assert part.mean() == pytest.approx(alone.mean(), rel=0.3)


def test_throughput_counts_the_slots_of_each_lane():
    network = network_of("turbo-combining", -2)
    on_air = WaveformMedium(lanes=18, warm_up=2).play(network, 1, range(30 * 18))["throughput"]
    on_link = LinkMedium().play(network, 1, range(30))["throughput"]
    slots = on_air.denominator.reshape(30, 18)
    assert np.ptp(slots, axis=1).any()  # so some rounds have silent lanes beside active ones
    assert slots.mean() == pytest.approx(on_link.denominator.mean(), rel=0.08)


def test_a_seed_repeats_and_trials_need_not_fill_a_round():
    network, medium = network_of("ciod", 8), WaveformMedium(lanes=30, note_bytes=16)
    whole = medium.play(network, 1, range(120))["ber"].errors
    assert len(set(whole)) > 10
    np.testing.assert_array_equal(
        medium.play(network, 1, range(7, 100))["ber"].errors, whole[7:100]
    )


def test_lanes_that_share_a_draw_count_as_one_in_the_error_bars():
    """The spread over seeds is the truth. Counted by trial, the error would be a quarter of it."""

    def row(seed):
        scenario = {"scheme": "two-hop", "snr_db": 5, "seed": seed, "stop": {"trials": 480}}
        scenario |= {"medium": "waveform", "waveform": {"lanes": 16, "warm_up": 1}}
        return next(
            each for each in cooprelay.simulate(scenario, workers=1).rows if each.metric == "ber"
        )

    rows = [row(seed) for seed in range(24)]
    spread = np.std([each.value for each in rows], ddof=1)
    assert np.mean([each.stderr for each in rows]) == pytest.approx(spread, rel=0.35)


@pytest.mark.parametrize(("doppler_hz", "rounds"), [(None, 1), (1000, 1), (2, None)])
def test_a_draw_is_a_round_or_a_doppler_period(doppler_hz, rounds):
    network, medium = network_of("ciod"), WaveformMedium(lanes=10, doppler_hz=doppler_hz)
    rounds = rounds or math.ceil(0.5 / medium.round_seconds(network))
    assert medium.trials_per_draw(network) == 10 * rounds
    assert medium.batch(network) % 10 == 0


@pytest.mark.parametrize("scheme", SCHEMES)
def test_auto_fills_over_half_of_the_air(scheme):
    network, air = network_of(scheme), Air(**ON_RADIOS, lanes="auto")
    flow, symbols = network.flows[0], sum(slot.length for slot in network.slots)
    ideal = flow.bits / (2 * symbols / air.sample_rate)
    assert 8 * bytes_per_round(network, air, flow) / air.round_seconds(network) > ideal / 2
    spent = air.config(network).air_time()
    parts = spent.payload, spent.training, spent.controls, spent.notes, spent.waiting
    assert sum(parts) == air.config(network).round_samples()
    assert 1 <= spent.payload / (2 * symbols * air.lanes_of(network)) < 1.14  # with the prefixes


@pytest.mark.parametrize("latency", [0.35, 0.6, 2])
@pytest.mark.parametrize("scheme", ["dd-ofdm", "ciod", "turbo-combining", "soft-nc"])
def test_auto_carries_most_within_a_stated_latency(scheme, latency):
    network, air = network_of(scheme), Air(**ON_RADIOS, lanes="auto", latency=latency)
    assert 2 * air.round_seconds(network) <= latency
    best, lanes = 0, 1
    while 2 * (seconds := Air(**ON_RADIOS, lanes=lanes).round_seconds(network)) <= latency:
        best, lanes = max(best, lanes / seconds), lanes + 1
    assert air.lanes_of(network) / air.round_seconds(network) > 0.97 * best


def test_a_latency_that_cannot_be_kept_is_refused_with_the_least():
    network = network_of("virtual-fd")
    with pytest.raises(
        InputError, match="latency is 0.5, but must be at least ([0-9.]+) s"
    ) as told:
        Air(**ON_RADIOS, lanes="auto", latency=0.5).check(network)
    least = float(str(told.value).split("at least ")[1].split()[0])
    assert Air(**ON_RADIOS, lanes="auto", latency=least).lanes_of(network) == 1
    with pytest.raises(InputError, match="latency is 1, which needs lanes: auto, not 4"):
        Air(lanes=4, latency=1)


def carried(scheme, pdus, rounds, **settings):
    """Expect the PDUs to cross within so many rounds, and return the sender's status."""
    network = network_of(scheme, 45)
    medium = WaveformMedium(**{"note_bytes": 16, "lanes": "auto", "warm_up": 0} | settings)
    lanes, flow = medium.lanes_of(network), network.flows[0]
    graph = WaveformFlowgraph(network, 1, range(rounds * lanes), medium, traffic=False, quiet=True)
    senders = [
        attach_sender(graph.top, graph.stations[each.source], each) for each in network.flows
    ]
    receiver = attach_receiver(graph.top, graph.stations[flow.destination], flow)
    out = Probe(graph.top, receiver, "out")
    for data in pdus:
        post(senders[0], "in", pdu(data))
    graph.run()
    assert [data.tobytes() for _, data in out.pdus()] == [data.tobytes() for data in pdus]
    return senders[0].status()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_small_pdus_take_the_rounds_that_their_bytes_need(rng, scheme):
    pdus = list(rng.integers(256, size=(300, 40), dtype="u1"))
    network, air = network_of(scheme), Air(note_bytes=16, turnaround=0.02, lanes="auto")
    needed = math.ceil(300 * 42 / bytes_per_round(network, air, network.flows[0]))
    status = carried(scheme, pdus, needed + 4, turnaround=0.02)
    # The first round may go to finding the network, and the last is acknowledged in the next.
    assert status.waiting_bytes == 0
    assert status.busy_rounds <= needed + 3 < 12


@pytest.mark.parametrize("scheme", ["dd-ofdm", "virtual-fd", "turbo-combining"])
def test_the_advance_is_found_and_notes_pass_round_a_wall(rng, scheme):
    names = network_of(scheme).names
    links = {f"{one}>{other}": {"delay": 83} for one in names for other in names if one < other}
    links["destination>source"]["gain_db"] = -200
    links = WaveformMedium.from_settings({"links": links}).links
    pdus = [rng.integers(256, size=3000, dtype="u1")]
    status = carried(
        scheme,
        pdus,
        16,
        lanes=3 if scheme == "dd-ofdm" else 16,
        links=links,
        turnaround=0.003,
        automatic_advance=True,
    )
    assert status.waiting_bytes == 0


@pytest.mark.parametrize("scheme", ["ciod", "soft-nc"])
def test_a_recording_with_lanes_replays_to_the_same_errors(tmp_path, capsys, scheme):
    words = ["--medium=waveform", "--set=waveform.lanes=auto", "--set=waveform.warm_up=0"]
    (tmp_path / "s.yaml").write_text(f"scheme: {scheme}\nsnr_db: 6\nparams: {SCHEMES[scheme]}\n")
    network, medium = network_of(scheme, 6), WaveformMedium(lanes="auto", warm_up=0)
    trials = 6 * medium.lanes_of(network)
    words += [f"--trials={trials}", f"--record={tmp_path / 'r'}", f"--out={tmp_path / 'o'}"]
    assert main(["simulate", str(tmp_path / "s.yaml"), "--workers=1", *words]) == 0
    capsys.readouterr()
    assert main(["replay", str(tmp_path / "r")]) == 0
    found = re.findall(r"trials decoded: .*?\bber \S+ \((\d+) of (\d+)", capsys.readouterr().out)
    assert len(found) == len(network.flows)
    assert tuple(np.array(found, int).sum(axis=0)) == errors_with_the_warm_up(
        tmp_path / "o", trials
    )
    assert int(found[0][0]) > 0
    assert '"lanes": "auto"' not in next((tmp_path / "r").glob("*-meta")).read_text()
