# SPDX-License-Identifier: GPL-3.0-or-later
"""Begin a scheme of your own: write a working one, with a scenario and a test."""

import argparse
import importlib.util
import keyword
import re
import shlex
import sys
from pathlib import Path

from .. import schemes, template
from ..base.errors import InputError
from ..base.tracebacks import is_library_file

NAME = "new"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", help="such as my-relaying")
    parser.add_argument("--out", metavar="DIR", type=Path, help="default: a folder of that name")


def _check_name(name: str) -> None:
    module = name.replace("-", "_")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name):
        raise InputError(
            f"the name is {name!r:.80}, but must be up to 40 letters, digits, - and _ that begin "
            "with a letter. --out gives a folder"
        )
    if schemes.shipped_name(name):
        raise InputError(f"the name is {name}, but must not be a shipped scheme's")
    found = None if module in sys.stdlib_module_names else importlib.util.find_spec(module)
    is_installed = found is not None and is_library_file(found.origin or "")
    if is_installed or module in sys.stdlib_module_names or keyword.iskeyword(module):
        raise InputError(f"the name is {name}, but must be another: Python already has that one")


def run(args: argparse.Namespace) -> int:
    _check_name(args.name)
    folder = args.out or Path(args.name)
    texts = {folder / name: text for name, text in template.files(args.name).items()}
    try:
        for path in (path for path in texts if path.exists() or path.is_symlink()):
            raise InputError(f"{path} exists, and would be lost. Choose another name or folder")
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in texts.items():
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None
    scheme, scenario, test = (shlex.quote(str(path)) for path in texts)
    print(f"Wrote {scheme}, with a scenario and a test. Next:")
    print(f"    cooprelay simulate {scenario}\n    cooprelay check {scenario}")
    python = shlex.quote(sys.executable)
    if not importlib.util.find_spec("pytest"):
        print(f"    {python} -m pip install pytest")
    print(f"    {python} -m pytest {test}")
    return 0
