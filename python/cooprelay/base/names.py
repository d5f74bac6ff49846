# SPDX-License-Identifier: GPL-3.0-or-later
"""What users may call their curves and nodes. Any script of Unicode will do."""

import unicodedata

WORD = r"[^\s\x00-,./:-@\[-^`{-\x9f]+"
r"""A pattern like `[\w-]+` that also takes all that is not ASCII, such as Hindi's vowel signs."""

# Control characters, halves of a UTF-16 pair, private characters, and line and paragraph breaks.
_REFUSED_CATEGORIES = ("Cc", "Cs", "Co", "Zl", "Zp")
# These reorder the text that follows them, which in a table is another curve's numbers.
_REFUSED_DIRECTIONS = ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")
_JOINERS = "\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"  # part of Persian and Indic spelling
_MAX_WORD = 64
_MAX_FILE_STEM_BYTES = 240


def is_readable(name: str) -> bool:
    """Return whether a name shows something, and leaves the rest of its line as it is."""
    categories = set(map(unicodedata.category, name))
    return (
        bool(categories - {"Zs", "Cf"})
        and categories.isdisjoint(_REFUSED_CATEGORIES)
        and set(map(unicodedata.bidirectional, name)).isdisjoint(_REFUSED_DIRECTIONS)
    )


def is_word(name: str, signs: str = "-") -> bool:
    """Return whether a name has only letters, digits, underscores and these signs."""
    rest = set(name) - {"_", *signs, *_JOINERS}
    are_letters = all(each.isalnum() or unicodedata.category(each)[0] == "M" for each in rest)
    return name[:1].isalnum() and are_letters and len(name) <= _MAX_WORD


def is_node_name(name: str) -> bool:
    """A node's name is a word that begins with a letter. It also names its files."""
    return is_word(name) and name[0].isalpha() and len(name.encode()) <= _MAX_FILE_STEM_BYTES
