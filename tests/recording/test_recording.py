# SPDX-License-Identifier: GPL-3.0-or-later
"""`--record` and `cooprelay replay`."""

import json
import re
import shutil
import sys

import numpy as np
import pytest
import sigmf
from gnuradio import blocks, cooprelay, gr
from gnuradio.cooprelay import cli, schemes
from gnuradio.cooprelay.recording.recorder import Recorder
from gnuradio.cooprelay.recording.replay import Recording, ReplayFlowgraph

from ..air_helpers import time_tag
from ..helpers import ROOT
from .helpers import TRIALS, decided, edit, errors_with_the_warm_up, replay, simulate


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded")
    assert simulate(folder, "two-hop", 60) == 0
    return folder / "rec"


@pytest.fixture
def copy(recorded, tmp_path):
    return shutil.copytree(recorded, tmp_path / "copy") / "destination.sigmf-meta"


@pytest.mark.parametrize(("scheme", "snr_db"), [("soft-nc", 0), ("virtual-fd", 3)])
def test_a_replay_makes_the_errors_of_the_run(scheme, snr_db, tmp_path, capsys):
    """One has nodes that need their own payload, the other two antennas."""
    assert (
        simulate(tmp_path, scheme, snr_db, *["--set", "frames=4"] * (scheme == "virtual-fd")) == 0
    )
    for path in (tmp_path / "rec").glob("*.sigmf-meta"):
        sigmf.fromfile(path).validate()
    status, output = replay(capsys, tmp_path / "rec")
    assert status == 0
    counts = np.array(re.findall(r" ber \S+ \((\d+) of (\d+)\)", output), int).sum(axis=0)
    errors, bits = errors_with_the_warm_up(tmp_path / "out", TRIALS - 1)
    assert 0 < counts[0] == errors - (bits - counts[1])  # less what was lost before the lock


def test_annotations_mark_the_bursts(recorded):
    recording = sigmf.fromfile(recorded / "relay")
    power = np.abs(recording.read_samples()) ** 2
    annotations = recording.get_annotations()
    assert [entry["core:label"] for entry in annotations] == [
        f"source {n}.0" for n in range(TRIALS)
    ]
    for entry in annotations:
        start, count = entry["core:sample_start"], entry["core:sample_count"]
        assert power[start : start + count].mean() > 100 * power[start - 100 : start - 10].mean()


def test_bits_are_those_sent(recorded, tmp_path, capsys):
    assert replay(capsys, recorded, "--bits", tmp_path / "bits")[0] == 0
    recording = Recording(recorded / "destination.sigmf-meta")
    sent = b"".join(
        packed.tobytes() for packed in recording.sent(recording.network.flows[0]).values()
    )
    decided = (tmp_path / "bits").read_bytes()
    assert len(decided) > 0.8 * len(sent)
    assert sent.endswith(decided)


def test_a_recorded_transfer_gives_its_file_again(tmp_path, capsys, rng):
    sent = rng.bytes(600)
    (tmp_path / "in").write_bytes(sent)
    words = ["transfer", "dd-ofdm", tmp_path / "in", tmp_path / "out", "--snr", 30]
    assert cli.main([str(word) for word in [*words, "--record", tmp_path / "rec"]]) == 0
    assert replay(capsys, tmp_path / "rec", "--file", tmp_path / "again")[0] == 0
    assert (tmp_path / "again").read_bytes() == sent


