# SPDX-License-Identifier: GPL-3.0-or-later
"""YAML whose values stay text until their parameter reads them, and whose keys know their line.

YAML's own typing would read 5:5:30 as 18330, 1e6 as text and the curve name `no` as false.
"""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from .errors import InputError, unknown
from .notices import tell
from .parameters import DECIMAL_COMMA, File, Unquoted, parameters_of, read_value
from .text import read_text

MAX_BYTES = 1 << 18
MAX_VALUES = 20_000  # with aliases expanded
MAX_CHARACTERS = 1 << 21  # likewise
MAX_DEPTH = 16


class LocatedError(InputError):
    """An InputError that already says where it arose."""


class Section(dict[str, Any]):
    """A mapping that can say where each key was written."""

    def __init__(self, *entries: Any) -> None:
        super().__init__(*entries)
        self.places: dict[str, str] = {}

    @contextmanager
    def blame(self, key: str) -> Iterator[None]:
        """Put the key's place in front of any InputError raised inside."""
        try:
            yield
        except InputError as error:
            if isinstance(error, LocatedError) or key not in self.places:
                raise
            raise LocatedError(f"{self.places[key]}: {error}") from None

    def folder_of(self, key: str) -> Path:
        """Return the folder of the file in which a key was written, else the working one."""
        return Path(self.places.get(key, "").rpartition(":")[0]).parent

    def put(self, key: str, value: object, place: str) -> None:
        self[key] = value
        self.places[key] = place

    def section(self, key: str) -> "Section":
        """Return the mapping under a key, which is made if it is missing or empty."""
        value = self.get(key)
        if not isinstance(value, Section):
            with self.blame(key):
                if not isinstance(value, dict) and value not in (None, "", "null", "~"):
                    raise InputError(f"{key} must hold 'name: value' pairs, not {value!r:.80}")
            self[key] = Section(value if isinstance(value, dict) else {})
        found: Section = self[key]
        return found

    def without(self, *keys: str) -> "Section":
        rest = Section({name: value for name, value in self.items() if name not in keys})
        rest.places = self.places
        return rest

    def read(self, table: Callable[..., Any]) -> dict[str, Any]:
        """Check each value as the table's parameter of its name. A path starts at this file."""
        values = {}
        for name, value in self.items():
            with self.blame(name):
                values[name] = read_value(table, name, value)
                if isinstance(kind := parameters_of(table)[name].kind, File):
                    values[name] = kind.parse(value, self.folder_of(name))
        return values

    def allow_only(self, what: str, keys: Iterable[str]) -> None:
        allowed = list(keys)
        for key in self:
            if key not in allowed:
                with self.blame(key):
                    raise unknown(what, key, allowed)


def copied(value: Any) -> Any:
    """Reading changes a document's mappings, which must not be the caller's."""
    if not isinstance(value, Mapping):
        return value
    copy = Section({key: copied(value[key]) for key in value})
    copy.places = dict(getattr(value, "places", {}))
    return copy


class Unspaced(list[Any]):
    """A list written with no space after its commas, so that one may be a decimal comma."""


def _listed(items: list[Any], is_spaced: Sequence[bool], place: str) -> list[Any]:
    """Point out a decimal comma, as in `[0,5, 1]`. `is_spaced` has a flag for each comma.

    Only a list that has no decimal point is in doubt. There a comma between digits is suspect if
    other commas have a space after them and it stands alone, or if a zero pads what follows it.
    """
    has_spaces = any(is_spaced)
    if all(isinstance(item, str) and "." not in item for item in items):
        around = [True, *is_spaced, True]
        for index, pair in enumerate(itertools.pairwise(items)):
            stands_out = has_spaces and around[index] and around[index + 2]
            is_padded = pair[1].startswith("0") and pair[1][1:2].isdecimal()
            is_suspect = not is_spaced[index] and (stands_out or is_padded)
            if is_suspect and re.fullmatch(DECIMAL_COMMA, written := ",".join(pair)):
                tell(
                    f"{place}: {written:.40} is read as two numbers. If it is one, write it like "
                    "0.5 or 10000; if it is two, put a space after the comma"
                )
                break
    return items if has_spaces else Unspaced(items)


