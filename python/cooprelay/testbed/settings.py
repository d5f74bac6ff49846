# SPDX-License-Identifier: GPL-3.0-or-later
"""The testbed file: which radio plays which role, and what all of them share."""

import dataclasses
import itertools
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..air import NOTE_BYTES, Air
from ..air.headers import USUAL_REPEATS
from ..base import document
from ..base.document import Section
from ..base.errors import InputError
from ..base.names import is_readable
from ..base.notices import counted_as
from ..base.parameters import (
    Choice,
    Either,
    Flag,
    Integer,
    ListOf,
    Number,
    Text,
    as_text,
    optional,
    parameter,
    parameters_of,
)
from ..model.description import Node

VIRTUAL_TYPE = "cooprelay"
MAX_ROLES = 256
_IDENTIFIERS = ("serial", "addr", "name", "resource", "mgmt_addr")
_NAMES_A_BOARD = re.compile(f"({'|'.join(_IDENTIFIERS)})([0-9]*)")
_SOURCE = Choice("internal", "external", "gpsdo", "mimo")
_REFERENCE = Either(_SOURCE, ListOf(_SOURCE, 1, 4))
_REFERENCES = "clock_source", "time_source"
GAIN = Number(-100, 100)
GAIN_KEYS = "tx_gain", "rx_gain"
_GAINS = Either(GAIN, ListOf(GAIN, 1, 4))
_ANTENNAS = optional(Either(Text(), ListOf(Text(), 1, 4)))
_PER_CHANNEL = ("tx_gain", "rx_gain", "tx_antenna", "rx_antenna")

# Acknowledgements always have room, so that relays need not know what the traffic is.
ON_RADIOS = {
    "turnaround": 0.02,
    "automatic_gain": True,
    "automatic_advance": True,
    "start_delay": 0.2,
    "note_bytes": NOTE_BYTES,
    "header_repeats": USUAL_REPEATS,  # `auto` follows the SNR, for which each node is set alone
}


@dataclasses.dataclass(frozen=True)
class Radio:
    """One role's USRP. A gain or an antenna holds for all its channels, and a source for all its
    boards, or is a list with an entry for each."""

    device: str = parameter(None, Text(), "UHD's device arguments, with a type and an identity")
    tx_gain: float | tuple[float, ...] = parameter(None, _GAINS, "Transmit gain in dB")
    rx_gain: float | tuple[float, ...] | None = parameter(
        None, optional(_GAINS), "Receive gain in dB; null is the middle of the radio's range"
    )
    channels: tuple[int, ...] | None = parameter(
        None, optional(ListOf(Integer(0, 63), 1, 4)), "UHD's channel for each antenna"
    )
    tx_antenna: str | tuple[str, ...] | None = parameter(None, _ANTENNAS, "Transmit port")
    rx_antenna: str | tuple[str, ...] | None = parameter(None, _ANTENNAS, "Receive port")
    subdev: str | None = parameter(None, optional(Text()), "UHD's subdevice specification")
    clock_source: str | tuple[str, ...] = parameter(
        "internal", _REFERENCE, "Where the 10 MHz come from"
    )
    time_source: str | tuple[str, ...] = parameter(
        "internal", _REFERENCE, "Where the PPS comes from"
    )
    lo_offset: float = parameter(0.0, Number(-1e8, 1e8), "Hz by which the oscillator stands aside")
    advance: float | None = parameter(
        None, optional(Number(-1e4, 1e4)), "Samples by which it sends early; null finds them"
    )
    max_tx_gain: float | None = parameter(None, optional(GAIN), "No tx_gain may pass this")
    max_rx_gain: float | None = parameter(None, optional(GAIN), "No rx_gain may pass this")
    discover: bool = parameter(
        False, Flag(), "Take the only radio of the device's type that this host finds"
    )

    @property
    def arguments(self) -> dict[str, str]:
        pairs = (part.partition("=") for part in self.device.split(",") if part.strip())
        return {key.strip(): value.strip() for key, _, value in pairs}

    @property
    def is_virtual(self) -> bool:
        return self.arguments.get("type") == VIRTUAL_TYPE

    @property
    def is_on_usb(self) -> bool:
        return self.arguments.get("type") == "b200" or self.arguments.get("product") == "B210"

    @property
    def boards(self) -> list[dict[str, str]]:
        """What names each motherboard. UHD opens several as one by `addr0`, `addr1` and on."""
        by_number: dict[int, dict[str, str]] = {}
        for key, value in self.arguments.items():
            if value and (found := _NAMES_A_BOARD.fullmatch(key)):
                by_number.setdefault(int(found[2][:9] or 0), {})[found[1]] = value
        return [by_number.get(number, {}) for number in range(len(by_number))]

    @property
    def identity(self) -> list[str | None]:
        first, *_ = *self.boards, {}
        return [*map(self.arguments.get, ("type", "air")), *map(first.get, _IDENTIFIERS)]

    def shares_a_board(self, other: "Radio") -> bool:
        ours, theirs = (radio.boards or [{}] for radio in (self, other))
        return self.identity[:2] == other.identity[:2] and any(each in theirs for each in ours)

    def sources(self, key: str) -> tuple[str, ...]:
        """Return each board's `clock_source` or `time_source`."""
        value = getattr(self, key)
        return value if isinstance(value, tuple) else (value,) * max(len(self.boards), 1)

    def check_gain(self, key: str, gain: float | tuple[float, ...] | None) -> None:
        most = getattr(self, f"max_{key}")
        if None not in (gain, most) and np.max(gain) > most:  # type: ignore[arg-type]
            raise InputError(f"{key} is {as_text(gain)}, but must be at most max_{key}, {most:g}")

    def channels_for(self, node: Node) -> tuple[int, ...]:
        """Both directions use as many channels, as a B210 refuses two one way and one the other."""
        needed = max(node.transmit_antennas, node.receive_antennas)
        if self.channels is not None and len(self.channels) < needed:
            raise InputError(
                f"channels is {as_text(self.channels)}, but {node.name} needs {needed} antennas"
            )
        return (self.channels or tuple(range(needed)))[:needed]

    def per_channel(self, key: str, index: int) -> Any:
        value = getattr(self, key)
        return value[index] if isinstance(value, tuple) else value


