# SPDX-License-Identifier: GPL-3.0-or-later
"""Typed settings that are read from text or from Python values, and describe themselves.

A table of settings is a frozen dataclass whose fields come from `parameter`. Checking, `cooprelay
list`, the GRC blocks and the saved scenario all follow from that one declaration.
"""

import dataclasses
import inspect
import math
import numbers
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, TypeVar

from .errors import InputError, unknown
from .polynomials import Digits, Taps, from_octal, review_parameter

T = TypeVar("T")

DECIMAL_COMMA = r"\s*[-+\N{MINUS SIGN}]?\d+,\d+([eE][-+]?\d+)?\s*"
_UNITS = {"db": "dB", "dbm": "dBm", "hz": "Hz", "deg": "degrees", "ppm": "ppm"}
_ACRONYMS = {"snr", "sinr", "crc", "llr", "csi"}


class Kind(ABC):
    """The values that a parameter takes."""

    @abstractmethod
    def parse(self, value: object) -> Any:
        """Return the canonical form of a value, or raise ValueError."""

    @abstractmethod
    def describe(self) -> str:
        """Say what is allowed, to follow "must be"."""

    def parse_all(self, values: Sequence[object]) -> tuple[Any, ...]:
        """Parse the items of a list."""
        return tuple(map(self.parse, values))

    def read(self, name: str, value: object) -> Any:
        """Parse a value, or raise an InputError that names it and what is allowed."""
        try:
            return self.parse(value)
        except ValueError:
            hint = ""
            items = value if isinstance(value, list) else [value]
            if any(isinstance(one, str) and re.fullmatch(DECIMAL_COMMA, one) for one in items):
                hint = " (write a decimal point, not a comma)"
            shown = repr(value) if len(repr(value)) <= 80 else repr(value)[:77] + "..."
            raise InputError(f"{name} is {shown}, but must be {self.describe()}{hint}") from None


def _folded(value: object) -> str:
    """Spell a word so that `16-QAM` meets `16qam`, also in full-width letters, and None `null`."""
    text = "null" if value is None else str(value)
    # Letter by letter, because normalising a long run of accents takes quadratic time.
    text = text if text.isascii() else "".join(unicodedata.normalize("NFKC", c) for c in text)
    word = re.sub(r"[-_\s]", "", text).lower()
    return "null" if word in ("", "~") else word


def to_decimal(value: object) -> Decimal:
    """Read a finite number exactly, as people write it."""
    try:
        number = Decimal(str(value).strip().replace("\N{MINUS SIGN}", "-"))
    except InvalidOperation:
        raise ValueError(value) from None
    if not number.is_finite() or abs(number.adjusted()) > 300:
        raise ValueError(value)
    return number


class Choice(Kind):
    """One of some words, in any letter case. None stands for `null`."""

    def __init__(self, *words: str | None) -> None:
        self.words = words

    def parse(self, value: object) -> str | None:
        for word in self.words:
            if _folded(word) == _folded(value):
                return word
        if None in self.words and _folded(value) == "none":
            return None
        raise ValueError(value)

    def describe(self) -> str:
        words = [word or "null" for word in self.words]
        return words[0] if len(words) == 1 else f"one of {', '.join(words)}"


class Flag(Kind):
    """True or false, also as yes, no, on and off."""

    def parse(self, value: object) -> bool:
        if _folded(value) not in ("true", "yes", "on", "false", "no", "off"):
            raise ValueError(value)
        return _folded(value) in ("true", "yes", "on")

    def describe(self) -> str:
        return "true or false"


@dataclasses.dataclass(frozen=True)
class Number(Kind):
    """A real number within limits, both included."""

    low: float = -math.inf
    high: float = math.inf

    def parse(self, value: object) -> float:
        number = float(to_decimal(value)) + 0.0  # no negative zero
        if not self.low <= number <= self.high:
            raise ValueError(value)
        return number

    def describe(self) -> str:
        return "a number" + f" from {self.low:g} to {self.high:g}" * (self != Number())


@dataclasses.dataclass(frozen=True)
class Integer(Kind):
    """A whole number within limits, both included."""

    low: int = -(2**63)
    high: int = 2**63 - 1

    def parse(self, value: object) -> int:
        number = to_decimal(value)
        if not self.low <= number <= self.high or number != math.floor(number):
            raise ValueError(value)
        return int(number)

    def describe(self) -> str:
        return "a whole number" + f" from {self.low} to {self.high}" * (self != Integer())


