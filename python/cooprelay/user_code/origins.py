# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a user's scheme or node comes from: a file, an installed package, or a Python object."""

import functools
import hashlib
import importlib.metadata
import sys
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..base.errors import InputError, unknown
from ..base.parameters import File
from ..base.tracebacks import explaining
from .fingerprint import Fingerprint
from .program import Program

GROUP = "gnuradio.cooprelay.schemes"
_OBJECT = "the Python object "


class Origin(ABC):
    """Making one runs none of the user's code. It can be pickled for a worker."""

    text: str
    """As a scenario names it."""
    label: str
    """The same without a folder, so that it holds when a project moves."""
    modules: Collection[str] = ()
    """Those that a worker may lack, so that they must be pickled by value."""

    @abstractmethod
    def load(self) -> Any:
        """Return the scheme or class."""

    @abstractmethod
    def digest(self) -> str:
        """Return a mark of the code that `load` gives in this process."""


def names_a_file(text: str) -> bool:
    return text.strip().lower().endswith(".py")


def refuse_object_label(text: str) -> None:
    if text.startswith(_OBJECT):
        raise InputError(
            f"{text} was given to cooprelay.simulate, and no file holds it. "
            "Give it again, or name a FILE.py in its place"
        )


class InFile(Origin):
    """`attribute` of a file, whose path starts at `folder`. The files are read at once."""

    def __init__(self, path: str, folder: Path, attribute: str = "") -> None:
        self._program = Program.read(Path(File().read("the file", folder / _expanded(path))))
        self._attribute = attribute or "SCHEME"
        suffix = f":{attribute}" * bool(attribute)
        self.text = f"{self._program.path}{suffix}"
        self.label = f"{self._program.path.name}{suffix}"

    def load(self) -> Any:
        module = self._program.module()
        if hasattr(module, self._attribute):
            return getattr(module, self._attribute)
        if self._attribute == "SCHEME":
            raise InputError(
                f"{self._program.path} must define SCHEME = cooprelay.Scheme(...). "
                "A single node goes into a stock scheme by `nodes: {relay: FILE.py:Class}`"
            )
        own = [
            name
            for name, value in vars(module).items()
            if isinstance(value, type) and value.__module__ == module.__name__
        ]
        raise InputError(f"{self._program.path}: {unknown('class', self._attribute, own)}")

    def digest(self) -> str:
        return self._program.digest


def _expanded(path: str) -> str:
    try:
        return str(Path(path.strip()).expanduser())
    except RuntimeError:  # ~ names no known user
        return path


def installed() -> dict[str, importlib.metadata.EntryPoint]:
    """Return the entry points of other packages' schemes, without importing any."""
    return {entry.name: entry for entry in importlib.metadata.entry_points(group=GROUP)}


@functools.cache
def _imported(name: str) -> tuple[Any, str]:
    """Python imports a package once, so its digest is that of the files at that time."""
    if not (entry := installed().get(name)):
        raise InputError(f"the scheme {name} is not installed in {sys.prefix}")
    with explaining(f"the installed scheme {name} failed as it was loaded", InputError):
        scheme = entry.load()
    module, parent = sys.modules[entry.module], entry.module
    while (parent := parent.rpartition(".")[0]) not in ("", "gnuradio"):
        module = sys.modules[parent]
    folders = getattr(module, "__path__", ())
    paths = [path for folder in folders for path in sorted(Path(folder).rglob("*.py"))]
    texts = b"".join(path.read_bytes() for path in paths or [Path(module.__file__ or "")])
    return getattr(scheme, "SCHEME", scheme), hashlib.sha256(texts).hexdigest()[:12]


class Installed(Origin):
    """An entry point. Every worker needs the same package."""

    def __init__(self, name: str) -> None:
        self.text = self.label = name

    def load(self) -> Any:
        return _imported(self.text)[0]

    def digest(self) -> str:
        return _imported(self.text)[1]


class Given(Origin):
    """An object of the running script or notebook, which is pickled by value."""

    def __init__(self, thing: Any, name: str) -> None:
        self._thing, fingerprint = thing, Fingerprint(thing)
        self._digest, self.modules = fingerprint.digest, fingerprint.modules
        self.text = self.label = _OBJECT + name

    def load(self) -> Any:
        return self._thing

    def digest(self) -> str:
        return self._digest


def pickled_with(origins: Sequence[Origin], thing: object) -> bytes:
    """Pickle a pair of the user's code and a thing that needs it, for another host.

    The code goes first, because the class of a scheme's parameters is in it.
    """
    import cloudpickle  # it comes with Dask, which one process does not need

    names = {name for origin in origins for name in origin.modules}
    with ExitStack() as stack:
        for name in names - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        return bytes(cloudpickle.dumps((origins, thing)))
