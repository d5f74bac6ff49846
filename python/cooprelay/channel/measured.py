# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured links: a testbed's, from the estimates that its nodes saved, or one from any file."""

import dataclasses
import functools
import hashlib
import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.decibels import to_db
from ..base.errors import InputError
from .files import SUFFIX, Header, is_saved_by_nodes, read_file
from .foreign import Gains, Layout, read_snapshots
from .link import Draws, tap_powers
from .site import Site

Ends = tuple[str, str]
Stamp = tuple[Path, int, int]
"""A file, with the time and the size that tell whether it has changed."""

ONE_LINK = ("sender", "receiver")
"""The ends of the link in a file that no testbed saved."""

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
    digest: str = ""
    """Of a testbed's links. `digest_of` serves any measurement."""
    seconds_apart: float = 0
    """By which the hosts' clocks disagree on when the rounds were."""
    doubt: str = ""
    """About how another tool's file was read. It follows the file's name in a notice."""

    def gains(self, ends: Ends) -> Gains | None:
        """A link that was heard only in the other direction is taken to be reciprocal."""
        back = self.links.get(ends[::-1])
        return self.links.get(ends, None if back is None else back.swapaxes(1, 2))

    def snr_range_db(self, used: Iterable[Ends]) -> tuple[float, float]:
        """Return the lowest and the highest mean SNR of these links, or if it has none, of all."""
        found = [gains for ends in used if (gains := self.gains(ends)) is not None]
        powers = [tap_powers(x).sum() for x in found or self.links.values()]
        return to_db(min(powers) / self.noise), to_db(max(powers) / self.noise)


def _longest_run(records: NDArray[Any]) -> NDArray[Any]:
    """Return the longest run. A source that is restarted numbers its rounds from 0 again."""
    restarts = np.flatnonzero(np.diff(records["round"].astype(np.int64)) <= 0) + 1
    return max(np.split(records, restarts), key=len)


def _noise_floor(records: NDArray[Any]) -> float:
    """Estimate the noise from the weakest quarter of the bursts, as strong ones add distortion."""
    heard = records["noise"] > 0
    parts = records["gains"].real, records["gains"].imag
    powers = np.add(*(np.einsum("dsrtl,dsrtl->ds", x, x) for x in parts))[heard]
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
    powers = tap_powers(gains)
    sums = np.cumsum([0, *(powers - min(powers.min(), _MOST_ERROR * noise))])
    for length in range(1, len(powers)):
        held = sums[length:] - sums[:-length]
        if held.max() >= _KEPT_ENERGY * sums[-1]:
            return gains[..., held.argmax() :][..., :length]
    return gains


def _without_gains(path: Path) -> tuple[Header, NDArray[Any]]:
    header, records = read_file(path)
    fields = [(name, records.dtype[name]) for name in ("round", "time", "noise")]
    return header, _longest_run(records)[[name for name, _ in fields]].astype(fields)


def _links_to(path: Path, rounds: NDArray[np.uint64]) -> Iterator[tuple[int, Gains]]:
    """Yield the gains from each sender that a file's node has heard."""
    header, records = read_file(path)
    records = _longest_run(records)
    # The SNR that was measured, at the noise for which the nodes were set.
    scale = np.float32(np.sqrt(header.noise / _noise_floor(records)))
    is_common = np.isin(records["round"], rounds)
    for sender in _senders(header, records):
        heard = records["gains"][is_common, sender, :, : header.transmit_antennas[sender]]
        yield sender, _trimmed(heard, float(records["noise"][is_common, sender].mean())) * scale


@functools.lru_cache(maxsize=8)
def _load(folder: Path, stamps: tuple[Stamp, ...]) -> Measurement:
    # Each file is read twice, so that only one file's gains are in memory at a time.
    files = [_without_gains(path) for path, _, _ in stamps]
    paths = {header.node: stamp[0] for (header, _), stamp in zip(files, stamps, strict=True)}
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
        times.append(float(np.median(records["time"][np.isin(records["round"], rounds)])))
        for sender, link in _links_to(paths[header.node], rounds):
            if link.any():
                links[header.roles[sender], roles[header.node]] = link
                digest.update(f"{sender} {header.node}".encode())
                digest.update(np.ascontiguousarray(link).data)
    apart = max(times) - min(times)
    return Measurement(links, roles, len(rounds), first.noise, digest.hexdigest()[:12], apart)


