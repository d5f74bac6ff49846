# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands that write to a small disk of their own, which really fills up."""

import errno
import os
import resource
import shlex
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import sigmf
from gnuradio.cooprelay.base.files import Draft, GrowingFile
from gnuradio.cooprelay.channel.files import read_file
from gnuradio.cooprelay.cli import main

COOPRELAY = f"{shlex.quote(sys.executable)} -m gnuradio.cooprelay"
FULL = os.strerror(errno.ENOSPC)


@pytest.fixture
def on_a_disk(tmp_path, monkeypatch, rng):
    """Run a shell line with a small file system at ./disk, whose files then stay in ./kept."""
    monkeypatch.chdir(tmp_path)
    Path("disk").mkdir()
    Path("in").write_bytes(rng.bytes(20_000))

    def run(size, line):
        script = (
            f"mount -t tmpfs -o size={size} none disk || exit; touch mounted; "
            f"{line}; status=$?; cp -r disk kept; exit $status"
        )
        words = ["unshare", "--map-root-user", "--mount", "sh", "-c", script]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        if not Path("mounted").exists():
            pytest.skip(f"the kernel refuses a namespace: {done.stderr}")
        said = [line for line in done.stderr.splitlines() if not line.endswith("%")]
        return done.returncode, said

    return run


def test_a_transfer_needs_no_more_room_than_its_file(on_a_disk):
    assert on_a_disk("20k", f"{COOPRELAY} transfer two-hop in disk/out") == (0, [])
    assert Path("kept/out").read_bytes() == Path("in").read_bytes()


def test_a_file_that_cannot_fit_is_refused_and_the_old_one_stays(on_a_disk):
    status, [line] = on_a_disk(
        "20k", f"echo old >disk/out; {COOPRELAY} transfer two-hop in disk/out"
    )
    assert (status, f"cannot write 20000 bytes to disk/out: {FULL}" in line) == (1, True)
    assert [(path.name, path.read_text()) for path in Path("kept").iterdir()] == [("out", "old\n")]


def test_recordings_end_in_time_for_the_file_to_arrive(on_a_disk, capsys):
    os.truncate("in", 2000)
    options = "--record disk/tape --save-channels disk/lab --set waveform.lanes=1"
    status, said = on_a_disk("1m", f"{COOPRELAY} transfer two-hop in disk/out {options}")
    assert (status, FULL in said[-1]) == (1, True)
    assert all(line.startswith("note: ") for line in said[:-1])
    assert Path("kept/out").read_bytes() == Path("in").read_bytes()
    recording = sigmf.fromfile("kept/tape/destination")
    recording.validate()
    last = recording.get_annotations()[-1]
    assert last["core:sample_start"] + last["core:sample_count"] <= len(recording)
    assert main(["replay", "kept/tape", "--role", "destination"]) == 0
    assert "decoded: ber" in capsys.readouterr().out
    assert len(read_file(Path("kept/lab/destination.channels"))[1]) > 1


def test_saved_channels_keep_their_whole_rounds(on_a_disk):
    os.truncate("in", 2000)
    line = f"{COOPRELAY} transfer two-hop in out --save-channels disk --set waveform.lanes=1"
    status, said = on_a_disk("32k", line)
    name = said[-1].split()[3].rstrip(":").replace("disk", "kept")
    assert status == 1
    assert f"{FULL}. It holds the first {len(read_file(Path(name))[1])} rounds" in said[-1]
    assert Path("out").read_bytes() == Path("in").read_bytes()


def test_a_pipe_that_cannot_be_copied_names_the_temporary_folder(on_a_disk):
    line = f"cat in | TMPDIR=$PWD/disk {COOPRELAY} transfer two-hop /dev/stdin out"
    assert on_a_disk("8k", line) == (
        1,
        [f"cooprelay: cannot copy /dev/stdin to {Path.cwd()}/disk: {FULL}"],
    )


def test_output_that_cannot_be_written_is_one_message(on_a_disk):
    line = f"cp in disk; {COOPRELAY} list >disk/log"
    assert on_a_disk("20k", line) == (1, [f"cooprelay: cannot write the output: {FULL}"])


def test_a_log_of_progress_that_cannot_be_written_does_not_end_the_work(on_a_disk):
    line = f"cp in disk; {COOPRELAY} transfer two-hop in out 2>disk/log"
    assert on_a_disk("20k", line) == (0, [])
    assert Path("out").read_bytes() == Path("in").read_bytes()


def test_a_write_that_fails_halfway_is_taken_back(tmp_path):
    file, limits = GrowingFile(tmp_path / "log"), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2_500_000, limits[1]))
    try:
        written = [file.add(bytes(size)) for size in (10**6, 10**6, 10**6, 1)]
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    with pytest.raises(OSError, match="File too large"):
        file.close()
    assert (written, file.path.stat().st_size) == ([True, True, False, False], 2 * 10**6)


@pytest.mark.parametrize("has_unnamed_files", [True, False])
def test_a_draft_replaces_a_file_only_when_published(tmp_path, monkeypatch, has_unnamed_files):
    if not has_unnamed_files:  # as a kernel that lacks the flag sees it
        monkeypatch.setattr(os, "O_TMPFILE", os.O_DIRECTORY)
    path = tmp_path / "file"
    path.write_text("old")
    path.chmod(0o640)
    for text in ("old", "new"):
        with closing(Draft(path)) as draft:
            draft.file.write(b"new")
            assert len(os.listdir(tmp_path)) == 2 - has_unnamed_files
            if text == "new":
                draft.publish()
        assert (os.listdir(tmp_path), path.read_text()) == (["file"], text)
    assert path.stat().st_mode & 0o777 == 0o640
