# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a user's Python file with the modules beside it, here or on a worker.

Each version of those files is imported as a package of its own, `_own_DIGEST`. So an edit takes
effect without a restart, and two folders may each have a `model.py`. Import statements in the
user's code are led into that package. Libraries such as pickle and importlib look for `model` in
`sys.modules` instead, so it is lent that plain name while the user's code runs.
"""

import builtins
import functools
import importlib
import importlib.util
import os
import sys
import sysconfig
import tempfile
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from ..base.errors import InputError, RunError
from ..base.homes import PROGRAMS, owner_of
from ..base.notices import Notice, tell_once
from ..base.text import read_text
from ..base.tracebacks import explaining, is_library_file
from .sources import MAX_BYTES, Sources, gather, hides_plain_folder, is_a_library

_PREFIX = "_own_"

running: ContextVar[Path | None] = ContextVar("running", default=None)
"""The file whose top level is being run."""

_turns = threading.Condition()
"""Guards the two lists below."""
_entered: list[tuple["Program", int]] = []
"""The programs whose code is running, each with its thread."""
_lent: list[tuple["Program", str, ModuleType]] = []
"""The modules that are in `sys.modules` under a plain name."""


class _Loader(SourceFileLoader):
    """Runs a text that was read earlier. Its base class serves the package data."""

    def __init__(self, name: str, path: str, text: str, shown: str, importer: Any) -> None:
        super().__init__(name, path)
        self._text, self._shown, self._importer = text, shown, importer

    def get_source(self, fullname: str) -> str:
        """Tracebacks on a worker take their lines from here."""
        return self._text

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._importer}
        exec(compile(self._text, self._shown, "exec", dont_inherit=True), vars(module))


class _Alias(SourceFileLoader):
    """Gives a module a second name."""

    def __init__(self, name: str, like: ModuleSpec, original: Callable[[], ModuleType]) -> None:
        super().__init__(name, like.origin or "")
        self._original = original
        self.spec = ModuleSpec(name, self, origin=like.origin)

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[self.name] = self._original()


@functools.cache
def _extension(name: str, path: str) -> ModuleType:
    """A process can load a compiled module only once, so all versions of a program share it."""
    loader = ExtensionFileLoader(name, path)
    module = importlib.util.module_from_spec(ModuleSpec(name, loader, origin=path))
    loader.exec_module(module)
    return module


class Program:
    """As a context manager, it gives its modules their plain names."""

    def __init__(self, sources: Sources, package: str) -> None:
        self._sources, self._package = sources, package
        self.path, self.digest = sources.path, sources.digest()
        self._main = self.path.stem.replace(".", "_")
        self._path_before = list(sys.path)
        self._has: dict[tuple[str, int], bool] = {}
        self._set_aside: dict[str, ModuleType] = {}

    @staticmethod
    def read(path: Path) -> "Program":
        """Take the files as they are now, and run none."""
        path = path.absolute()
        sources = gather(path.parent.resolve() / path.name if ".." in path.parts else path)
        return _program(sources, _PREFIX + sources.key())

    def __reduce__(self) -> tuple[Any, ...]:
        return _program, (self._sources, self._package)

    def module(self) -> ModuleType:
        """Run the file, unless this process has run the same text."""
        before = running.set(self.path)
        try:
            with explaining(f"{self.path} failed as it was loaded", InputError), self:
                return importlib.import_module(f"{self._package}.{self._main}")
        finally:
            running.reset(before)

    @functools.cached_property
    def _folder(self) -> Path:
        """The file's own folder; or on a worker that lacks its files, a temporary copy."""
        sources, folder = self._sources, self.path.parent
        PathFinder.invalidate_caches()  # a module may be newer than Python's listing of its folder
        with suppress(OSError):
            if all((folder / name).is_file() for name in (*sources.texts, *sources.data)) and all(
                (folder / name).read_bytes() == sources.data[name] for name in sources.watched
            ):
                return folder
        files = {name: text.encode() for name, text in sources.texts.items()} | dict(sources.data)
        try:
            self._copy = tempfile.TemporaryDirectory(prefix="cooprelay-")
            folder = Path(self._copy.name, *folder.parts[1:])
            for name, content in files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
        except OSError as error:
            raise RunError(
                f"cannot copy {self.path.name} to a temporary folder: {error.strerror}"
            ) from None
        return folder

    def _search_path(self) -> list[str]:
        """Return its folder, among the nearby ones that are on `sys.path` by now."""
        nearby = {
            os.path.realpath(place): os.path.normpath(place)
            for place in (self._folder / name for name in self._sources.search_path)
        }
        inserted, others, is_ahead = list[str](), list[str](), True
        for entry in sys.path if nearby else ():
            is_ahead &= entry != sysconfig.get_path("stdlib")
            if place := nearby.get(os.path.realpath(entry)):
                is_new = sys.path.count(entry) > self._path_before.count(entry)
                (inserted if is_ahead and is_new else others).append(place)
        return [*inserted, str(self._folder), *others]

    def _locate(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        """Let Python find the module of this plain name. `path` is that of its package."""
        fullname = f"{self._package}.{name}"
        if name == self._main:
            return ModuleSpec(fullname, None, origin=str(self._folder / self.path.name))
        if "." in name:
            return PathFinder.find_spec(fullname, path)
        importlib.import_module(self._package)
        spec = PathFinder.find_spec(fullname, self._search_path())
        return None if spec and not spec.origin and hides_plain_folder(name) else spec

    def has(self, top: str) -> bool:
        """Return whether a top-level module is one of its own."""
        if (key := (top, len(sys.path))) not in self._has:
            is_loaded = f"{self._package}.{top}" in sys.modules
            self._has[key] = is_loaded or self._locate(top, None) is not None
        return self._has[key]

    def own_spec(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        """Return how to import a module into its package, or for no name the package itself."""
        if not name:
            return ModuleSpec(self._package, None, is_package=True)
        spec = self._locate(name, path)
        if not (spec and spec.origin):
            return spec
        if isinstance(spec.loader, ExtensionFileLoader):
            return _Alias(spec.name, spec, functools.partial(_extension, name, spec.origin)).spec
        file = os.path.relpath(spec.origin, self._folder)
        if (text := self._sources.texts.get(file)) is None:
            if not file.endswith(".py"):
                return spec
            text = read_text(Path(spec.origin), MAX_BYTES)
            said = (
                f"{self.path.name} uses {file} in a way that its text does not show. Write "
                f"`import {name}` there, so that workers get it and an edit to it is noticed"
            )
            tell_once([Notice(file, said, is_idle=False)])
        shown = os.path.normpath(self.path.parent / file)
        loader = _Loader(spec.name, spec.origin, text, shown, self._import)
        return importlib.util.spec_from_file_location(spec.name, spec.origin, loader=loader)

    def plain_spec(self, fullname: str, path: Sequence[str] | None) -> ModuleSpec | None:
        """Return how a library that it has called imports one of its modules."""
        top, _, rest = fullname.partition(".")
        # A pickle that an earlier version of the files wrote names that version's package.
        name = rest if top.startswith(_PREFIX) else fullname
        if name == fullname and not (
            self.has(top) and (top in self._sources.looked_up or not is_a_library(top))
        ):
            return None
        if not (spec := self._locate(name, path) if name else self.own_spec("", None)):
            return None

        def lend() -> ModuleType:
            module = importlib.import_module(spec.name)
            with _turns:
                _lent.append((self, fullname, module))
            return module

        return _Alias(fullname, spec, lend).spec

    def _import(
        self,
        name: str,
        globals: Any = None,  # the names of __import__'s own arguments
        locals: Any = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        top = name.partition(".")[0]
        if level or not self.has(top):
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self._package}.{name}", fromlist=fromlist)
        if globals is locals and fromlist == []:  # from C, as by pickle, which then reads
            importlib.import_module(name)  # sys.modules[name]
        return module if fromlist else sys.modules[f"{self._package}.{top}"]

    def _is_its_turn(self) -> bool:
        """Two programs that need the same plain name cannot run at the same time."""
        return all(
            other is self
            or thread == threading.get_ident()
            or self._sources.looked_up.isdisjoint(other._sources.looked_up)
            for other, thread in _entered
        )

    def __enter__(self) -> None:
        with _turns:
            _turns.wait_for(self._is_its_turn)
            _take_names_back()
            # The user's script may have imported a module too, and perhaps an older version.
            wanted = () if self.is_running() else self._sources.looked_up
            taken = [name for name in wanted if name in sys.modules and not _is_installed(name)]
            for name in list(sys.modules) if taken else ():
                if name.partition(".")[0] in taken:
                    self._set_aside[name] = sys.modules.pop(name)
            _entered.append((self, threading.get_ident()))

    def __exit__(self, *_error: object) -> None:
        with _turns:
            _entered.remove((self, threading.get_ident()))
            _take_names_back()
            while self._set_aside and not self.is_running():
                sys.modules.update([self._set_aside.popitem()])
            _turns.notify_all()

    def is_running(self) -> bool:
        return any(program is self for program, _ in _entered)


def _is_installed(name: str) -> bool:
    return is_library_file(getattr(sys.modules[name], "__file__", None) or "")


def _take_names_back() -> None:
    for entry in [entry for entry in _lent if not entry[0].is_running()]:
        _, name, module = entry
        _lent.remove(entry)
        if sys.modules.get(name) is module:
            del sys.modules[name]


_owner: Callable[[object], Program | None] = owner_of


class _Finder:
    def find_spec(self, fullname: str, path: Any = None, _target: Any = None) -> ModuleSpec | None:
        if program := _owner(fullname):
            return program.own_spec(fullname.partition(".")[2], path)
        for frame, _ in traceback.walk_stack(sys._getframe()):
            if caller := _owner(frame.f_globals.get("__name__")):
                return caller.plain_spec(fullname, path)
        return None


def _program(sources: Sources, package: str) -> Program:
    """Return this process's one program of these files."""
    with _turns:
        if not PROGRAMS:
            sys.meta_path.insert(0, _Finder())
        if package not in PROGRAMS:
            PROGRAMS[package] = Program(sources, package)
        program: Program = PROGRAMS[package]
        return program
