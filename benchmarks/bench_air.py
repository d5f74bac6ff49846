# SPDX-License-Identifier: GPL-3.0-or-later
"""The air receiver alone, and each node from samples to samples, on what it hears at 20 dB."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import gnuradio.blocks as stock
import numpy as np
from gnuradio import cooprelay, gr
from gnuradio.cooprelay.air import Air, Station
from gnuradio.cooprelay.media.waveform import WaveformFlowgraph, WaveformMedium
from gnuradio.cooprelay.model.network import Network
from gnuradio.cooprelay.recording.recorder import DATA, Recorder
from gnuradio.cooprelay.user_code import catalog

from .air_loss import CASES
from .harness import Figure, one_core

SNR_DB = 20
SAMPLES = 1_000_000
AIR = Air()


def _speed(build: Callable[[Any], None]) -> float:
    """Return million samples per antenna and CPU second, without the flowgraph's making."""
    seconds = []
    for _ in range(3):
        top = gr.top_block()
        build(top)
        with one_core():
            started = time.process_time()
            top.run()
            seconds.append(time.process_time() - started)
    return SAMPLES / min(seconds) / 1e6


def _streams(path: Path, antennas: int) -> list[Any]:
    """A node that never listens has no recording, and gets silence."""
    if not path.exists():
        return [stock.vector_source_c([0] * SAMPLES) for _ in range(antennas)]
    samples = np.fromfile(path, np.complex64, SAMPLES * antennas).reshape(SAMPLES, antennas)
    return [stock.vector_source_c(column.tolist()) for column in samples.T]


def _receiver(network: Network, index: int, path: Path, top: Any) -> None:
    receiver = cooprelay.air_receiver(AIR.config(network), index)
    for antenna, port in enumerate(_streams(path, network.nodes[index].receive_antennas)):
        top.connect(port, (receiver, antenna))


def _node(network: Network, index: int, path: Path, top: Any) -> None:
    node = network.nodes[index]
    station = Station(top, network, node.name, AIR, continuous=True)
    first, *others = _streams(path, node.receive_antennas)
    # Its own output, muted, keeps the receiver from ending before the node has done its work.
    paced = stock.add_cc()
    top.connect(first, paced, station.receiver)
    top.connect((station.transmitter, 0), stock.mute_cc(True), (paced, 1))
    for antenna, port in enumerate(others, 1):
        top.connect(port, (station.receiver, antenna))
    for antenna in range(1, node.transmit_antennas):
        top.connect((station.transmitter, antenna), stock.null_sink(gr.sizeof_gr_complex))
    for number, flow in enumerate(network.flows):
        if flow.source == node.name:
            payload = cooprelay.random_payload(flow.bits, 1, number)
            top.msg_connect(station.node, "request", payload, "request")
            top.msg_connect(payload, "payload", station.node, "payload")


def _scheme_figures(name: str, params: dict[str, Any], folder: Path) -> Iterator[Figure]:
    network = catalog.network(name, SNR_DB, **params)
    rounds = range(SAMPLES // AIR.config(network).round_samples() + 1)
    recorder = Recorder(folder, name, catalog.scheme(name).parameters(**params), SNR_DB)
    medium = WaveformMedium(warm_up=0)
    WaveformFlowgraph(network, 1, rounds, medium, recorder=recorder).run()
    for part, build, at_least in (("air receiver", _receiver, 20), ("node", _node, 2)):
        speeds = {
            node: _speed(partial(build, network, index, folder / f"{node}{DATA}"))
            for index, node in enumerate(network.names)
        }
        detail = ", ".join(f"{node} {speed:.3g}" for node, speed in speeds.items())
        yield Figure(
            f"{name}, slowest {part}", min(speeds.values()), "Msample/s", at_least, detail=detail
        )


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        noise = Path(folder, "noise")
        np.random.default_rng(1).standard_normal(2 * SAMPLES, np.float32).tofile(noise)
        speed = _speed(partial(_receiver, catalog.network("dd-ofdm", SNR_DB), 1, noise))
        yield Figure("air receiver, searching", speed, "Msample/s", at_least=20)
        for case in CASES:
            yield from _scheme_figures(case.scheme, case.params, Path(folder, case.scheme))