@pytest.mark.parametrize(("lanes", "last_slot"), [("null", ".1"), ("auto", ".3")])
def test_the_last_packet_counts_though_the_recording_ends_with_it(
    tmp_path, capsys, rng, lanes, last_slot
):
    """With lanes, the last slot ends in the repeated notes."""
    (tmp_path / "in").write_bytes(rng.bytes(100))
    words = ["transfer", "two-hop", tmp_path / "in", tmp_path / "out", "--snr", 60]
    words += ["--set", f"waveform.lanes={lanes}"]
    assert cli.main([str(word) for word in [*words, "--record", tmp_path / "rec"]]) == 0
    meta = tmp_path / "rec/destination.sigmf-meta"
    bursts = json.loads(meta.read_text())["annotations"]
    whole = np.fromfile(meta.with_suffix(".sigmf-data"), "c8")
    edit(meta, lambda fields: fields.pop("core:sha512"))

    def gives_the_file(burst, more):
        end = burst["core:sample_start"] + burst["core:sample_count"] + more
        whole[:end].tofile(meta.with_suffix(".sigmf-data"))
        return replay(capsys, meta, "--file", tmp_path / "again")[0] == 0

    payloads = (each for each in bursts if each["core:label"].endswith(last_slot))
    last = next(each for each in payloads if gives_the_file(each, 5000))
    assert all(gives_the_file(last, 100) for _ in range(10))


def test_gaps_become_captures_and_replay_as_gaps(recorded, tmp_path):
    original = Recording(recorded / "relay.sigmf-meta")
    samples = np.delete(original.samples(0, len(original))[:, 0], slice(20_000, 26_000))
    source = blocks.vector_source_c(samples, tags=[time_tag(0, 7.0), time_tag(20_000, 7.026)])
    top = gr.top_block()
    station = cooprelay.Station(top, original.network, "relay", original.air, continuous=True)
    top.connect(source, station.receiver)
    top.connect(station.transmitter, blocks.null_sink(gr.sizeof_gr_complex))
    recorder = Recorder(tmp_path, "two-hop", schemes.scheme("two-hop").parameters(), 60)
    recorder.tap(top, station, [(source, 0)])
    top.run()
    recorder.close()

    flowgraph = ReplayFlowgraph(Recording(tmp_path / "relay.sigmf-meta"))
    flowgraph.run()
    live, again = station.receiver.status(), flowgraph.station.receiver.status()
    assert (again.gaps, again.acquisitions, again.bursts) == (1, 1, live.bursts)
    assert TRIALS - 3 <= again.bursts < TRIALS


def test_integer_samples_and_a_file_cut_short_still_replay(copy, capsys):
    data = copy.with_suffix(".sigmf-data")
    parts = np.fromfile(data, "<f4")
    (parts[: len(parts) // 4 * 2] * 2**14).astype("<i2").tofile(data)
    edit(
        copy,
        lambda fields: (fields.pop("core:sha512"), fields.update({"core:datatype": "ci16_le"})),
    )
    status, output = replay(capsys, data)
    assert status == 0
    assert re.search(r"[56] rounds decoded: ber 0.000e\+00", output)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda meta: meta.unlink(), "cannot read"),
        (lambda meta: meta.write_text("{"), "not a valid SigMF"),
        (lambda meta: meta.write_text("[]"), "not a valid SigMF"),
        (
            lambda meta: meta.with_suffix(".sigmf-data").unlink(),
            "cannot read destination.sigmf-data",
        ),
        (lambda meta: meta.with_suffix(".sigmf-data").write_bytes(b""), "holds no samples"),
        (lambda meta: meta.with_suffix(".sigmf-data").write_bytes(bytes(80)), "hash"),
        (lambda meta: edit(meta, lambda g: g.pop("cooprelay:air")), "'cooprelay:air' is missing"),
        (lambda meta: edit(meta, lambda g: g.update({"cooprelay:air": 3})), "must be a table"),
        (lambda meta: edit(meta, lambda g: g.update({"cooprelay:node": "x"})), "unknown node"),
        (lambda meta: edit(meta, lambda g: g.update({"core:sample_rate": 5})), "must be 1000000"),
        (
            lambda meta: edit(meta, lambda g: g["core:extensions"][0].update(version="2.0.0")),
            "reads 1",
        ),
    ],
)
def test_a_damaged_recording_gets_one_message(copy, capsys, damage, message):
    damage(copy)
    status, output = replay(capsys, copy)
    assert (status, output.count("\n")) == (2, 1)
    assert message in output


