# SPDX-License-Identifier: GPL-3.0-or-later
"""A node that `measure` has started. It obeys lines of JSON on its standard input.

Each request gets one answer on the standard output. An empty line only shows that `measure` is
still there: without any, the node stops sending and ends.
"""

import base64
import importlib
import json
import os
import select
import signal
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..base import cache
from ..base.errors import InputError, RunError
from ..base.tracebacks import explaining
from ..experiment.provenance import release
from ..version import __version__
from .parcel import Parcel
from .plan import Visit
from .player import Entry, Player

MARK = "cooprelay"
"""The key by which an answer differs from what a login shell may print. It holds the version."""
SILENCE_SECONDS = 3
"""While radios send, either end takes the other for lost after so long."""

# The kernel ends a node that sends for so long without a word from `measure`, however it hangs.
_DEAD_MAN_SECONDS = 4
_IDLE_SECONDS = 15
_CHUNK_BYTES = 1 << 20


def _set_dead_man(seconds: float) -> None:
    signal.setitimer(signal.ITIMER_REAL, seconds)


class _Agent:
    """Its public methods are the requests."""

    def __init__(self, role: str, scratch: Path) -> None:
        self._role, self._scratch = role, scratch
        self._player: Player | None = None

    @property
    def _is_sending(self) -> bool:
        return bool(self._player and self._player.playing and self._player.playing.has_started)

    def load(self, parcel: str, is_remote: bool) -> None:
        sent = Parcel.unpacked(parcel)
        folder = cache.folder("campaigns") / sent.spool / self._role if is_remote else sent.folder
        self._folder = folder
        keeps = {kind: folder / kind for kind in sent.keeps}
        copies = sent.unpack_files(self._scratch)
        originals = {copy: path for path, copy in copies.items()}
        self._player = Player(sent.plan.with_paths(copies), self._role, keeps, originals)
        importlib.import_module("scipy.special")  # or the first report would take too long

    def prepare(self, visit: list[Any]) -> None:
        assert self._player
        self._player.prepare(Visit(*visit))

    def start(self) -> None:
        assert self._player and self._player.playing
        _set_dead_man(_DEAD_MAN_SECONDS)
        self._player.playing.start()

    def report(self, is_complete: bool) -> Entry:
        playing = self._player and self._player.playing
        assert playing
        playing.check()
        if is_complete:
            playing.complete()
        return playing.entry()

    def stop(self) -> None:
        if self._player:
            self._player.stop(once_silent=lambda: _set_dead_man(0))

    def files(self) -> list[str]:
        """List what waits to be gathered."""
        found = (path for path in self._folder.rglob("*") if path.is_file())
        return sorted(str(path.relative_to(self._folder)) for path in found)

    def read(self, name: str, offset: int) -> str:
        with (self._folder / name).open("rb") as file:
            file.seek(offset)
            return base64.b64encode(file.read(_CHUNK_BYTES)).decode()

    def remove(self, name: str) -> None:
        (self._folder / name).unlink()
        with suppress(OSError):  # it is not empty yet
            for folder in (self._folder / name).parents[: name.count("/") + 2]:
                folder.rmdir()

    def _requests(self) -> Iterator[dict[str, Any]]:
        unread = bytearray()
        while select.select([0], [], [], SILENCE_SECONDS if self._is_sending else _IDLE_SECONDS)[0]:
            if not (new := os.read(0, _CHUNK_BYTES)):
                return
            _set_dead_man(_DEAD_MAN_SECONDS * self._is_sending)
            unread += new
            if b"\n" in new:
                *lines, unread = unread.split(b"\n")
                yield from map(json.loads, filter(None, lines))


def serve(role: str) -> None:
    """Answer until the input ends or falls silent, or a request fails."""
    # What the user's nodes and UHD print goes to the standard error, and so into a log.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])

    def answer(**fields: object) -> None:
        print(
            f"\n{json.dumps({MARK: __version__, **fields}, default=int)}", file=answers, flush=True
        )

    with tempfile.TemporaryDirectory(prefix="cooprelay-") as scratch:
        agent = _Agent(role, Path(scratch))
        try:
            answer(answer=release())
            for request in agent._requests():
                with explaining("an exception ended the node"):
                    answer(answer=getattr(agent, request.pop("do"))(**request))
        except (InputError, RunError) as error:
            answer(error=str(error), is_input=isinstance(error, InputError))
        finally:
            agent.stop()
