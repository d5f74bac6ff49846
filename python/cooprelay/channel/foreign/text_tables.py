# SPDX-License-Identifier: GPL-3.0-or-later
"""An array from a CSV file: a row for each snapshot, as programs and spreadsheets write it."""

import array
import csv
import itertools
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.text import lines_of
from .layout import Found
from .unpack import MOST_VALUES

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")

_LONGEST_LINE = 1 << 20
_LONGEST_PREAMBLE = 1000
_COMMENT = re.compile(r'\s*"?(%|#(?![A-Z/0]+[!?]|N/A))[#% ]*')  # but not a spreadsheet's #DIV/0!
_NOTHING = re.compile(r'[\s,;"|]*|"?sep=.?"?\s*')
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


def _separator(line: str) -> str:
    """A comma comes last, because beside another separator it is a decimal comma."""
    return next((mark for mark in ";\t|," if mark in line.strip()), " ")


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
    return re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _in_order(stems: dict[str, int]) -> dict[str, int]:
    """Sort columns by their names' numbers, if they differ only in one number."""
    parts = {stem: re.split(r"(\d+)", stem) for stem in stems}
    if {len(each) for each in parts.values()} != {3} or len(
        {x[0] + x[2] for x in parts.values()}
    ) > 1:
        return stems
    return dict(sorted(stems.items(), key=lambda item: float(parts[item[0]][1])))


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
    parts: tuple[dict[str, int], dict[str, int]] = {}, {}
    for column in kept:
        words = _words(names[column])
        for word in [word for word in words if word in _PARTS][-1:]:
            stem, held = " ".join(each for each in words if each != word), parts[_PARTS[word]]
            held[stem if stem not in held else f"{stem} again {len(held)}"] = column
    real, imaginary = parts
    if imaginary and real.keys() == imaginary.keys():
        return [part[stem] for stem in _in_order(real) for part in parts], True
    if imaginary or any(_POLAR.intersection(_words(names[column])) for column in kept):
        raise InputError(f"{shown}, but must be complex numbers, or real and imaginary parts")
    by_name = {names[column]: column for column in kept}
    return list(_in_order(by_name).values()) if len(by_name) == len(kept) else kept, False


def _numbers_the_rows(name: str) -> bool:
    """Names such as t0 and t1 are those of taps."""
    return [*_words(name), ""][0] in _COUNTS and not re.search(r"\d", name)


def _is_data(line: Line) -> bool:
    """pandas names its columns 0, 1 and on, and leaves the name of its index empty."""
    cells = [cell.strip() for cell in _cells(line, _separator(line[1]))]
    counts = [str(number) for number in range(len(cells))]
    is_heading = cells in (counts, ["", *counts[:-1]]) or _COMMENT.match(line[1])
    return not is_heading and 2 * sum(map(_is_number, cells)) >= len(cells)


def _heading(preamble: Sequence[Line], separator: str, width: int) -> list[str]:
    """Return the columns' names, from among the titles, comments and units above the numbers.

    A comment counts only if it names the parts, as one from numpy.savetxt may.
    """
    found: list[str] = []
    for number, text in preamble:
        comment = _COMMENT.match(text)
        names = [
            x.strip() for x in _cells((number, text[comment.end() if comment else 0 :]), separator)
        ]
        has_parts = sum(not _PARTS.keys().isdisjoint(_words(name)) for name in names) > 1
        if has_parts and (len(names) == width or not comment):
            return names
        if len(names) == width and not (comment or found):
            found = names
    return found


def read_table(path: Path, variable: str | None) -> Found:
    lines = (x for x in enumerate(lines_of(path, _LONGEST_LINE), 1) if not _NOTHING.fullmatch(x[1]))
    preamble: list[Line] = []
    for first in itertools.islice(lines, _LONGEST_PREAMBLE):
        if _is_data(first):
            break
        preamble.append(first)
    else:
        raise InputError(f"it has no rows of numbers among its first {_LONGEST_PREAMBLE} lines")
    separator, rows = _separator(first[1]), (x for x in lines if not _COMMENT.match(x[1]))
    names = _heading(preamble, separator, len(_cells(first, separator)))
    if variable and not names:
        raise InputError(f"variable is {variable!r:.80}, but its columns have no heading")
    width = len(names or _cells(first, separator))
    columns, are_pairs = _columns(names, variable) if names else (list(range(width)), False)
    parts, has_imaginary = array.array("f"), np.zeros(len(columns), bool)
    is_complex = False
    for line in itertools.chain([first], rows):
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
        raise InputError(f"line {line[0]} has {len(cells)} columns, but the table has {width}")
    try:
        return [_number(cells[column]) for column in columns]
    except ValueError:
        wrong = next(cells[column] for column in columns if not _is_number(cells[column]))
        raise InputError(f"line {line[0]} has {wrong!r:.60}, which is no number") from None
