# SPDX-License-Identifier: GPL-3.0-or-later
"""How results name the user's files, so that they stay valid when a project is moved."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

Spelling = Mapping[str, str]
"""What to write for each absolute path."""


def _real(path: str) -> Path:
    """A file that is a link keeps its name, because its neighbours are those of the link."""
    return Path(os.path.realpath(Path(path).parent), Path(path).name)


def from_folder(folder: Path, paths: Iterable[str]) -> Spelling:
    """Make paths relative. One that shares only / with the folder would not move with it."""
    start, spelling = Path(os.path.realpath(folder)), {}
    for path in paths:
        if os.path.commonpath([start, _real(path)]) != os.sep:
            relative = os.path.relpath(_real(path), start)
            # A bare name could be read as null, or as ~user.
            spelling[path] = relative if relative.startswith("../") else f"./{relative}"
    return spelling


def short_names(paths: Iterable[str]) -> Spelling:
    """Name each file without its folder, or with as much of it as tells it from the others."""
    parts = {path: _real(path).parts for path in paths}

    def name(own: tuple[str, ...]) -> str:
        others, length = set(parts.values()) - {own}, 1
        while any(other[-length:] == own[-length:] for other in others):
            length += 1
        return str(Path(*own[-length:]))

    return {path: name(own) for path, own in parts.items()}


def respelled(value: Any, spelling: Spelling) -> Any:
    """Return a value, or nested mappings, with these paths replaced."""
    if isinstance(value, Mapping):
        return {key: respelled(entry, spelling) for key, entry in value.items()}
    return spelling.get(value, value) if isinstance(value, str) else value
