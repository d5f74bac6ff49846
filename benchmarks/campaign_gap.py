# SPDX-License-Identifier: GPL-3.0-or-later
"""How far a campaign on fading virtual B210s lies from the simulation that stands beside it.

Each scheme has its default parameters and Rayleigh fading, and is measured at two gains to either
side of its target. The exit status is 1 if a gap passes 1 dB, or a change of point takes 2 s.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment.analysis import gap_to_simulation

MOST_DB, MOST_SECONDS = 1, 2
# The metric, its target, and the SNRs in dB between which a simulation reaches that.
CASES = {
    "classic": ("fer", 0.1, 12, 18),
    "dd-ofdm": ("fer", 0.1, 18, 24),
    "ciod": ("ser", 0.01, 13, 19),
    "virtual-fd": ("fer", 0.1, 2.5, 6.5),
    "turbo-combining": ("fer", 0.1, -6, -4),
    "soft-nc": ("fer", 0.1, 2, 8),
}


def meets_the_bounds(scheme: str, trials: int, folder: Path) -> bool:
    metric, target, low, high = CASES[scheme]
    results = cooprelay.measure(
        {"scheme": scheme, "snr_db": low, "channels": {"all": {"fading": "rayleigh"}}},
        "virtual",
        params={"symbols_per_slot": 256} if scheme == "ciod" else {},
        sweep={"tx_gain": [0, high - low]},
        trials=trials,
        out=folder,
    )
    gap = gap_to_simulation(results.curve(metric=metric), target)
    lines = map(json.loads, (folder / "nodes.jsonl").read_text().splitlines())
    changes = [x for line in lines if (x := line["change_seconds"])]
    print(
        f"{scheme}: gap {gap.decibels if gap else 'not measured'} dB at {metric} {target:g}; a "
        f"change of point takes {np.median(changes):.2f} s, and at most {max(changes):.2f} s",
        flush=True,
    )
    return bool(gap and abs(gap.decibels.value) <= MOST_DB and max(changes) < MOST_SECONDS)


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.campaign_gap", description=__doc__)
    parser.add_argument("schemes", nargs="*", metavar="SCHEME", default=list(CASES))
    parser.add_argument("--trials", type=int, default=2500, help="at each gain")
    parser.add_argument("--out", type=Path, help="keep the campaigns in this folder")
    args = parser.parse_args(words)
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.out or Path(scratch)
        met = [meets_the_bounds(name, args.trials, folder / name) for name in args.schemes]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
