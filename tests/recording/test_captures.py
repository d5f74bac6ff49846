# SPDX-License-Identifier: GPL-3.0-or-later
"""Archives, non-conforming datasets, and captures that other tools made."""

import hashlib
import json
import re
import shutil
import tarfile
import tracemalloc
import zipfile

import numpy as np
import pytest
import sigmf
from gnuradio import cooprelay
from gnuradio.cooprelay.recording.dataset import Dataset
from gnuradio.cooprelay.recording.recorder import Recorder
from gnuradio.cooprelay.recording.replay import Recording
from gnuradio.cooprelay.testbed.settings import ON_RADIOS

from ..helpers import ROOT
from .helpers import decided, edit, replay, simulate, write_capture

FORMS = [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"]
DESTINATION = ["--scenario", "two-hop", "--role", "destination"]
SIMULATED = [*DESTINATION, "--medium", "waveform"]
STORED = ROOT / "tests/data/format-1/recording"
STORED_BITS = (STORED / "decided.bits").read_bytes()


def pack(archive, files):
    """`files` gives the path on the disk by the name in the archive."""
    if archive.suffix == ".zip":
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
            for name, path in files.items():
                packed.write(path, name)
    else:
        with tarfile.open(archive, "w:" + archive.suffix[1:].replace("sigmf", "")) as packed:
            for name, path in files.items():
                packed.add(path, name)
    return archive


def stored_under(folder):
    return {f"{folder}/{path.name}": path for path in STORED.iterdir()}


@pytest.mark.parametrize("form", FORMS)
def test_an_archive_of_the_sigmf_package_is_scored_by_the_payload_beside_it(form, tmp_path, capsys):
    sigmf.fromfile(STORED / "destination").archive(tmp_path / f"a{form}")
    shutil.copy(STORED / "source.payload", tmp_path)
    for given in (tmp_path / f"a{form}", tmp_path):
        bits, output = decided(capsys, tmp_path, given)
        assert (bits, "ber " in output) == (STORED_BITS, True)


@pytest.mark.parametrize("form", FORMS)
def test_each_recording_of_an_archive_is_played_and_can_be_named(form, tmp_path, capsys):
    files = stored_under("./one") | stored_under("../two") | stored_under("/three")
    files["one/._destination.sigmf-meta"] = STORED / "decided.bits"
    (tmp_path / "in").mkdir()
    archive = pack(tmp_path / f"in/a{form}", files)
    status, output = replay(capsys, archive)
    assert (status, output.count("ber ")) == (0, 3)
    assert sorted(tmp_path.rglob("*")) == [archive.parent, archive]
    for inner in ("two", "one/destination", "three/destination.sigmf-meta"):
        assert decided(capsys, tmp_path, archive / inner)[0] == STORED_BITS
    assert "four: No such file" in replay(capsys, archive / "four")[1]
    assert "never overwritten" in replay(capsys, archive / "one", "--bits", archive)[1]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:50_000] + bytes(100) + data[50_100:],
    ],
)
def test_a_damaged_archive_gets_one_message(form, damage, tmp_path, capsys):
    archive = pack(tmp_path / f"a{form}", stored_under("a"))
    archive.write_bytes(damage(archive.read_bytes()))
    status, output = replay(capsys, archive)
    assert (status, output.count("\n")) == (2, 1)
    assert re.search("damaged|hash", output)


def test_a_link_in_an_archive_is_not_followed(tmp_path, capsys):
    (tmp_path / "link").symlink_to(STORED / "destination.sigmf-data")
    files = stored_under("a") | {"a/destination.sigmf-data": tmp_path / "link"}
    status, output = replay(capsys, pack(tmp_path / "a.sigmf", files))
    assert (status, "cannot read destination.sigmf-data" in output) == (2, True)


