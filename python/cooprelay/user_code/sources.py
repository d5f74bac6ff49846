# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the modules and the data beside a user's Python file that it can use.

They are found by reading the code, never by running it. So equal files have the same digest on
every host, wherever they lie. The rest of the folder is left out, because it usually holds the
results, and scripts that change all the time.
"""

# Unlike pathlib, os.path and glob raise nothing for a string that cannot be a path.
# ruff: noqa: PTH112, PTH113, PTH207

import ast
import glob
import hashlib
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from pathlib import Path

from ..base.errors import InputError
from ..base.notices import Notice, tell_once
from ..base.text import read_text
from ..base.tracebacks import explaining, is_library_file

MAX_BYTES = 1 << 24
"""Of each module, and of all the data together."""

# A module is taken to do something if its code has one of these words.
_UNPICKLES = {"pickle", "cloudpickle", "dill", "joblib", "shelve", "read_pickle", "allow_pickle"}
_IMPORTS_BY_NAME = {"importlib", "pkgutil", "__import__"}
_READS_BESIDE_ITSELF = {"__file__", "__path__", "resources", "pkgutil"}
_WRITES = re.compile(r"write(_text|_bytes)?|save\w*|to_?(csv|file)|dump|touch|mkdir|FileHandler")

_PYTHONS_OWN = {*sys.stdlib_module_names, "__main__"}
_HIDDEN = re.compile(r"^\.|~$|^__pycache__$")
_MAIN_GUARD = "__name__ == '__main__'"
_PLACEHOLDER = re.compile(r"\{[^{}]*\}|%[\d.]*[dfgs]|^(?=\.\w+$)")


@dataclass(frozen=True)
class Sources:
    """A file and what it uses. Names are paths from the file's folder."""

    path: Path
    texts: Mapping[str, str]
    """Of the Python files."""
    data: Mapping[str, bytes]
    watched: Sequence[str]
    """The data that counts as part of the code, because the code does not write it."""
    search_path: Sequence[str]
    """Other folders that the code may put on `sys.path`."""
    looked_up: frozenset[str]
    """The top-level modules that a library such as pickle may be asked for by name."""

    def digest(self) -> str:
        return self._digest(self.watched)

    def key(self) -> str:
        """Return a mark that also follows the folder, and the data that is not watched."""
        return self._digest(sorted(self.data), repr(self.path))

    def _digest(self, data: Iterable[str], place: str = "") -> str:
        marks = [(name, hashlib.sha256(self.data[name]).digest()) for name in data]
        whole = repr((sorted(self.texts.items()), marks, place))
        return hashlib.sha256(whole.encode()).hexdigest()[:12]


def _pythons_own_choice(name: str) -> ModuleSpec | None:
    for finder in sys.meta_path:
        is_other = hasattr(finder, "find_spec") and not finder.__module__.startswith("gnuradio.")
        if is_other and (spec := finder.find_spec(name, None)):
            return spec
    return None


def is_a_library(name: str) -> bool:
    """Return whether Python or an installed package has a top-level module of this name."""
    spec = _pythons_own_choice(name)
    places = [spec.origin or "", *(spec.submodule_search_locations or ())] if spec else []
    return name in _PYTHONS_OWN or any(map(is_library_file, places))


def hides_plain_folder(name: str) -> bool:
    """Python takes a folder without `__init__.py` only if it finds no other module of its name."""
    return is_a_library(name) or bool(getattr(_pythons_own_choice(name), "origin", None))