def split_list(text: str, option: str) -> list[Any]:
    """Read an option's list, such as `10,15`. Brackets around it are optional."""
    items = text.strip("[]").split(",")
    is_spaced = [item[:1].isspace() for item in items[1:]]
    return _listed([item.strip() for item in items], is_spaced, option)


class _Composer(yaml.BaseLoader):
    """Stops at the limit of depth, because PyYAML spends time on each open bracket at each word."""

    def fetch_flow_collection_start(self, TokenClass: Any) -> None:  # noqa: N803 - PyYAML's name
        if self.flow_level > MAX_DEPTH:
            raise RecursionError
        super().fetch_flow_collection_start(TokenClass)


class _Reader:
    def __init__(self, origin: str) -> None:
        self._origin = origin
        self._values_left, self._characters_left = MAX_VALUES, MAX_CHARACTERS

    def _place(self, node: yaml.Node) -> str:
        return f"{self._origin}:{node.start_mark.line + 1}"

    def _count_characters(self, node: yaml.Node) -> None:
        self._characters_left -= len(node.value) if isinstance(node, yaml.ScalarNode) else 0

    def read(self, node: yaml.Node, depth: int = 0) -> Any:
        self._values_left -= 1
        self._count_characters(node)
        if min(self._values_left, self._characters_left) < 0 or depth > MAX_DEPTH:
            raise LocatedError(
                f"{self._place(node)}: with its aliases expanded, the file passes the limit of "
                f"{MAX_VALUES} values, {MAX_CHARACTERS} characters or {MAX_DEPTH} levels"
            )
        if isinstance(node, yaml.SequenceNode):
            is_spaced = [
                after.start_mark.index != before.end_mark.index + 1
                for before, after in itertools.pairwise(node.value)
            ]
            items = [self.read(item, depth + 1) for item in node.value]
            return _listed(items, is_spaced, self._place(node))
        if isinstance(node, yaml.MappingNode):
            return self._read_mapping(node, depth)
        return node.value if getattr(node, "style", None) else Unquoted(node.value)

    def _read_mapping(self, node: yaml.MappingNode, depth: int) -> Section:
        section, inherited = Section(), []
        for key_node, value_node in node.value:
            key, place = key_node.value, self._place(key_node)
            if not isinstance(key, str):
                raise LocatedError(f"{place}: a key must be plain text")
            if key in section:
                raise LocatedError(
                    f"{place}: {key!r} is given twice, first at {section.places[key]}"
                )
            self._count_characters(key_node)
            value = self.read(value_node, depth + 1)
            if node.flow_style and value == "" and re.fullmatch(r"\d+([eE][-+]?\d+)?", key):
                raise LocatedError(
                    f"{place}: ',{key}' looks like a decimal comma or a thousands separator; "
                    "write numbers as 0.5 or 10000"
                )
            if key == "<<" and isinstance(value, Section):
                inherited.append(value)
            else:
                section.put(key, value, place)
        for base in inherited:
            for key in [key for key in base if key not in section]:
                section.put(key, base[key], base.places[key])
        return section


def parse(text: str, origin: str) -> Any:
    """Return nested Sections, lists and strings; None for an empty text."""
    try:
        composer = _Composer(text)
        node = composer.get_single_node()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = " ".join(filter(None, (error.context, error.problem)))
        if "'\\t'" in problem:
            problem = "YAML does not take a tab here; use spaces"
        raise LocatedError(f"{origin}:{line}: {problem}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise LocatedError(f"{origin}:{line}: a control character is not allowed in YAML") from None
    except (ValueError, OverflowError):  # PyYAML does not check an escape's or a version's size
        raise LocatedError(f"{origin}:{composer.line + 1}: a number here is too large") from None
    except RecursionError:
        raise LocatedError(
            f"{origin}: nested deeper than the limit of {MAX_DEPTH} levels"
        ) from None
    return None if node is None else _Reader(origin).read(node)


def load(path: Path) -> Section:
    """Read a YAML file that holds a mapping."""
    # Text pasted from a web page is indented with no-break spaces, and editors leave tabs behind.
    text = read_text(path, MAX_BYTES).replace("\N{NO-BREAK SPACE}", " ")
    document = parse("\n".join(line.rstrip(" \t") for line in text.split("\n")), str(path))
    if not isinstance(document, Section):
        raise InputError(f"{path} must hold 'name: value' lines")
    return document
