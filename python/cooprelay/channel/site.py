# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel model of any network, called a site. docs/channels.md lists its settings."""

import dataclasses
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar, TypeVar

from ..base.decibels import to_db
from ..base.document import LocatedError, Section, Unspaced, copied
from ..base.errors import InputError
from ..base.names import WORD, is_readable
from ..base.notices import tell
from ..base.parameters import (
    Choice,
    File,
    Flag,
    Integer,
    ListOf,
    Number,
    Parameter,
    Text,
    as_text,
    in_words,
    parameter,
    parameters_of,
)
from .foreign import DOMAINS, AxisName
from .link import Link
from .profiles import MAX_TAPS, PROFILES

KEYS = ("channels", "geometry")
ALL = "channels.all"
WAVEFORM = "waveform"
"""The entry for what a medium's own settings say of all links. It wins over `channels`."""
WAVEFORM_LINKS = "waveform.links"
POSITIONS = "geometry.positions"

_LINK = re.compile(rf"\s*({WORD})\s*-?>\s*({WORD})\s*")
_CHANNEL = rf"channels\.(all|{WORD}>{WORD})"
_COORDINATE = Number(-1e9, 1e9)
_POWER = Number(0, 1e9)
_SHAPES = ("taps", "profile", "measured")
LAYOUT = ("variable", "domain", "axes", "normalize")
"""These say how to read a `measured` file of another tool."""
LAWS = {"k_factor_db": "rician", "m": "nakagami"}

T = TypeVar("T")


class SiteError(LocatedError):
    """The settings do not fit a network. The message names the setting by its path."""


@dataclasses.dataclass(frozen=True)
class Channel:
    """What an entry of `channels` may give. With a null, the scheme's own holds."""

    fading: str | None = parameter(
        None, Choice("rayleigh", "rician", "nakagami", "none"), "The law; the mean power stays"
    )
    k_factor_db: float | None = parameter(
        None,
        Number(-60, 40),
        "Rician: the line of sight's power over all scattered power",
        "Rician K-factor (dB)",
    )
    m: float | None = parameter(None, Number(0.5, 1000), "Nakagami: of every tap", "Nakagami m")
    redraw: str | None = parameter(None, Choice("round", "slot", "symbol"), "How long a draw lasts")
    gain_db: float = parameter(0.0, Number(-200, 100), "Added to the mean gain", "Added gain (dB)")
    taps: tuple[float, ...] | None = parameter(
        None, ListOf(_POWER, 1, MAX_TAPS), "Relative powers of paths a symbol apart"
    )
    profile: str | None = parameter(None, Choice(*PROFILES), "A delay line of 3GPP TR 38.901")
    delay_spread: float | None = parameter(
        None, Number(0, 1), "The profile's RMS, in seconds", "RMS delay spread (s)"
    )
    symbol_rate: float = parameter(
        5e5, Number(1, 1e10), "Turns seconds into taps", "Symbol rate (Hz)"
    )
    measured: str | None = parameter(None, File(), "A file, or what --save-channels wrote")
    measured_link: str | None = parameter(None, Text(), "The measured link to play in its place")
    estimation_error_db: float | None = parameter(
        None, Number(-100, 20), "The error of the receiver's estimate, against the mean gain"
    )
    correlation: float = parameter(
        1.0,
        Number(0, 1),
        "Of the estimate with the true channel",
        "Correlation of the channel estimate",
    )
    blocked: bool = parameter(False, Flag(), "A wall stands between the two nodes")
    doppler: float | None = parameter(
        None,
        Number(0, 1000),
        "The largest Doppler shift times a round's duration",
        "Doppler shift (cycles per round)",
    )
    delay: int | None = parameter(None, Integer(0, 1000), "In samples, on the air")
    mean_gain_db: float | None = parameter(
        None, Number(-300, 200), "In place of the scheme's, the geometry's or the measured gain"
    )
    variable: str | None = parameter(None, Text(), "The array or the columns in that file")
    domain: str | None = parameter(None, Choice(*DOMAINS), "What each of its snapshots holds")
    axes: tuple[str, ...] | None = parameter(None, ListOf(AxisName(), 1, 5), "Of its array")
    normalize: bool = parameter(True, Flag(), "Scale its mean gain to the link's")
    more_db: ClassVar[float] = 0.0
    """The `gain_db` of `waveform.links`, which adds to that of `channels`."""


@dataclasses.dataclass(frozen=True)
class Geometry:
    exponent: float = parameter(
        3.0, Number(0, 10), "A link of length d has the gain d^-exponent", "Path-loss exponent"
    )
    reference_distance: float = parameter(1.0, Number(1e-9, 1e9), "The length whose gain is 1")
    relay_spacing: float | None = parameter(
        None, Number(1e-9, 1e9), "Between relays that share a position"
    )


