# SPDX-License-Identifier: GPL-3.0-or-later
"""What the recorder writes of time and gaps, and what it leaves when a run goes wrong."""

import json
import re
import resource
import secrets
import subprocess
import sys
import time
import tracemalloc

import numpy as np
import pytest
import sigmf
from gnuradio import blocks, cooprelay, gr
from gnuradio.cooprelay import cli, schemes
from gnuradio.cooprelay.recording.recorder import FORMAT, Recorder

from ..air_helpers import time_tag
from ..helpers import ROOT, wait_until
from ..testbed.network_of_processes import write_testbed
from .helpers import replay, write_capture


def captures_of(meta):
    return json.loads(meta.read_text())["captures"]


def nanoseconds(capture):
    return np.datetime64(capture["core:datetime"].removesuffix("Z"), "ns").astype(int)


def transfer_words(folder, size, device):
    (folder / "in").write_bytes(np.random.default_rng(1).bytes(size))
    network, air = cooprelay.network("two-hop", 30), f"test-{secrets.token_hex(6)}"
    testbed = write_testbed(folder / "testbed.yaml", network, air, {"destination": device})
    words = ["transfer", "two-hop", folder / "in", folder / "out", "--testbed", testbed]
    return [str(word) for word in (*words, "--record", folder / "rec")]


@pytest.fixture(scope="module")
def overflowed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("overflowed")
    assert cli.main(transfer_words(folder, 600, "overflows=0.1")) == 0
    return folder / "rec/destination.sigmf-meta"


def test_an_overflow_is_told_in_core_fields(overflowed):
    sigmf.fromfile(overflowed).validate()
    first, second = captures_of(overflowed)
    assert first["core:global_index"] == 0
    assert second["core:global_index"] - second["core:sample_start"] == 10_000
    assert nanoseconds(second) - nanoseconds(first) == 1000 * second["core:global_index"]


@pytest.mark.parametrize("kept", ["global_index", "datetime"])
def test_core_fields_alone_carry_a_transfer_over_an_overflow(overflowed, tmp_path, capsys, kept):
    captures = [
        {key: each[f"core:{key}"] for key in ("sample_start", kept)}
        for each in captures_of(overflowed)
    ]
    data = overflowed.with_suffix(".sigmf-data").read_bytes()
    words = [write_capture(tmp_path / "x", data, captures), "--scenario", "two-hop"]
    words += ["--role", "destination", "--testbed", overflowed.parents[1] / "testbed.yaml"]
    status, output = replay(capsys, *words, "--file", tmp_path / "again")
    assert (status, "1 gaps" in output) == (0, True)
    assert (tmp_path / "again").read_bytes() == (overflowed.parents[1] / "in").read_bytes()


def test_the_extension_defines_every_field_that_we_write(overflowed):
    metadata = json.loads(overflowed.read_text())
    text = (ROOT / "docs/cooprelay.sigmf-ext.md").read_text()
    assert text.splitlines()[0].endswith(f"v{FORMAT}")
    sections = dict(re.findall(r"^## \d (\w+)\n(.*?)(?=^## |\Z)", text, re.MULTILINE | re.DOTALL))
    for name, entries in (metadata | {"global": [metadata["global"]]}).items():
        written = {key for entry in entries for key in entry if not key.startswith("core:")}
        defined = re.findall(r"^\| `(\w+)` \|", sections[name.title()], re.MULTILINE)
        assert written == {f"cooprelay:{key}" for key in defined}


def test_a_killed_run_leaves_its_samples_gaps_and_payload(tmp_path, capsys):
    words = transfer_words(tmp_path, 1_000_000, "overflows=0.1")
    data = tmp_path / "rec/destination.sigmf-data"
    meta = data.with_suffix(".sigmf-meta")

    def has_run_a_while():
        assert process.poll() is None
        return data.exists() and data.stat().st_size > 4e6 and len(captures_of(meta)) == 2

    with subprocess.Popen([sys.executable, "-m", "gnuradio.cooprelay", *words]) as process:
        try:
            wait_until(has_run_a_while)
        finally:
            process.kill()
    assert {path.suffix for path in data.parent.iterdir()} == {data.suffix, meta.suffix, ".payload"}
    sigmf.SigMFFile(json.loads(meta.read_text())).validate()
    status, output = replay(capsys, meta)
    assert (status, "1 gaps" in output, "ber " in output) == (0, True, True)
    assert "scored" not in output