def change_samples(meta, change):
    data = meta.with_suffix(".sigmf-data")
    change(np.fromfile(data, "c8")).tofile(data)
    edit(meta, lambda fields: fields.pop("core:sha512"))


def change_payload(meta, change):
    path = meta.with_name("source.payload")
    path.write_bytes(change(path.read_bytes()))


def renumber(payload):
    records = np.frombuffer(payload, "u1").reshape(TRIALS, -1).copy()
    records[:, 0] += 100
    return records.tobytes()


@pytest.mark.parametrize(
    ("damage", "status", "causes"),
    [
        (
            lambda meta: change_samples(meta, np.conj),
            1,
            ["No burst was found", "I and Q swapped", "never locked"],
        ),
        (
            lambda meta: edit(meta, lambda g: g["cooprelay:air"].update(turnaround=0.0006)),
            1,
            ["of another schedule", "never locked"],
        ),
        (
            lambda meta: edit(meta, lambda g: g.update({"cooprelay:rounds": [0, 1]})),
            1,
            ["later rounds"],
        ),
        (lambda meta: meta.with_name("source.payload").unlink(), 0, ["source.payload is missing"]),
        (lambda meta: change_payload(meta, lambda _: b""), 0, ["source.payload is empty"]),
        (lambda meta: change_payload(meta, lambda all_: all_[:-1]), 0, ["Not all", "cut short"]),
        (lambda meta: change_payload(meta, lambda all_: all_[:9]), 0, ["None is", "has 9 bytes"]),
        (lambda meta: change_payload(meta, renumber), 0, ["other rounds: 100 to 111, not 1 to 11"]),
        (
            lambda meta: change_payload(meta, lambda all_: all_[: len(all_) // 2]),
            0,
            ["ber 0.000e+00", "source.payload lacks 6 of them"],
        ),
    ],
)
def test_missing_error_rates_get_their_true_cause(copy, capsys, damage, status, causes):
    damage(copy)
    ended, output = replay(capsys, copy)
    assert ended == status
    assert [cause for cause in causes if cause not in output] == []
    for blame in ("No burst was found", "payload is missing"):
        assert (blame in output) == any(blame in cause for cause in causes)


def test_a_recording_that_ends_in_its_first_burst_says_so(tmp_path, capsys):
    assert simulate(tmp_path, "two-hop", 60, "--set", "symbols=8192") == 0
    meta = tmp_path / "rec/destination.sigmf-meta"
    first = json.loads(meta.read_text())["annotations"][0]
    change_samples(meta, lambda samples: samples[: first["core:sample_start"] + 10_000])
    status, output = replay(capsys, meta)
    assert status == 1
    assert "no whole slot" in output
    assert "ends before a round does" in output


def test_a_payload_that_cannot_be_read_is_not_called_missing(copy, capsys):
    copy.with_name("source.payload").unlink()
    copy.with_name("source.payload").mkdir()
    status, output = replay(capsys, copy)
    assert status == 2
    assert "source.payload: Is a directory" in output


def test_bits_that_were_never_decided_are_reported(copy, tmp_path, capsys):
    change_samples(copy, np.conj)
    status, output = replay(capsys, copy, "--bits", tmp_path / "bits")
    assert (status, (tmp_path / "bits").exists()) == (1, False)
    assert "bits was not written" in output


def test_a_two_way_user_says_that_it_lacks_its_own_payload(tmp_path, capsys):
    assert simulate(tmp_path, "soft-nc", 20) == 0
    user = cooprelay.network("soft-nc", 20).flows[0].source
    meta = tmp_path / f"rec/{user}.sigmf-meta"
    assert "its own bits" not in replay(capsys, meta)[1]
    meta.with_suffix(".payload").unlink()
    assert f"its own bits, which adds errors: {user}.payload is missing" in replay(capsys, meta)[1]


def test_a_count_may_be_written_with_a_point(copy, capsys):
    edit(copy, lambda fields: fields.update({"core:num_channels": 1.0}))
    assert replay(capsys, copy)[0] == 0


def test_samples_that_vanish_end_the_replay(copy):
    flowgraph = ReplayFlowgraph(Recording(copy))
    copy.with_suffix(".sigmf-data").unlink()
    with pytest.raises(cooprelay.RunError, match="cannot read the samples"):
        flowgraph.run()


def test_a_recording_is_never_overwritten(recorded, capsys):
    before = (recorded / "relay.sigmf-data").read_bytes()
    assert simulate(recorded.parent, "two-hop", 60) == 2
    assert "earlier recording" in capsys.readouterr().err
    assert (recorded / "relay.sigmf-data").read_bytes() == before


def test_what_is_missing_is_named(recorded, tmp_path, capsys, monkeypatch):
    assert "holds no recording" in replay(capsys, tmp_path)[1]
    assert "recording of a transfer" in replay(capsys, recorded, "--file", tmp_path / "x")[1]
    assert simulate(tmp_path, "two-hop", 9, "--medium", "link") == 2
    assert "--medium waveform" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "sigmf", None)
    assert "pip install sigmf" in replay(capsys, recorded)[1]


def test_a_recording_of_the_first_release_gives_the_bits_that_it_gave_then(tmp_path, capsys):
    """Release 0.1.0 wrote these files, and its replay `decided.bits`. Never write them again."""
    stored = ROOT / "tests/data/format-1/recording"
    bits, output = decided(capsys, tmp_path, stored)
    assert bits == (stored / "decided.bits").read_bytes()
    assert "1 gaps" in output
    assert "5 rounds decoded: ber 5.469e-02 (35 of 640)" in output


def test_a_transfer_recorded_by_the_first_release_still_gives_its_file(tmp_path, capsys):
    """Release 0.1.0 wrote these too, with its packets."""
    stored = ROOT / "tests/data/format-1/transfer"
    assert replay(capsys, stored, "--file", tmp_path / "out")[0] == 0
    assert (tmp_path / "out").read_bytes() == (stored / "carried.txt").read_bytes()


def test_options_act_on_our_own_recording_or_are_reported(recorded, capsys, caplog):
    status, output = replay(capsys, recorded, "--role", "relay", "--scenario", "ciod", "--seed", 1)
    assert (status, "two-hop at relay" in output, "destination" in output) == (0, True, False)
    assert "--scenario has no effect" in caplog.text
    assert "--seed has no effect" in caplog.text
    assert replay(capsys, recorded, "--testbed", "none.yaml", "--set", "waveform.ppm=1")[0] == 0
    assert "--testbed has no effect" in caplog.text
    assert "waveform.ppm has no effect" in caplog.text
    for change in ("symbols=128", "waveform.turnaround=0.0006"):
        assert "another schedule" in replay(capsys, recorded, "--set", change)[1]


def test_options_stand_in_for_fields_that_were_lost(copy, capsys):
    edit(copy, lambda fields: fields.pop("cooprelay:air"))
    words = ["--scenario", "two-hop", "--role", "destination", "--medium", "waveform"]
    assert "ber 0.000e+00" in replay(capsys, copy, *words)[1]


def test_the_snr_sets_the_node_of_our_own_recording(recorded):
    args = cli.parse_arguments(["replay", str(recorded), "--role", "relay", "--snr", "10"])
    [recording] = cli.replay_setup.open_recordings(args)
    assert recording.network.nodes[0].noise == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--role", "source"], "--role is source, but must be destination or relay"),
        (["--set", "stop.trials=3"], "--set changes stop.trials, but must name a parameter"),
        (["--set", "symbol=3"], "Did you mean 'symbols'"),
        (["--set", "waveform.guard=x"], "guard is 'x'"),
        (["--set", "waveform.sample_rate=2e6"], "is 1000000, but must be 2000000"),
        (["--seed", "-1"], "--seed is"),
        (["--channels", "1"], "channels 0 to 0"),
    ],
)
def test_a_bad_option_gets_one_message(recorded, capsys, words, message):
    status, output = replay(capsys, recorded, *words)
    assert (status, output.count("\n")) == (2, 1)
    assert message in output
