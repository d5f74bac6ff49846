# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels that nodes saved on the air, played on the link medium."""

import dataclasses
import json
import re
import secrets
import shutil
from pathlib import Path
from signal import SIGKILL

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import InputError
from gnuradio.cooprelay.channel.files import read_file
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.testbed.node.monitor import Monitor
from gnuradio.cooprelay.testbed.node.scoreboard import Scoreboard, send_test_bits
from gnuradio.cooprelay.testbed.virtual import virtual_testbed

from ..helpers import ROOT, complex_normal, wait_until
from ..recording.helpers import errors_with_the_warm_up
from ..testbed.network_of_processes import Processes
from . import integrals
from .integrals import GEOMETRY, LAWS

STORED = ROOT / "tests/data/channels-1"


def on_the_testbed(folder, scheme, snr_db, rounds, channel, **params):
    """Save a virtual testbed's channels, and return its bit error rate."""
    network = cooprelay.network(
        scheme, snr_db, geometry=GEOMETRY, channels={"all": channel}, **params
    )
    testbed = virtual_testbed(network, 1, secrets.token_hex(6), speed=1000)
    assert all(radio.is_virtual for radio in testbed.radios.values())
    flowgraph = cooprelay.UhdFlowgraph(network, testbed, network.names)
    top, stations, [flow] = flowgraph.top, flowgraph.stations, network.flows
    send_test_bits(top, stations[flow.source], flow, 1)
    board = Scoreboard(top, stations[flow.destination], flow, 1)
    logs = [cooprelay.ChannelLog(top, station, folder) for station in stations.values()]
    flowgraph.start()
    try:
        wait_until(lambda: logs[0].rounds > rounds)
    finally:
        flowgraph.stop()
        for log in logs:
            log.close()
    return board.tally()[0].metrics["ber"]


def played(folder, scheme, snr_db, trials=20_000, **keys):
    scenario = {"scheme": scheme, "snr_db": snr_db, "channels": {"all": {"measured": folder}}}
    results = cooprelay.simulate(scenario | keys, trials=trials, workers=1)
    return [row.value for row in results.curve(metric="ber")]


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """classic's three nodes at 10 dB, in Rician fading at the tests' geometry."""
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(STORED, tmp_path / "lab")


@pytest.mark.parametrize(
    ("scheme", "snr_db", "channel", "params"),
    [
        ("two-hop", 8, {"fading": "rayleigh"}, {}),
        ("classic", 6, {"k_factor_db": 3, "taps": [2, 1]}, {"protocol": "af"}),
        ("dd-ofdm", 6, {"m": 1.5}, {"info_bits": 1018, "subcarriers": 256}),
        ("ciod", 5, {"k_factor_db": 3}, {"symbols_per_slot": 256}),
    ],
)
def test_saved_channels_give_the_testbeds_error_rate_within_1_db(
    tmp_path, scheme, snr_db, channel, params
):
    on_air = on_the_testbed(tmp_path, scheme, snr_db, 400, channel, **params)
    more, same, less = played(tmp_path, scheme, [snr_db - 1, snr_db, snr_db + 1], params=params)
    print(f"testbed {on_air.value:.3e}; link {more:.3e}, {same:.3e}, {less:.3e}")
    assert on_air.errors > 500
    assert less < on_air.value < more


@pytest.mark.parametrize("law", ["rician", "nakagami-2.5", "none"])
def test_the_virtual_testbed_has_the_same_law(tmp_path, law):
    on_air = on_the_testbed(tmp_path, "two-hop", 4, 700, LAWS[law][0])
    assert integrals.two_hop(law, 4.2) - 3 * on_air.stderr < on_air.value
    assert on_air.value < integrals.two_hop(law, 3.2) + 3 * on_air.stderr
    assert on_air.stderr < 0.12 * on_air.value


def test_the_virtual_testbed_has_a_sites_taps(tmp_path):
    on_the_testbed(tmp_path, "two-hop", 15, 500, {"taps": [3, 0, 1]})
    first, _ = cooprelay.network("two-hop", 15, channels={"all": {"measured": tmp_path}}).links
    assert first.gain == pytest.approx(integrals.FIRST_HOP, rel=0.25)
    # The receiver's timing follows the taps, so only the distances between them are the site's.
    taps = first.measured.gains[:, 0, 0] * np.sqrt(np.array(first.taps) / first.gain)
    apart = [
        np.mean(np.abs((taps[:, lag:] * taps[:, :-lag].conj()).sum(1)) ** 2) for lag in (1, 2, 3)
    ]
    assert apart == pytest.approx([0, 0.75 * 0.25, 0], abs=0.05)


def test_the_virtual_testbed_spoils_the_knowledge_too(tmp_path):
    on_air = on_the_testbed(tmp_path, "two-hop", 25, 700, {"correlation": 0.9}, modulation="bpsk")
    assert on_air.value == pytest.approx(2 * 0.05 * 0.95, abs=3 * on_air.stderr)


