# SPDX-License-Identifier: GPL-3.0-or-later
"""Exceptions in users' code, shown from where that code begins."""

import sysconfig
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError, RunError

_NOT_THE_USERS = (
    f"{Path(__file__).parents[1]}/",
    f"{sysconfig.get_path('stdlib')}/",
    "<frozen ",
    "<string>",  # a dataclass's methods
)
_IMPORTING = (str(Path(__file__).parents[1] / "user_code/program.py"), "<frozen importlib")


def is_library_file(path: str) -> bool:
    return path.startswith(_NOT_THE_USERS) or not {"site-packages", "dist-packages"}.isdisjoint(
        Path(path).parts
    )


def own_place(stack: Iterable[traceback.FrameSummary]) -> str:
    """Name the outermost call of users' code in a stack, and the line that it has reached."""
    own = [entry for entry in stack if not is_library_file(entry.filename)]
    return f"in {own[0].name}, at {own[-1].filename}:{own[-1].lineno}" if own else ""


def described(error: BaseException) -> str:
    """Return our own errors' text, and any other's traceback: from the user's first frame on."""
    start = error.__traceback__
    while start and is_library_file(start.tb_frame.f_code.co_filename):
        start = start.tb_next
    if isinstance(error, InputError | RunError) and not start:
        return str(error)
    shown = start if start or isinstance(error, SyntaxError) else error.__traceback__
    report = traceback.TracebackException(type(error), error, shown)
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(_IMPORTING)]
    return "".join(report.format()).rstrip()


@contextmanager
def explaining(what: str, kind: type[InputError | RunError] = RunError) -> Iterator[None]:
    """Raise any exception as one of ours, whose text has the traceback and so crosses processes."""
    try:
        yield
    except (InputError, RunError, BrokenPipeError):
        raise
    except (Exception, SystemExit) as error:
        raise kind(f"{what}:\n{described(error)}") from error
