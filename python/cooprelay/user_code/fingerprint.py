# SPDX-License-Identifier: GPL-3.0-or-later
"""A digest of live Python objects, such as a scheme in a notebook, whose text is not at hand."""

import copyreg
import dis
import hashlib
import importlib.util
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

from ..base.tracebacks import is_library_file
from .sources import is_a_library

# Bookkeeping of classes, which pickling or the place in a file can change.
_IGNORED = ("__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "_abc_impl")


def _is_own(module: ModuleType | None) -> bool:
    if module is None or module.__name__ == "__main__":
        return True
    path = getattr(module, "__file__", None)
    # A folder without an __init__.py has no file.
    places = [path] if path else list(vars(module).get("__path__", ()))
    return bool(places) and not any(map(is_library_file, places))


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


def _imported_by(function: FunctionType) -> Iterator[ModuleType]:
    """Yield the user's modules that a function imports as it runs, by importing them now."""
    for code in _with_nested(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with suppress(Exception):  # the function may never run, and will say so if it does
                    package = function.__globals__.get("__package__")
                    name = importlib.util.resolve_name("." * level.argval + step.argval, package)
                    if not is_a_library(name.partition(".")[0]):
                        __import__(name, fromlist=names.argval)
                        yield sys.modules[name]


class Fingerprint:
    """Follows all that an object refers to, as far as it is the user's and not a library's."""

    def __init__(self, thing: object) -> None:
        self.modules: set[str] = set()
        """The user's modules that it comes from."""
        self._seen: dict[int, tuple[int, object]] = {}
        self.digest = hashlib.sha256(self._text(thing).encode()).hexdigest()[:12]
        del self._seen

    def _text(self, thing: Any) -> str:
        if thing is None or isinstance(thing, str | bytes | int | float | complex):
            return repr(thing)
        if isinstance(thing, tuple):
            return f"({' '.join(map(self._text, thing))})"
        if isinstance(thing, set | frozenset):
            return f"{{{' '.join(sorted(map(self._text, thing)))}}}"
        if id(thing) in self._seen:
            return f"#{self._seen[id(thing)][0]}"
        self._seen[id(thing)] = len(self._seen), thing  # kept, so that its id stays its own
        text = self._text(tuple(self._parts(thing)))
        return hashlib.sha256(text.encode(errors="replace")).hexdigest()

    def _parts(self, thing: Any) -> Iterator[Any]:
        if isinstance(thing, list | Mapping):
            yield from thing.items() if isinstance(thing, Mapping) else thing
        elif isinstance(thing, CodeType):
            yield from (thing.co_code, thing.co_consts, thing.co_names)
        elif isinstance(thing, ModuleType | type | FunctionType):
            yield from self._definition(thing)
        elif isinstance(thing, property | cached_property | staticmethod | classmethod):
            yield from (getattr(thing, name, None) for name in ("fget", "func", "__func__"))
        else:
            yield from (type(thing), getattr(thing, "__wrapped__", None))
            reduce = copyreg.dispatch_table.get(type(thing))
            # pybind11's own classes cannot be reduced, and asking them with protocol 2 is safe.
            with suppress(Exception):
                state = reduce(thing) if reduce else thing.__reduce_ex__(2)
                yield from [state] if isinstance(state, str) else state[:3]

    def _definition(self, thing: Any) -> Iterator[Any]:
        home = thing if isinstance(thing, ModuleType) else sys.modules.get(thing.__module__)
        yield getattr(thing, "__qualname__", thing.__name__)
        if isinstance(thing, FunctionType):  # also a library's decorator holds the user's function
            for cell in thing.__closure__ or ():
                with suppress(ValueError):  # not yet assigned
                    yield cell.cell_contents
        if not _is_own(home):
            return
        self.modules.update([home.__name__] if home else [])
        if isinstance(thing, FunctionType):
            yield from (thing.__code__, thing.__defaults__, thing.__kwdefaults__)
            used = [name for code in _with_nested(thing.__code__) for name in code.co_names]
            yield {name: thing.__globals__[name] for name in used if name in thing.__globals__}
            yield from _imported_by(thing)
        elif isinstance(thing, type):
            yield thing.__bases__
            yield {name: value for name, value in vars(thing).items() if name not in _IGNORED}
        else:
            yield {name: value for name, value in vars(thing).items() if name[:2] != "__"}
