# SPDX-License-Identifier: GPL-3.0-or-later
"""The testbed that needs no file: a virtual USRP for each node, and the scheme's links between."""

import math
import secrets
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..air import SAMPLES_PER_SYMBOL, Air, timing_master
from ..air.headers import USUAL_REPEATS
from ..air.hops import require_connected
from ..base.decibels import to_db
from ..base.errors import InputError
from ..channel.link import Link
from ..model.description import Node
from ..model.network import Network
from .radio_settings import VIRTUAL_TYPE, Radio
from .settings import ON_RADIOS, Testbed, load_testbed

NAME = "virtual"

_PATH_DB = -20  # of a link with gain 1, so that strong links do not clip
_STRONGEST_DB = 10  # of a link at that level, which leaves room for its peaks
_NO_TAP = "-300"
_PPM = (0, 3.1, -4.3, 1.7, -2.2, 4.8, -0.9, 2.6, -3.5, 0.4)
_STEP = 0.002
# A host's answer takes a step, so this leaves more than one to spare.
_AIR = Air(**ON_RADIOS | {"turnaround": 0.005, "start_delay": 0.01})  # type: ignore[arg-type]


def _decibels(power: float) -> str:
    return f"{10 * math.log10(max(power, 1e-25)):.4f}"


def _has_two_boards(node: Node) -> bool:
    """No B210 has more than two channels, and two of them cannot be joined; two X310s can."""
    return max(node.transmit_antennas, node.receive_antennas) > 2


def _model(node: Node, ppm: float) -> dict[str, object]:
    if _has_two_boards(node):
        boards = {"addr0": node.name, "addr1": f"{node.name[:30]}+1"}
        return {**boards, "product": "X310", "reference_ppm": ppm}
    return {"serial": node.name, "product": "B210", "ppm": ppm}


def _fades(network: Network) -> bool:
    """Radios on a bench stand still, unless the channel model gives positions or fading."""
    site = network.site
    return site.has_geometry or site.gives_fading if site else network.is_at_site


def _path(link: Link, network: Network, air: Air, round_seconds: float) -> dict[str, object]:
    between = f"/{_NO_TAP}" * (SAMPLES_PER_SYMBOL - 1) + "/"
    path: dict[str, object] = {"taps_db": between.join(map(_decibels, link.taps))}
    path |= {"delay": link.delay / air.sample_rate} if link.delay else {}
    if not _fades(network):
        return path
    if link.measured or (link.fading == "symbol" and not link.moves):
        raise InputError(
            f"{link.name} is measured, or drawn anew for each symbol, and the virtual testbed can "
            "play neither. Give it a fading with a redraw of round or slot"
        )
    return path | {
        "redraw": "off" if link.fading == "none" or link.moves else link.fading,
        "doppler": max(link.doppler or 0, 1e-12) / round_seconds * link.moves,
        "k_factor_db": _decibels(link.k_factor) if link.k_factor > 1e-9 else "off",
        "m": link.nakagami_m,
        "reciprocal": "on" if link.reciprocal else "off",
    }


def _round_grid(network: Network, air: Air) -> dict[str, object]:
    """Return when the radios draw their fading anew."""
    air.check(network)
    config = air.config(network)
    openings = "/".join(map(str, config.slot_openings()))
    return {"master": timing_master(network), "round": config.round_samples(), "slots": openings}


def _device(
    network: Network,
    air: Air,
    index: int,
    shared: dict[str, object],
    headroom_db: float,
    round_seconds: float,
) -> str:
    node = network.nodes[index]
    incoming = [link for link in network.air_links if link.receiver == node.name and link.gain]
    excess_db = max([0, *(math.ceil(to_db(link.gain)) - _STRONGEST_DB for link in incoming)])
    level_db = _PATH_DB - headroom_db - excess_db
    # The signal fills half of the band, and so meets half of the noise.
    noise = 2 * node.noise * _AIR.amplitude**2 * 10 ** (level_db / 10)
    arguments = {"type": VIRTUAL_TYPE, **_model(node, _PPM[index % len(_PPM)]), **shared}
    arguments |= {"noise_db": _decibels(min(noise, 1e5))}
    arguments |= {"path_db": "off", f"path_db.{node.name}": _PATH_DB - headroom_db}
    for link in incoming:
        path = {"path_db": level_db, **_path(link, network, air, round_seconds)}
        arguments |= {f"{key}.{link.sender}": value for key, value in path.items()}
    return ",".join(f"{key}={value}" for key, value in arguments.items())


def virtual_testbed(
    network: Network,
    seed: int,
    air: str = "default",
    speed: float = 1,
    lanes: int | str | None = None,
    header_repeats: int | str = USUAL_REPEATS,
    *,
    headroom_db: float = 0,
    played: tuple[Network, Air] | None = None,
) -> Testbed:
    """Return B210s with clocks of their own, and with the network's mean SNR on every link.

    The links fade if a `geometry` gave them, or if `channels` says how any of them fades.

    Args:
        air: Radios hear those with the same name, in any process.
        speed: The most seconds of the air for one of the wall.
        lanes: As in `Air`.
        header_repeats: As in `Air`. `auto` suits only nodes that are all set for the same SNR.
        headroom_db: Signals and noise are so much weaker, so that higher gains do not clip.
        played: The network that the nodes play and its air, if they are not this network and the
            usual air. The fading follows its rounds.
    """
    shared = {"air": air, "seed": seed % 10**15, "speed": speed, "step": _STEP, "patience": 30}
    settings = replace(_AIR, lanes=lanes, header_repeats=header_repeats)
    scheduled, settings = played or (network, settings)
    require_connected(network)
    if _fades(network):
        shared |= _round_grid(scheduled, settings)
    round_seconds = settings.round_seconds(scheduled) if _fades(network) else math.nan
    radios = {
        node.name: Radio(
            _device(network, settings, index, shared, headroom_db, round_seconds),
            tx_gain=0,
            rx_gain=0,
            clock_source=source,
            time_source=source,
        )
        for index, node in enumerate(network.nodes)
        for source in ["external" if _has_two_boards(node) else "internal"]
    }
    return Testbed(NAME, settings, radios)


def private_air() -> dict[str, Any]:
    """Return the arguments for radios that meet no other command's, and run as fast as they can."""
    return {"air": secrets.token_hex(8), "speed": 1000}


def open_testbed(source: str, network: Network, seed: int = 1, **own_air: Any) -> Testbed:
    """Return what `--testbed` names, without opening a radio.

    `virtual` never means a file, so that it never radiates; write ./virtual for one.
    """
    if source != NAME:
        return load_testbed(Path(source))
    return virtual_testbed(network, seed, lanes="auto", **own_air)
