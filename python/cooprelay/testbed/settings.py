# SPDX-License-Identifier: GPL-3.0-or-later
"""The testbed file: which radio plays which role, and what all of them share."""

import dataclasses
import itertools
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
    as_text,
    parameters_of,
)
from ..model.description import Node
from .radio_settings import SOURCE_KEYS, read_radio
from .radio_settings import VIRTUAL_TYPE as VIRTUAL_TYPE
from .radio_settings import Radio as Radio

MAX_ROLES = 256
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
        """Return the testbed with another `tx_gain`, `rx_gain` or `lo_offset` for a role.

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
        for key in SOURCE_KEYS:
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


def _check_shared_timing(testbed: Testbed) -> None:
    """Only a radio that gives all the others their time, by MIMO cable, may run free."""
    for key in SOURCE_KEYS:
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
            radios[role] = read_radio(role, places[role])
    testbed = Testbed(name, air, radios, places)
    if air.timing == "shared":
        _check_shared_timing(testbed)
    return testbed


def load_testbed(path: str | PathLike[str]) -> Testbed:
    """Read a testbed file. No radio is opened."""
    return read_testbed(str(path), document.load(Path(path)))
