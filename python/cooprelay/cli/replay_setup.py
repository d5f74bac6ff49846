# SPDX-License-Identifier: GPL-3.0-or-later
"""Who heard a recording: the options of `replay` that stand in for our fields, or change them."""

import argparse
import dataclasses
import functools
from typing import Any

from ..air import NOTE_BYTES, Air, timing_master
from ..base.document import Section
from ..base.errors import InputError
from ..base.notices import tell, without_effect
from ..base.parameters import Choice, Integer, ListOf, as_text, optional, parameters_of, read_value
from ..experiment.loading import SEED, open_document
from ..experiment.scenario import Point
from ..media.waveform import WaveformMedium
from ..model.scheme import SNR_DB, Scheme
from ..recording.dataset import Dataset
from ..recording.recorded import Recording, Setup, has_setup, read_setup
from ..recording.sigmf_files import find_recordings
from ..testbed.settings import ON_RADIOS
from . import on_air, options
from .replay_code import NamedCode

_CHANNELS = ListOf(Integer(0, 2**31), 1, 64)
_SEED = optional(SEED)
_SHARED = ("turnaround", "note_bytes", "guard", "header_repeats", "lanes")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scenario",
        help="the network of another tool's capture, or your own scheme or node to decode with",
    )
    parser.add_argument(
        "--role", metavar="NAME", help="the node that hears a capture, or whose recording to play"
    )
    parser.add_argument(
        "--testbed", metavar="FILE|virtual", help="a capture's air settings; no radio is opened"
    )
    parser.add_argument(
        "--medium",
        metavar="waveform|uhd",
        help="whose air settings a capture has (default: uhd, or waveform if the scenario has it)",
    )
    options.add_set_argument(parser, "waveform.turnaround=0.01")
    parser.add_argument(
        "--snr",
        metavar="DB",
        help="the SNR that the node is set for (default: the recording's, or as for 'node')",
    )
    parser.add_argument("--channels", metavar="N,...", help="the channel of each antenna, from 0")
    parser.add_argument(
        "--seed", metavar="N", help="score by the test bits that 'node' sends with this seed"
    )


def _is_of_the_air(assignment: str) -> bool:
    return assignment.lstrip().startswith("waveform.")


def _changed_air(args: argparse.Namespace) -> dict[str, Any]:
    given = Section()
    options.apply_assignments(given, filter(_is_of_the_air, args.set))
    values = given.section("waveform").read(WaveformMedium)
    acting = {key: values[key] for key in values if key in parameters_of(Air) and key != "advance"}
    for key in sorted(values.keys() - acting.keys()):
        tell(without_effect(f"waveform.{key}", "a replay neither sends nor simulates").text)
    return acting


def _own_setup(
    args: argparse.Namespace, dataset: Dataset, air: dict[str, Any], code: NamedCode
) -> Setup:
    given = Section()
    options.apply_assignments(given, (each for each in args.set if not _is_of_the_air(each)))
    if other := sorted(given.keys() - {"params", "nodes"}):
        raise InputError(
            f"--set changes {other[0]}.{next(iter(given[other[0]]))}, but must name a parameter, "
            f"or after 'waveform.' one of {', '.join(parameters_of(Air))}"
        )
    fields = dataset.fields
    if args.snr is not None:
        fields = fields | {"cooprelay:snr_db": SNR_DB.read("--snr", args.snr)}
    try:
        changes = {"params": given.section("params"), "air": air}
        return read_setup(fields, changes, code.scheme_for(fields), code.node_for(fields))
    except InputError as error:
        raise InputError(f"{dataset.path}: {error}") from None


@dataclasses.dataclass(frozen=True)
class _Described:
    """The network that the options describe."""

    scheme: Scheme[Any]
    point: Point
    role: str
    defaults: dict[str, Any]
    stated: dict[str, Any]
    """Air settings that the user gave, which a capture's core fields do not replace."""

    def setup(self, dataset: Dataset) -> Setup:
        own = {
            "sample_rate": dataset.fields.get("core:sample_rate"),
            "frequency": dataset.frequency,
        }
        values = self.defaults | self.stated
        try:
            for key, value in own.items():
                if key not in self.stated and value is not None:
                    values[key] = parameters_of(Air)[key].kind.read(f"core:{key}", value)
            air = Air(**values)
        except InputError as error:
            raise InputError(
                f"{dataset.path}: {error}. --set waveform.KEY=VALUE gives an air setting"
            ) from None
        for key in (key for key in own if own[key] is None and key not in self.stated):
            tell(
                f"{dataset.path} has no core:{key}, so {as_text(getattr(air, key))} is assumed; "
                f"--set waveform.{key}=HZ gives another"
            )
        if abs((dataset.frequency or air.frequency) / air.frequency - 1) > air.tolerance_ppm * 1e-6:
            tell(
                f"{dataset.path} was tuned to {as_text(dataset.frequency)} Hz, but the network's "
                f"frequency is {as_text(air.frequency)}; bursts are searched at the centre only"
            )
        return Setup(self.scheme, self.point.network(), air, self.role)


