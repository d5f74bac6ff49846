# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a recording again, with the air receiver and node that heard it."""

import argparse
import os
import sys
from contextlib import ExitStack, closing, redirect_stdout
from pathlib import Path

from .._native.blocks import packet_receiver
from ..base.errors import InputError, RunError
from ..recording.recorded import has_setup
from ..recording.replay import Decoded, Recording, ReplayFlowgraph
from ..recording.sample_types import doubt_of_the_datatype
from ..recording.sigmf_files import ARCHIVES, Stored
from ..transfer.files import FileReceiver, Output
from ..transfer.packets import packet_format
from . import console, replay_setup

NAME = "replay"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "recording", type=Path, help="a folder, a .sigmf archive, or one node's .sigmf-meta"
    )
    parser.add_argument(
        "--file", metavar="OUT", type=Path, help="write the file that a recorded transfer carried"
    )
    parser.add_argument(
        "--bits", metavar="OUT", type=Path, help="write the decided bits, each trial in whole bytes"
    )
    parser.add_argument("--flow", metavar="NAME", help="of --file and --bits (default: the first)")
    replay_setup.add_arguments(parser)


def _destination(recordings: list[Recording], option: str, flow: str | None) -> Recording:
    """Return the one recording that an output can come from."""
    ends = [one for one in recordings if one.network.flows_to(one.node)]
    if flow is not None:
        ends = [one for one in recordings if one.node == one.network.flow(flow).destination]
    elif len(ends) > 1:
        ends = [one for one in ends if one.node == one.network.flows[0].destination]
    if len(ends) != 1:
        raise InputError(f"{option} needs the recording of one destination, not of {len(ends)}")
    return ends[0]


def _schedule(recording: Recording) -> str:
    if has_setup(recording.dataset):
        return "the one that cooprelay:params and cooprelay:air describe, with any --set."
    return replay_setup.assumed_schedule(recording)


def _print_bursts(flowgraph: ReplayFlowgraph) -> None:
    recording, status = flowgraph.recording, flowgraph.station.receiver.status()
    seconds = len(recording) / recording.air.sample_rate
    print(
        f"{recording.path}: {recording.scheme.name} at {recording.node}, {seconds:.2f} s, "
        f"{status.rounds} rounds, carrier offset {status.offset_hz:+.0f} Hz; "
        f"{status.bad_headers} weak headers, {status.missed_slots} missed slots, {status.gaps} gaps"
    )
    senders = zip(recording.network.names, status.heard, status.snr_db, strict=True)
    if rows := [[name, str(count), f"{snr:.1f}"] for name, count, snr in senders if count]:
        console.print_table(["from", "bursts", "last SNR (dB)"], rows)
    elif status.acquisitions:
        print("A header was found, but no whole slot was read.")
    elif not status.foreign_bursts:
        print("No burst was found.")
    if status.mirrored_bursts:
        print(f"{status.mirrored_bursts} bursts can be read only with I and Q swapped.")
    if status.clipped_bursts:
        print(f"{status.clipped_bursts} bursts reach full scale, where a radio clips them.")
    if status.foreign_bursts:
        print(f"{status.foreign_bursts} bursts are of another schedule than {_schedule(recording)}")
    elif not (status.acquisitions or status.bursts):
        if not status.mirrored_bursts and (doubt := doubt_of_the_datatype(recording)):
            print(doubt)
        elif not has_setup(recording.dataset):
            print(replay_setup.without_bursts(recording))


def _why_nothing_decoded(flowgraph: ReplayFlowgraph) -> str:
    status = flowgraph.station.receiver.status()
    if status.rounds:
        return "the recording ends before a round does"
    if status.acquisitions:
        return "the bursts are of later rounds than cooprelay:rounds names"
    return f"{flowgraph.recording.node} never locked to a round"


