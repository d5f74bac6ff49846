# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that several commands share."""

import argparse
from collections.abc import Iterable
from contextlib import AbstractContextManager

from ..base import document
from ..base.document import Section
from ..base.errors import InputError
from ..base.parameters import Unquoted
from ..experiment.loading import change, open_document, read_and_tell
from ..experiment.pool import Workers
from ..experiment.scenario import Scenario
from ..experiment.workers import WORKERS, open_workers


def add_set_argument(parser: argparse.ArgumentParser, example: str) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=f"change a parameter (si_db=-20), or with a dot another key ({example})",
    )


def add_at_argument(parser: argparse._ActionsContainer, text: str) -> None:
    parser.add_argument("--at", action="append", default=[], metavar="KEY=VALUE", help=text)


def add_curve_argument(parser: argparse._ActionsContainer, text: str) -> None:
    parser.add_argument("--curve", action="append", default=[], metavar="NAME", help=text)


def at_values(args: argparse.Namespace) -> dict[str, str]:
    for given in (given for given in args.at if "=" not in given):
        raise InputError(f"--at is {given!r}, but must be KEY=VALUE")
    return {key.strip(): text for key, _, text in (given.partition("=") for given in args.at)}


def at_lists(args: argparse.Namespace) -> dict[str, list[str]]:
    return {key: document.split_list(text, "--at") for key, text in at_values(args).items()}


def add_scenario_arguments(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument(
        "scenario",
        nargs=None if required else "?",
        help="a YAML file, a name from 'cooprelay list', or a FILE.py that defines SCHEME",
    )
    add_set_argument(parser, "stop.rel_error=0.05")
    parser.add_argument("--seed", metavar="N", help="the seed of all random numbers")


def scenario_document(args: argparse.Namespace) -> tuple[str, Section]:
    """Return the scenario's name and unchecked contents, with --set and --seed applied."""
    name, given = open_document(args.scenario)
    apply_assignments(given, args.set)
    if args.seed is not None:
        given.put("seed", args.seed, "--seed")
    return name, given


def apply_assignments(given: Section, assignments: Iterable[str], option: str = "--set") -> None:
    """Make the changes of --set."""
    for assignment in assignments:
        path, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"{option} is {assignment!r}, but must be KEY=VALUE")
        is_yaml = text.lstrip().startswith(("[", "{", "'", '"'))
        value = document.parse(text, option) if is_yaml else Unquoted(text.strip())
        if path.lstrip().startswith("sweep.") and "," in text and not is_yaml:
            value = document.split_list(text, option)
        change(given, path.strip() if "." in path else f"params.{path.strip()}", value, option)


def add_sweep_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("--snr", metavar="DB", help="start:step:stop, or a list such as 10,15")
    parser.add_argument("--trials", metavar="N", help="run exactly this many per point")
    parser.add_argument("--medium", metavar="link|waveform", help="what is between the nodes")
    parser.add_argument(
        "--sampling", metavar="plain|importance", help="importance reaches rare errors sooner"
    )


def sweep_document(args: argparse.Namespace) -> tuple[str, Section]:
    """Return what `scenario_document` does, with the options of `add_sweep_arguments` applied."""
    name, given = scenario_document(args)
    if args.snr is not None:
        given.put("snr_db", document.split_list(args.snr, "--snr"), "--snr")
    if args.trials is not None:
        change(given, "stop.trials", args.trials, "--trials")
    for key in ("medium", "sampling"):
        if getattr(args, key) is not None:
            given.put(key, getattr(args, key), f"--{key}")
    return name, given


def sweep_scenario(args: argparse.Namespace) -> Scenario:
    return read_and_tell(*sweep_document(args))


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", help="local processes (default: one per core)")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
    )


def workers(args: argparse.Namespace) -> AbstractContextManager[Workers]:
    return open_workers(WORKERS.read("--workers", args.workers), args.scheduler)
