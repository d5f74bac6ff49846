# SPDX-License-Identifier: GPL-3.0-or-later
"""Type stubs of the bindings, read from the built extension."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from gnuradio.cooprelay._native import blocks

from .tree import ROOT

MODULE = "gnuradio.cooprelay._native"
HEADER = "# Written by `./run generate` from the bindings.\n"
FIELD = """_Read = typing.TypeVar("_Read")
_Assigned = typing.TypeVar("_Assigned")
class _Field(typing.Generic[_Read, _Assigned]):
    def __get__(self, holder: object, kind: object = None) -> _Read: ...
    def __set__(self, holder: object, value: _Assigned) -> None: ...
"""


def _with_names_for_choices(text: str) -> str:
    """Wherever a choice is taken, so is its name."""
    names = "|".join(name for name, each in vars(blocks).items() if hasattr(each, "__members__"))
    text = re.sub(rf"(\w: (?:blocks\.)?(?:{names}))(?=[,)]| =)", r"\1 | str", text)
    text = text.replace("__init__(self, value: int)", "__init__(self, value: int | str)")
    text = re.sub(rf"(?m)^(    \w+): ({names})$", r"\1: _Field[\2, \2 | str]", text)
    listed = r"\1: _Field[list[\2], typing.Sequence[\2 | str]]"
    text = re.sub(rf"(?m)^(    \w+): list\[({names})\]$", listed, text)
    return text.replace("\nclass ", f"\n{FIELD}class ", 1) if "_Field[" in text else text


def _tidy(text: str) -> str:
    # pybind11 writes NumPy's old generic form, and the stubs must not depend on where they lie.
    text = re.sub(r"numpy\.ndarray\[(numpy\.\w+)\]", r"numpy.typing.NDArray[\1]", text)
    text = re.sub(r"(list\[\w+)\[\d+\]\]", r"\1]", text)  # a std::array's size
    text = re.sub(r"numpy\.ndarray(?!\[)", "numpy.typing.NDArray[typing.Any]", text)
    text = text.replace("-> tuple:", "-> tuple[typing.Any, ...]:")
    text = text.replace("-> dict:", "-> dict[typing.Any, typing.Any]:")
    # An argument is converted from anything array-like; results come after the arrow.
    text = re.sub(
        r"(\w): numpy\.typing\.NDArray\[[\w.]+\](?=[,)])", r"\1: numpy.typing.ArrayLike", text
    )
    text = text.replace("import numpy\n", "import numpy\nimport numpy.typing\n")
    text = text.replace(f"import {MODULE}.blocks\n", "from . import blocks\n").replace(
        f"{MODULE}.", ""
    )
    text = text.replace("def __init__(self, **kwargs)", "def __init__(self, **fields: typing.Any)")
    # One line of names would only repeat the file, and change with every addition to it.
    text = re.sub(r"^__all__ = .*\n", "", text, flags=re.MULTILINE)
    text = re.sub(r"^(pybind11_internals: str) = .*", r"\1", text, flags=re.MULTILINE)
    if "typing." in text and "import typing\n" not in text:
        text = text.replace("import annotations\n", "import annotations\nimport typing\n")
    return HEADER + _with_names_for_choices(text)


def stubs() -> dict[Path, str]:
    """Return each stub file's text."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pybind11_stubgen", "--exit-code", "-o", folder, MODULE]
        subprocess.run(command, check=True)
        written = Path(folder, *MODULE.split("."))
        target = ROOT / "python/cooprelay/_native"
        return {target / path.name: _tidy(path.read_text()) for path in written.glob("*.pyi")}
