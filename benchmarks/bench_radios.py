# SPDX-License-Identifier: GPL-3.0-or-later
"""A file by the wall clock on ideal virtual radios whose air never waits, a process for each node.

The clock runs from the moment at which the last node has started until the file is verified.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from gnuradio.cooprelay import load_testbed
from gnuradio.cooprelay.model.network import Network
from gnuradio.cooprelay.transfer.packets import bytes_per_round
from gnuradio.cooprelay.user_code import catalog

from .goodput import PARAMS, SNR_DB, write_testbed
from .harness import Figure

AIR = {"sample_rate": 10e6, "turnaround": 0.005, "latency": 0.2}
TARGETS = {"ciod": 2.5, "dd-ofdm": 1.5}
"""In Mbit/s."""
_SECONDS = 20


def _clock_ticks(pid: int) -> Counter[str]:
    """Return those of the threads that play the virtual radio, and of all others."""
    spent: Counter[str] = Counter()
    for path in Path(f"/proc/{pid}/task").glob("*/stat"):
        with suppress(OSError):
            name, _, fields = path.read_text().rpartition(")")
            ticks = sum(map(int, fields.split()[11:13]))
            spent["radio" if "(usrp_" in name else "node"] += ticks
    return spent


def _carry(folder: Path, scheme: str, network: Network) -> tuple[float, dict[str, Counter[str]]]:
    """Return the seconds that the file takes, and each node's clock ticks meanwhile."""
    flow = network.flows[0]
    cargo = {flow.source: ["--send", "in"], flow.destination: ["--receive", "out"]}
    line = [sys.executable, "-m", "gnuradio.cooprelay", "node", scheme, "--testbed=testbed.yaml"]
    with ExitStack() as stack:
        nodes = {}
        for role in sorted(network.names, key=lambda name: name == flow.source):
            words = [*line, f"--snr={SNR_DB}", "--role", role, *cargo.get(role, [])]
            log = stack.enter_context((folder / role).open("w"))
            nodes[role] = stack.enter_context(
                subprocess.Popen(
                    words, cwd=folder, stdout=log, stderr=log, stdin=subprocess.DEVNULL
                )
            )
            stack.callback(nodes[role].terminate)
            while not (folder / role).stat().st_size:  # until its first line
                time.sleep(0.01)
        started, before = time.monotonic(), {x: _clock_ticks(nodes[x].pid) for x in network.names}
        while not (folder / "out").exists() and time.monotonic() < started + 5 * _SECONDS:
            time.sleep(0.02)
        spent = {role: _clock_ticks(nodes[role].pid) - ticks for role, ticks in before.items()}
        return time.monotonic() - started, spent


def figures() -> Iterator[Figure]:
    for scheme, target in TARGETS.items():
        network = catalog.network(scheme, SNR_DB, **PARAMS.get(scheme, {}))
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_testbed(folder / "testbed.yaml", network, {"product": "virtual"}, **AIR)
            air = load_testbed(folder / "testbed.yaml").air
            per_second = bytes_per_round(network, air, network.flows[0]) / air.round_seconds(
                network
            )
            (folder / "in").write_bytes(
                sent := random.Random(1).randbytes(int(_SECONDS * per_second))
            )
            seconds, spent = _carry(folder, scheme, network)
            is_whole = (folder / "out").exists() and (folder / "out").read_bytes() == sent
        detail = f"of {8e-6 * per_second:.3g} without losses"
        goodput = 8e-6 * len(sent) / seconds * is_whole
        yield Figure(f"{scheme} on radios, within 0.2 s", goodput, "Mbit/s", target, detail=detail)
        percent = 100 / os.sysconf("SC_CLK_TCK") / seconds
        for role, ticks in spent.items():
            detail = f"and {percent * ticks['radio']:.0f}% for its virtual radio"
            yield Figure(f"  {role}", percent * ticks["node"], "% of a core", detail=detail)
