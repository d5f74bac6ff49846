# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of recordings share."""

import json

import numpy as np
from gnuradio import cooprelay
from gnuradio.cooprelay import cli
from gnuradio.cooprelay.experiment.loading import load_scenario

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


def errors_with_the_warm_up(folder, trials):
    """Play a sweep's point again, and return its wrong bits and all its bits, as recorded."""
    [row] = cooprelay.Results.load(folder).curve(metric="ber")
    point = load_scenario(folder / "scenario.yaml").point(row.curve, row.snr_db)
    network = point.network()
    warm_up = point.medium.warm_up_rounds(network) * point.medium.lanes_of(network)
    run = cooprelay.WaveformFlowgraph(network, point.key, range(trials), point.medium)
    run.run()
    played = range(warm_up + trials)
    errors = run.traffic.outcomes(np.ones(len(played)), played)["ber"].errors
    assert errors[warm_up:].sum() == row.errors
    return errors.sum(), len(played) * sum(flow.bits for flow in network.flows)
