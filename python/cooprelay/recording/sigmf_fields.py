# SPDX-License-Identifier: GPL-3.0-or-later
"""The core fields of SigMF metadata that a replay uses. No other field is looked at.

Other tools bend the standard in many ways, and the sigmf package refuses a file for any of them.
"""

import itertools
import json
import re
from collections.abc import Mapping
from typing import Any

from ..base.errors import InputError
from ..base.parameters import Integer, Kind, ListOf, Number, Text

Fields = dict[str, Any]


class _Datatype(Kind):
    def parse(self, value: object) -> str:
        word = str(value).strip().lower()
        if not re.fullmatch(r"c(f32|f64|[iu](8|16|32))(_le|_be)?", word):
            raise ValueError(value)
        return word

    def describe(self) -> str:
        return "complex and of a SigMF type, such as cf32_le, cf64_le, ci16_le, ci16_be, ci8 or cu8"


_COUNT = Integer(0, 2**64 - 1)
_OF_GLOBAL: dict[str, Kind] = {
    "core:datatype": _Datatype(),
    "core:sample_rate": Number(1e-9, 1e12),
    "core:num_channels": Integer(1, 2**31),
    "core:offset": _COUNT,
    "core:trailing_bytes": _COUNT,
    "core:dataset": Text(),
    "core:sha512": Text(),
}
_OF_A_CAPTURE: dict[str, Kind] = {
    "core:sample_start": _COUNT,
    "core:global_index": _COUNT,
    "core:header_bytes": _COUNT,
    "core:frequency": Number(-1e12, 1e12),
    "cooprelay:rx_time": ListOf(Number(0, 2**53), 2, 2),
}
_MOST_DIGITS = 300


def _integer(text: str) -> float:
    """Python takes quadratic time to read a long integer, or refuses to."""
    return int(text) if len(text) <= _MOST_DIGITS else float(text)


def _number(text: str) -> float:
    """Some JSON writers spell a count as 1.0."""
    value = float(text)
    return int(value) if value.is_integer() else value


def _checked(given: object, kinds: Mapping[str, Kind], needed: str, what: str) -> Fields:
    """Writers put a null or an empty text where they know no value, which counts as none."""
    if not isinstance(given, dict):
        raise InputError(f"{what} is {given!r:.40}, but must be an object of fields, in braces")
    fields = {key: value for key, value in given.items() if key not in kinds}
    for key, kind in kinds.items():
        if given.get(key) not in (None, ""):
            fields[key] = kind.read(key, given[key])
    if needed not in fields:
        raise InputError(f"{what} must give {needed}")
    return fields


def _sections(text: str) -> Fields:
    try:
        written = json.loads(text, parse_int=_integer, parse_float=_number)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not a valid SigMF recording, because it is not JSON: {error}") from None
    # A dump of the sigmf package's object has the sections one level down.
    for held in (written, *written.values()) if isinstance(written, dict) else ():
        if isinstance(held, dict) and "global" in held:
            return held
    raise InputError("not a valid SigMF recording, because it has no section called 'global'")


def read_metadata(text: str) -> tuple[Fields, list[Fields]]:
    """Return the global fields and the captures, or raise an InputError that names a field."""
    sections = _sections(text)
    fields = _checked(sections["global"], _OF_GLOBAL, "core:datatype", "the section 'global'")
    listed = sections.get("captures") or []
    if not isinstance(listed, list):  # MATLAB's jsonencode drops the brackets of a list of one
        listed = [listed]
    captures = [_checked(each, _OF_A_CAPTURE, "core:sample_start", "a capture") for each in listed]
    for before, after in itertools.pairwise(each["core:sample_start"] for each in captures):
        if after < before:
            raise InputError(
                f"core:sample_start is {after} after {before}, but the captures must be in order"
            )
    return fields, captures
