# SPDX-License-Identifier: GPL-3.0-or-later
"""The testbed that needs no file: a virtual USRP for each node, and the scheme's links between."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..air import Air
from ..air.channels import paths_of
from ..schemes.network import Network, Node
from .testbed import ON_RADIOS, VIRTUAL_TYPE, Radio, Testbed, load_testbed

NAME = "virtual"

_PATH_DB = -20  # of a link with gain 1, so that strong links do not clip
_PPM = (0, 3.1, -4.3, 1.7, -2.2, 4.8, -0.9, 2.6, -3.5, 0.4)
_STEP = 0.002
# A host's answer takes a step, so this leaves more than one to spare.
_AIR = Air(**ON_RADIOS | {"turnaround": 0.005, "start_delay": 0.01})  # type: ignore[arg-type]


def _decibels(power: float) -> str:
    return f"{10 * math.log10(max(power, 1e-25)):.4f}"


def _model(node: Node) -> dict[str, object]:
    """No B210 has more than two channels, and two of them cannot be joined; two X310s can."""
    antennas = max(node.transmit_antennas, node.receive_antennas)
    return {"product": "B210"} if antennas <= 2 else {"product": "X310", "channels": 4}


def _device(network: Network, index: int, shared: dict[str, object]) -> str:
    node = network.nodes[index]
    # The signal fills half of the band, and so meets half of the noise.
    noise = 2 * node.noise * _AIR.amplitude**2 * 10 ** (_PATH_DB / 10)
    arguments = {"type": VIRTUAL_TYPE, "serial": node.name, **_model(node), **shared}
    arguments |= {"ppm": _PPM[index % len(_PPM)], "noise_db": _decibels(min(noise, 1e5))}
    arguments |= {"path_db": "off", f"path_db.{node.name}": _PATH_DB}
    for link in (path.link for path in paths_of(network, {})):
        if link.receiver == node.name:
            arguments[f"path_db.{link.sender}"] = _PATH_DB
            arguments[f"taps_db.{link.sender}"] = "/".join(map(_decibels, link.taps))
    return ",".join(f"{key}={value}" for key, value in arguments.items())


def virtual_testbed(
    network: Network,
    seed: int,
    air: str = "default",
    speed: float = 1,
    lanes: int | str | None = None,
) -> Testbed:
    """Return B210s with clocks of their own, and with the network's mean SNR on every link.

    Args:
        air: Radios hear those with the same name, in any process.
        speed: The most seconds of the air for one of the wall.
        lanes: As in `Air`.
    """
    shared = {"air": air, "seed": seed % 10**15, "speed": speed, "step": _STEP, "patience": 30}
    radios = {
        node.name: Radio(_device(network, index, shared), tx_gain=0, rx_gain=0)
        for index, node in enumerate(network.nodes)
    }
    return Testbed(NAME, replace(_AIR, lanes=lanes), radios)


def open_testbed(source: str, network: Network, seed: int = 1, **own_air: Any) -> Testbed:
    """Return what `--testbed` names, without opening a radio.

    `virtual` never means a file, so that it never radiates; write ./virtual for one.
    """
    if source != NAME:
        return load_testbed(Path(source))
    return virtual_testbed(network, seed, lanes="auto", **own_air)
