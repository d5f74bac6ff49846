# SPDX-License-Identifier: GPL-3.0-or-later
"""Results that are costly to compute and safe to lose, kept as JSON under XDG_CACHE_HOME."""

import contextlib
import hashlib
import json
import os
from pathlib import Path
from typing import Any

from .files import replacing

MAX_BYTES = 1 << 22


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def folder(kind: str) -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME", ""))
    if not home.is_absolute():  # the XDG specification says to ignore any other
        home = Path.home() / ".cache"
    return home / "gr-cooprelay" / kind


def _path(kind: str, key: object) -> Path:
    return folder(kind) / f"{_digest(key)[:32]}.json"


def load(kind: str, key: object) -> Any:
    """Return what was stored under this key, or None if it is missing, unreadable or damaged."""
    with contextlib.suppress(OSError, RuntimeError, ValueError, LookupError, TypeError):
        with _path(kind, key).open("rb") as file:
            entry = json.loads(file.read(MAX_BYTES))
        if entry["sha256"] == _digest([key, entry["value"]]):
            return entry["value"]
    return None


def store(kind: str, key: object, value: object) -> None:
    """Keep a value if the cache can be written. Readers see the whole entry or none of it."""
    entry = {"key": key, "value": value, "sha256": _digest([key, value])}
    with contextlib.suppress(OSError, RuntimeError):  # the latter if there is no home folder
        path = _path(kind, key)
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(json.dumps(entry).encode())
