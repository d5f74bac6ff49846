# SPDX-License-Identifier: GPL-3.0-or-later
"""The links of a testbed, from the estimates that its nodes saved."""

import dataclasses
import functools
import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.decibels import to_db
from ..base.errors import InputError
from .files import SUFFIX, Header, read_file
from .link import Draws

Ends = tuple[str, str]
Gains = NDArray[np.complex64]

_KEPT_ENERGY = 0.99
"""The share of an impulse response that is kept. The rest is mostly filters and noise."""
_MOST_ERROR = 1 / 32
"""A bound on the error of a tap's estimate, as a share of the noise. Any more power is signal."""
_HEARD_BY_CHANCE = 0.5
"""A link that the testbed's scheme did not use counts if it was heard in this share of rounds."""


@dataclasses.dataclass(frozen=True, eq=False)
class Measurement:
    links: dict[Ends, Gains]
    """By the roles at their ends: [round][receive][transmit][tap]."""
    roles: dict[str, str]
    """Each node's role, by its name on the testbed."""
    rounds: int
    noise: float
    """The destination's at the SNR for which the nodes were set. The gains are on its scale."""
    digest: str
    seconds_apart: float
    """By which the hosts' clocks disagree on when the rounds were."""

    def gains(self, ends: Ends) -> Gains | None:
        """A link that was heard only in the other direction is taken to be reciprocal."""
        back = self.links.get(ends[::-1])
        return self.links.get(ends, None if back is None else back.swapaxes(1, 2))

    def snr_range_db(self, used: Iterable[Ends]) -> tuple[float, float]:
        """Return the lowest and the highest mean SNR of these links, or if it has none, of all."""
        found = [gains for ends in used if (gains := self.gains(ends)) is not None]
        powers = [(np.abs(x) ** 2).sum(axis=-1).mean() for x in found or self.links.values()]
        return to_db(min(powers) / self.noise), to_db(max(powers) / self.noise)


def _longest_run(records: NDArray[Any]) -> NDArray[Any]:
    """Return the longest run. A source that is restarted numbers its rounds from 0 again."""
    restarts = np.flatnonzero(np.diff(records["round"].astype(np.int64)) <= 0) + 1
    return max(np.split(records, restarts), key=len)


def _noise_floor(records: NDArray[Any]) -> float:
    """Estimate the noise from the weakest quarter of the bursts, as strong ones add distortion."""
    heard = records["noise"] > 0
    powers = (np.abs(records["gains"]) ** 2).sum(axis=(2, 3, 4))[heard]
    return float(records["noise"][heard][powers <= np.quantile(powers, 0.25)].mean())


def _senders(header: Header, records: NDArray[Any]) -> Iterator[int]:
    for index, name in enumerate(header.nodes):
        heard = records["noise"][:, index] > 0
        least = 1 if name in header.linked else max(_HEARD_BY_CHANCE * len(heard), 1)
        if name != header.node and heard.sum() >= least:
            yield index


def _common_rounds(files: list[tuple[Header, NDArray[Any]]]) -> NDArray[np.uint64]:
    """Return those that all files have, from when every link was first heard to the last such."""
    rounds = functools.reduce(np.intersect1d, (records["round"] for _, records in files))
    for header, records in files:
        for sender in _senders(header, records):
            heard = records["round"][records["noise"][:, sender] > 0]
            rounds = rounds[(rounds >= heard[0]) & (rounds <= heard[-1])]
    return np.asarray(rounds)


def _trimmed(gains: Gains, noise: float) -> Gains:
    """Keep the shortest row of taps that has nearly all the energy above the estimates' noise."""
    powers = (np.abs(gains) ** 2).mean(axis=(0, 1, 2), dtype=np.float64)
    sums = np.cumsum([0, *(powers - min(powers.min(), _MOST_ERROR * noise))])
    for length in range(1, len(powers)):
        held = sums[length:] - sums[:-length]
        if held.max() >= _KEPT_ENERGY * sums[-1]:
            return gains[..., held.argmax() :][..., :length]
    return gains


@functools.lru_cache(maxsize=8)
def _load(folder: Path, stamps: tuple[tuple[Path, int, int], ...]) -> Measurement:
    files = [
        (header, _longest_run(records)) for header, records in (read_file(s[0]) for s in stamps)
    ]
    first = files[0][0]
    if len({header.node for header, _ in files}) < len(files) or any(
        (header.nodes, header.symbol_rate, header.noise)
        != (first.nodes, first.symbol_rate, first.noise)
        for header, _ in files
    ):
        raise InputError(f"the files in {folder} are not of one run: give each run its own folder")
    roles = dict(zip(first.nodes, first.roles, strict=True))
    files = [file for file in files if list(_senders(*file))]
    rounds = _common_rounds(files) if files else np.array([], np.uint64)
    if not len(rounds):
        raise InputError(f"{folder} has no round in which its nodes were on the air together")
    links, digest, times = {}, hashlib.sha256(), []
    for header, records in files:
        # The SNR that was measured, at the noise for which the nodes were set.
        scale = np.float32(np.sqrt(header.noise / _noise_floor(records)))
        common = records[np.isin(records["round"], rounds)]
        gains = common["gains"]
        times.append(float(np.median(common["time"])))
        for sender in _senders(header, records):
            heard = gains[:, sender, :, : header.transmit_antennas[sender]]
            link = _trimmed(heard, float(common["noise"][:, sender].mean())) * scale
            if link.any():
                links[header.roles[sender], roles[header.node]] = link
                digest.update(f"{sender} {header.node}".encode() + link.tobytes())
    apart = max(times) - min(times)
    return Measurement(links, roles, len(rounds), first.noise, digest.hexdigest()[:12], apart)


def load_measurement(path: str) -> Measurement:
    """Read a folder's files, or one file. They are read again only if they have changed."""
    given = Path(path)
    try:
        files = sorted(given.glob(f"[!.]*{SUFFIX}")) if given.is_dir() else [given]
        stamps = tuple((file, file.stat().st_mtime_ns, file.stat().st_size) for file in files)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not files:
        raise InputError(f"{path} has no NODE{SUFFIX}; 'node --save-channels' writes them")
    return _load(given, stamps)


@functools.lru_cache(maxsize=256)
def draws_of(
    measurement: Measurement, ends: Ends, receive: int, transmit: int, later: int
) -> tuple[tuple[float, ...], Draws]:
    """Return a link's mean tap powers on its first antennas, and its draws at powers of 1.

    Each round gets the draw of so many rounds `later`.
    """
    gains = np.roll(np.asarray(measurement.gains(ends))[:, :receive, :transmit], -later, axis=0)
    powers = (np.abs(gains) ** 2).mean(axis=(0, 1, 2), dtype=np.float64)
    scaled = gains / np.sqrt(np.where(powers > 0, powers, 1))
    return tuple(powers.tolist()), Draws(np.ascontiguousarray(scaled, np.complex64))
