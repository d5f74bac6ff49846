# SPDX-License-Identifier: GPL-3.0-or-later
"""List the schemes and the shipped scenarios, or one scheme's parameters."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import schemes
from ..base.errors import InputError
from ..base.parameters import REQUIRED, as_text, parameters_of
from ..experiment.loading import shipped_scenarios
from ..user_code import catalog
from ..user_code.origins import installed
from ..user_code.replacements import class_origin
from . import console

NAME = "list"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scheme", nargs="?", help="show the parameters of this scheme, FILE.py or FILE.py:Class"
    )


def _print_parameters(table: Callable[..., Any]) -> None:
    for entry in parameters_of(table).values():
        default = "no default" if entry.default is REQUIRED else as_text(entry.default)
        print(f"\n{entry.name}: {default}")
        print(f"    {entry.doc}.\n" * bool(entry.doc) + f"    Must be {entry.kind.describe()}.")


def _title(name: str) -> str:
    """One broken package must not hide the other schemes."""
    try:
        return catalog.scheme(name).title
    except InputError as error:
        return f"cannot be used: {str(error).splitlines()[-1]}"


def run(args: argparse.Namespace) -> int:
    if args.scheme is not None and ".py:" in args.scheme:
        _print_parameters(class_origin(args.scheme, Path()).load())
        return 0
    if args.scheme is not None:
        scheme = catalog.scheme(args.scheme)
        print(f"{scheme.name}: {scheme.title}")
        _print_parameters(scheme.parameters)
        return 0
    titles = [(name, _title(name)) for name in dict.fromkeys([*schemes.NAMES, *installed()])]
    console.print_table(["scheme", ""], titles, text_columns=2)
    print()
    summaries = [
        (name, path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "))
        for name, path in shipped_scenarios().items()
    ]
    console.print_table(["scenario", ""], summaries, text_columns=2)
    return 0
