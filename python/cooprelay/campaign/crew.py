# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes of a campaign, as processes here or behind OpenSSH's client."""

import json
import os
import selectors
import shlex
import subprocess
import sys
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..base.errors import InputError, RunError
from ..experiment.provenance import differences, release
from ..testbed.settings import Radio
from ..version import __version__
from .agent import MARK, SILENCE_SECONDS

LOGS = "logs"
PATIENCE_SECONDS = 600
"""For an answer while no radio sends. A B2xx loads its firmware, or a relay trains its tables."""

# No question may wait for a password. A dead connection is noticed while nodes prepare too.
_SSH = (
    *("ssh", "-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=10"),
    *("-o", "ServerAliveInterval=3", "-o", "ServerAliveCountMax=3"),
    *("-o", "ClearAllForwardings=yes", "-o", "RemoteCommand=none"),
)
_SSH_FAILED, _NOT_FOUND = 255, (126, 127)
_HEARTBEAT_SECONDS = 0.5
_FAREWELL_SECONDS = 5


class NodeLostError(RunError):
    """A node has ended, failed or fallen silent. Starting it again may help."""

    def __init__(self, text: str, role: str, is_input: bool = False) -> None:
        super().__init__(text)
        self.role, self.is_input = role, is_input


def command_for(role: str, radio: Radio | None) -> list[str]:
    """Return the words that start a node. All else reaches it through its standard input."""
    words = ["agent", f"--role={role}"]
    if not (radio and radio.host):
        return [sys.executable, "-m", "gnuradio.cooprelay", *words]
    program, *options = [radio.command] if isinstance(radio.command, str) else radio.command
    # ssh starts in the home folder, and ~ would not be expanded within quotes.
    program = "./" + program[2:] if program.startswith("~/") else program
    return [*_SSH, "--", radio.host, shlex.join(["exec", program, *options, *words])]