def _stamp(file: Path) -> Stamp:
    try:
        status = file.stat()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    return file, status.st_mtime_ns, status.st_size


@functools.lru_cache(maxsize=8)
def _load_visits(stamps: tuple[Stamp, ...]) -> Measurement:
    """Join the runs in several folders, such as a campaign's visits to one point."""
    by_folder = itertools.groupby(stamps, lambda stamp: stamp[0].parent)
    first, *_ = runs = [_load(folder, tuple(files)) for folder, files in by_folder]
    if any((run.roles, run.noise) != (first.roles, first.noise) for run in runs):
        raise InputError(f"the folders in {stamps[0][0].parents[1]} are not of one network and SNR")
    links = {}
    for ends in (ends for ends in first.links if all(ends in run.links for run in runs)):
        parts = [run.links[ends] for run in runs]
        taps = max(part.shape[-1] for part in parts)
        links[ends] = np.concatenate(
            [np.pad(x, [(0, 0)] * 3 + [(0, taps - x.shape[-1])]) for x in parts]
        )
    digest = hashlib.sha256(" ".join(run.digest for run in runs).encode()).hexdigest()[:12]
    apart = max(run.seconds_apart for run in runs)
    return Measurement(links, first.roles, sum(x.rounds for x in runs), first.noise, digest, apart)


def load_measurement(path: str) -> Measurement:
    """Read a testbed's folder, one of its files, or a folder of such folders.

    They are read again only after a change.
    """
    given = Path(path)
    try:
        if files := sorted(given.glob(f"[!.]*{SUFFIX}")) if given.is_dir() else [given]:
            return _load(given, tuple(map(_stamp, files)))
        files = sorted(given.glob(f"[!.]*/[!.]*{SUFFIX}"))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not files:
        raise InputError(
            f"{path} has no NODE{SUFFIX}; 'node --save-channels' writes them. Give any other "
            "measurement as the path of its file"
        )
    return _load_visits(tuple(map(_stamp, files)))


def testbed_measurements(site: Site) -> list[str]:
    """Return the paths of those that bring their own gains, noise and nodes."""
    return [path for path in site.values("measured") if is_saved_by_nodes(Path(path))]


@functools.lru_cache(maxsize=32)
def _load_one_link(stamp: Stamp, layout: Layout) -> Measurement:
    gains, doubt = read_snapshots(stamp[0], layout)
    return Measurement({ONE_LINK: gains}, {}, len(gains), 1.0, doubt=doubt)


def load_one_link(path: str, layout: Layout) -> Measurement:
    """Read a file of another tool."""
    return _load_one_link(_stamp(Path(path)), layout)


@functools.lru_cache(maxsize=256)
def _digest_of_file(stamp: Stamp) -> str:
    digest = hashlib.sha256()
    with stamp[0].open("rb") as file:
        while part := file.read(1 << 20):
            digest.update(part)
    return digest.hexdigest()[:12]


def digest_of(path: str) -> str:
    """Return a short mark of any measurement's contents."""
    if is_saved_by_nodes(Path(path)):
        return load_measurement(path).digest
    return _digest_of_file(_stamp(Path(path)))


@functools.lru_cache(maxsize=256)
def draws_of(
    measurement: Measurement, ends: Ends, receive: int, transmit: int
) -> tuple[tuple[float, ...], Draws]:
    """Return a link's mean tap powers on its first antennas, and its draws at powers of 1."""
    gains = np.asarray(measurement.gains(ends))[:, :receive, :transmit]
    powers = tap_powers(gains)
    scales = 1 / np.sqrt(np.where(powers > 0, powers, 1))
    return tuple(powers.tolist()), Draws(gains, tuple(scales.tolist()))
