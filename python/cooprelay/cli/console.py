# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables and progress for a terminal or a log. Text is printed as it is, never as markup."""

import errno
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import TextIO

from rich import box
from rich.console import Console
from rich.progress import Progress, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from ..base.files import NO_ROOM


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """The first `text_columns` are aligned left, and the numbers after them right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, header in enumerate(headers):
        table.add_column(
            Text(header), justify="left" if index < text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else 400).print(table)


def print_progress(line: str, stream: TextIO | None = None) -> None:
    """A closed terminal or a full disk loses the line, but does not end the work."""
    try:
        print(line, file=stream or sys.stderr, flush=True)
    except OSError as error:
        if error.errno not in (errno.EIO, *NO_ROOM):
            raise


Announce = Callable[[str, Mapping[str, object]], None]


@contextmanager
def json_lines(are_wanted: bool) -> Iterator[Announce]:
    """Yield a function that prints an event as JSON. All else then goes to the standard error."""
    output = sys.stdout

    def announce(event: str, fields: Mapping[str, object]) -> None:
        line = {"event": event, "time": round(time.time(), 3), **fields}
        if are_wanted:
            print_progress(json.dumps(line, default=int), output)

    with redirect_stdout(sys.stderr if are_wanted else output):
        yield announce


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that shows a share from 0 to 1: as a bar, or as a line per tenth."""
    if sys.stderr.isatty():
        columns = *Progress.get_default_columns()[1:3], TimeElapsedColumn()
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("", total=1)
            yield lambda share: bar.update(task, completed=share)
        return

    shown = 0

    def log(share: float) -> None:
        nonlocal shown
        if int(10 * share) > shown:
            shown = int(10 * share)
            print_progress(f"{title}: {10 * shown}%")

    yield log
