# SPDX-License-Identifier: GPL-3.0-or-later
"""How often a node's 95% interval holds the true frame error rate, under slow fading.

Each run is a direct link between two virtual USRPs, with Rayleigh fading of its own seed. The true
rate is the mean of all runs. The exit status is 1 if fewer than 90% of the intervals hold it.
"""

import argparse
import secrets
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment.statistics import Tally
from gnuradio.cooprelay.testbed.node.scoreboard import Scoreboard, send_test_bits
from gnuradio.cooprelay.testbed.node.series import Series

LEAST_COVERAGE = 0.9
NETWORK = cooprelay.network("classic", 30, protocol="direct")
FER = next(metric for metric in NETWORK.metrics if metric.name == "fer")
TESTBED = """
frequency: 2.4e9
sample_rate: 2.5e5
turnaround: 0.002
start_delay: 0.01
defaults: {{tx_gain: 0, rx_gain: 0}}
roles:
  source: {{device: "{air},serial=source,path_db=-20"}}
  destination: {{device: "{air},serial=destination,path_db=-20,path_db.source=-30,{fading}"}}
"""


def measure(seed: int, rounds: int, doppler_hz: float) -> Series:
    air = f"type=cooprelay,air={secrets.token_hex(8)},speed=1000,patience=250"
    fading = f"doppler.source={doppler_hz},seed={seed}"
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "testbed.yaml")).write_text(TESTBED.format(air=air, fading=fading))
        testbed = cooprelay.load_testbed(path)
    flowgraph = cooprelay.UhdFlowgraph(NETWORK, testbed, NETWORK.names)
    [flow] = NETWORK.flows
    send_test_bits(flowgraph.top, flowgraph.stations["source"], flow, seed)
    board = Scoreboard(flowgraph.top, flowgraph.stations["destination"], flow, seed)
    flowgraph.start()
    try:
        while board.series().rounds < rounds:
            flowgraph.top.raise_failure()
            time.sleep(0.02)
    finally:
        flowgraph.stop()
    return board.series()


def share_covered(tallies: list[Tally], truth: float) -> float:
    intervals = [tally.metrics[FER.name].interval(FER) for tally in tallies]
    return float(np.mean([low <= truth <= high for low, high in intervals]))


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.coverage", description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=500, help="in each run")
    parser.add_argument("--doppler", type=float, default=1, help="in Hz")
    args = parser.parse_args(words)
    runs = [measure(seed, args.rounds, args.doppler) for seed in range(1, args.runs + 1)]
    rates = [run.tally.metrics[FER.name].value for run in runs]
    truth = float(np.mean(rates))
    print(f"FER {truth:.3f}; the runs scatter by {np.std(rates, ddof=1):.3f}.")
    for name, tallies in {
        "Rounds taken as independent": [run.tally for run in runs],
        "As the node reports it": [run.allowing_for_fading() for run in runs],
    }.items():
        stderr = np.median([tally.metrics[FER.name].stderr for tally in tallies])
        share = share_covered(tallies, truth)
        print(f"{name}: median standard error {stderr:.3f}; {share:.0%} of the intervals hold it.")
    return 0 if share >= LEAST_COVERAGE else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