def test_nodes_save_their_channels_also_if_they_are_killed_and_overwrite_none(tmp_path, capsys):
    nodes = Processes(tmp_path, secrets.token_hex(6), "two-hop")
    saving = ["--save-channels", "lab"]
    try:
        nodes.set_up()
        nodes.start(destination=[*saving, "--rounds", "40"], source=[], relay=saving)
        nodes.clock.leave()
        snr_db = nodes.finish("destination")["snr_db"]["relay"]
        nodes.running["relay"].send_signal(SIGKILL)
    finally:
        nodes.close()
    assert int(re.search(r"Saved the channels of (\d+)", nodes.output("destination"))[1]) >= 39
    network = cooprelay.network("two-hop", 30, channels={"all": {"measured": tmp_path / "lab"}})
    assert 30 + 10 * np.log10(network.links[1].gain) == pytest.approx(snr_db, abs=1)
    words = "--role", "relay", "--testbed", "virtual", "--save-channels", tmp_path / "lab"
    assert main(["node", "two-hop", *map(str, words)]) == 2
    assert "relay.channels is an earlier measurement" in capsys.readouterr().err


@pytest.mark.parametrize("scheme", cooprelay.schemes.NAMES)
def test_no_link_counts_as_blocked_because_its_sender_chose_silence(tmp_path, scheme):
    (tmp_path / "in").write_bytes(bytes(80_000))
    words = tmp_path / "in", tmp_path / "out", "--save-channels", tmp_path, "--testbed", "virtual"
    steady = "--set=channels.all.fading=none", "--set=channels.all.taps=[1]"
    assert main(["transfer", scheme, *map(str, words), *steady]) == 0
    network = cooprelay.network(scheme, 30, channels={"all": {"measured": tmp_path}})
    for link in (link for link in network.links if not link.is_loop):
        powers = (np.abs(link.measured.gains) ** 2 * link.taps).sum(axis=3) / link.gain
        assert 0.5 < powers.min() < powers.max() < 2


def test_a_transfer_saves_every_nodes_channels_with_their_antennas(tmp_path, capsys):
    (tmp_path / "in").write_bytes(bytes(3000))
    words = (
        tmp_path / "in",
        tmp_path / "out",
        "--save-channels",
        tmp_path,
        "--set",
        "waveform.lanes=1",
    )
    assert main(["transfer", "turbo-combining", *map(str, words)]) == 0
    header, records = read_file(tmp_path / "relay1.channels")
    assert records["gains"].shape[1:4] == (4, 2, 2)
    assert (header.linked, header.symbol_rate) == (("source",), 5e5)
    assert played(tmp_path, "two-hop", 40, 100)[0] < 1e-3


def test_one_measurement_serves_every_scheme_whose_links_it_covers(stored, caplog):
    [two_hop], [soft_nc], [dd_ofdm] = (
        played(stored, scheme, 3, 500) for scheme in ("two-hop", "soft-nc", "dd-ofdm")
    )
    assert integrals.two_hop("rician", 4.5) < two_hop < integrals.two_hop("rician", 1)
    assert 0 <= soft_nc < two_hop < 5 * dd_ofdm
    assert "62 rounds cannot show rare fades" in caplog.text
    assert "destination>source was not measured, so it is played as source>dest" in caplog.text


def test_a_link_that_was_not_measured_is_named_and_can_be_filled(stored):
    with pytest.raises(InputError, match="which has no source>relay2, but only .*source>relay1"):
        played(stored, "ciod", 10)
    with pytest.raises(InputError, match="has 1 transmit and 1 receive .* needs 2 and 1"):
        played(stored, "turbo-combining", 10)
    channels = {
        "all": {"measured": stored},
        "source>relay2": {"measured_link": "source>destination", "gain_db": 10},
        "relay2>destination": {"fading": "rayleigh"},
        "relay>relay": {"measured_link": "relay1>destination"},
    }
    network = cooprelay.network("ciod", 10, channels=channels)
    direct = cooprelay.network("classic", 10, channels=channels).gain("source", "destination")
    assert network.gain("source", "relay2") == pytest.approx(10 * direct)
    channels["source>relay1"] = channels["source>relay2"]
    data = cooprelay.dataset(
        {"scheme": "ciod"}, snr_db=10, trials=2000, channels=channels, only="channel"
    )
    one, other = (np.abs(data[f"channel/source>relay{number}"]).ravel() for number in (1, 2))
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.4
    assert 0 < played(stored, "ciod", 5, channels=channels)[0] < 0.1


def test_results_open_without_the_measurement_and_notice_a_new_one(stored, caplog):
    scenario = {"scheme": "two-hop", "snr_db": 5, "channels": {"all": {"measured": "lab"}}}
    first = cooprelay.simulate(scenario, trials=500, workers=1, out="a")
    path = stored / "relay1.channels"
    path.write_bytes(path.read_bytes()[:-5001])  # as a kill or a full disk leaves it
    second = cooprelay.simulate(scenario, trials=500, workers=1, out="a")
    assert "a change in lab" in caplog.text
    assert second.rows != first.rows
    shutil.rmtree(stored)
    assert cooprelay.Results.load("a").rows == second.rows