def _medium(args: argparse.Namespace, scenario: Section) -> str:
    is_simulated = scenario.get("medium") == "waveform" or scenario.section("waveform")
    usual = "waveform" if is_simulated and args.testbed is None else "uhd"
    medium: str = Choice("waveform", "uhd").read("--medium", args.medium or usual)
    if args.testbed is not None and medium != "uhd":
        raise InputError(f"--medium is {medium}, but with --testbed it must be uhd")
    return medium


def _describe(args: argparse.Namespace, capture: Dataset, air: dict[str, Any]) -> _Described:
    _, scenario = open_document(args.scenario)
    medium = _medium(args, scenario)
    assignments = [each for each in args.set if not _is_of_the_air(each)]
    if medium == "waveform":  # one_point would call these idle, as they are in a transfer
        for key in ("warm_up", "note_bytes"):
            assignments.append(f"waveform.{key}={getattr(WaveformMedium, key)}")
    read, point = on_air.one_point(argparse.Namespace(**vars(args) | {"set": assignments}), medium)
    described = functools.partial(_Described, read.scheme, point, args.role)
    network = point.network()
    if args.role is None:
        raise InputError(
            f"{capture.path} does not say who heard it, so give --role: {', '.join(network.names)}"
        )
    network.index(args.role)
    if medium == "waveform":
        written = scenario.section("waveform")
        stated = {k: read_value(Air, k, written[k]) for k in written if k in parameters_of(Air)}
        return described({}, stated | air)
    if args.testbed is None:
        return described(ON_RADIOS, air)
    testbed = on_air.open_testbed(args.testbed, point)
    return described({}, dataclasses.asdict(testbed.air) | air)


def open_recordings(args: argparse.Namespace) -> list[Recording]:
    """Return the recordings to play, each with the options that concern it applied."""
    seed, air = _SEED.read("--seed", args.seed), _changed_air(args)
    channels = None
    if args.channels is not None:
        channels = _CHANNELS.read("--channels", args.channels.strip("[]").split(","))
    datasets = [Dataset(path) for path in find_recordings(args.recording)]
    captures = dict.fromkeys(d for d in datasets if args.scenario is not None and not has_setup(d))
    described = _describe(args, next(iter(captures)), air) if captures else None
    nodes = {
        each: args.role if each in captures else each.fields.get("cooprelay:node", args.role)
        for each in datasets
    }
    if args.role not in (None, *nodes.values()):
        names = " or ".join(dict.fromkeys(map(str, nodes.values())))
        raise InputError(f"--role is {args.role}, but must be {names}, as in {args.recording}")
    code = NamedCode(None if captures else args.scenario, args.set)
    setups = {
        each: described.setup(each)
        if described and each in captures
        else _own_setup(args, each, air, code)
        for each in datasets
        if args.role in (None, nodes[each])
    }
    for option in () if captures else ("scenario", "testbed", "medium"):
        if getattr(args, option) is not None and not (option == "scenario" and code.is_used):
            reason = "the recording names its own network and air, which --set changes"
            tell(without_effect(f"--{option}", reason).text)
    code.tell_unused()
    recordings = [
        Recording(dataset, setup, channels=channels, seed=seed) for dataset, setup in setups.items()
    ]
    if seed is not None and not any(one.node in one.network.ends for one in recordings):
        tell(without_effect("--seed", "a relay decides no payload").text)
    return recordings


def assumed_schedule(capture: Recording) -> str:
    """Say which schedule a capture was searched for, and how to give another."""
    settings = ", ".join(f"{key} {as_text(getattr(capture.air, key))}" for key in _SHARED)
    return (
        f"that of {capture.scheme.name} with {settings}. Give the run's --scenario and --set, and "
        "its --testbed FILE, --testbed virtual or --medium waveform. For a simulated transfer, add "
        f"--set waveform.note_bytes={NOTE_BYTES} --set waveform.lanes=auto."
    )


def without_bursts(capture: Recording) -> str:
    """Say what to check if nothing at all was found in a capture."""
    if capture.node == timing_master(capture.network):
        return (
            f"{capture.node} sets the network's time and searches for no burst, so the capture "
            "must begin with the first sample that it received."
        )
    air = capture.air
    return (
        f"The capture must have the network's sample_rate, its carrier within tolerance_ppm "
        f"({as_text(air.tolerance_ppm)}) of the centre, and its guard ({air.guard}) and "
        f"header_repeats ({air.header_repeats})."
    )
