# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's Python file, with those beside it that it imports, as text that can travel.

Each text is imported under a name of its own. So an edit takes effect without a restart, and a
worker runs what the command read, also without a shared disk.
"""

import ast
import builtins
import hashlib
import importlib
import importlib.abc
import importlib.util
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from .errors import InputError
from .text import read_text
from .tracebacks import explaining

MAX_BYTES = 1 << 24

running: ContextVar[Path | None] = ContextVar("running", default=None)
"""The file whose top level is being run."""

Sources = Mapping[str, tuple[Path, str]]
"""Each module's file and text, by the name under which the folder's files import it."""


def _imported_names(tree: ast.AST, package: Sequence[str]) -> Iterator[list[str]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = list(package[: len(package) + 1 - node.level]) if node.level else []
            start += node.module.split(".") if node.module else []
            yield from ([*start, alias.name] for alias in node.names)


def _gather(folder: Path, name: str, path: Path, sources: dict[str, tuple[Path, str]]) -> None:
    sources[name] = path, read_text(path, MAX_BYTES)
    with explaining(f"{path} is not valid Python", InputError):
        tree = ast.parse(sources[name][1], str(path))
    for parts in _imported_names(tree, path.relative_to(folder).parts[:-1]):
        for depth in range(1, len(parts) + 1):
            base = folder.joinpath(*parts[:depth])
            files = base / "__init__.py", base.with_suffix(".py")
            if not (found := next(filter(Path.is_file, files), None)):
                break
            if (module := ".".join(parts[:depth])) not in sources:
                _gather(folder, module, found, sources)


class Program(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def __init__(self, main: str, sources: Sources) -> None:
        self._main, self._sources = main, sources
        self.path = sources[main][0]
        texts = repr(sorted((name, text) for name, (_, text) in sources.items()))
        self.digest = hashlib.sha256(texts.encode()).hexdigest()[:12]
        self._root = "_own_" + hashlib.sha256(f"{self.path!r} {texts}".encode()).hexdigest()[:12]
        if not any(getattr(each, "_root", None) == self._root for each in sys.meta_path):
            sys.meta_path.insert(0, self)

    @classmethod
    def read(cls, path: Path) -> "Program":
        """Take the files as they are now, and run none."""
        path, sources = path.absolute(), dict[str, tuple[Path, str]]()
        main = path.stem.replace(".", "_")
        _gather(path.parent, main, path, sources)
        return cls(main, sources)

    def __reduce__(self) -> tuple[Any, ...]:
        return Program, (self._main, self._sources)

    def module(self) -> ModuleType:
        """Run the file, unless this process has run the same text."""
        before = running.set(self.path)
        try:
            with explaining(f"{self.path} failed as it was loaded", InputError):
                return importlib.import_module(f"{self._root}.{self._main}")
        finally:
            running.reset(before)

    def find_spec(self, fullname: str, *_where: Any) -> ModuleSpec | None:
        root, _, name = fullname.partition(".")
        if root != self._root or (name and name not in self._sources):
            return None
        is_package = not name or self._sources[name][0].stem == "__init__"
        return importlib.util.spec_from_loader(fullname, self, is_package=is_package)

    def get_source(self, fullname: str) -> str:
        """Tracebacks on a worker take their lines from here."""
        return self._sources[fullname.partition(".")[2]][1]

    def exec_module(self, module: ModuleType) -> None:
        if name := module.__name__.partition(".")[2]:
            path, text = self._sources[name]
            module.__file__ = str(path)
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
            exec(compile(text, path, "exec", dont_inherit=True), vars(module))

    def _import(
        self,
        name: str,
        globals: Any = None,  # the names of __import__'s own arguments
        locals: Any = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        top = name.partition(".")[0]
        if level or top not in self._sources:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self._root}.{name}", fromlist=fromlist)
        return module if fromlist else sys.modules[f"{self._root}.{top}"]
