# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of recordings share."""

import json

from gnuradio.cooprelay import cli

TRIALS = 12
"""In a recording. The first is the warm-up, which the sweep does not count."""


def simulate(folder, scheme="two-hop", snr_db=12, *more):
    (folder / "s.yaml").write_text(
        f"scheme: {scheme}\nsnr_db: {snr_db}\nwaveform: {{warm_up: 1}}\n"
    )
    words = ["simulate", folder / "s.yaml", "--medium", "waveform", "--trials", TRIALS - 1]
    words += ["--workers", 1, "--out", folder / "out", "--record", folder / "rec", *more]
    return cli.main([str(word) for word in words])


def edit(path, change):
    metadata = json.loads(path.read_text())
    change(metadata["global"])
    path.write_text(json.dumps(metadata))


def replay(capsys, *words):
    capsys.readouterr()
    status = cli.main(["replay", *map(str, words)])
    output = capsys.readouterr()
    return status, output.out + output.err


def decided(capsys, folder, *words):
    """Return the bits of a replay, and what it printed."""
    status, output = replay(capsys, *words, "--bits", folder / "bits")
    assert status == 0, output
    return (folder / "bits").read_bytes(), output


def write_capture(path, data, captures=({},), **fields):
    """Write a recording as another tool would. Keys are those of the core namespace."""

    def core(entry):
        return {f"core:{key}": value for key, value in entry.items() if value is not None}

    fields = {"datatype": "cf32_le", "version": "1.2.0", "sample_rate": 1e6} | fields
    captures = [core({"sample_start": 0, "frequency": 2.4e9} | each) for each in captures]
    meta = path.with_suffix(".sigmf-meta")
    meta.write_text(json.dumps({"global": core(fields), "captures": captures, "annotations": []}))
    data_name = fields.get("dataset", path.with_suffix(".sigmf-data").name)
    path.with_name(data_name).write_bytes(bytes(data))
    return meta