def tapped(folder, source):
    top, network = gr.top_block(), cooprelay.network("two-hop", 30)
    station = cooprelay.Station(top, network, "relay", cooprelay.Air(), continuous=True)
    top.connect(source, station.receiver)
    top.connect(station.transmitter, blocks.null_sink(gr.sizeof_gr_complex))
    recorder = Recorder(folder, "two-hop", schemes.scheme("two-hop").parameters(), 30)
    recorder.tap(top, station, [(source, 0)])
    return top, recorder, station


def test_the_first_capture_is_dated_by_its_sample_and_a_set_time_loses_none(tmp_path):
    times = {0: 7.0, 1000: 7.003, 2000: 2.0, 3000: 2.0015, 4000: 5000.0, 5000: 5000.001}
    tags = [time_tag(*each) for each in times.items()]
    top, recorder, _station = tapped(tmp_path, blocks.vector_source_c([0] * 6000, tags=tags))
    before = time.time_ns() // 1000 * 1000
    top.run()
    recorder.close()
    captures = captures_of(tmp_path / "relay.sigmf-meta")
    assert before <= nanoseconds(captures[0]) <= time.time_ns()
    indices = [0, 3000, 4000, 5500, 6500, 7500]
    assert [each["core:global_index"] for each in captures] == indices
    assert [(nanoseconds(each) - nanoseconds(captures[0])) / 1000 for each in captures] == indices
    assert [sum(each["cooprelay:rx_time"]) for each in captures] == list(times.values())


def test_a_run_without_samples_leaves_valid_metadata(tmp_path):
    tapped(tmp_path, blocks.vector_source_c([]))[1].close()
    assert captures_of(tmp_path / "relay.sigmf-meta") == []


def test_metadata_stays_whole_when_it_cannot_grow(tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    class Source(gr.sync_block):
        def work(self, _inputs, outputs):
            if self.nitems_written(0):
                return -1
            resource.setrlimit(resource.RLIMIT_FSIZE, (5000, limits[1]))  # once buffers exist
            for start in range(100):
                self.add_item_tag(0, time_tag(start, float(start)))
            outputs[0][:100] = 0
            return 100

    source = Source("source", None, [np.complex64])
    top, recorder, _station = tapped(tmp_path, source)
    try:
        top.run()
        with pytest.raises(cooprelay.RunError, match="cannot record to"):
            recorder.close()  # which waits for the thread that writes
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert 10 < len(sigmf.fromfile(tmp_path / "relay").get_captures()) < 100


def test_memory_does_not_grow_with_the_run(tmp_path):
    class Measured(Recorder):
        def close(self):
            own = [tracemalloc.Filter(True, "*/cooprelay/recording/*")]
            self.held = sum(
                each.size for each in tracemalloc.take_snapshot().filter_traces(own).traces
            )
            tracemalloc.stop()
            super().close()

    def held_after(rounds):
        params = schemes.scheme("two-hop").parameters(symbols=16)
        network = cooprelay.network("two-hop", 60, symbols=16)
        medium = cooprelay.WaveformMedium(turnaround=0.00012)
        recorder = Measured(tmp_path / str(rounds), "two-hop", params, 60)
        flowgraph = cooprelay.WaveformFlowgraph(
            network, 1, range(rounds), medium, recorder=recorder
        )
        tracemalloc.start()
        flowgraph.run()
        return recorder.held

    assert held_after(1000) < 1.5 * held_after(400)
    recording = sigmf.fromfile(tmp_path / "1000/relay")
    recording.validate()
    assert len(recording.get_annotations()) >= 1000
