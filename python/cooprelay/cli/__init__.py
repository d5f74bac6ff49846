# SPDX-License-Identifier: GPL-3.0-or-later
"""The `cooprelay` command. Exit status: 0 done, 1 failed while running, 2 bad input."""

import argparse
import atexit
import io
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from traceback import extract_tb
from typing import Any, NoReturn

from ..base.errors import InputError, RunError
from ..base.files import NO_ROOM
from ..base.notices import tell
from ..base.polynomials import PolynomialWarning
from ..base.supervised import is_any_left_running
from ..base.tracebacks import explaining, own_place
from ..version import __version__
from . import (
    agent,
    check,
    compare,
    dataset,
    doctor,
    drop,
    listing,
    measure,
    merge,
    new,
    node,
    plot,
    replay,
    reproduce,
    simulate,
    sound,
    transfer,
)

COMMANDS = (
    simulate,
    compare,
    measure,
    transfer,
    node,
    merge,
    sound,
    replay,
    plot,
    drop,
    dataset,
    reproduce,
    new,
    check,
    listing,
    doctor,
    agent,
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'")


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cooprelay", description="Cooperative relaying for GNU Radio.", epilog=__doc__
    )
    parser.add_argument("--version", action="version", version=f"cooprelay {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        subparser = commands.add_parser(
            command.NAME, help=command.__doc__, description=command.__doc__
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def _join_negative_values(words: Sequence[str]) -> list[str]:
    """Turn `--snr -4:2:8` into `--snr=-4:2:8`; argparse would take the value for an option."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    return _build_parser().parse_args(_join_negative_values(words))


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """A line of Python is no place to point the user of a command to."""
    show = warnings.showwarning

    def note(message: Warning | str, *where: Any, **more: Any) -> None:
        if isinstance(message, PolynomialWarning):
            tell(str(message))
        else:
            show(message, *where, **more)

    with warnings.catch_warnings():
        warnings.showwarning = note
        yield


@contextmanager
def _explaining_a_full_disk() -> Iterator[None]:
    """Where a file is written, a better message names it. This is for the rest, such as a log."""
    try:
        yield
        print(end="", flush=True)
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        raise RunError(f"cannot write {error.filename or 'the output'}: {error.strerror}") from None


def _finish_the_output() -> None:
    """Drop what the streams cannot take, or Python would complain of it as it exits."""
    for stream in (sys.stdout, sys.stderr):
        try:
            print(end="", file=stream, flush=True)
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _run(words: Sequence[str]) -> int:
    try:
        args = parse_arguments(words)
        with (
            _warnings_as_notes(),
            explaining("an exception ended the command"),
            _explaining_a_full_disk(),
        ):
            return int(args.run(args))
    except (InputError, RunError) as error:
        message, status = str(error), 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as error:
        message, status = f"interrupted {own_place(extract_tb(error.__traceback__))}".strip(), 1
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        return 1
    _finish_the_output()  # first, so that the message ends a log of both streams
    with suppress(OSError):
        print(f"cooprelay: {message}", file=sys.stderr, flush=True)
    return status


def _exit_at_once(status: int) -> None:
    """Python would crash if it shut down around a node that is still running."""
    if is_any_left_running():
        os._exit(status)


def main(words: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a plain ASCII terminal must not undo a run
        sys.stdout.reconfigure(errors="replace")
    status = _run(sys.argv[1:] if words is None else words)
    _finish_the_output()
    if is_any_left_running():
        atexit.register(_exit_at_once, status)
    return status
