# SPDX-License-Identifier: GPL-3.0-or-later
"""Send from each radio in turn, print the SNR between all pairs, and propose gains."""

import argparse
import shlex
import time

from ..base.parameters import Number
from ..model.network import Network
from ..testbed.link_budget import LinkBudget
from ..testbed.node.monitor import describe_levels
from ..testbed.radio_settings import GAIN_KEYS
from ..testbed.settings import Testbed
from ..testbed.sounding import Report, Sounding
from . import gains, on_air, options
from .console import print_progress, print_table

NAME = "sound"

_GIVE_UP_SECONDS = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_arguments(parser)
    parser.add_argument("--testbed", metavar="FILE|virtual", required=True, help="the radios")
    parser.add_argument(
        "--role",
        metavar="NAME",
        action="append",
        help="those on this host (default: all); run the command on the other hosts too",
    )
    on_air.add_snr_argument(parser)
    gains.add_arguments(parser)
    parser.add_argument(
        "--give-up",
        metavar="SECONDS",
        default=_GIVE_UP_SECONDS,
        help=f"wait so long for the other hosts (default: {_GIVE_UP_SECONDS})",
    )


def _play(sounding: Sounding, give_up: float) -> None:
    shown_at, role = time.monotonic(), sounding.roles[0]
    with on_air.running(sounding.flowgraph) as ticks:
        for _ in ticks:
            sounding.flowgraph.check_radios()
            status = sounding.status(role)
            if sounding.is_over() or status.seconds > give_up:
                return
            if time.monotonic() > shown_at + 1:
                shown_at = time.monotonic()
                missing = [x for x in sounding.names if x not in (*sounding.reports, role)]
                doing = f"waiting for {', '.join(missing)}" if missing else "measuring"
                print_progress(f"{role}: {'; '.join([doing, *describe_levels(status)])}")


def _print_links(network: Network, budget: LinkBudget, reports: dict[str, Report]) -> None:
    def cell(sender: str, receiver: str) -> str:
        if not budget.is_measured(sender, receiver):
            return "" if sender == receiver else "?"
        return "unheard" if (db := budget.snr_db(sender, receiver)) is None else f"{db:.1f}"

    names = network.names
    rows = [[f"from {sender}", *(cell(sender, name) for name in names)] for sender in names]
    floors = [f"{reports[x].noise_floor:.1f}" if x in reports else "?" for x in names]
    print_table(["SNR (dB) at", *names], [*rows, ["noise floor (dBFS)", *floors]])


def _print_proposal(
    budget: LinkBudget, reports: dict[str, Report], in_file: Testbed, has_faults: bool
) -> None:
    rows, words, has_changes = [], [], False
    for name, proposed in budget.proposal().items():
        rows.append([name])
        for key, new in zip(GAIN_KEYS, proposed, strict=True):
            gain = getattr(reports[name], key)
            rows[-1] += [f"{gain.now:g}", f"{new:g}" + " (its most)" * (new >= gain.most)]
            has_changes |= new != gain.now
            given = getattr(in_file.radios.get(name), key, None)
            is_listed = isinstance(given, tuple) and new == given[0]
            words += [gains.flag_of(key), f"{name}={new:g}"] * (new != given and not is_listed)
    print_table(["role", "tx_gain", "proposed", "rx_gain", "proposed"], rows)
    if has_changes:
        print(f"\nTo try them, give just these gain options: {shlex.join(words) or 'none'}")
        print("Sound again until no change is proposed, and write the gains into the testbed file.")
    elif has_faults:
        print(
            "\nNo gain within the limits of the radios and of the testbed file mends that. Unless "
            "you mean it so, as with a wall, change the attenuators, the antennas or those limits."
        )
    else:
        print("\nNo change of gain is proposed.")


def run(args: argparse.Namespace) -> int:
    give_up = Number(1, 1e6).read("--give-up", args.give_up)
    _, point = on_air.one_point(args, "uhd")
    network = point.network()
    roles = list(dict.fromkeys(args.role or network.names))
    testbed = on_air.open_testbed(
        args.testbed, point, private=not args.role, opens_all=not args.role
    )
    testbed.air.check(network)
    sounding = Sounding(network, gains.applied(testbed, args, roles, network.names), roles)
    _play(sounding, give_up)
    reports = sounding.final_reports()
    budget = LinkBudget(network, reports)
    _print_links(network, budget, reports)
    faults = [f"FIX  {fault}" for fault in budget.faults()]
    notes = [f"note {text}" for text in budget.cautions(testbed.air.has_phase_tone(network))]
    print("", *faults or ["ok   no link is too weak or too strong"], *notes, "", sep="\n")
    _print_proposal(budget, reports, testbed, bool(faults))
    return 1 if faults else 0
