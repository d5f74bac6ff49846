# SPDX-License-Identifier: GPL-3.0-or-later
"""The interference on the waveform medium that no SNR takes away. docs/air.md has the figures."""

import math
from collections.abc import Iterator

from .._native.blocks import _sizes
from ..air import SAMPLES_PER_SYMBOL
from ..base.decibels import from_db, to_db
from ..base.notices import Notice
from ..channel.link import SUBCARRIERS
from ..model.network import Network
from . import floors
from .floors import Interference, Reception
from .waveform_settings import WaveformSettings

_TURN = 2000
"""The samples of a sender's usual training and header."""
# The distortion ceilings of several senders at once, in dB.
_FLAT, _ECHOES, _ECHOES_IN_BLOCKS, _SHORTEST_GUARD = 87, 72, 48, 65
_USELESS_DB = 60
_DC_LEAK = from_db(-110)
"""What a receiver leaves of its DC offset."""
_IMAGE_LEFT, _PHASE_NOISE_LEFT = from_db(-17), from_db(-12)
"""What it leaves of a sender's image, and with a phase tone of the phase noise."""


def _of_the_front_ends(
    medium: WaveformSettings, network: Network, heard: Reception
) -> Iterator[Interference]:
    has_tone = medium.has_phase_tone(network)
    is_one_signal = len(heard.links) == 1 or network.needs.common_signal is not None
    radios = [(link.sender, link.gain, medium.amplitude) for link in heard.links]
    for name, power, amplitude in (*radios, (heard.receiver.name, heard.power, None)):
        own = medium.faults_of(name)
        radio = medium.overlaid(own)
        for key, share in radio.distortions(amplitude).items():
            if key == "image_db":
                share *= _IMAGE_LEFT + share if is_one_signal else 0.5
            elif key == "phase_noise_deg" and has_tone and (is_one_signal or amplitude is None):
                share *= _PHASE_NOISE_LEFT
            prefix = "waveform." if getattr(own, key) is None else f"waveform.nodes.{name}."
            yield Interference(
                prefix + key, getattr(radio, key), "its distortion", share * power, True
            )
    dc = medium.faults_of(heard.receiver.name).dc
    leak = _DC_LEAK * (dc / medium.amplitude) ** 2
    yield Interference(f"waveform.nodes.{heard.receiver.name}.dc", dc, "what leaks of it", leak)


def _of_the_doppler(
    medium: WaveformSettings, network: Network, lanes: int, heard: Reception
) -> Interference:
    """Return the error of the channel estimate, for a channel that turns by x radians.

    Within an OFDM symbol, the motion leaks x²/24 of the power into other subcarriers. Pilots follow
    one gain for each sender, and a line between two of them is off by x⁴/320. They cannot follow
    several taps or antennas, or senders of blocks, which leave about x²/8 by the slot's end.
    """
    symbol = SAMPLES_PER_SYMBOL * (network.dft_size or SUBCARRIERS)
    payload = SAMPLES_PER_SYMBOL * heard.slot.length
    slot = max(payload, min(payload * lanes, _sizes.segment_payload)) + _TURN * len(
        heard.slot.senders
    )
    doppler = max(link.doppler or 0 for link in heard.links if link.moves)
    per_sample = 2 * math.pi * doppler / medium.config(network).round_samples()
    antennas = [network.nodes[network.index(k.sender)].transmit_antennas for k in heard.links]
    is_one_gain = not heard.has_echoes and max(*antennas, heard.receiver.receive_antennas) == 1
    share = (per_sample * symbol) ** 2 / 24
    if is_one_gain and not network.dft_size:
        share += (per_sample * min(slot, _sizes.pilot_spacing + symbol)) ** 4 / 320
    else:
        share += (per_sample * slot) ** 2 / 8
    moving = sum(link.gain for link in heard.links if link.moves)
    what = "the error of the channel estimate"
    setting = (
        ("waveform.doppler_hz", medium.doppler_hz) if medium.doppler_hz else ("doppler", doppler)
    )
    return Interference(*setting, what, min(share, 1) * moving)


def shortfalls(medium: WaveformSettings, network: Network) -> Iterator[tuple[float, Notice]]:
    """Yield what `floors.shortfalls` does, for this medium."""
    links, lanes = medium.moving_links(network), medium.lanes_of(network)

    def interference(heard: Reception) -> Iterator[Interference]:
        ceiling_db = (
            (_ECHOES_IN_BLOCKS if network.dft_size else _ECHOES) if heard.has_echoes else _FLAT
        )
        if medium.guard == 8:
            ceiling_db = min(ceiling_db, _SHORTEST_GUARD)
        yield from floors.separation(heard, "the error of the channel estimates", ceiling_db)
        yield from _of_the_front_ends(medium, network, heard)
        if any(link.moves for link in heard.links):
            yield _of_the_doppler(medium, network, lanes, heard)

    # A relay whose first hop is weaker than it expects sends a payload that is as much weaker.
    levels = {
        link.receiver: min(link.gain / network.gain(link.sender, link.receiver), 1)
        for link in links
        if link.gain
        and link.receiver in network.needs.fixed_gain
        and link.sender == network.flows[0].source
    }
    for name, level in levels.items():
        if (weaker_db := -to_db(level)) > _USELESS_DB:
            reason = f"{name} is set for a first hop that is {weaker_db:.0f} dB stronger"
            text = f"{reason}, so it forwards almost nothing, which can cause an error floor"
            yield weaker_db - _USELESS_DB, Notice("waveform.links", text, is_idle=False)
    yield from floors.shortfalls(network, links, interference, levels)
