# SPDX-License-Identifier: GPL-3.0-or-later
"""The testbed file: which radio plays which role, and what all of them share."""

import dataclasses
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..air import NOTE_BYTES, Air
from ..air.headers import USUAL_REPEATS
from ..base import document
from ..base.document import Section
from ..base.errors import InputError
from ..base.names import is_readable
from ..base.parameters import (
    Choice,
    Either,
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
_REFERENCE = Choice("internal", "external", "gpsdo", "mimo")
_GAINS = Either(Number(-100, 100), ListOf(Number(-100, 100), 1, 4))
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
    """One role's USRP. A gain or an antenna holds for all its channels, or is a list."""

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
    clock_source: str = parameter("internal", _REFERENCE, "Where the 10 MHz come from")
    time_source: str = parameter("internal", _REFERENCE, "Where the PPS comes from")
    lo_offset: float = parameter(0.0, Number(-1e8, 1e8), "Hz by which the oscillator stands aside")
    advance: float | None = parameter(
        None, optional(Number(-1e4, 1e4)), "Samples by which it sends early; null finds them"
    )

    @property
    def arguments(self) -> dict[str, str]:
        pairs = (part.partition("=") for part in self.device.split(",") if part.strip())
        return {key.strip(): value.strip() for key, _, value in pairs}

    @property
    def is_virtual(self) -> bool:
        return self.arguments.get("type") == VIRTUAL_TYPE

    @property
    def identity(self) -> list[str | None]:
        return [self.arguments.get(key) for key in ("type", "air", *_IDENTIFIERS)]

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

    def check(self, node: Node) -> None:
        """Raise InputError unless the file has a radio that can play this node."""
        role = node.name
        if role not in self.radios:
            raise InputError(
                f"{self.name} has no radio for {role!r}; its roles are {', '.join(self.radios)}"
            )
        radio = self.radios[role]
        with self.blame(role, "channels"):
            channels = radio.channels_for(node)
            if radio.arguments["type"] == "b200" or radio.arguments.get("product") == "B210":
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
    arguments = radio.arguments
    if not arguments.get("type") or not any(arguments.get(key) for key in _IDENTIFIERS):
        raise InputError(
            f"device is {radio.device!r}, but must name one radio by its type and one of "
            f"{', '.join(_IDENTIFIERS)}, as 'type=b200,serial=31A2B3C' does"
        )


def _read_radio(role: str, given: Section, air: Air) -> Radio:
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
    for key in ("clock_source", "time_source"):
        if air.timing == "shared" and getattr(radio, key) == "internal":
            with given.blame(key):
                raise InputError(
                    f"{role}'s {key} is internal, but with timing: shared it must be external, "
                    "gpsdo or mimo"
                )
    return radio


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
            radios[role] = _read_radio(role, places[role], air)
    return Testbed(name, air, radios, places)


def load_testbed(path: str | PathLike[str]) -> Testbed:
    """Read a testbed file. No radio is opened."""
    return read_testbed(str(path), document.load(Path(path)))