def _nodes(tree: ast.AST) -> Iterator[ast.AST]:
    """Walk all but the main guard's block, which does not run when the file is imported."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.If) and ast.unparse(node.test) == _MAIN_GUARD:
            waiting += node.orelse
        elif isinstance(node, ast.JoinedStr):  # an f-string, whose pieces mean nothing alone
            yield node
            waiting += (each for each in node.values if not isinstance(each, ast.Constant))
        else:
            yield node
            waiting += ast.iter_child_nodes(node)


class _Module:
    """What the text of one Python file says."""

    def __init__(self, path: Path) -> None:
        self.path, self.text = path, read_text(path, MAX_BYTES)
        with explaining(f"{path} is not valid Python", InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they come when the file is run
            tree = ast.parse(self.text, str(path))
        self.imports: set[str] = set()
        """Dotted names. Those of relative imports begin with dots."""
        self.strings: set[str] = set()
        """With a * for each value in an f-string."""
        self.words: set[str] = set()
        self.computes_names = self.has_definitions = self.writes = False
        for node in _nodes(tree):
            self._note(node)
        self.words |= {part for name in self.imports for part in name.split(".")}
        self.writes |= any(map(_WRITES.fullmatch, self.words))
        self.unpickles = bool(self.words & _UNPICKLES) or {"torch", "load"} <= self.words

    def _note(self, node: ast.AST) -> None:
        match node:
            case ast.Import(names=names):
                self.imports |= {alias.name for alias in names}
            case ast.ImportFrom(module=module, names=names, level=level):
                start = "." * level + f"{module}." * bool(module)
                self.imports |= {start + alias.name for alias in names}
            case ast.Constant(value=str(text)) if len(text) < 200 and text.isprintable():
                self.strings.add(text)
            case ast.JoinedStr(values=values):
                parts = (str(x.value) if isinstance(x, ast.Constant) else "*" for x in values)
                self._note(ast.Constant("".join(parts)))
            case ast.Name(id=word) | ast.Attribute(attr=word) | ast.keyword(arg=str(word)):
                self.words.add(word)
            case ast.ClassDef() | ast.FunctionDef():
                self.has_definitions = True
            case ast.Call(func=ast.Name(id=called) | ast.Attribute(attr=called)):
                given = [*node.args, *(keyword.value for keyword in node.keywords)]
                texts = [str(each.value) for each in given if isinstance(each, ast.Constant)]
                if called in ("import_module", "__import__") and given:
                    self.computes_names |= len(given) > 1 or not texts
                if called in ("open", "File"):
                    self.writes |= any(re.fullmatch("[wax][bt+]*", text) for text in texts)

    def module_names(self) -> set[str]:
        if not self.words & _IMPORTS_BY_NAME:
            return self.imports
        return self.imports | {text for text in self.strings if re.fullmatch(r"[\w.]+", text)}

    def file_patterns(self) -> set[str]:
        """Return the strings that could be paths. One with a wildcard must end in a suffix."""
        patterns = {_PLACEHOLDER.sub("*", text) for text in self.strings}
        patterns = {text.removeprefix("*/").lstrip("/") for text in patterns}  # f"{HERE}/x.npy"
        return {x for x in patterns if re.search(r"\.\w+$" if glob.has_magic(x) else r"\w", x)}

    def search_path(self) -> Iterator[Path]:
        """Yield the folders nearby that it could put on `sys.path`."""
        if {"sys", "path"} <= self.words or "addsitedir" in self.words:
            for start in self.path.parents[:3]:
                yield start
                yield from filter(os.path.isdir, _matches(start, self.file_patterns()))


def _matches(folder: Path, patterns: Iterable[str]) -> list[Path]:
    names = {name for pattern in patterns for name in glob.glob(pattern, root_dir=folder)}
    return sorted(Path(os.path.normpath(folder / name)) for name in names)


def _files_under(folder: Path, only_code: bool = False) -> Iterator[Path]:
    """Leave out hidden files and result folders, and with `only_code` folders without a module."""
    for place, folders, names in os.walk(folder):
        has_code = any(name.endswith(".py") for name in names)
        if not has_code and (".lock" in names or (only_code and place != str(folder))):
            folders.clear()
        else:
            folders[:] = sorted(x for x in folders if not _HIDDEN.search(x))
            yield from (Path(place, name) for name in sorted(names) if not _HIDDEN.search(name))


class _Search:
    def __init__(self, path: Path) -> None:
        self._folder = path.parent
        self.modules = {path: _Module(path)}
        self.roots = {self._folder: None}
        self.top_level = {path.stem}
        self._packages: dict[Path, None] = {}
        self._extensions: dict[Path, None] = {}
        self._follow_all(is_needed=True)
        self._certain = list(self.modules.values())
        computes_names = any(module.computes_names for module in self._certain)
        if computes_names or any(module.unpickles for module in self._certain):
            self._add_any_module(only_definitions=not computes_names)
            self._follow_all(is_needed=False)

    def _follow_all(self, is_needed: bool) -> None:
        """Repeat until nothing is new, since a later module may add a folder to search."""
        count = 0
        while count < (count := len(self.modules) + len(self.roots)):
            for module in list(self.modules.values()):
                self.roots |= dict.fromkeys(module.search_path())
                for name in sorted(module.module_names()):
                    # A broken file is an error only if it is sure to be imported.
                    with suppress(*[] if is_needed and name in module.imports else [InputError]):
                        self._follow(module, name)

    def _follow(self, importer: _Module, name: str) -> None:
        parts = name.lstrip(".").split(".")
        if level := len(name) - len(name.lstrip(".")):
            starts = list(importer.path.parents[level - 1 : level])
        else:
            starts = list(self.roots)
        for place in starts:
            for depth, part in enumerate(filter(None, parts)):
                if not self._add(place := place / part, is_top_level=not (depth or level)):
                    break

    def _add(self, stem: Path, is_top_level: bool) -> bool:
        """Take the module at this place, and return whether it is a package."""
        files = [stem / "__init__.py"]
        files += [Path(f"{stem}{suffix}") for suffix in (*EXTENSION_SUFFIXES, ".py")]
        file = next(filter(os.path.isfile, files), None)
        if not file and (
            not os.path.isdir(stem) or (is_top_level and hides_plain_folder(stem.name))
        ):
            return False
        self.top_level.update([stem.name] * is_top_level)
        if file and file.suffix != ".py":
            self._extensions[file] = None
        elif file and file not in self.modules:
            self.modules[file] = _Module(file)
        if is_package := file in (None, files[0]):
            self._packages[stem] = None
        return is_package

    def _add_any_module(self, only_definitions: bool) -> None:
        """A computed name may be any module's. A pickle names only classes and functions."""
        named = [path for module in self._certain for path in self._named_by(module)]
        for root in self.roots:
            if root in self._folder.parents:
                continue
            folders = [root, *(path for path in (*self._packages, *named) if root in path.parents)]
            for file in (file for folder in folders for file in _files_under(folder, True)):
                if file.suffix == ".py" and file not in self.modules:
                    with suppress(InputError):
                        if _Module(file).has_definitions or not only_definitions:
                            parts = file.relative_to(root).with_suffix("").parts
                            self._follow(self._certain[0], ".".join(parts))

    def _named_by(self, module: _Module) -> Iterator[Path]:
        for folder in dict.fromkeys([module.path.parent, self._folder]):
            yield from _matches(folder, module.file_patterns())

    def data(self) -> dict[Path, bool]:
        """Return the other files that the code can read, and for each whether to watch it."""
        found = dict.fromkeys(self._extensions, True)
        if not any(module.words & _READS_BESIDE_ITSELF for module in self._certain):
            return found
        for module in self._certain:
            patterns = module.file_patterns()
            for path in self._named_by(module):
                for file in _files_under(path) if os.path.isdir(path) else [path]:
                    if file.suffix != ".py" or file == path or file.name in patterns:
                        found[file] = found.get(file, True) and not module.writes
        for file in (file for package in self._packages for file in _files_under(package)):
            if file.suffix != ".py":
                found.setdefault(file, True)
        return {x: found[x] for x in found if x not in self.modules and os.path.isfile(x)}


