# SPDX-License-Identifier: GPL-3.0-or-later
"""An array from a CSV file: a row for each snapshot, as programs and spreadsheets write it."""

import array
import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.text import lines_of
from .layout import Found
from .unpack import MOST_VALUES

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")

_LONGEST_LINE = 1 << 20
_COMMENTS = ("#", "%")
_COUNTS = {
    "",
    "index",
    "n",
    "no",
    "number",
    "round",
    "sample",
    "snapshot",
    "t",
    "time",
    "timestamp",
}
"""The first word in the name of a column that only numbers the rows."""
_PARTS = {"re": 0, "real": 0, "i": 0, "im": 1, "imag": 1, "imaginary": 1, "q": 1}
_POLAR = {"abs", "amp", "amplitude", "angle", "arg", "db", "mag", "magnitude", "phase"}
_SPELLINGS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "i": "j", "I": "j", "*": None, " ": None, ",": "."}
)

Line = tuple[int, str]


def _number(cell: str) -> complex | float:
    """Also reads 1+2i, (1+2j), 1 + 2*I and a decimal comma. Raises ValueError."""
    try:
        return float(cell)
    except ValueError:
        plain = cell.strip().translate(_SPELLINGS).replace("+-", "-")
        if not re.search(r"\d", plain) or re.search(r"[\d.] +[\d.]", cell):
            raise
        return complex(plain) if "j" in plain.lower() else float(plain)


def _is_number(cell: str) -> bool:
    try:
        _number(cell)
    except ValueError:
        return False
    return True


def _separator(lines: Sequence[str]) -> str:
    """A comma comes last, because beside another separator it is a decimal comma."""
    found = (mark for mark in ";\t|," if 2 * sum(mark in x.strip() for x in lines) >= len(lines))
    return next(found, " ")


def _cells(line: Line, separator: str) -> list[str]:
    number, text = line
    if separator == " ":
        text = re.sub(r"(?<=[\d.])\s+([-+])\s+", r"\1", " ".join(text.split()))
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"line {number} is no row of a table: {error}") from None
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _columns(names: Sequence[str], variable: str | None) -> tuple[list[int], bool]:
    """Return the columns to read in their order, and whether they are named as pairs."""
    shown = f"its columns are {list(names)!s:.300}"
    if variable:
        kept = [k for k, name in enumerate(names) if fnmatchcase(name, variable)]
        kept = kept or [k for k, name in enumerate(names) if name.startswith(variable)]
        if not kept:
            raise InputError(f"variable is {variable!r:.80}, but {shown}")
    else:
        kept = [k for k, name in enumerate(names) if not _numbers_the_rows(name)]
    parts: tuple[list[int], list[int]] = [], []
    for column in kept:
        for word in [word for word in _words(names[column]) if word in _PARTS][-1:]:
            parts[_PARTS[word]].append(column)
    if parts[1] and len(parts[0]) == len(parts[1]):
        return list(itertools.chain(*zip(*parts, strict=True))), True
    if parts[1] or any(_POLAR.intersection(_words(names[column])) for column in kept):
        raise InputError(f"{shown}, but must be complex numbers, or real and imaginary parts")
    return kept, False


def _numbers_the_rows(name: str) -> bool:
    """Names such as t0 and t1 are those of taps."""
    return [*_words(name), ""][0] in _COUNTS and not re.search(r"\d", name)


def _is_heading(cells: Sequence[str]) -> bool:
    """pandas names its columns 0, 1 and on, and leaves the name of its index empty."""
    counts = [str(number) for number in range(len(cells))]
    is_of_pandas = cells[1:] == counts[:-1] and not cells[0].strip()
    return is_of_pandas or cells == counts or not any(map(_is_number, cells))


def _rows(path: Path) -> Iterator[Line]:
    """Yield the lines that hold anything. Before them, the last comment may be a heading."""
    comment: list[Line] | None = []
    for number, text in enumerate(lines_of(path, _LONGEST_LINE), 1):
        bare = text.strip().lstrip('"')
        if bare.startswith(_COMMENTS):
            comment = None if comment is None else [(-number, bare.lstrip("#% "))]
        elif bare.strip(',;"\t |') and not re.fullmatch(r'sep=.?"?', bare):
            yield from comment or ()
            comment = None
            yield number, text


def _heading(lines: list[Line], separator: str) -> list[str]:
    """Take the heading and any comment off the first lines, and return the columns' names."""
    comment = _cells(lines.pop(0), separator) if lines[0][0] < 0 else []
    first = _cells(lines[0], separator)
    if _is_heading(first):
        return [name.strip() for name in _cells(lines.pop(0), separator)]
    is_named = len(comment) == len(first) and any(_PARTS.keys() & _words(x) for x in comment)
    return [name.strip() for name in comment] * is_named  # as numpy.savetxt writes a header


def read_table(path: Path, variable: str | None) -> Found:
    rows = _rows(path)
    start = list(itertools.islice(rows, 4))
    if not start:
        raise InputError("it has no rows")
    separator = _separator([text for number, text in start if number > 0])
    names = _heading(start, separator)
    if not start:
        raise InputError("it has a heading, but no rows of numbers")
    if variable and not names:
        raise InputError(f"variable is {variable!r:.80}, but its columns have no heading")
    width = len(names or _cells(start[0], separator))
    columns, are_pairs = _columns(names, variable) if names else (list(range(width)), False)
    parts, has_imaginary = array.array("f"), np.zeros(len(columns), bool)
    is_complex = any(type(x) is complex for x in _values(start[0], separator, width, columns))
    for line in itertools.chain(start, rows):
        values = _values(line, separator, width, columns)
        if not is_complex and any(type(value) is complex for value in values):
            parts = array.array("f", itertools.chain.from_iterable((x, 0) for x in parts))
            is_complex = True
        if is_complex:
            has_imaginary |= [type(value) is complex for value in values]
            values = [part for value in values for part in (value.real, value.imag)]
        parts.extend(values)  # type: ignore[arg-type]
        if len(parts) > 2 * MOST_VALUES:
            raise InputError(f"it has more than the limit of {MOST_VALUES} values")
    if not columns or (is_complex and are_pairs):
        raise InputError(f"its heading, {names!s:.300}, does not fit its numbers")
    table = np.frombuffer(parts, np.complex64 if is_complex or are_pairs else np.float32)
    table = table.reshape(-1, len(columns) // (1 + are_pairs))
    if is_complex and not has_imaginary.all() and table[:, ~has_imaginary].any():
        raise InputError(
            f"column {columns[has_imaginary.argmin()] + 1} is real, unlike the others. Remove it, "
            "or give the columns a heading and choose among them with variable"
        )
    return Found(table, "", {"": Found.describe(table.shape, table.dtype.kind == "c")})


def _values(line: Line, separator: str, width: int, columns: list[int]) -> list[complex | float]:
    cells = _cells(line, separator)
    if len(cells) != width:
        raise InputError(f"line {line[0]} has {len(cells)} columns, but the first has {width}")
    try:
        return [_number(cells[column]) for column in columns]
    except ValueError:
        wrong = next(cells[column] for column in columns if not _is_number(cells[column]))
        raise InputError(f"line {line[0]} has {wrong!r:.60}, which is no number") from None
