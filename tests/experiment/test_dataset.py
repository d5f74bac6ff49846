# SPDX-License-Identifier: GPL-3.0-or-later
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import kernels, schemes
from gnuradio.cooprelay.cli import main

from ..helpers import ROOT
from ..manual import GALLERY

TWO_HOP = {"scheme": "two-hop", "snr_db": 10, "params": {"symbols": 32}}
QPSK = kernels.Qam(2)


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def estimate(data, name):
    """As docs/datasets.md gives it."""
    weight = data.get(f"weight/{name}", data["weight"])
    if (count := data.get(f"count/{name}")) is None:
        return np.mean(weight * data[name])
    return np.nansum(weight * count * data[name]) / np.sum(weight * count)


def assert_gives_the_point(scenario, **keys):
    data = cooprelay.dataset(scenario, **keys)
    results = cooprelay.simulate(scenario, workers=1, **keys)
    for row in results.rows:
        ceiling = results.metrics[row.metric].ceiling
        assert min(estimate(data, row.metric), ceiling) == pytest.approx(row.value, rel=1e-5)
        assert {len(array) for array in data.values()} == {row.trials}
    return data


@pytest.mark.parametrize(
    "keys",
    [{"sampling": "plain"}, {"sampling": "importance"}, {"medium": "waveform"}],
    ids=lambda keys: str(*keys.values()),
)
@pytest.mark.parametrize("scheme", [*schemes.NAMES, *sorted(GALLERY.glob("*.py"))], ids=str)
def test_the_trials_give_the_plotted_point(scheme, keys):
    if "buffered" in str(scheme) and keys == {"sampling": "importance"}:
        keys = {"link": {"energy": True}}  # long trials cannot be tilted
    small = {"soft-nc": {"code": "block", "p": 7, "relay": "none"}}.get(scheme, {})
    trials = 3 if "buffered" in str(scheme) else 21
    data = assert_gives_the_point(
        {"scheme": scheme, "snr_db": 4}, trials=trials, params=small, **keys
    )
    kinds = {name.partition("/")[0] for name in data if np.any(data[name])}
    assert kinds >= {"weight", "payload", "channel", "heard"}


def test_without_a_number_of_trials_it_stops_where_the_sweep_does():
    stop = {"rel_error": 0.01, "max_trials": 10**6}
    data = assert_gives_the_point(TWO_HOP, stop=stop, params={"symbols": 512})
    assert 12_800 < len(data["ber"]) < 10**5


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_the_arrays_obey_the_channels_equation(sampling):
    data = cooprelay.dataset(TWO_HOP, trials=5000, sampling=sampling, only="*")
    assert np.array_equal(data["sent/source/0"], QPSK.map(data["payload"]))
    for sender, receiver, slot in (("source", "relay", 0), ("relay", "destination", 1)):
        gain = data[f"channel/{sender}>{receiver}"][:, None]
        noise = data[f"heard/{receiver}/{slot}"] - gain * data[f"sent/{sender}/{slot}"]
        assert np.var(noise) == pytest.approx(0.1, rel=0.02)
        assert (data[f"estimate/{sender}>{receiver}/{slot}"] == gain).all()
    assert np.array_equal(data["ber"], (data["decided"] != data["payload"]).mean(axis=1))


def test_the_weights_turn_tilted_draws_into_the_true_distribution():
    data = cooprelay.dataset(
        TWO_HOP, trials=100_000, snr_db=30, sampling="importance", only="channel"
    )
    is_deep = np.abs(data["channel/source>relay"]) ** 2 < 1e-3
    assert is_deep.mean() > 0.02
    assert np.mean(data["weight"] * is_deep) == pytest.approx(1e-3, rel=0.1)


