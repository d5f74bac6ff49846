# SPDX-License-Identifier: GPL-3.0-or-later
"""The goodput of `cooprelay transfer` by the wall clock, as the table of docs/lanes.md.

All nodes run on this machine, on virtual B210s whose air never waits, at 30 dB. The clock runs from
the flowgraph's start to the verified file, and so includes finding the network. It takes about a
quarter of an hour, on an otherwise idle machine. The exit status is 1 if a target is missed.
"""

import argparse
import random
import re
import secrets
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml
from gnuradio.cooprelay import load_testbed
from gnuradio.cooprelay.air.settings import LATENCY_ROUNDS
from gnuradio.cooprelay.model.network import Network
from gnuradio.cooprelay.testbed.virtual import virtual_testbed
from gnuradio.cooprelay.transfer.packets import bytes_per_round
from gnuradio.cooprelay.user_code import catalog

SNR_DB = 30
TARGETS = {"dd-ofdm": 120, "ciod": 330, "virtual-fd": 230, "turbo-combining": 160, "soft-nc": 27}
"""In kbit/s: half of what each scheme's own symbols could carry."""
PARAMS: dict[str, dict[str, Any]] = {"ciod": {"symbols_per_slot": 256}}  # as its scenario has
_FLAWLESS = {"image_db": "off", "phase_noise_deg": 0, "droop_db": 0, "compression_db": 0}
CONDITIONS: dict[str, tuple[dict[str, Any], float]] = {
    "clean": (_FLAWLESS, 1),
    "doppler": (_FLAWLESS | {"doppler": 2}, 0.8),
    "impaired": ({}, 0.8),
    "both": ({"doppler": 2}, 0.8),
}
"""Device arguments, and the share of the target that must remain."""
# A file is this long at least, so that the first and last rounds count for little.
_SECONDS, _ROUNDS = 20, 35


def write_testbed(path: Path, network: Network, device: dict[str, Any], **air: Any) -> None:
    built_in = virtual_testbed(network, seed=1, air=secrets.token_hex(8))
    roles = {}
    for role, radio in built_in.radios.items():
        arguments = radio.arguments | {"patience": 0, "step": 0.001} | device
        roles[role] = {"device": ",".join(f"{key}={value}" for key, value in arguments.items())}
    shared = {"frequency": 2.4e9, "sample_rate": 1e6, "turnaround": 0.02, "lanes": "auto"} | air
    path.write_text(
        yaml.safe_dump(shared | {"defaults": {"tx_gain": 0, "rx_gain": 0}, "roles": roles})
    )


def measure(folder: Path, scheme: str, network: Network) -> float:
    """Return the kbit/s over the folder's testbed, or 0 if the file does not arrive."""
    air = load_testbed(folder / "testbed.yaml").air
    rounds = max(_ROUNDS, _SECONDS / air.round_seconds(network))
    sent = random.Random(1).randbytes(int(rounds * bytes_per_round(network, air, network.flows[0])))
    (folder / "in").write_bytes(sent)
    words = ["transfer", scheme, "in", "out", "--testbed=testbed.yaml", f"--snr={SNR_DB}"]
    done = subprocess.run(
        [sys.executable, "-m", "gnuradio.cooprelay", *words],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    print(done.stderr, done.stdout, sep="", end="", file=sys.stderr)
    clock = re.search(r"([\d.]+) s by the clock", done.stdout)
    is_whole = clock and (folder / "out").read_bytes() == sent
    return 8e-3 * len(sent) / float(clock[1]) if clock and is_whole else 0


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.goodput", description=__doc__)
    parser.add_argument("schemes", nargs="*", metavar="SCHEME", help="by default, all")
    parser.add_argument("--only", choices=CONDITIONS, action="append", help="of the conditions")
    parser.add_argument("--latency", type=float, help="seconds, for the testbed file")
    args = parser.parse_args(words)
    if unknown := set(args.schemes) - set(TARGETS):
        parser.error(f"{', '.join(unknown)}: a scheme must be one of {', '.join(TARGETS)}")

    conditions = args.only or list(CONDITIONS)
    titles = ["Scheme", "Lanes", "Latency (s)", "Target", *conditions]
    print(f"| {' | '.join(titles)} |", "|---" * len(titles) + "|", sep="\n")
    misses = 0
    with tempfile.TemporaryDirectory() as name:
        testbed = Path(name, "testbed.yaml")
        for scheme in args.schemes or TARGETS:
            network, cells = catalog.network(scheme, SNR_DB, **PARAMS.get(scheme, {})), []
            for device, share in map(CONDITIONS.__getitem__, conditions):
                write_testbed(testbed, network, device, latency=args.latency)
                goodput = measure(testbed.parent, scheme, network)
                holds = goodput >= share * TARGETS[scheme]
                misses += not holds
                cells.append(f"{goodput:.3g}" + " MISS" * (not holds))
            air = load_testbed(testbed).air
            latency = f"{LATENCY_ROUNDS * air.round_seconds(network):.2g}"
            row = [scheme, air.lanes_of(network), latency, TARGETS[scheme], *cells]
            print(f"| {' | '.join(map(str, row))} |", flush=True)
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
