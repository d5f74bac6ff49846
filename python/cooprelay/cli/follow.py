# SPDX-License-Identifier: GPL-3.0-or-later
"""`node --campaign`: the node follows the plan of `measure` by its host's clock."""

import argparse
import math
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..base.errors import InputError, unknown
from ..base.notices import tell, without_effect
from ..campaign.measuring import DWELL, USUAL_DWELL
from ..campaign.plan import Plan
from ..campaign.player import CHANNELS, RECORDINGS, Player
from ..campaign.timetable import Follower, Timetable
from ..experiment import store
from ..experiment.axis import point_label
from ..experiment.folders import folder_for, make_folder
from ..experiment.scenario import Scenario
from ..testbed.node.saving import NodeLog
from . import measure, on_air
from .console import Announce, print_progress

# What a node that follows a plan has no use for.
_OF_A_SINGLE_RUN = (
    *("send", "receive", "udp_in", "udp_out", "tun", "flow", "rounds", "give_up", "gui"),
    *("commands", "tx_gain", "rx_gain"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a campaign without 'measure'")
    group.add_argument(
        "--campaign",
        action="store_true",
        help="step through all points by the clock; the next four options imply it",
    )
    measure.add_plan_arguments(group)


def is_asked_for(args: argparse.Namespace) -> bool:
    return any([args.campaign, args.sweep, args.trials, args.curve, args.dwell])


def _in_words(event: str, fields: Mapping[str, Any]) -> str:
    if event == "ready":
        first, end = (
            time.strftime("%H:%M:%S", time.localtime(fields[x])) for x in ("first_visit", "end")
        )
        return f"ready; {fields['visits']} visits, from {first} to {end}"
    point = point_label(fields["curve"], fields["place"])
    heard = ", ".join(f"{name} {db:.1f} dB" for name, db in fields["snr_db"].items())
    parts = [point, f"SNR from {heard}" if heard else "nobody heard"]
    parts += [f"{fields['counted_rounds']} rounds counted"] * (fields["counted_rounds"] is not None)
    parts += ["left out, because the node was not ready in time"] * (fields["ended"] == "late")
    other_plan = "Give them the same --sweep, --curve, --trials and --dwell too."
    return " ".join(
        ["; ".join(parts) + ".", *fields["advice"], *[other_plan] * bool(fields["differences"])]
    )


def _claim(folder: Path, scenario: Scenario) -> None:
    make_folder(folder)
    held = folder / store.SCENARIO
    if held.exists() and held.read_bytes() != scenario.to_yaml(folder).encode():
        raise InputError(f"{folder} holds a different scenario. Choose another folder")
    store.write_scenario(folder, scenario)


def run(args: argparse.Namespace, seconds: float | None, announce: Announce) -> int:
    for name in (name for name in _OF_A_SINGLE_RUN if getattr(args, name)):
        raise InputError(f"--{name.replace('_', '-')} is for a single run, and not for a campaign")
    task = measure.read_plan(args)
    scenario, plan = task.scenario, Plan.of(task, is_alone=True)
    if args.role not in plan.roles():
        raise unknown("role", args.role, plan.roles())
    dwell = args.dwell and DWELL.read("--dwell", args.dwell)
    timetable = Timetable(plan, scenario.stop, dwell, USUAL_DWELL)
    if scenario.stop.rel_error:
        tell(without_effect("rel_error", "only a destination knows it. Give --trials").text)
    folder = args.out or folder_for(
        Path("results"), f"{scenario.name}-{args.role}", scenario.digest
    )
    _claim(folder, scenario)
    keeps = {RECORDINGS: args.record, CHANNELS: args.save_channels}

    def report(event: str, fields: Mapping[str, Any]) -> None:
        announce(event, fields)
        if event != "status":
            print_progress(f"{args.role}: {_in_words(event, fields)}")

    player = Player(plan, args.role, {kind: x for kind, x in keeps.items() if x})
    ending = "failed"
    try:
        with on_air.until_stopped() as ticks:
            code = plan.code(scenario, is_sounded=False)
            Follower(player, timetable, NodeLog(folder, args.role), code, report).run(
                ticks, seconds or math.inf
            )
        ending = "done"
    except KeyboardInterrupt:
        ending = "stopped"
    finally:
        announce("end", {"role": args.role, "ended": ending})
    print(
        f"{args.role}: {ending}. Give {folder} and the other nodes' folders to 'cooprelay merge'."
    )
    return 0