def test_antennas_taps_and_imperfect_estimates():
    channels = {"all": {"taps": [1, 1], "estimation_error_db": -10}}
    keys = {"snr_db": 20, "trials": 300, "channels": channels, "only": "*"}
    data = cooprelay.dataset({"scheme": "virtual-fd", "params": {"antennas": 3}}, **keys)
    gains, heard = data["channel/source>destination"], data["heard/destination/0"]
    assert (gains.shape[:3], heard.shape[:2]) == ((300, 3, 1), (300, 3))
    noise = heard - gains[:, :, 0] * data["sent/source/0"][:, None]
    assert np.var(noise) < 0.03
    error = data["estimate/source>destination/0"] - gains
    assert np.var(error) == pytest.approx(0.1 * np.mean(np.abs(gains) ** 2), rel=0.15)


@pytest.mark.parametrize("lanes", [1, 3])
def test_on_the_air_each_trial_has_its_own_payload_and_samples(lanes):
    keys = {"medium": "waveform", "waveform": {"lanes": lanes}, "snr_db": 40, "only": "*"}
    data = cooprelay.dataset(TWO_HOP, trials=100, **keys)
    known = data["estimate/source>relay/0"]
    bits = QPSK.demap(data["heard/relay/0"] * known.conj(), np.abs(known) ** 2) < 0
    assert np.mean(bits != data["payload"]) < 0.02
    magnitudes = np.abs(known).mean(axis=1), np.abs(data["channel/source>relay"])
    assert np.corrcoef(*magnitudes)[0, 1] > 0.98


def test_a_link_that_is_drawn_for_each_slot_has_an_array_for_each():
    data = cooprelay.dataset(GALLERY / "harq.py", snr_db=10, trials=500, only="*")
    names = [name for name in data if name.startswith("channel/source>destination/")]
    assert len(names) == 3
    assert abs(np.corrcoef(*(np.abs(data[name]) for name in names[:2]))[0, 1]) < 0.2
    for name in names:
        known = data[name.replace("channel", "estimate")][:, 0]
        assert np.array_equal(known[known != 0], data[name][known != 0])


def test_long_trials_have_an_axis_of_rounds():
    data = cooprelay.dataset(GALLERY / "buffered.py", snr_db=60, trials=3, only="*")
    gains, known = data["channel/source>relay1"], data["estimate/source>relay1/0"][..., 0]
    assert gains.shape == data["payload"].shape[:2] == (3, known.shape[1])
    assert np.array_equal(known, gains)


def test_a_network_without_nodes_gives_its_draws():
    def network(_params, snr_db):
        nodes = [cooprelay.Node(name, noise=10 ** (-snr_db / 10)) for name in "abc"]
        outage = cooprelay.outage_probability(lambda snr: snr["a>b"] < 1)
        links = [cooprelay.Link("a", "b"), cooprelay.Link("b", "c")]
        return cooprelay.Network(nodes, links, metrics=[outage])

    scheme = cooprelay.Scheme("s", "S", schemes.scheme("two-hop").parameters, network)
    data = assert_gives_the_point(scheme, snr_db=20, trials=1_200_000, sampling="importance")
    assert np.array_equal(data["outage"], np.abs(data["channel/a>b"]) ** 2 < 0.01)
    for link in ("a>b", "b>c"):
        is_deep = np.abs(data[f"channel/{link}"]) ** 2 < 0.01
        assert np.mean(data["weight"] * is_deep) == pytest.approx(0.00995, rel=0.03)