@dataclasses.dataclass(frozen=True)
class Testbed:
    __test__ = False  # whatever pytest makes of the name

    name: str
    air: Air
    radios: Mapping[str, Radio]
    places: Mapping[str, Section] = dataclasses.field(default_factory=dict, compare=False)
    """Where each role's settings were written."""

    def __str__(self) -> str:
        """GRC shows this on a block."""
        return f"{len(self.radios)} radios"

    def blame(self, role: str, key: str) -> Any:
        """Put a setting's place in front of any InputError raised inside."""
        given = self.places.get(role, Section())
        return given.blame(key if key in given else "device")

    def air_of(self, role: str) -> Air:
        advance = self.radios[role].advance
        if advance is None:
            return self.air
        return dataclasses.replace(self.air, advance=advance, automatic_advance=False)

    def radio(self, role: str) -> Radio:
        if role not in self.radios:
            raise InputError(
                f"{self.name} has no radio for {role!r}; its roles are {', '.join(self.radios)}"
            )
        return self.radios[role]

    def with_gain(self, role: str, key: str, gain: float, place: str = "") -> "Testbed":
        """Return the testbed with another `tx_gain` or `rx_gain` for a role.

        Messages about that gain name the `place` where it was given.
        """
        given = _overlaid(self.places.get(role, Section()), Section())
        given.put(key, gain, place)
        with given.blame(key):
            self.radio(role).check_gain(key, gain)
        changed = dataclasses.replace(self.radios[role], **{key: gain})  # type: ignore[arg-type]
        return dataclasses.replace(
            self, radios={**self.radios, role: changed}, places={**self.places, role: given}
        )

    def check(self, node: Node) -> None:
        """Raise InputError unless the file has a radio that can play this node."""
        role = node.name
        radio = self.radio(role)
        for key in _REFERENCES:
            sources = radio.sources(key)
            is_chain = sources[0] != "mimo" and "internal" not in sources[1:]
            if len(sources) > 1 and not is_chain:
                with self.blame(role, key):
                    raise InputError(
                        f"{role}'s {key} is {as_text(getattr(radio, key))}, but its boards need a "
                        "common one: external, gpsdo, or [internal, mimo] with a MIMO cable"
                    )
        with self.blame(role, "channels"):
            channels = radio.channels_for(node)
            if radio.is_on_usb:
                _check_b2xx(node.name, channels, self.air.sample_rate)
        for key in _PER_CHANNEL:
            if isinstance(values := getattr(radio, key), tuple) and len(values) < len(channels):
                with self.blame(role, key):
                    raise InputError(
                        f"{key} is {as_text(values)}, but {role} has {len(channels)} antennas; "
                        "give one value for all, or one for each"
                    )
        with self.blame(role, "advance"):
            self.air_of(role)


def _check_b2xx(role: str, channels: tuple[int, ...], rate: float) -> None:
    if max(channels) > 1:
        raise InputError(
            f"{role} would use the channels {as_text(channels)}, but a B210 has only 0 and 1, "
            "and two of them cannot be joined into one radio"
        )
    if rate > (most := 61.44e6 / len(channels)):
        raise InputError(
            f"sample_rate is {rate:g}, but must be at most {most:g} for {role}'s B210 "
            f"with {len(channels)} channels"
        )


