# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording, played through the same air receiver and node that first heard it."""

import dataclasses
import functools
from typing import Any

import gnuradio.blocks as stock
import numpy as np
import pmt
from gnuradio import gr

from ..air import Station
from ..base.errors import RunError
from ..base.listener import Listener
from ..base.supervised import SupervisedTopBlock, run_to_end
from ..model.counter import count_errors
from ..model.description import Flow
from .recorded import Bits, Recording, Setup
from .sigmf_files import find_recordings

__all__ = ["Bits", "Decoded", "Recording", "ReplayFlowgraph", "Setup", "find_recordings"]


def _trials_of(position: dict[str, Any]) -> range:
    return range(position["round"], position["round"] + position["lanes"])


class _Player(gr.sync_block):
    """Gives a sample for each one of the station's transmitter, so as not to outrun the node."""

    def __init__(self, recording: Recording) -> None:
        super().__init__("cooprelay_player", [np.complex64], [np.complex64] * recording.antennas)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._chunks = recording.chunks(0, len(recording))
        self._held = np.empty((0, recording.antennas), np.complex64)
        self.fault: Exception | None = None
        self._times = sorted(recording.times.items(), reverse=True)

    def work(self, _inputs: list[Any], outputs: list[Any]) -> int:
        try:
            if len(self._held) == 0:
                self._held = next(self._chunks)
        except StopIteration:
            return -1
        except (OSError, ValueError) as error:  # raised from here, it would hang the flowgraph
            self.fault = error
            return -1
        start, count = self.nitems_written(0), min(len(outputs[0]), len(self._held))
        samples, self._held = self._held[:count], self._held[count:]
        for output, values in zip(outputs, samples.T, strict=True):
            output[:count] = values
        while self._times and self._times[-1][0] < start + count:
            offset, (seconds, fraction) = self._times.pop()
            time = pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(fraction))
            self.add_item_tag(0, offset, pmt.intern("rx_time"), time)
        return int(count)


@dataclasses.dataclass
class Decoded:
    """What a destination made of a recording. Errors count in rounds whose payload is known."""

    flow: Flow
    bits: dict[int, Bits] = dataclasses.field(default_factory=dict)
    """Packed, by trial: without lanes, that is by round."""
    heard: set[int] = dataclasses.field(default_factory=set)
    """The trials in which one of the scheme's slots had a burst. The others' bits are guesses."""

    def keep(self, message: Any) -> None:
        """Take a `decided` PDU. A late frame goes under the round in which it was offered."""
        position = pmt.to_python(pmt.car(message))
        trials = _trials_of(position)
        lanes = np.packbits(pmt.to_python(pmt.cdr(message)).reshape(len(trials), -1), axis=1)
        delays = np.asarray(position.get("delays", np.zeros(len(trials))), int)
        for lane in np.flatnonzero(delays >= 0):
            self.bits[trials[lane] - int(delays[lane]) * len(trials)] = lanes[lane]

    def errors(self, sent: dict[int, Bits], unit_bits: int) -> tuple[int, int]:
        """Return the wrong units, and all."""
        rounds = self.bits.keys() & sent.keys()
        unpack = functools.partial(np.unpackbits, count=self.flow.bits)
        wrong = sum(count_errors(unpack(sent[n]), unpack(self.bits[n]), unit_bits) for n in rounds)
        return wrong, len(rounds) * self.flow.bits // unit_bits


class ReplayFlowgraph:
    """A recording into its node's station. Connect anything else to `station` before `run`.

    `decodings` has each flow that ends at the node, and `decoded` is the first of them.
    """

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.top = SupervisedTopBlock("cooprelay replay")
        network, name = recording.network, recording.node
        self.station = Station(
            self.top, network, name, recording.air, rounds=recording.rounds, continuous=True
        )
        self._player = _Player(recording)
        self.top.connect((self.station.transmitter, 0), self._player)
        for antenna in range(1, network.nodes[network.index(name)].transmit_antennas):
            self.top.connect(
                (self.station.transmitter, antenna), stock.null_sink(gr.sizeof_gr_complex)
            )
        for antenna in range(recording.antennas):
            self.top.connect((self._player, antenna), (self.station.receiver, antenna))

        self._listeners: list[Listener] = []
        for flow in network.flows_from(name):
            recording.sent(flow)  # a file that cannot be read must not raise in a block
            self._listen(self.station.node, "request", functools.partial(self._answer, flow))
        self.decodings = [Decoded(flow) for flow in network.flows_to(name)]
        self.decoded = next(iter(self.decodings), None)
        for decoded in self.decodings:
            self._listen(self.station.node, network.port("decided", decoded.flow), decoded.keep)
            self._listen(self.station.receiver, "bursts", functools.partial(self._mark, decoded))

    def _listen(self, block: Any, port: str, handle: Any) -> None:
        self._listeners.append(Listener(handle))
        self._listeners[-1].listen_to(self.top, block, port)

    def _answer(self, flow: Flow, request: Any) -> None:
        trials = _trials_of(pmt.to_python(request))
        sent, unknown = self.recording.sent(flow, trials), np.zeros(1, np.uint8)
        bits = [np.unpackbits(sent.get(number, unknown), count=flow.bits) for number in trials]
        payload = pmt.cons(request, pmt.to_pmt(np.concatenate(bits)))
        self.station.node._post(pmt.intern(self.recording.network.port("payload", flow)), payload)

    def _mark(self, decoded: Decoded, message: Any) -> None:
        burst = pmt.to_python(message)
        if burst["slot"] < len(self.recording.network.slots):
            decoded.heard.update(_trials_of(burst))

    def run(self) -> None:
        run_to_end(self.top)
        for listener in self._listeners:
            listener.drain()
        if self._player.fault:
            raise RunError(
                f"cannot read the samples of {self.recording.path}: {self._player.fault}"
            )
        if rejected := self.station.node.rejected():
            raise RunError(f"{self.recording.node} rejected {rejected} messages; see the log")
