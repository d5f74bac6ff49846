# SPDX-License-Identifier: GPL-3.0-or-later
"""The context in which a user's code is called, so that it finds the modules beside its file."""

import functools
from contextlib import AbstractContextManager, nullcontext
from typing import Any

PROGRAMS: dict[str, Any] = {}
"""The loaded files of users, by the name of their package. Each is a context manager."""


def owner_of(module_name: object) -> Any:
    """Return the program that a module belongs to, or None."""
    return PROGRAMS.get(str(module_name).partition(".")[0])


def home_of(code: object) -> AbstractContextManager[None]:
    """Return the context in which to call a function, a class, a partial or an object's methods."""
    while isinstance(code, functools.partial):
        code = code.func
    return owner_of(getattr(code, "__module__", None)) or nullcontext()