@dataclasses.dataclass(frozen=True)
class Position:
    x: float = parameter(0.0, _COORDINATE, "")
    y: float = parameter(0.0, _COORDINATE, "")
    z: float = parameter(0.0, _COORDINATE, "")


def link_ends(name: object, what: str) -> tuple[str, str]:
    found = _LINK.fullmatch(str(name).replace("->", ">"))
    if not (found and is_readable(found[1] + found[2])):
        raise InputError(f"{what} is {name!r:.80}, but must be like source>relay")
    return found[1], found[2]


def overlaid(base: Mapping[str, T], change: Mapping[str, T]) -> dict[str, T]:
    """Change an entry, and drop what the change contradicts."""
    dropped: list[str] = []
    if any(key in change for key in _SHAPES):
        dropped += _SHAPES
    if "profile" in change or "measured" in change:  # they bring their own law
        dropped += ["fading", *LAWS]
    if "fading" in change:
        dropped.append("measured")
    return {key: value for key, value in base.items() if key not in dropped} | dict(change)


def _with_its_law(entry: Mapping[str, Any]) -> dict[str, Any]:
    implied = next((law for key, law in LAWS.items() if key in entry), None)
    return {"fading": implied, **entry} if implied else dict(entry)


@dataclasses.dataclass(frozen=True)
class Site:
    entries: Mapping[str, Mapping[str, Any]] = dataclasses.field(default_factory=dict)
    """Checked settings by their place, such as `channels.all` or `geometry.positions.relay`."""

    def __bool__(self) -> bool:
        return bool(self.entries)

    def overlaid(self, other: "Site") -> "Site":
        changed = {
            name: overlaid(self.entries.get(name, {}), entry)
            for name, entry in other.entries.items()
        }
        return Site({**self.entries, **changed})

    def values(self, key: str) -> list[Any]:
        """Return what the entries give for one key."""
        return [entry[key] for entry in self.entries.values() if entry.get(key) is not None]

    def get(self, path: str) -> Any:
        """Return an entry or one of its settings, or None."""
        name, _, key = path.rpartition(".")
        return self.entries.get(path, self.entries.get(name, {}).get(key))

    @property
    def has_geometry(self) -> bool:
        return any(name.startswith("geometry") for name in self.entries)

    @property
    def gives_fading(self) -> bool:
        """Whether it says how any link fades, or what its taps are."""
        return any(map(self.values, ("fading", "redraw", "doppler", *_SHAPES)))

    def holds(self, other: "Site") -> bool:
        """Return whether all of another site's entries are in this one."""
        return all(self.entries.get(name) == entry for name, entry in other.entries.items())

    def standing_alone(self, links: Iterable[Link]) -> "Site":
        """Describe these links again, without measurement files or the settings of a medium."""
        of_files = "measured", "measured_link", *LAYOUT
        kept = {
            name: {key: value for key, value in entry.items() if key not in of_files}
            for name, entry in self.entries.items()
            if name.startswith(KEYS)
        }
        spelled = {
            f"channels.{link.name}": {"mean_gain_db": to_db(link.gain), "gain_db": 0}
            | {"taps": link.with_gain(1).taps[:MAX_TAPS]}
            | ({} if link.fading == "none" else {"redraw": link.fading})
            for link in links
            if not link.is_loop
        }
        return self if kept == self.entries else Site(kept).overlaid(Site(spelled))

    def with_value(self, path: str, value: float) -> "Site":
        """Set a number that `swept_parameter` has accepted."""
        name, _, key = path.rpartition(".")
        setting: object = float(value)
        if key.isdecimal():
            if not (taps := self.get(name)):
                return self
            padded = [*taps, *[0.0] * (int(key) + 1 - len(taps))]
            setting = (*padded[: int(key)], float(value), *padded[int(key) + 1 :])
            name, _, key = name.rpartition(".")
        entry = _with_its_law({**self.entries.get(name, {}), key: setting})
        return Site({**self.entries, name: entry})

    def described(self, key: str) -> str | None:
        """Return all of `channels` or of `geometry` in one line."""
        settings = sorted(
            f"{name}.{setting}={as_text(value)}".removeprefix(f"{key}.")
            for name, entry in self.entries.items()
            for setting, value in entry.items()
            if name.startswith(key)
        )
        return ", ".join(settings) or None

    def written(self) -> dict[str, Any]:
        """Return it as a scenario would give it."""
        document: dict[str, Any] = {}
        for name, entry in self.entries.items():
            *sections, last = name.split(".")
            holder = document
            for section in sections:
                holder = holder.setdefault(section, {})
            if name.startswith(POSITIONS) and len(entry) == len("xyz"):
                holder[last] = tuple(entry[axis] for axis in "xyz"[: 3 if entry["z"] else 2])
            else:
                holder.setdefault(last, {}).update(entry)
        return document