@pytest.mark.parametrize("form", [".sigmf", ".sigmf.gz", ".sigmf.zip"])
def test_a_large_archive_is_not_held_in_memory(form, tmp_path, monkeypatch):
    # A read reserves its limit untouched, which tracemalloc would count.
    monkeypatch.setattr("gnuradio.cooprelay.recording.dataset._MAX_META_BYTES", 10_000)
    size = 1 << 26
    meta = write_capture(
        tmp_path / "x", bytes(size), sha512=hashlib.sha512(bytes(size)).hexdigest()
    )
    archive = pack(tmp_path / f"a{form}", {path.name: path for path in tmp_path.iterdir()})
    tracemalloc.start()
    dataset = Dataset(archive / meta.name)
    count = sum(map(len, dataset.chunks(0, len(dataset))))
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (count, most < size / 8) == (size // 8, True)


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize(
    "datatype",
    ["ci8", "cu8"]
    + [f"c{t}_{o}" for t in ("f32", "f64", "i16", "i32", "u16", "u32") for o in ("le", "be")],
)
def test_headers_and_trailers_are_no_samples(datatype, channels, tmp_path, rng):
    kind, bits, order = re.fullmatch(r"c(.)(\d+)_?(.*)", datatype).groups()
    parts = rng.integers(-128, 128, (40, channels, 2)) / 128
    scaled = parts if kind == "f" else (parts + (kind == "u")) * 2 ** (int(bits) - 1)
    stored = scaled.astype(f"{'>' if order == 'be' else '<'}{kind}{int(bits) // 8}")
    data = b"abc" + stored[:7].tobytes() + b"hello" + stored[7:].tobytes() + b"t" * 101
    captures = [{"header_bytes": 3}, {"sample_start": 7, "header_bytes": 5}, {"sample_start": 30}]
    fields = {"datatype": datatype, "num_channels": channels, "trailing_bytes": 101}
    dataset = Dataset(write_capture(tmp_path / "x", data, captures, dataset="y.dat", **fields))
    assert len(dataset) == 40
    for first, end in ((0, 40), (5, 9), (7, 8), (2, 7)):
        read = np.concatenate(list(dataset.chunks(first, end)))
        np.testing.assert_array_equal(read, (parts[..., 0] + 1j * parts[..., 1])[first:end])


@pytest.mark.parametrize(("size", "count"), [(20, 2), (36, 4), (39, 4), (47, 4), (48, 5)])
def test_a_dataset_may_be_cut_short_anywhere(size, count, tmp_path):
    captures = [{"sample_start": start, "header_bytes": 4} for start in (500, 504, 600)]
    assert len(Dataset(write_capture(tmp_path / "x", bytes(size), captures, offset=500))) == count


def record(folder, seed=1, **air):
    """Return the samples of a destination that hears the test bits of a seed."""
    medium = cooprelay.WaveformMedium(warm_up=1, **air)
    params = cooprelay.schemes.scheme("two-hop").parameters()
    recorder = Recorder(folder, "two-hop", params, 60)
    network = cooprelay.network("two-hop", 60)
    cooprelay.WaveformFlowgraph(
        network, seed, range(11), medium, recorder=recorder, quiet=True
    ).run()
    return np.fromfile(folder / "destination.sigmf-data", "c8")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return record(tmp_path_factory.mktemp("heard"))


def scored(output):
    """Return the faultless rounds, and the others."""
    wrong, rounds = map(int, re.search(r"fer \S+ \((\d+) of (\d+)\)", output).groups())
    return rounds - wrong, wrong


def test_a_non_conforming_capture_of_two_channels_in_an_archive(samples, tmp_path, capsys):
    both = np.stack([np.zeros_like(samples), samples], axis=1).view("f4") * 2**13
    first, second = (part.astype(">i2").tobytes() for part in np.split(both, [21_111]))
    data = b"head!" + first + b"odd" + second + b"end"
    captures = [{"header_bytes": 5}, {"sample_start": 21_111, "header_bytes": 3}]
    fields = {"datatype": "ci16_be", "num_channels": 2, "dataset": "x.dat", "trailing_bytes": 3}
    write_capture(tmp_path / "x", data, captures, sha512=hashlib.sha512(data).hexdigest(), **fields)
    archive = pack(tmp_path / "a.sigmf.gz", {path.name: path for path in tmp_path.iterdir()})
    words = [*SIMULATED, "--channels", 1]
    for given in (archive, tmp_path / "x.dat"):
        assert scored(replay(capsys, given, *words, "--seed", 1)[1]) == (11, 0)
    assert "--channels must choose" in replay(capsys, archive, *SIMULATED)[1]
    output = replay(capsys, tmp_path / "x", *words, "--bits", tmp_path / "x.dat")[1]
    assert "never overwritten" in output


def test_a_capture_gives_the_bits_of_our_own_recording(tmp_path, capsys):
    """Two antennas, and the run's own scenario file."""
    changes = ["--set", "frames=4", "--set", "waveform.note_bytes=4"]
    assert simulate(tmp_path, "virtual-fd", 3, *changes) == 0
    own = tmp_path / "rec/destination.sigmf-meta"
    data = own.with_suffix(".sigmf-data").read_bytes()
    meta = write_capture(tmp_path / "x", data, num_channels=Recording(own).antennas)
    words = [meta, "--scenario", tmp_path / "s.yaml", "--role", "destination", *changes]
    assert decided(capsys, tmp_path, *words)[0] == decided(capsys, tmp_path, own)[0]


def test_the_default_is_a_testbed_at_the_captures_rate_and_frequency(tmp_path, capsys, caplog):
    heard = record(
        tmp_path,
        seed=5,
        **ON_RADIOS | {"automatic_advance": False},
        sample_rate=2e5,
        frequency=4.33e8,
    )
    meta = write_capture(tmp_path / "x", heard[55_555:], [{"frequency": 4.33e8}], sample_rate=2e5)
    (tmp_path / "source.payload").unlink()
    assert "give its --seed" in replay(capsys, meta, *DESTINATION)[1]
    output = replay(capsys, meta, *DESTINATION, "--seed", 5)[1]
    assert (scored(output), caplog.text) == ((11, 1), "")
    # The capture begins between the first round's payload and its notes.
    assert re.search(r"\((\d+) of .*\nIn 1 of them no burst was heard, which makes \1 of", output)

    # It names real radios, which must not be opened.
    text = (ROOT / "examples/testbeds/b210.yaml").read_text()
    (tmp_path / "t.yaml").write_text(text.replace("# frequency: 2.45e9", "frequency: 4.34e8"))
    words = [meta, *DESTINATION, "--testbed", tmp_path / "t.yaml"]
    assert "core:sample_rate is 200000, but must be 1000000" in replay(capsys, *words)[1]
    words += ["--set", "waveform.sample_rate=2e5"]
    assert re.search("another schedule .* lanes auto", replay(capsys, *words)[1])
    assert replay(capsys, *words, "--set", "waveform.lanes=null")[0] == 0
    assert "was tuned to 433000000" in caplog.text


def test_what_a_capture_does_not_say_is_assumed_aloud(samples, tmp_path, capsys, caplog):
    meta = write_capture(tmp_path / "x", samples, [], sample_rate=None)
    assert replay(capsys, meta, *SIMULATED)[0] == 0
    assert "no core:sample_rate" in caplog.text
    assert "no core:frequency" in caplog.text


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ([], 2, "give --scenario and --role"),
        (["--scenario", "two-hop"], 2, "give --role: source, destination, relay"),
        (["--scenario", "two-hop", "--role", "rely"], 2, "Did you mean 'relay'"),
        ([*SIMULATED, "--testbed", "virtual"], 2, "with --testbed it must be uhd"),
        ([*SIMULATED, "--channels", "0,0"], 2, "--channels is"),
        (["--scenario", "virtual-fd", "--role", "destination"], 2, "num_channels is 1, but must"),
        (DESTINATION, 1, "turnaround 0.02, note_bytes 16"),
        ([*DESTINATION, "--testbed", "virtual"], 1, "--medium waveform"),
        ([*SIMULATED, "--set", "waveform.header_repeats=32"], 1, "header_repeats"),
        ([*SIMULATED, "--role", "source"], 1, "must begin with the first sample"),
        ([*SIMULATED, "--role", "source", "--set", "waveform.timing=shared"], 2, "device time"),
    ],
)
def test_a_capture_says_which_options_it_needs(samples, tmp_path, capsys, words, status, message):
    ended, output = replay(capsys, write_capture(tmp_path / "x", samples), *words)
    assert (ended, message in output) == (status, True), output


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("dataset", "a/../../x", "no folder"),
        ("dataset", "gone.dat", "cannot read gone.dat"),
        ("datatype", "rf32_le", "must be complex"),
        ("datatype", "cf32_xe", "core:datatype is 'cf32_xe', but must be"),
        ("trailing_bytes", 10**9, "holds no samples"),
        ("trailing_bytes", -1, "core:trailing_bytes is -1"),
        ("datatype", None, "must give core:datatype"),
        ("num_channels", 0, "core:num_channels is 0"),
        ("sample_rate", "1 MHz", "core:sample_rate is '1 MHz'"),
        ("sha512", 7, "core:sha512 is 7"),
        ("sample_rate", 5, "core:sample_rate is 5"),
    ],
)
def test_a_bad_field_is_named(samples, tmp_path, capsys, key, value, message):
    meta = write_capture(tmp_path / "x", samples)
    edit(meta, lambda fields: fields.update({f"core:{key}": value}))
    status, output = replay(capsys, meta, *SIMULATED)
    assert (status, output.count("\n"), message in output) == (2, 1, True), output