@dataclasses.dataclass(frozen=True)
class Octal(Kind):
    """A polynomial as papers print it. It stays in those digits: `octal(133)` gives its taps."""

    max_bits: int

    def parse(self, value: object) -> int:
        taps = from_octal(value)
        if not taps or taps >= 2**self.max_bits:
            raise ValueError(value)
        return Digits(f"{taps:o}")

    def parse_all(self, values: Sequence[object]) -> tuple[Any, ...]:
        """Parse a code's polynomials, and warn if together they look like a mistake."""
        parsed = super().parse_all(values)
        review_parameter(values, self.max_bits)
        return parsed

    def describe(self) -> str:
        return f'an octal string from "1" to "{2**self.max_bits - 1:o}"'


def octal(digits: int | str) -> int:
    """Return the number that these digits mean in octal."""
    return Taps(str(digits), 8)


class Text(Kind):
    def parse(self, value: object) -> str:
        if not isinstance(value, str) or not value.strip():
            raise ValueError(value)
        return str(value)

    def describe(self) -> str:
        return "text that is not empty"


class File(Kind):
    """A file's path, or null. It is made absolute, so that it holds in any working folder."""

    def parse(self, value: object, folder: Path = Path()) -> str | None:
        if _folded(value) in ("null", "none"):
            return None
        if not isinstance(value, str | Path) or "\0" in str(value):
            raise ValueError(value)
        try:
            return str((folder / Path(value).expanduser()).absolute())
        except RuntimeError:  # ~ names no known user
            raise ValueError(value) from None

    def describe(self) -> str:
        return "null, or the path of a file"


@dataclasses.dataclass(frozen=True)
class ListOf(Kind):
    """A list, kept as a tuple."""

    item: Kind
    shortest: int
    longest: int

    def parse(self, value: object) -> tuple[Any, ...]:
        value = value.tolist() if hasattr(value, "tolist") else value  # NumPy's
        if not isinstance(value, list | tuple) or not self.shortest <= len(value) <= self.longest:
            raise ValueError(value)
        return self.item.parse_all(value)

    def describe(self) -> str:
        count = f"{self.shortest}" + f" to {self.longest}" * (self.longest > self.shortest)
        return f"a list of {count}, each {self.item.describe()}"


class Either(Kind):
    """The first of several kinds that fits."""

    def __init__(self, *kinds: Kind) -> None:
        self.kinds = kinds

    def parse(self, value: object) -> Any:
        for kind in self.kinds:
            try:
                return kind.parse(value)
            except ValueError:
                continue
        raise ValueError(value)

    def describe(self) -> str:
        return ", or ".join(kind.describe() for kind in self.kinds)


def optional(kind: Kind) -> Kind:
    return Either(Choice(None), kind)


class Unquoted(str):
    """A value that was typed without quotes, in a file or a command. It may stand for a number."""

    __slots__ = ()


class OptionalText(Kind):
    """Text or None. Only an `Unquoted` word such as null stands for None."""

    def parse(self, value: object) -> Any:
        return value if type(value) is str else optional(Text()).parse(value)

    def describe(self) -> str:
        return "text, or null"


class Plain(Kind):
    """For a user's parameter that declares no kind. What is `Unquoted` is what it looks like."""

    _LOOKS = Either(Choice(None), Flag(), Integer(), Number(), Text())

    def parse(self, value: object) -> Any:
        if isinstance(value, list | tuple):
            return self.parse_all(value)
        if isinstance(value, str) and not isinstance(value, Unquoted):
            return str(value)
        is_real = isinstance(value, float) or (isinstance(value, str) and "." in value)
        return (Either(Number(), Text()) if is_real else self._LOOKS).parse(value)

    def describe(self) -> str:
        return "a number, text, true, false, null or a list of those"


REQUIRED: Any = inspect.Parameter.empty
"""The default of a parameter that has none."""


@dataclasses.dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    kind: Kind
    doc: str
    was: Any = None
    """Its default in an earlier release, whose result folders may go on with the new one."""
    label: str = ""

    @property
    def in_words(self) -> str:
        """What a figure's axis calls it."""
        return self.label or in_words(self.name)


def in_words(name: str) -> str:
    """Turn a name such as `relay_snr_db` into "Relay SNR (dB)"."""
    words = [word.upper() if word in _ACRONYMS else word for word in name.split("_") if word]
    unit = f" ({_UNITS[words.pop()]})" if len(words) > 1 and words[-1] in _UNITS else ""
    text = " ".join(words)
    return text[:1].upper() + text[1:] + unit


