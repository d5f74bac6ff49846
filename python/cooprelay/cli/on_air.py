# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands share that run a single network: transfer, node and doctor."""

import argparse
import dataclasses
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ..air import NOTE_BYTES
from ..base.document import Section
from ..base.notices import holding, idle, tell, without_effect
from ..experiment.loading import read_scenario
from ..experiment.measured import DEFAULT_SNR_DB, set_for_one_snr
from ..experiment.notices import tell_notices
from ..experiment.scenario import SHIPPED, Point, Scenario
from ..media.waveform import WaveformMedium
from ..media.waveform_notices import timing_notices
from ..recording.channel_log import ChannelLog, channel_file
from ..recording.recorder import Recorder, refuse_overwriting
from ..testbed import virtual
from ..testbed.settings import Testbed
from . import options

_POLL_SECONDS = 0.02


def add_snr_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--snr",
        metavar="DB",
        help="the SNR that the nodes are set for, and that simulated links have "
        f"(default: the scenario's if it has just one, else {DEFAULT_SNR_DB:g})",
    )


def add_record_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--record", metavar="DIR", type=Path, help="keep what is received, as SigMF"
    )
    parser.add_argument(
        "--save-channels",
        metavar="DIR",
        type=Path,
        help="keep each round's channel estimates, for sweeps to play",
    )


@contextmanager
def saving_channels(args: argparse.Namespace, flowgraph: Any) -> Iterator[None]:
    """Enter it before the flowgraph starts."""
    logs = []
    with ExitStack() as stack:
        for station in flowgraph.stations.values() if args.save_channels else ():
            log = ChannelLog(flowgraph.top, station, args.save_channels)
            logs.append(stack.enter_context(closing(log)))
        yield
    for log in logs:
        saved = f"Saved the channels of {log.rounds} rounds to {log.path}"
        print(
            saved if log.rounds else f"No round was heard, so there is no {log.path}",
            file=sys.stderr,
        )


def recorder(args: argparse.Namespace, point: Point, roles: Sequence[str]) -> Recorder | None:
    """Return that of --record. No earlier recording or measurement is replaced."""
    for role in roles if args.save_channels else ():
        channel_file(args.save_channels, role)
    if args.record is None:
        return None
    refuse_overwriting(args.record, roles)
    return point.recorder(args.record)


def _unused_keys(given: Section) -> Iterator[str]:
    """Yield what only a sweep reads. Shipped tours have all of it, and most files a `stop`."""
    for key in ("curves", "sweep", "sampling", "stop"):
        held = given.get(key)
        says_something = any(held.values()) if isinstance(held, dict) else held == "importance"
        is_own = key != "stop" and given.folder_of(key) != SHIPPED
        if says_something and (is_own or given.places.get(key) == "--set"):
            yield key


def _for_a_transfer(medium: WaveformMedium) -> WaveformMedium:
    fixed = partial(idle, medium, prefix="waveform.")
    for notice in (
        *fixed("warm_up", because="a transfer counts no trials"),
        *fixed("note_bytes", because=f"a transfer's notes always have {NOTE_BYTES} bytes"),
    ):
        tell(notice.text)
    return dataclasses.replace(medium, note_bytes=NOTE_BYTES, warm_up=WaveformMedium.warm_up)


def one_point(args: argparse.Namespace, medium: str) -> tuple[Scenario, Point]:
    """Read the scenario for its `params`, at one SNR, and tell its notices."""
    name, given = options.scenario_document(args)
    unused = list(_unused_keys(given))
    for key in ("curves", "sweep", "sampling"):
        given.pop(key, None)
    snr_db = set_for_one_snr(given, args.snr)
    given["medium"] = medium
    if medium == "waveform":
        given.section("waveform").setdefault("lanes", "auto")
    scenario = read_scenario(name, given)
    if isinstance(scenario.medium, WaveformMedium):
        scenario = dataclasses.replace(scenario, medium=_for_a_transfer(scenario.medium))
    for key in unused:
        tell(without_effect(key, "this command plays the one network that params gives").text)
    tell_notices(scenario, given)
    return scenario, scenario.point(scenario.scheme.name, snr_db)


def open_testbed(
    source: str, point: Point, private: bool = False, opens_all: bool = False
) -> Testbed:
    """Virtual radios that are `private` meet no other command's, and run as fast as they can.

    With `opens_all`, this process is going to open the radios of all roles.
    """
    own_air = virtual.private_air() | {"header_repeats": "auto"} if private else {}
    network = point.network()
    testbed = virtual.open_testbed(source, network, point.seed, **own_air)
    for notice in testbed.air.header_notices(network):
        tell(notice.text)
    if opens_all and any(testbed.radios[x].host for x in network.names if x in testbed.radios):
        tell(without_effect("host", "only 'measure' starts nodes elsewhere, so all run here").text)
    if source == virtual.NAME:
        for notice in holding(timing_notices(testbed.air, network), "air"):
            tell(notice.text)
    elif point.site:
        tell(
            f"the channel is that of {source}'s radios: channels and geometry only set the nodes "
            "for their mean gains, and spoil their estimates if they ask for that"
        )
    return testbed


def _discard_output_to_a_closed_terminal() -> None:
    for descriptor in (1, 2):
        try:
            os.write(descriptor, b"")
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


@contextmanager
def until_stopped(check: Callable[[], None] = lambda: None) -> Iterator[Iterator[None]]:
    """Yield a loop that calls `check` and ticks, until Ctrl-C, SIGTERM or SIGHUP."""
    signals: list[int] = []

    def ticks() -> Iterator[None]:
        while not signals:
            check()
            yield
            time.sleep(_POLL_SECONDS)

    def note(received: int, _frame: object) -> None:
        signals.append(received)
        _discard_output_to_a_closed_terminal()

    previous = {
        number: signal.signal(number, note)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN  # as under nohup
    }
    try:
        yield ticks()
    finally:
        # From here on a second Ctrl-C acts as usual, should a driver refuse to stop.
        if signal.SIGHUP in signals:  # a closed terminal sends a second one, and may send more
            previous[signal.SIGHUP] = signal.SIG_IGN
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def running(flowgraph: Any) -> Iterator[Iterator[None]]:
    """Run a flowgraph, and yield the loop of `until_stopped`."""
    try:
        with until_stopped(flowgraph.top.raise_failure) as ticks:
            flowgraph.start()
            yield ticks
    finally:
        flowgraph.stop()
