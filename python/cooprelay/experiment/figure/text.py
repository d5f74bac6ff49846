# SPDX-License-Identifier: GPL-3.0-or-later
"""Text in a figure: drawn as it is written, in a font that has its characters."""

import functools
import re
import textwrap
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from matplotlib import cbook, font_manager, mathtext, rcParams
from matplotlib.text import Text

from ...base.errors import InputError
from ...base.notices import Notice, tell_once
from .options import Markup

_BOX = "\N{WHITE SQUARE}"
_FONT_OF_THE_BOX = "DejaVu Sans"  # it is part of every Matplotlib
_MEAN_WIDTH = 0.5
"""Of a character, against the font's size."""
_IN_TEX = str.maketrans(
    {each: "\\" + each for each in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def _has(path: str, character: str) -> bool:
    try:
        return bool(font_manager.get_font(path).get_char_index(ord(character)))
    except (OSError, RuntimeError):  # it has been removed, or holds only bitmaps
        return False


def _installed() -> Iterator[Any]:
    """Yield the fonts, and then again with those that are newer than Matplotlib's list of them."""
    manager = font_manager.fontManager

    def preferred(font: Any) -> tuple[Any, ...]:  # a PDF embeds TrueType best
        is_plain = font.style == "normal" and font.weight in (400, "normal", "regular")
        return not font.fname.endswith(".ttf"), not is_plain, font.name

    yield from sorted(manager.ttflist, key=preferred)
    for path in sorted(set(font_manager.findSystemFonts()) - {x.fname for x in manager.ttflist}):
        with suppress(Exception):  # a font that it cannot use
            manager.addfont(path)
    yield from sorted(manager.ttflist, key=preferred)


@functools.cache
def _family_with(characters: str) -> str | None:
    for font in _installed():
        # The Last Resort font has a mere box for every character.
        if "Last" not in font.name and all(_has(font.fname, each) for each in characters):
            return str(font.name)
    return None


def _with_fonts(text: Text, words: str, is_math: bool) -> str:
    """Give a text further fonts for other scripts, and return the words that it can then show."""
    first = font_manager.findfont(text.get_fontproperties())
    plain = sorted(set(re.sub(r"(?<!\\)\$.*?(?<!\\)\$", "", words) if is_math else words) - {"\n"})
    # Beside mathematics, Matplotlib draws all text in the first font.
    found = {x: _family_with("".join(plain) if is_math else x) for x in plain if not _has(first, x)}
    lacking = {character for character, family in found.items() if not family}
    own, further = text.get_fontfamily(), list(filter(None, found.values()))
    text.set_fontfamily(list(dict.fromkeys(further + own if is_math else own + further)))
    invisible = {each for each in lacking if unicodedata.category(each) == "Cf"}
    if lacking - invisible:
        said = (
            f"no installed font has all characters of {words!r}, so the figure shows boxes. "
            "Install one, such as Debian's fonts-noto-core or fonts-noto-cjk"
        )
        tell_once([Notice("", said, is_idle=False)])
        text.set_fontfamily([*text.get_fontfamily(), _FONT_OF_THE_BOX])
        words = "".join(_BOX if each in lacking - invisible else each for each in words)
    return "".join(each for each in words if each not in invisible)


def _require_mathematics(words: str) -> None:
    try:
        mathtext.MathTextParser("path").parse(re.sub(r"[^ -~]", "x", words))  # whatever the fonts
    except ValueError as error:
        reason = str(error).strip().splitlines()[-1]
        raise InputError(f"the mathematics in {words!r:.80} cannot be drawn: {reason}") from None


def as_markup(words: str) -> Markup:
    """Escape what Matplotlib, or TeX if it is in use, would not draw as it stands."""
    if isinstance(words, Markup):
        return words
    if not rcParams["text.usetex"]:
        return Markup(words.replace("$", r"\$"))
    return Markup(words.translate(_IN_TEX))


def write(text: Text, words: str, inches: float | None = None) -> None:
    """Set a text. Only `Markup` may hold mathematics. Without any, it is wrapped to a length."""
    is_markup = isinstance(words, Markup)
    formulas = [line for line in words.splitlines() if is_markup and cbook.is_math_text(line)]
    if inches and not formulas:
        width = max(int(72 * inches / (_MEAN_WIDTH * text.get_fontsize())), 12)
        wrapped = "\n".join(textwrap.fill(line, width) for line in words.splitlines())
        words = Markup(wrapped) if is_markup else wrapped
    if text.get_usetex() and (words.isascii() or is_markup):
        text.set_text(as_markup(words))
        return
    for formula in formulas:
        _require_mathematics(formula)
    shown = _with_fonts(text, words, bool(formulas))
    text.set(text=shown, parse_math=is_markup, usetex=False)
