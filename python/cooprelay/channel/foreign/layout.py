# SPDX-License-Identifier: GPL-3.0-or-later
"""What the axes of a file's array mean, and its snapshots as taps."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.parameters import Kind, as_text
from ..link import tap_powers
from ..profiles import MAX_TAPS

DOMAINS = ("taps", "subcarriers")

_AXES = ("snapshot", "receive", "transmit", "tap", "subcarrier", "part")
_SYNONYMS = {"time": "snapshot", "rx": "receive", "tx": "transmit"}
_KEPT_ENERGY, _LEAST_ENERGY = 0.999, 0.9
_VALUES_AT_ONCE = 1 << 17
_MOST_LISTED = 20
_USUAL_ANTENNAS = 8
"""A longer axis is taken for antennas only if `axes` says so."""

Gains = NDArray[np.complex64]


class AxisName(Kind):
    """One of `_AXES`, also in the plural, and with any size as in `receive=2`."""

    def parse(self, value: object) -> str:
        given = re.fullmatch(r"\s*([a-z]+?)s?\s*(?:=\s*([1-9]\d{0,8}))?\s*", str(value).lower())
        if not given or (name := _SYNONYMS.get(given[1], given[1])) not in _AXES:
            raise ValueError(value)
        return f"{name}={given[2]}" if given[2] else name

    def describe(self) -> str:
        return f"one of {', '.join(_AXES)}"


@dataclass(frozen=True)
class Layout:
    """The keys of `channels` that say how to read a file."""

    variable: str | None = None
    domain: str | None = None
    axes: tuple[str, ...] | None = None


def listed(variables: Mapping[str, str]) -> str:
    names = [f"{name!r:.60} ({facts})" if name else facts for name, facts in variables.items()]
    more = [f"{len(names) - _MOST_LISTED} more"] * (len(names) > _MOST_LISTED)
    return ", ".join(names[:_MOST_LISTED] + more) or "no array of numbers"


class Found(NamedTuple):
    """An array as a reader has found it."""

    values: NDArray[Any]
    name: str
    variables: Mapping[str, str]
    """A description of each one in the file, by its name."""

    @staticmethod
    def describe(shape: Sequence[int], is_complex: bool) -> str:
        return f"{' × '.join(map(str, shape))} {'complex' if is_complex else 'real'} numbers"

    def refusal(self, advice: str) -> InputError:
        which = f" For {self.name!r:.60}:" * (len(self.variables) > 1)
        advice = advice if which else advice[0].upper() + advice[1:]
        return InputError(f"it holds {listed(self.variables)}.{which} {advice}")


def _usual_axes(found: Found, domain: str | None) -> list[str]:
    """Return those of a layout that leaves no doubt. Snapshots come first."""
    shape, pairs = list(found.values.shape), list[str]()
    if found.values.dtype.kind != "c":
        if shape[-1] % 2 or len(shape) == 1 or shape[:-1] == [1] or (shape[-1] > 2 < len(shape)):
            raise found.refusal(
                "a channel needs complex numbers, or real and imaginary parts as pairs of columns. "
                "If the parts lie along another axis, name it in axes, as in [part, snapshot]. "
                "A table with further columns needs a heading, such as time,re,im"
            )
        shape[-1], pairs = shape[-1] // 2, ["part=2"]
    long = [size for size in shape if size > 1]
    if len(long) <= 1:
        return ["snapshot", *pairs]
    if len(long) == 2 and shape[0] > 1 and (len(shape) == 2 or shape[-1] > 1 or pairs):
        if domain:
            return [f"snapshot={shape[0]}", domain[:-1], *pairs]
        raise found.refusal(
            "say what a row holds with domain: taps or domain: subcarriers. For antennas, or for "
            "snapshots in columns, give axes, as in [snapshot, receive] or [tap, snapshot]"
        )
    example = ["snapshot", "receive", "transmit", (domain or "taps")[:-1]]
    has_antennas = len(shape) == len(example) and max(shape[1:3]) <= _USUAL_ANTENNAS
    if has_antennas and not pairs and (domain or shape[-1] == 1):
        return example
    if len(shape) - len(pairs) < len(example):
        del example[2]
    advice = f"say what each axis is, as in axes: {as_text(example + ['part'] * len(pairs))}"
    raise found.refusal(f"{advice}. Each is {AxisName().describe()}")


def _sizes(found: Found, axes: Sequence[str]) -> dict[str, int]:
    """Return each axis's size. Axes of size 1 may be left out, and the last may be split up."""
    names = [axis.partition("=")[0] for axis in axes]
    if len(set(names)) < len(names) or "snapshot" not in names or {"tap", "subcarrier"} <= {*names}:
        raise InputError(
            f"axes is {as_text(axes)}, but must name snapshot, and no axis twice. It takes tap or "
            "subcarrier, not both"
        )
    given = {name: int(axis.partition("=")[2] or 0) for name, axis in zip(names, axes, strict=True)}
    given |= {"part": 2} if "part" in given else {}
    whole = found.values.shape
    long = tuple(size for size in whole if size > 1) or (1,)
    padded = (*whole, *[1] * (len(axes) - len(whole)))  # MATLAB drops the last axes of size 1
    split = [
        (*shape[:-1], *(given[name] or rest for name in last))
        for shape in (whole, long)
        for last in [names[len(shape) - 1 :]]
        for rest in [shape[-1] // math.prod(given[name] or 1 for name in last)]
        if sum(not given[name] for name in last) <= 1
    ]
    for shape in (*split, long, padded):
        fits = len(shape) == len(names) and math.prod(shape) == found.values.size
        if fits and all(given[name] in (0, size) for name, size in zip(names, shape, strict=True)):
            return dict(zip(names, shape, strict=True))
    raise found.refusal(f"that does not fit axes, which is {as_text(axes)}")


def _as_gains(found: Found, sizes: dict[str, int]) -> Gains:
    """Return [snapshot][receive][transmit][tap or subcarrier]."""
    if ("part" in sizes) == (found.values.dtype.kind == "c"):
        raise found.refusal("axes must name a part if the numbers are real, and only then")
    order = [list(sizes).index(name) for name in _AXES if name in sizes]
    values = np.ascontiguousarray(found.values.reshape(list(sizes.values())).transpose(order))
    shape = [sizes.get(name, 1) for name in _AXES[:3]]
    return values.view(np.complex64).reshape(*shape, -1)


def _used_subcarriers(gains: Gains) -> NDArray[np.int64] | slice:
    """Those that are 0 in every snapshot were not measured: the guard bands, and the centre."""
    is_used = np.asarray(gains.any(axis=(0, 1, 2)))
    return slice(None) if is_used.all() or not is_used.any() else np.flatnonzero(is_used)


def _responses(gains: Gains, is_spectrum: bool) -> Iterator[NDArray[Any]]:
    """Yield the impulse responses, a few snapshots at a time."""
    rows = max(_VALUES_AT_ONCE // gains[0].size, 1)
    used = _used_subcarriers(gains) if is_spectrum else slice(None)
    for first in range(0, len(gains), rows):
        part = gains[first : first + rows, ..., used]
        if not (is_finite := np.isfinite(part).all(axis=(1, 2, 3))).all():
            raise InputError(
                f"snapshot {first + is_finite.argmin() + 1} has a NaN, or is too large"
            )
        yield np.fft.ifft(part.astype(complex)) if is_spectrum else part


def _kept_taps(powers: NDArray[np.float64], is_spectrum: bool) -> NDArray[np.int64]:
    """Return the shortest row of taps with nearly all the energy. A spectrum's taps form a ring."""
    sums = np.cumsum([0, *powers, *powers * is_spectrum])
    for length in range(1, min(len(powers), MAX_TAPS) + 1):
        shares = (sums[length:] - sums[:-length])[: len(powers)] / powers.sum()
        if shares.max() >= _KEPT_ENERGY:
            break
    if shares.max() < _LEAST_ENERGY:
        raise InputError(
            f"of its {len(powers)} taps, no {MAX_TAPS} in a row have over {shares.max():.0%} "
            f"of the energy, but a link has at most {MAX_TAPS}. Check its domain and axes, "
            "or cut the taps that hold only noise"
        )
    return (int(shares.round(9).argmax()) + np.arange(length)) % len(powers)


def doubt_about(found: Found, layout: Layout) -> str:
    """Say how real numbers are read as pairs, if nothing confirms that and it may be wrong."""
    if layout.axes or found.values.dtype.kind == "c":
        return ""
    firsts = found.values[..., ::2]
    if 0 <= firsts.min() < firsts.max():
        return (
            "whose numbers are read as real and imaginary parts, but look like magnitudes. Those "
            "cannot be played. If they are such parts, confirm it with axes, as in [snapshot, part]"
        )
    name = (layout.domain or "taps")[:-1]
    return (found.values.shape[-1] > 2) * (
        f"whose columns are read as pairs. Confirm it with axes: [snapshot, {name}, part], or if "
        f"all real parts come first, give [snapshot, part, {name}]"
    )


def arranged(found: Found, layout: Layout) -> Gains:
    """Return [snapshot][receive][transmit][tap]."""
    sizes = _sizes(found, layout.axes or _usual_axes(found, layout.domain))
    named = next((domain for domain in DOMAINS if domain[:-1] in sizes), layout.domain)
    if layout.domain not in (None, named):
        raise InputError(f"domain is {layout.domain}, but axes is {as_text(layout.axes)}")
    gains, is_spectrum = _as_gains(found, sizes), named == "subcarriers"
    powers = sum(tap_powers(part) * len(part) for part in _responses(gains, is_spectrum))
    if not 1e-30 < (mean := np.sum(powers) / len(gains)) < 1e30:
        raise InputError(f"its mean power is {mean:g}, but must be from 1e-30 to 1e30")
    if not is_spectrum and gains.shape[-1] <= MAX_TAPS:
        return gains
    kept, first = _kept_taps(np.asarray(powers), is_spectrum), 0
    taps = np.empty((*gains.shape[:3], len(kept)), np.complex64)
    for part in _responses(gains, is_spectrum):
        taps[first : first + len(part)], first = part[..., kept], first + len(part)
    return taps