def test_files_of_different_runs_are_refused_or_told(stored, tmp_path, caplog):
    for snr_db in (20, 10):
        on_the_testbed(tmp_path / str(snr_db), "classic", snr_db, 15, {"fading": "none"})
    played(tmp_path / "10", "two-hop", 10, 10)
    assert "apart" not in caplog.text
    shutil.copy(tmp_path / "10/relay1.channels", stored)
    played(stored, "two-hop", 10, 10)
    assert "s apart: they are of different runs" in caplog.text
    shutil.copy(tmp_path / "20/relay1.channels", stored)
    with pytest.raises(InputError, match="not of one run"):
        played(stored, "two-hop", 10, 10)


def test_a_node_gives_the_mean_snr_of_a_fading_link_as_a_sweep_does():
    network = cooprelay.network("two-hop", 10, channels={"all": {"fading": "rayleigh"}})
    testbed = virtual_testbed(network, 1, secrets.token_hex(6), speed=1000)
    flowgraph = cooprelay.UhdFlowgraph(network, testbed, network.names)
    send_test_bits(flowgraph.top, flowgraph.stations["source"], network.flows[0], 1)
    flowgraph.start()
    try:
        wait_until(lambda: flowgraph.stations["relay"].receiver.status().rounds > 400)
    finally:
        flowgraph.stop()
    measured = Monitor(flowgraph, "relay").mean_snr_db()["source"]
    assert measured == pytest.approx(9.7, abs=0.8)  # the mean of the dB is 2.5 lower


def test_a_recording_of_measured_channels_replays_without_their_files(stored, capsys):
    words = "--medium waveform --snr 22 --trials 20 --workers 1 --record tape --out out"
    Path("one.yaml").write_text("scheme: dd-ofdm\nsnr_db: 1\nparams: {modulation: 16qam}")
    line = ["simulate", "one.yaml", *words.split(), "--set", "channels.all.measured=lab"]
    assert main(line) == 0
    wrong, bits = errors_with_the_warm_up(Path("out"), 20)
    shutil.rmtree(stored)
    assert main(["replay", "tape", "--role", "destination"]) == 0
    assert f"({wrong} of {bits})" in capsys.readouterr().out


def test_the_virtual_testbed_refuses_measured_channels(stored):
    network = cooprelay.network("two-hop", 10, channels={"all": {"measured": stored}})
    with pytest.raises(InputError, match="source>relay is measured|relay>source is measured"):
        virtual_testbed(network, 1)


def test_the_axis_says_at_which_snr_the_links_are_as_measured(stored, caplog):
    scenario = {"scheme": "classic", "snr_db": [0, 20], "channels": {"all": {"measured": "lab"}}}
    cooprelay.simulate(scenario, trials=10, workers=1, out="out")
    snrs_db = []
    for path in (stored / "destination.channels", stored / "relay1.channels"):
        header, records = read_file(path)
        for sender in map(header.nodes.index, header.linked):
            heard = records[records["noise"][:, sender] > 0]
            power = (np.abs(heard["gains"][:, sender]) ** 2).sum(axis=(1, 2, 3)).mean()
            snrs_db.append(10 * np.log10(power / heard["noise"][:, sender].mean()))
    shutil.rmtree(stored)
    label = cooprelay.Results.load("out").plot().axes[-1].get_xlabel()
    said = re.search(r"Measured at 10.0 dB, with link SNRs of (\S+) to (\S+) dB", label)
    assert list(map(float, said.groups())) == pytest.approx([min(snrs_db), max(snrs_db)], abs=1)
    assert said[0] in caplog.text


def test_a_tap_is_kept_although_it_is_the_weakest(stored, rng):
    header, records = read_file(stored / "destination.channels")
    short = dataclasses.replace(header, taps=2)
    written = np.zeros(len(records), short.record)
    written["round"], written["noise"] = records["round"], 0.1
    written["gains"] = complex_normal(rng, *written["gains"].shape) * np.sqrt([0.6, 0.4])
    Path("two.channels").write_bytes(short.to_line() + written.tobytes())
    channels = {"all": {"measured": "two.channels"}}
    [link] = cooprelay.network("classic", 10, protocol="direct", channels=channels).links
    assert np.divide(link.taps, link.gain) == pytest.approx([0.6, 0.4], abs=0.1)


def with_header(data, **changes):
    line, _, records = data.partition(b"\n")
    return json.dumps(json.loads(line) | changes).encode() + b"\n" + records


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda data: b"", "not as --save-channels wrote it"),
        (lambda data: data.replace(b"\n", b"\r\n"), "line endings"),
        (lambda data: data[:100], "not as --save-channels wrote it"),
        (lambda data: data[:2000] + data[2001:], "is damaged"),
        (lambda data: with_header(data, **{"cooprelay channels": 2}), "reads up to 1"),
        (lambda data: with_header(data, taps=10**9), "taps is 1000000000"),
        (lambda data: with_header(data, node="nobody"), "do not agree"),
        (lambda data: with_header(data, symbol_rate=1e6), "not of one run"),
    ],
)
def test_a_damaged_file_gets_a_clear_error(stored, damage, said):
    path = stored / "relay1.channels"
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=said):
        played(stored, "two-hop", 10)
