# SPDX-License-Identifier: GPL-3.0-or-later
"""Parity-check matrices from alist and qc files."""

import functools
import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from .._native.blocks import ldpc_code
from ..base.errors import InputError
from ..base.text import read_text
from .matrix import check_size, code_from_rows, make_code

MAX_BYTES = 1 << 24
_WHOLE_NUMBER = re.compile(r"[-+]?[0-9]{1,9}")


class _Lines:
    """The lines that hold numbers, one at a time."""

    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        self._lines = self._split(text)
        self._advance()
        self.number = 1
        """Of the line last taken."""

    def _advance(self) -> None:
        self._next = next(self._lines, None)
        self.is_at_zeros = set(self.peek()) == {"0"}

    @staticmethod
    def _split(text: str) -> Iterator[tuple[int, list[str]]]:
        text = text.replace("\N{MINUS SIGN}", "-").replace(",", " ")
        for number, line in enumerate(text.split("\n"), 1):
            if words := line.partition("#")[0].split():
                yield number, words

    def fault(self, problem: str, number: int | None = None) -> InputError:
        return InputError(f"{self._path}:{number or self.number}: {problem}")

    @contextmanager
    def blame(self, number: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.fault(str(error), number) from None

    def peek(self) -> list[str]:
        """Return the next line's words, or none at the end."""
        return self._next[1] if self._next else []

    def take(self, what: str, count: int | None, low: int, high: int) -> list[int]:
        """Return the next line's numbers, which `what` describes."""
        if self._next is None:
            raise self.fault(f"the file ends here, before {what}")
        self.number, words = self._next
        self._advance()
        for word in words:
            if not _WHOLE_NUMBER.fullmatch(word) or not low <= int(word) <= high:
                raise self.fault(
                    f"{word[:20]!r} is in {what}, but must be a whole number from {low} to {high}"
                )
        if count is not None and len(words) != count:
            raise self.fault(f"{what} must be {count} numbers, but the line has {len(words)}")
        return [int(word) for word in words]

    def end(self) -> None:
        if self._next:
            raise self.fault("the matrix is complete, but the file goes on", self._next[0])


def _read_ones(lines: _Lines, name: str, weight: int, highest: int) -> list[int]:
    """Read where one row or column has its ones, and count them from 0."""
    if weight == 0 and not lines.is_at_zeros:
        return []  # without padding, its line is blank
    ones = [place - 1 for place in lines.take(f"the ones of {name}", None, 0, highest) if place]
    if len(ones) != weight:
        raise lines.fault(f"{name} lists {len(ones)} ones, but its weight was given as {weight}")
    if len(set(ones)) < weight:
        raise lines.fault(f"{name} lists a place twice")
    return sorted(ones)


def _read_alist(lines: _Lines) -> ldpc_code:
    width, height = lines.take("the numbers of columns and rows", 2, 1, ldpc_code.max_side)
    header = lines.number
    with lines.blame(header):
        check_size(height, width)
    most = lines.take("the largest column and row weights", 2, 0, ldpc_code.max_side)
    column_weights = lines.take("the column weights", width, 0, most[0])
    row_weights = lines.take("the row weights", height, 0, min(most[1], ldpc_code.max_row_weight))

    rows: list[list[int]] = [[] for _ in range(height)]
    column_lines = []
    for column, weight in enumerate(column_weights):
        for row in _read_ones(lines, f"column {column + 1}", weight, height):
            rows[row].append(column)
        column_lines.append(lines.number)
    for row, weight in enumerate(row_weights):
        listed = _read_ones(lines, f"row {row + 1}", weight, width)
        if listed != rows[row]:
            column = min(set(listed) ^ set(rows[row]))
            raise lines.fault(
                f"row {row + 1} here and column {column + 1} on line {column_lines[column]} "
                "disagree on whether they share a 1"
            )
    lines.end()
    with lines.blame(header):
        return code_from_rows(rows, width)


def _read_qc(lines: _Lines) -> ldpc_code:
    what = "the numbers of block columns and block rows, and the circulants' size"
    width, height, lifting = lines.take(what, 3, 1, ldpc_code.max_side)
    header = lines.number
    with lines.blame(header):
        check_size(height * lifting, width * lifting)
    layers = []
    for row in range(height):
        shifts = lines.take(f"the shifts of row {row + 1}", width, -1, lifting - 1)
        layers.append([(column, shift) for column, shift in enumerate(shifts) if shift >= 0])
        if len(layers[-1]) > ldpc_code.max_row_weight:
            raise lines.fault(f"a row may have at most {ldpc_code.max_row_weight} circulants")
    punctured = []
    if lines.peek() and set(lines.peek()) <= {"0", "1"}:
        is_sent = lines.take("the puncturing pattern", width, 0, 1)
        punctured = [column for column in range(width) if not is_sent[column]]
    lines.end()
    with lines.blame(lines.number if punctured else header):
        return make_code(layers, width, lifting, punctured=punctured)


@functools.lru_cache(maxsize=8)
def _parse(path: Path, text: str) -> ldpc_code:
    lines = _Lines(path, text)
    is_qc = path.suffix.lower() == ".qc" or (
        path.suffix.lower() != ".alist" and len(lines.peek()) == 3
    )
    return _read_qc(lines) if is_qc else _read_alist(lines)


def read_code(path: str | PathLike[str]) -> ldpc_code:
    """Read an alist or qc file, or raise an InputError that names the line at fault.

    A file with another ending is told by its first line. While its text stays the same, a process
    builds the code once.
    """
    return _parse(Path(path), read_text(Path(path), MAX_BYTES))