def rewritten(meta, change):
    meta.write_text(json.dumps(change(json.loads(meta.read_text()))))
    return meta


UNUSED = {"core:version": 1, "core:author": [], "core:extensions": {"antenna": "1"}, "gain": None}


@pytest.mark.parametrize(
    "change",
    [
        lambda meta: meta | {"campaign": {"site": "roof"}, "annotations": None},
        lambda meta: meta | {"global": meta["global"] | UNUSED | {"core:sha512": ""}},
        lambda meta: meta | {"captures": [meta["captures"][0] | {"core:datetime": 17, "x": 1}]},
        lambda meta: meta | {"captures": meta["captures"][0]},
        lambda meta: {"data_file": "x.sigmf-data", "_metadata": meta},
    ],
    ids=["sections", "global", "capture", "one bare capture", "wrapped"],
)
def test_metadata_that_a_replay_does_not_use_may_be_anything(samples, tmp_path, capsys, change):
    meta = rewritten(write_capture(tmp_path / "x", samples), change)
    assert scored(replay(capsys, meta, *SIMULATED, "--seed", 1)[1]) == (11, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda meta: {"captures": []}, "no section called 'global'"),
        (lambda meta: meta | {"global": []}, "the section 'global' is [], but must be an object"),
        (lambda meta: meta | {"captures": [{}]}, "a capture must give core:sample_start"),
        (
            lambda meta: meta | {"captures": [{"core:sample_start": n} for n in (9, 0)]},
            "core:sample_start is 0 after 9",
        ),
    ],
)
def test_a_bad_section_is_named(tmp_path, capsys, change, message):
    meta = rewritten(write_capture(tmp_path / "x", bytes(80)), change)
    status, output = replay(capsys, meta, *SIMULATED)
    assert (status, output.count("\n"), message in output) == (2, 1, True), output


