# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's gains from the command line, and from lines that are typed while a node runs."""

import argparse
import os
import re
import select
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..base.errors import InputError
from ..testbed.radio_settings import GAIN, GAIN_KEYS
from ..testbed.settings import Testbed
from ..testbed.usrp import Usrp
from .console import print_progress

HINT = "Type 'tx 40' or 'rx 30' to set a gain in dB, or 'tx +3' or 'rx -3' to step it."
_COMMAND = re.compile(r"(tx|rx)(?:[-_ ]?gain)?[ =:]*([+-]?) *([0-9]+(?:[.][0-9]*)?) *(?:db)?")
_LONGEST_LINE = 1000


def flag_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for key in GAIN_KEYS:
        parser.add_argument(
            flag_of(key),
            metavar="[ROLE=]DB",
            action="append",
            help=f"in place of the testbed's {key}, for one role or for all on this host",
        )


def applied(
    testbed: Testbed, args: argparse.Namespace, roles: Sequence[str], names: Sequence[str]
) -> Testbed:
    """Return the testbed with the options' gains. `roles` are those here, among all `names`."""
    for key in GAIN_KEYS:
        flag, gains = flag_of(key), dict[str, float]()
        for given in sorted(getattr(args, key, None) or (), key=lambda text: "=" in text):
            role, is_named, text = given.rpartition("=")
            if is_named and role not in names:
                raise InputError(f"{flag} is {given!r}, but the roles are {', '.join(names)}")
            gains |= dict.fromkeys([role] if is_named else roles, GAIN.read(flag, text))
        for role in (role for role in roles if role in gains):
            testbed = testbed.with_gain(role, key, gains[role], f"{flag} for {role}")
    return testbed


def describe(usrp: Usrp) -> str:
    return ", ".join(
        f"{key} {'/'.join(f'{gain:g}' for gain in dict.fromkeys(usrp.gains(key)))} dB"
        for key in GAIN_KEYS
    )


class TypedGains:
    """Call `poll` often. Standard input is left alone unless it is a terminal, or `is_asked`."""

    def __init__(self, usrp: Usrp, is_asked: bool) -> None:
        self._usrp, self._unfinished = usrp, b""
        self._is_open = is_asked or os.isatty(0)

    def listens(self) -> bool:
        with suppress(OSError):  # reading its terminal would stop a job in the background
            if os.tcgetpgrp(0) != os.getpgrp():
                return False
        return self._is_open

    def _lines(self) -> Iterator[str]:
        try:
            if not select.select([0], [], [], 0)[0]:
                return
            new = os.read(0, _LONGEST_LINE)
        except OSError:
            new = b""
        self._is_open = bool(new)
        *lines, rest = (self._unfinished + (new or b"\n")).split(b"\n")
        self._unfinished = rest[:_LONGEST_LINE]
        yield from filter(None, (line.decode(errors="replace").strip() for line in lines))

    def _obey(self, line: str) -> str:
        if not (command := _COMMAND.fullmatch(line.lower())):
            return f"{line!r:.60} changes nothing. {HINT}"
        way, sign, number = command.groups()
        try:
            self._usrp.set_gain(f"{way}_gain", float(sign + number), is_step=bool(sign))
        except InputError as error:
            return f"{error}. It stays at {describe(self._usrp)}."
        return f"now {describe(self._usrp)}. To measure at these gains, restart the destination."

    def poll(self) -> None:
        for line in self._lines() if self.listens() else ():
            print_progress(f"{self._usrp.role}: {self._obey(line)}")