def _check_device(radio: Radio) -> None:
    boards = radio.boards
    if radio.discover and (boards or not radio.arguments.get("type")):
        raise InputError(
            f"device is {radio.device!r}, but with discover it must give a type and name no "
            "radio, as 'type=b200' does"
        )
    if not (radio.arguments.get("type") and (boards or radio.discover)):
        raise InputError(
            f"device is {radio.device!r}, but must name one radio by its type and one of "
            f"{', '.join(_IDENTIFIERS)}, as 'type=b200,serial=31A2B3C' does. For this host's only "
            "radio of a type, add 'discover: true'"
        )
    if not all(boards) or any(boards.count(board) > 1 for board in boards):
        raise InputError(
            f"device is {radio.device!r}, but must name different boards, numbered from 0, as "
            "'type=x300,addr0=192.168.10.2,addr1=192.168.20.2' does"
        )
    if len(boards) > 1 and radio.is_on_usb:
        raise InputError(f"device is {radio.device!r}, but B2xx radios cannot be joined into one")


def _read_radio(role: str, given: Section) -> Radio:
    if split := [key for key in given if "=" in key]:
        with given.blame(split[0]):
            raise InputError("between { and }, put the device arguments in quotes")
    given.allow_only("key", parameters_of(Radio))
    for key in ("device", "tx_gain"):
        if key not in given:
            raise InputError(f"{role} must give '{key}'; it has no default")
    radio = Radio(**given.read(Radio))
    with given.blame("device"):
        _check_device(radio)
    if radio.channels and len(set(radio.channels)) < len(radio.channels):
        with given.blame("channels"):
            raise InputError(f"channels is {as_text(radio.channels)}, but each may come only once")
    for key in GAIN_KEYS:
        with given.blame(key):
            radio.check_gain(key, getattr(radio, key))
    for key in _REFERENCES:
        if len(radio.sources(key)) != (count := max(len(radio.boards), 1)):
            with given.blame(key):
                raise InputError(
                    f"{key} is {as_text(radio.sources(key))}, but {role}'s device names "
                    f"{counted_as(count, 'board')}; give one value for all, or one for each"
                )
    return radio


def _check_shared_timing(testbed: Testbed) -> None:
    """Only a radio that gives all the others their time, by MIMO cable, may run free."""
    for key in _REFERENCES:
        leaders = {role: x for role, x in testbed.radios.items() if x.sources(key)[0] != "mimo"}
        leads_all = len(leaders) < len(testbed.radios) and all(
            one.shares_a_board(other) for one, other in itertools.pairwise(leaders.values())
        )
        for role, radio in leaders.items():
            if radio.sources(key)[0] == "internal" and not leads_all:
                with testbed.blame(role, key):
                    raise InputError(
                        f"{role}'s {key} is internal, but with timing: shared it must be external "
                        "or gpsdo, or mimo at one end of a MIMO cable"
                    )


def _overlaid(base: Section, changes: Section) -> Section:
    merged = Section(base | changes)
    merged.places = base.places | changes.places
    return merged


def read_testbed(name: str, given: Section) -> Testbed:
    """Check a document, or raise an InputError that names the place and the fault."""
    shared = [key for key in parameters_of(Air) if key != "note_bytes"]
    given.allow_only("key", (*shared, "defaults", "roles"))
    for key in ("frequency", "roles"):
        if not given.get(key):
            raise InputError(f"{name} must give '{key}'; it has no default")
    settings = Section({key: given[key] for key in shared if key in given})
    settings.places = given.places
    values = ON_RADIOS | {"automatic_advance": "advance" not in given} | settings.read(Air)
    if values["header_repeats"] == "auto":
        with given.blame("header_repeats"):
            raise InputError(
                "header_repeats is auto, but must be a number from 2 to 32: nodes that are set for "
                "different SNRs would not agree"
            )
    try:
        air = Air(**values)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None

    roles, defaults = given.section("roles"), given.section("defaults")
    places: dict[str, Section] = {}
    radios: dict[str, Radio] = {}
    for role in roles:
        with roles.blame(role):
            if len(radios) == MAX_ROLES:
                raise InputError(f"roles has {len(roles)} entries, but the limit is {MAX_ROLES}")
            if not is_readable(str(role)):
                raise InputError(f"a role is called {role!r:.80}, which is not a printable name")
            places[role] = _overlaid(defaults, roles.section(role))
            radios[role] = _read_radio(role, places[role])
    testbed = Testbed(name, air, radios, places)
    if air.timing == "shared":
        _check_shared_timing(testbed)
    return testbed


def load_testbed(path: str | PathLike[str]) -> Testbed:
    """Read a testbed file. No radio is opened."""
    return read_testbed(str(path), document.load(Path(path)))