@pytest.mark.parametrize(
    ("stored", "scale", "true", "given"),
    [
        ("<f8", 1, "cf64_le", "cf32_le"),
        (">f4", 1, "cf32_be", "cf32_le"),
        ("<i2", 2**14, "ci16_le", "cf32_le"),
        ("<f4", 1, "cf32_le", "ci16_le"),
    ],
)
def test_a_wrong_sample_type_is_named_with_the_right_one(
    samples, tmp_path, capsys, stored, scale, true, given
):
    data = (samples[:20_000].view("f4") * scale).astype(stored).tobytes()
    status, output = replay(capsys, write_capture(tmp_path / "x", data, datatype=given), *SIMULATED)
    assert status == 1
    assert (
        f"core:datatype is {given}, but bursts appear if the samples are read as {true}" in output
    )


def test_without_bursts_the_sample_type_is_doubted_only_for_absurd_values(tmp_path, capsys, rng):
    noise = rng.standard_normal(4000)
    for data, is_doubted in ((noise.astype("f4"), False), (noise, True)):
        output = replay(capsys, write_capture(tmp_path / "x", data.tobytes()), *SIMULATED)[1]
        assert ("core:datatype" in output) == is_doubted, output


def test_shared_timing_without_device_time_follows_the_bursts(tmp_path, capsys):
    meta = write_capture(tmp_path / "x", record(tmp_path, timing="shared")[3333:])
    output = replay(capsys, meta, *SIMULATED, "--set", "waveform.timing=shared")[1]
    good, wrong = scored(output)
    assert (good >= 10, wrong) == (True, 0)


def date(seconds):
    return {"datetime": f"2025-12-31T23:59:{seconds}Z"}


@pytest.mark.parametrize(
    ("first", "second", "is_exact"),
    [
        ({}, {"global_index": 27_777}, True),
        ({"global_index": 10**15}, {"global_index": 10**15 + 27_777}, True),
        (date("10"), date("10.027777"), True),
        (date("10.000"), date("10.028"), False),
        ({"global_index": 10**6}, {"global_index": 0}, False),
    ],
)
def test_a_replay_anchors_anew_at_a_gap(samples, tmp_path, capsys, first, second, is_exact):
    data = np.delete(samples, slice(20_000, 27_777))
    meta = write_capture(tmp_path / "x", data, [first, second | {"sample_start": 20_000}])
    output = replay(capsys, meta, *SIMULATED, "--seed", 1)[1]
    assert ("1 gaps" in output, scored(output)[0] >= 8) == (True, True), output
    [time] = Dataset(meta).times(1e6).values()
    assert (sum(time) == pytest.approx(0.027777)) == is_exact


@pytest.mark.parametrize(
    "seconds",
    [
        ("10", "10", "10"),
        ("10.000000", "10.020000", "10.040000"),
        ("10.000000", "10.020412", "10.040103"),  # a host's clock
        ("10.0", "x", "10.0"),
    ],
)
def test_captures_that_follow_on_are_no_gaps(samples, tmp_path, capsys, seconds):
    captures = [date(each) | {"sample_start": 20_000 * n} for n, each in enumerate(seconds)]
    meta = write_capture(tmp_path / "x", samples, captures)
    output = replay(capsys, meta, *SIMULATED, "--seed", 1)[1]
    assert ("0 gaps" in output, scored(output)) == (True, (11, 0))