def _of_its_owner(label: str, path: str) -> str:
    """Add the link or the node that a path names to a label, in front of its unit."""
    _, name, *rest = path.split(".")
    if path.startswith(POSITIONS):
        return f"{in_words(rest[0])} position {rest[1]}"
    if ">" not in name:
        return label
    words, bracket, unit = label.partition(" (")
    return f"{words} from {name.replace('>', ' to ')}{bracket}{unit}"


def swept_parameter(path: str) -> Parameter:
    """Return what a path into `channels` or `geometry` names."""
    if re.fullmatch(rf"{_CHANNEL}\.taps\.[1-5]?[0-9]", path):
        label = _of_its_owner(f"Relative power of tap {path.rpartition('.')[2]}", path)
        return Parameter(path, 0.0, _POWER, "", label=label)
    name, _, key = path.rpartition(".")
    for pattern, table in (
        (_CHANNEL, Channel),
        (rf"geometry\.positions\.{WORD}", Position),
        ("geometry", Geometry),
    ):
        found = parameters_of(table).get(key)
        if re.fullmatch(pattern, name) and found and isinstance(found.kind, Number):
            return dataclasses.replace(found, label=_of_its_owner(found.in_words, path))
    raise InputError(
        f"the sweep is of {path!r:.80}, but must be of one number, as are geometry.exponent, "
        "geometry.positions.relay.x, channels.all.m and channels.source>relay.taps.1"
    )


def spell_out_positions(positions: Section) -> None:
    """Turn each list into x, y and z, which can be changed one by one."""
    in_space = [given for given in positions.values() if isinstance(given, list) and given[2:]]
    for name, given in positions.items():
        if not isinstance(given, Mapping):
            with positions.blame(name):
                point = ListOf(_COORDINATE, 2, 3).read(f"the position of {name}", given)
            is_in_doubt = isinstance(given, Unspaced) and "." not in "".join(given)
            if is_in_doubt and len(in_space) < max(len(positions), 2) and len(point) == 3:
                tell(
                    f"the position of {name} is read as x, y, z = {as_text(point)}. If one of its "
                    "commas is a decimal comma, write a point; if not, put a space after each"
                )
            positions[name] = Section(zip("xyz", (*point, 0.0), strict=False))


def _read_table(given: Section, table: type[Any], *further: str) -> dict[str, Any]:
    given.allow_only("key", (*parameters_of(table), *further))
    return given.without(*further).read(table)


def _read_channel(name: str, given: Section) -> dict[str, Any]:
    entry = {key: value for key, value in _read_table(given, Channel).items() if value is not None}
    for rivals in (_SHAPES, ("measured", "fading"), ("measured", *LAWS)):
        keys = [key for key in rivals if key in entry]
        # With a `fading`, curves may choose between k_factor_db and m.
        if len(keys) > 1 and not (keys == list(LAWS) and "fading" in entry):
            raise InputError(f"{name} gives {' and '.join(keys)}, but takes only one of them")
    if "measured_link" in entry:
        with given.blame("measured_link"):
            entry["measured_link"] = ">".join(link_ends(entry["measured_link"], "measured_link"))
    return _with_its_law(entry)


def _entries(given: Section) -> Iterator[tuple[str, dict[str, Any]]]:
    channels, geometry = map(given.section, KEYS)
    seen: set[str] = set()
    for link in channels:
        with channels.blame(link):
            if link in parameters_of(Channel):
                raise InputError(f"channels gives {link} to no link: write all: {{{link}: ...}}")
            what = "a key of channels other than all"
            name = ALL if link == "all" else "channels." + ">".join(link_ends(link, what))
            if name in seen:
                raise InputError(f"{name} is given twice")
            seen.add(name)
            yield name, _read_channel(name, channels.section(link))
    yield "geometry", _read_table(geometry, Geometry, "positions")
    positions = geometry.section("positions") if "positions" in geometry else Section()
    spell_out_positions(positions)
    for node in positions:
        with positions.blame(node):
            if not (re.fullmatch(WORD, str(node)) and is_readable(str(node))):
                raise InputError(f"positions names {node!r:.80}, but a node's name is like relay1")
            yield f"{POSITIONS}.{node}", _read_table(positions.section(node), Position)


def read_site(given: Mapping[str, Any]) -> Site:
    """Check the keys `channels` and `geometry` of a scenario or a curve."""
    own = Section({key: copied(given.get(key)) for key in KEYS})
    own.places = getattr(given, "places", {})
    return Site({name: entry for name, entry in _entries(own) if entry})
