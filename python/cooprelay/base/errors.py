# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ways in which a command fails."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """The user asked for something invalid. Commands exit with status 2."""


class RunError(RuntimeError):
    """Valid work could not be finished. Commands exit with status 1."""


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """Return the error for a name that does not exist, with the nearest that does."""
    names = list(known)
    close = difflib.get_close_matches(name, names, n=len(names) + 1)
    # Of equally near ones, the first: relay1 and not relay8.
    nearest = sorted(
        close, key=lambda x: (-difflib.SequenceMatcher(a=x, b=name).ratio(), names.index(x))
    )
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    return InputError(f"unknown {what} {name[:80]!r}.{hint} Allowed: {', '.join(names) or 'none'}")