def _print_errors(recording: Recording, decoded: Decoded) -> None:
    sent = recording.sent(decoded.flow, decoded.bits)
    rates = []
    for metric in recording.network.metrics:
        if metric.needs_only_payload and not metric.flow:
            wrong, units = decoded.errors(sent, metric.unit_bits or decoded.flow.bits)
            rates += [f"{metric.name} {wrong / units:.3e} ({wrong} of {units})"] if units else []
    unit = "trials" if recording.air.lanes else "rounds"
    unit = "frames" if recording.network.rounds > 1 else unit
    unit += f" of {decoded.flow.key}" * (len(recording.network.flows_to(recording.node)) > 1)
    print(f"{len(decoded.bits)} {unit} decoded" + (f": {', '.join(rates)}" if rates else "."))
    if guessed := {n: sent[n] for n in decoded.bits.keys() - decoded.heard if n in sent}:
        print(
            f"In {len(guessed)} of them no burst was heard, "
            f"which makes {decoded.errors(guessed, 1)[0]} of the wrong bits."
        )
    if lack := recording.payload_lack(decoded.flow, decoded.bits):
        print(f"{'Not all are' if rates else 'None is'} scored: {lack}.")
        if not Stored(recording.payload_path(decoded.flow)).exists():
            print("If 'cooprelay node' sent its test bits, give its --seed, which is 1 by default.")
    for flow in recording.network.flows:
        if flow.source == recording.node and (lack := recording.payload_lack(flow, decoded.bits)):
            print(f"{recording.node} took zeros for its own bits, which adds errors: {lack}.")


def _replay(
    recording: Recording, flow: str | None, file: Output | None, bits: Output | None
) -> bool:
    """Return whether any burst was found."""
    flowgraph = ReplayFlowgraph(recording)
    named = (each for each in flowgraph.decodings if each.flow.key == flow)
    decoded, receiver = next(named, flowgraph.decoded), None
    if file and decoded:
        # Not attach_receiver: the transmitter, which asks for acknowledgements, ends before the
        # node does, and its end would cost the packets of the last round.
        packets = packet_receiver(**packet_format(recording.network, recording.air, decoded.flow))
        port = recording.network.port("decided", decoded.flow)
        flowgraph.top.msg_connect(flowgraph.station.node, port, packets, "decided")
        receiver = FileReceiver(flowgraph.top, file, packets)
    flowgraph.run()
    _print_bursts(flowgraph)
    for each in (each for each in flowgraph.decodings if each.bits):
        _print_errors(recording, each)
    if decoded and not decoded.bits:
        reason = _why_nothing_decoded(flowgraph)
        if output := file or bits:
            raise RunError(f"no round was decoded: {reason}. {output.path} was not written")
        print(f"No round was decoded: {reason}.")
    if bits and decoded:
        in_order = sorted(decoded.bits) if recording.network.rounds > 1 else decoded.bits
        for packed in map(decoded.bits.__getitem__, in_order):
            bits.write(packed.tobytes())
        bits.publish()
        print(f"Wrote {bits.path}")
    if file and receiver:
        receiver.drain()
        if not receiver.is_verified:
            raise receiver.failure("the recording ended")
        file.publish()
        print(f"Wrote {file.path}: {receiver.size} bytes, SHA-256 verified")
    return flowgraph.station.receiver.status().bursts > 0


def _files_of(recording: Recording) -> list[Path]:
    payloads = [recording.payload_path(flow) for flow in recording.network.flows]
    return [recording.dataset.data.path, *payloads]


def run(args: argparse.Namespace) -> int:
    recordings = replay_setup.open_recordings(args)
    wanted = "--file" if args.file else "--bits" if args.bits else None
    destination = _destination(recordings, wanted, args.flow) if wanted else None
    if args.flow is not None and not wanted:
        raise InputError(f"--flow {args.flow} needs --file or --bits")
    if args.file and destination and not destination.air.note_bytes:
        raise InputError(
            f"--file needs the recording of a transfer, and {destination.path} is none: "
            "its note_bytes is 0"
        )
    read = {os.path.realpath(path) for one in recordings for path in _files_of(one)}
    for path in (each for each in (args.file, args.bits) if each):
        is_named_so = path.suffix.startswith(".sigmf") or path.name.lower().endswith(ARCHIVES)
        if is_named_so or os.path.realpath(path) in read:
            raise InputError(f"{path} is the name of a recording, which is never overwritten")
    with ExitStack() as stack:
        outputs = [
            stack.enter_context(closing(Output(path))) if path else None
            for path in (args.file, args.bits)
        ]
        if any(output and output.is_device for output in outputs):
            stack.enter_context(redirect_stdout(sys.stderr))  # keep the report out of the data
        found = [
            _replay(one, args.flow, *(outputs if one is destination else (None, None)))
            for one in recordings
        ]
    return 0 if any(found) else 1
