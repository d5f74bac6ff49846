# SPDX-License-Identifier: GPL-3.0-or-later
"""Text files as people save them."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from .errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = "\udc80-\udcff"  # what surrogateescape makes of bytes that are not UTF-8
_UP_TO_A_STRAY_BYTE = re.compile(f"^([^\n{_STRAY}]*)([{_STRAY}])", re.MULTILINE)
# A # that begins a word outside quotes. An apostrophe within a word opens none.
_BEGINS_A_COMMENT = re.compile(r"""(?:[^"']|(?<=\w)'|"[^"]*"|(?<!\w)'[^']*')*?(?<!\S)#""")


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero byte beside an ASCII first character.
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def lines_of(path: Path, longest: int) -> Iterator[str]:
    """Yield the lines of a file of any size. What is not Unicode becomes U+FFFD."""
    with path.open("rb") as file:
        encoding = _encoding(file.read(4))
    with path.open(encoding=encoding, errors="replace") as text:
        while line := text.readline(longest):
            if len(line) == longest:
                raise InputError(f"it has a line of more than {longest} characters")
            yield line.rstrip("\n\x1a")


def read_text(path: Path, max_bytes: int) -> str:
    """Read UTF-8, UTF-16 or UTF-32 with any line endings, or raise an InputError.

    A legacy code page cannot be told from another, so it passes only within # comments.
    """
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes} bytes")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8-sig" else "strict")
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is broken {encoding.upper()} at byte {error.start}") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")  # DOS's end-of-file mark
    for stray in _UP_TO_A_STRAY_BYTE.finditer(text):
        if not _BEGINS_A_COMMENT.match(stray[1]):
            line, byte = text.count("\n", 0, stray.start()) + 1, ord(stray[2]) & 0xFF
            raise InputError(
                f"{path}:{line}: byte {byte:#04x} is not Unicode text; save it as UTF-8"
            )
    return re.sub(f"[{_STRAY}]", "\N{REPLACEMENT CHARACTER}", text)