@pytest.mark.parametrize(
    ("scheme", "name", "link"),
    [
        (GALLERY / "noma.py", "far", {}),
        (GALLERY / "harq.py", "destination", {"signalling_snr_db": 0}),
        (GALLERY / "two_way.py", "relay", {}),
        ("dd-ofdm", "destination", {}),
    ],
    ids=str,
)
@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_a_node_reads_its_trials_weights(scheme, name, link, sampling):
    logged = {}

    class Logging(cooprelay.PythonNode):
        def open_round(self):
            logged.update(zip(self.trials, self.trial_weights, strict=True))

        def close_round(self):
            flows = self.network.flows_to(self.name)
            return np.zeros((self.lanes, flows[0].bits)) if flows else None

    keys = {"nodes": {name: Logging}, "link": link | {"sampling": sampling}, "trials": 600}
    params = {"si_db": -5} if scheme == "dd-ofdm" else {}
    data = cooprelay.dataset(
        {"scheme": scheme, "snr_db": 20}, params=params, only="payload", **keys
    )
    assert [logged[trial] for trial in range(600)] == pytest.approx(data["weight"], rel=1e-12)
    assert (np.ptp(data["weight"]) > 1) == (sampling == "importance")


def test_the_command_writes_one_point_of_a_grid(capsys):
    Path("s.yaml").write_text(
        "scheme: two-hop\nsnr_db: [5, 10]\nsweep: {symbols: [4, 8192]}\nstop: {trials: 1000}\n"
        "curves: {a: {}, b: {first_hop_db: 5}}\n"
    )
    for words, advice in (([], "--at symbols=VALUE"), (["--at", "symbols=4"], "--snr")):
        assert main(["dataset", "s.yaml", *words]) == 2
        assert advice in capsys.readouterr().err
    words = ["dataset", "s.yaml", "--snr", "10", "--at", "symbols=8192", "--curve", "b"]
    assert main([*words, "--only", "heard/relay", "--out", "d.npz"]) == 0
    assert re.search(r"heard/relay/0 +complex64 +1000 × 8192", capsys.readouterr().out)
    data = cooprelay.dataset("s.yaml", at={"snr_db": 10, "symbols": 8192}, curve="b")
    with np.load("d.npz") as saved:
        assert list(saved) == ["weight", "ber", "fer", "heard/relay/0"]
        assert all(np.array_equal(saved[name], data[name]) for name in saved)
    row = cooprelay.simulate("s.yaml", workers=1).at(snr_db=10, symbols=8192).curve("b")[0]
    assert data["ber"].mean() == pytest.approx(row.value)


def test_a_folder_gives_the_trials_of_its_earlier_runs_too():
    for symbols in (4, 8):
        results = cooprelay.simulate(
            TWO_HOP, sweep={"symbols": symbols}, trials=500, out="out", workers=1
        )
    data = cooprelay.dataset("out", at={"symbols": 4})
    assert data["ber"].mean() == pytest.approx(results.curve()[0].value)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--only", "herd/relay/0"], "Did you mean 'heard/relay/0'"),
        (["--curve", "none"], "unknown curve"),
        (["--out", "old.yaml"], "must end in .npz"),
        (["--out", "no/d.npz"], "No such file"),
        (["--trials", "1e12"], "Take fewer trials"),
    ],
    ids=str,
)
def test_a_refused_dataset_leaves_the_earlier_file(words, message, capsys):
    Path("dataset.npz").write_text("earlier")
    assert main(["dataset", "two-hop", "--snr", "10", "--trials", "5", *words]) == 2
    assert message in capsys.readouterr().err
    assert [(x.name, x.read_text()) for x in Path().iterdir()] == [("dataset.npz", "earlier")]


def test_a_million_trials_stream_to_disk():
    keys = {"params": {"symbols": 2}, "trials": 10**6}
    data = cooprelay.dataset(TWO_HOP, out="d.npz", **keys)
    [row] = cooprelay.simulate(TWO_HOP, workers=1, **keys).curve()
    assert data["heard/relay/0"].shape == (10**6, 2)
    assert np.mean(data["decided"] != data["payload"]) == pytest.approx(row.value)


def test_the_learned_relay_is_within_0_3_db_of_the_map_relay():
    words = [sys.executable, ROOT / "examples/learned_relay.py"]
    said = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    loss, error = map(float, re.search(r"needs (\S+) ± (\S+) dB", said).groups())
    assert abs(loss) + 3 * error < 0.3
    assert Path("learned_relay.png").exists()