def _contents(files: Iterable[Path], user: Path) -> dict[Path, bytes]:
    """Read as many as fit into MAX_BYTES, the smallest first."""
    contents, room = {}, MAX_BYTES
    for size, file in sorted((file.stat().st_size, file) for file in files):
        if (room := room - size) < 0:
            text = (
                f"the data beside {user.name} is larger than {MAX_BYTES >> 20} MiB, so {file.name} "
                "and any larger files are not sent to workers, and a change in them is not noticed"
            )
            tell_once([Notice(user.name, text, is_idle=False)])
            break
        with suppress(OSError):  # the code will say so if it does need the file
            contents[file] = file.read_bytes()
    return contents


def gather(path: Path) -> Sources:
    """Take the files as they are now, and run none. The path must be absolute and have no `..`."""

    def name(file: Path) -> str:
        return os.path.relpath(file, path.parent)

    search = _Search(path)
    modules, is_watched = search.modules.values(), search.data()
    data = _contents(is_watched, path)
    looks_up = any(each.unpickles or each.words & _IMPORTS_BY_NAME for each in modules)
    return Sources(
        path,
        texts={name(module.path): module.text for module in modules},
        data={name(file): data[file] for file in data},
        watched=sorted(name(file) for file in data if is_watched[file]),
        search_path=[name(root) for root in search.roots if root != path.parent],
        looked_up=frozenset(search.top_level - _PYTHONS_OWN if looks_up else ()),
    )
