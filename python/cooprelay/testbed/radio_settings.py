# SPDX-License-Identifier: GPL-3.0-or-later
"""What a testbed file says of one role's radio."""

import dataclasses
import re
from typing import Any

import numpy as np

from ..air.swept import GAIN as GAIN
from ..air.swept import LO_OFFSET
from ..base.document import Section
from ..base.errors import InputError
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
_IDENTIFIERS = ("serial", "addr", "name", "resource", "mgmt_addr")
_NAMES_A_BOARD = re.compile(f"({'|'.join(_IDENTIFIERS)})([0-9]*)")
# ssh would take a leading dash for an option, and may pass the name to a ProxyCommand's shell.
_HOST = re.compile(r"\w[\w.@:%+/\[\]-]{0,254}")
_SOURCE = Choice("internal", "external", "gpsdo", "mimo")
_REFERENCE = Either(_SOURCE, ListOf(_SOURCE, 1, 4))
SOURCE_KEYS = "clock_source", "time_source"
GAIN_KEYS = "tx_gain", "rx_gain"
_GAINS = Either(GAIN, ListOf(GAIN, 1, 4))
_ANTENNAS = optional(Either(Text(), ListOf(Text(), 1, 4)))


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
    lo_offset: float = parameter(0.0, LO_OFFSET, "Hz by which the oscillator stands aside")
    advance: float | None = parameter(
        None, optional(Number(-1e4, 1e4)), "Samples by which it sends early; null finds them"
    )
    max_tx_gain: float | None = parameter(None, optional(GAIN), "No tx_gain may pass this")
    max_rx_gain: float | None = parameter(None, optional(GAIN), "No rx_gain may pass this")
    discover: bool = parameter(
        False, Flag(), "Take the only radio of the device's type that this host finds"
    )
    host: str | None = parameter(
        None, optional(Text()), "Where 'cooprelay measure' starts it by SSH; null is this host"
    )
    command: str | tuple[str, ...] = parameter(
        "cooprelay", Either(ListOf(Text(), 1, 32), Text()), "What starts cooprelay on that host"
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
        most: Any = getattr(self, f"max_{key}", None)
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


def read_radio(role: str, given: Section) -> Radio:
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
    if radio.host is not None and not _HOST.fullmatch(radio.host):
        with given.blame("host"):
            raise InputError(
                f"host is {radio.host!r:.80}, but must be a name or an address that ssh takes, "
                "such as laptop2 or me@192.168.1.7. Give ports and options in ~/.ssh/config"
            )
    if radio.channels and len(set(radio.channels)) < len(radio.channels):
        with given.blame("channels"):
            raise InputError(f"channels is {as_text(radio.channels)}, but each may come only once")
    for key in GAIN_KEYS:
        with given.blame(key):
            radio.check_gain(key, getattr(radio, key))
    for key in SOURCE_KEYS:
        if len(radio.sources(key)) != (count := max(len(radio.boards), 1)):
            with given.blame(key):
                raise InputError(
                    f"{key} is {as_text(radio.sources(key))}, but {role}'s device names "
                    f"{counted_as(count, 'board')}; give one value for all, or one for each"
                )
    return radio