def parameter(default: Any, kind: Kind, doc: str, label: str = "", *, was: Any = None) -> Any:
    """Declare a field of a dataclass of settings: its default, the values it takes, and its use.

    `label` is for a figure's axis, with any unit in brackets. By default it is the name in words.
    """
    metadata = {"kind": kind, "doc": doc, "was": was, "label": label}
    return dataclasses.field(default=default, metadata=metadata)


def _undeclared(name: str, default: Any, annotation: Any) -> Parameter:
    """Take the kind from the annotation, or else from the default."""
    kinds: dict[str, Kind] = {"bool": Flag(), "float": Number(), "int": Integer(), "str": Text()}
    spelled = annotation.__name__ if isinstance(annotation, type) else str(annotation)
    may_be_none = re.fullmatch(r"(typing\.)?Optional\[str\]|str ?\| ?None", spelled)
    if may_be_none or (spelled == "str" and default is None):
        return Parameter(name, default, OptionalText(), "")
    kind = kinds.get(spelled)
    if kind is None and type(default) is int:  # `gain_db=3` may well become 2.5
        kind = Either(Integer(), Number())
    kind = kind or kinds.get(type(default).__name__, Plain())
    needs_null = default is None and not isinstance(kind, Plain)
    return Parameter(name, default, optional(kind) if needs_null else kind, "")


def _of_field(field: dataclasses.Field[Any]) -> Parameter:
    if "kind" in field.metadata:
        return Parameter(field.name, field.default, **field.metadata)
    if field.default_factory is not dataclasses.MISSING:
        return _undeclared(field.name, field.default_factory(), field.type)
    has_default = field.default is not dataclasses.MISSING
    return _undeclared(field.name, field.default if has_default else REQUIRED, field.type)


def parameters_of(table: Callable[..., Any]) -> dict[str, Parameter]:
    """Return a dataclass's fields, or the named arguments of any other class or function."""
    is_dataclass = dataclasses.is_dataclass(table)
    if is_dataclass and ("__dataclass_fields__" in vars(table) or "__init__" not in vars(table)):
        fields = dataclasses.fields(table)  # type: ignore[arg-type]
        return {field.name: _of_field(field) for field in fields if field.init}
    return {
        name: _undeclared(name, argument.default, argument.annotation)
        for name, argument in inspect.signature(table).parameters.items()
        if argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY)
    }


def read_value(table: Callable[..., Any], name: str, value: object) -> Any:
    """Check one setting on its own."""
    known = parameters_of(table)
    if name not in known:
        raise unknown("parameter", name, known)
    return known[name].kind.read(name, value)


def read_table(table: type[T], values: Mapping[str, object]) -> T:
    """Build a table from what the user gave. Its `__post_init__` checks the combination."""
    return table(**{name: read_value(table, name, value) for name, value in values.items()})


@dataclasses.dataclass(frozen=True)
class TablesByName(Kind):
    """A table of settings for each of some names, kept as sorted (name, table) pairs."""

    table: type[Any]

    def parse(self, value: object) -> tuple[tuple[str, Any], ...]:
        if value in (None, "", ()):
            return ()
        if not isinstance(value, Mapping):
            raise ValueError(value)
        if not all(isinstance(entry, Mapping) for entry in value.values()):
            raise ValueError(value)
        return tuple((name, read_table(self.table, value[name])) for name in sorted(value))

    def read(self, name: str, value: object) -> Any:
        for key, entry in value.items() if isinstance(value, Mapping) else ():
            try:
                read_table(self.table, entry if isinstance(entry, Mapping) else {})
            except InputError as error:
                raise InputError(f"{name}, {key}: {error}") from None
        return super().read(name, value)

    def describe(self) -> str:
        return f"names, each with any of {', '.join(parameters_of(self.table))}"


def as_text(value: object) -> str:
    """Write a canonical value as a scenario would."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(as_text(item) for item in value)}]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def hold_as_tuples(described: object, *names: str) -> None:
    """Let a field be given as a list, or as its one name or number."""
    for name in names:
        given = getattr(described, name)
        if isinstance(given, str | numbers.Real):
            object.__setattr__(described, name, (given,))
        elif isinstance(given, Iterable):
            object.__setattr__(described, name, tuple(given))