class _Member:
    def __init__(self, role: str, radio: Radio | None, folder: Path) -> None:
        self.role, self.host = role, radio and radio.host
        self.name = f"{role} on {self.host}" if self.host else role
        self.unsent, self.answers = bytearray(), deque[dict[str, Any]]()
        self._unread, self._has_answered = bytearray(), False
        self._log = folder / LOGS / f"{role}.txt"
        words, pipe = command_for(role, radio), subprocess.PIPE
        try:
            self._log.parent.mkdir(exist_ok=True)
            with self._log.open("ab") as log:
                self._log_start = log.tell()
                # In a session of its own, Ctrl-C reaches it only as the end of its input.
                self.process = subprocess.Popen(
                    words, bufsize=0, stdin=pipe, stdout=pipe, stderr=log, start_new_session=True
                )
        except OSError as error:
            hint = ". Install OpenSSH's client" * (error.filename == _SSH[0])
            raise RunError(
                f"cannot start {self.name}: {error.filename}: {error.strerror}{hint}"
            ) from None
        assert self.process.stdin and self.process.stdout
        self.input, self.output = self.process.stdin, self.process.stdout
        os.set_blocking(self.input.fileno(), False)

    def write(self) -> None:
        try:
            del self.unsent[: self.input.write(self.unsent[: 1 << 16]) or 0]
        except BrokenPipeError:  # reading will tell why
            self.unsent.clear()

    def read(self) -> None:
        if not (new := self.output.read(1 << 20)):
            raise NodeLostError(self._why_it_ended(), self.role)
        self._unread += new
        *lines, self._unread = self._unread.split(b"\n") if b"\n" in new else [self._unread]
        for line in (line for line in lines if line.startswith(f'{{"{MARK}":'.encode())):
            answer, self._has_answered = json.loads(line), True
            if answer[MARK] != __version__:
                raise InputError(
                    f"{self.name} has gr-cooprelay {answer[MARK]}, but this host has "
                    f"{__version__}. Install the same on every host"
                )
            if "error" in answer:
                raise NodeLostError(
                    f"{self.name}: {answer['error']}", self.role, answer["is_input"]
                )
            self.answers.append(answer)

    def _why_it_ended(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(0.5)
        with self._log.open("rb") as log:
            log.seek(max(self._log_start, self._log.stat().st_size - 1000))
            lines = log.read().decode(errors="replace").strip().splitlines()
        status, said = self.process.returncode, f" ({lines[-1].strip()})" if lines else ""
        if self._has_answered:
            return f"{self.name} has ended{' or lost its connection' * bool(self.host)}{said}"
        if self.host and status == _SSH_FAILED:
            return (
                f"cannot reach {self.host}, the host of {self.role}{said}. "
                f"'ssh {self.host}' must log in without asking anything"
            )
        advice = f"Every host needs gr-cooprelay {__version__}"
        if status in _NOT_FOUND:
            advice = "Install gr-cooprelay there, or give its path as the role's 'command'"
        return f"cannot start {self.name}{said}. {advice}"


class Crew:
    """One process for each role. They stop sending and end when this one closes, or dies."""

    def __init__(self, radios: Mapping[str, Radio | None], parcel: str, folder: Path) -> None:
        self._members: dict[str, _Member] = {}
        self._heartbeat_at = 0.0
        try:
            for role, radio in radios.items():
                self._members[role] = _Member(role, radio, folder)
            for role, theirs in self._answers(list(radios), PATIENCE_SECONDS).items():
                if change := differences([release(), tuple(map(tuple, theirs))]):
                    raise InputError(
                        f"{self._members[role].name} runs another build of gr-cooprelay than this "
                        f"command ({change}). Install the same on every host"
                    )
            for is_remote in (False, True):
                roles = [role for role in radios if (role in self.remote_roles) == is_remote]
                self.ask(roles, "load", parcel=parcel, is_remote=is_remote)
        except BaseException:
            self.close()
            raise

    @property
    def remote_roles(self) -> list[str]:
        return [role for role, member in self._members.items() if member.host]

    def ask(self, roles: list[str], do: str, **arguments: object) -> dict[str, Any]:
        """Send some nodes a request of `agent.py`, and return their answers by role."""
        for role in roles:
            self._members[role].unsent += f"{json.dumps({'do': do, **arguments})}\n".encode()
        is_on_air = do in ("start", "report")
        return self._answers(roles, SILENCE_SECONDS if is_on_air else PATIENCE_SECONDS)

    def _answers(self, roles: list[str], seconds: float) -> dict[str, Any]:
        deadline = time.monotonic() + seconds
        while late := [self._members[role] for role in roles if not self._members[role].answers]:
            if not self._exchange() and time.monotonic() > deadline:
                raise NodeLostError(
                    f"{late[0].name} has not answered for {seconds:g} s", late[0].role
                )
        return {role: self._members[role].answers.popleft()["answer"] for role in roles}

    def _exchange(self) -> bool:
        """Write and read what can be, or wait a little. Return whether anything was read."""
        if is_due := time.monotonic() > self._heartbeat_at:
            self._heartbeat_at = time.monotonic() + _HEARTBEAT_SECONDS
        with selectors.DefaultSelector() as waiting:
            for member in self._members.values():
                member.unsent += b"\n" * (is_due and not member.unsent)
                waiting.register(member.output, selectors.EVENT_READ, member.read)
                if member.unsent:
                    waiting.register(member.input, selectors.EVENT_WRITE, member.write)
            ready = waiting.select(0.1)
        for key, _ in ready:
            key.data()
        return any(events & selectors.EVENT_READ for _, events in ready)

    def silence(self) -> None:
        """End every node's input, at which it stops sending."""
        for member in self._members.values():
            member.input.close()

    def close(self) -> None:
        self.silence()
        deadline = time.monotonic() + _FAREWELL_SECONDS
        for member in self._members.values():
            with member.process, suppress(subprocess.TimeoutExpired):
                try:
                    member.process.wait(max(deadline - time.monotonic(), 0))
                finally:
                    member.process.kill()
