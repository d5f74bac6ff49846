# SPDX-License-Identifier: GPL-3.0-or-later
"""The memory that measured channels and datasets take."""

import resource
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from gnuradio import cooprelay
from gnuradio.cooprelay.channel.files import Header
from scipy.io import savemat

from .harness import Figure, in_new_process, peak_memory

ROUNDS, TAPS = 240_000, 32


def _play(channel: dict[str, Any]) -> float:
    """Return the MB that three measured links add, with the process that reads the file."""
    scenario = {"scheme": "classic", "snr_db": 10}
    cooprelay.simulate(scenario, trials=100, workers=1, channels={"all": {"taps": [1] * TAPS}})
    before = peak_memory()
    cooprelay.simulate(scenario, trials=100, workers=1, channels={"all": channel})
    # A child's peak begins at that of its parent.
    reader = max(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024 - before, 0)
    return peak_memory() - before + reader


def _save_as_nodes_do(folder: Path, gains: Any) -> None:
    folder.mkdir()
    names = "source", "destination", "relay1"
    for node, linked in (("relay1", ("source",)), ("destination", ("source", "relay1"))):
        header = Header(node, names, names, linked, (1, 1, 1), 1, TAPS, 5e5, 0.1)
        records = np.zeros(ROUNDS, header.record)
        records["round"] = np.arange(ROUNDS)
        for sender in map(names.index, linked):
            records["noise"][:, sender], records["gains"][:, sender, 0, 0] = 0.1, gains
        (folder / f"{node}.channels").write_bytes(header.to_line() + records.tobytes())


def _write_files(folder: Path) -> None:
    gains = np.random.default_rng(1).standard_normal((ROUNDS, 2 * TAPS), "f").view(np.complex64)
    _save_as_nodes_do(folder / "testbed", gains)
    np.save(folder / "taps.npy", gains)
    savemat(folder / "taps.mat", {"h": gains.astype(complex)})
    with h5py.File(folder / "subcarriers.h5", "w") as file:
        file["h"] = np.fft.fft(gains, 2 * TAPS).astype(np.complex64)
    np.savetxt(folder / "taps.csv", gains.view("f"), "%.5f", ",")


def _stream(path: Path, trials: int) -> float:
    cooprelay.dataset({"scheme": "two-hop", "snr_db": 10}, trials=trials, out=path)
    return peak_memory()


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        in_new_process(_write_files, folder)
        for path in sorted(folder.iterdir()):
            size = sum(x.stat().st_size for x in (path, *path.glob("*"))) / 2**20
            layout: dict[str, Any] = {"domain": path.stem} if path.suffix else {}
            layout |= {"axes": ["snapshot", "tap", "part"]} if path.suffix == ".csv" else {}
            memory = in_new_process(_play, {"measured": str(path), **layout})
            detail = f"{memory:.0f} MB for {size:.0f} MB"
            yield Figure(
                f"playing {path.name}", memory / size, "× its size", at_most=3, detail=detail
            )
        few, many = (in_new_process(_stream, folder / "d.npz", n) for n in (200_000, 1_000_000))
        detail = f"{many:.0f} MB for a file of {(folder / 'd.npz').stat().st_size / 2**20:.0f} MB"
        yield Figure(
            "a dataset of 10⁶ trials", many / few, "× that of 2·10⁵", at_most=1.3, detail=detail
        )
