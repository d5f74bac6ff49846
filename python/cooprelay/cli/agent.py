# SPDX-License-Identifier: GPL-3.0-or-later
"""Play one role for 'cooprelay measure', which starts this command itself."""

import argparse
import os

from ..base.errors import InputError
from ..campaign.agent import serve

NAME = "agent"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--role", metavar="NAME", required=True, help="which node this is")


def run(args: argparse.Namespace) -> int:
    if os.isatty(0):
        raise InputError("only 'cooprelay measure' starts an agent. To run a node, use 'node'")
    serve(args.role)
    return 0
