# SPDX-License-Identifier: GPL-3.0-or-later
"""When a parameter of dd-ofdm does nothing, or causes an error floor."""

import math
from collections.abc import Iterator

from ..._native import blocks
from ...base.decibels import from_db
from ...base.notices import Notice, floor, idle, ruinous
from ...model.description import BITS_PER_SYMBOL, clean_snr_db
from .parameters import Parameters
from .power import relay_gain_squared

_OF_THE_LOOP = ("si_db", "loop_gain_cap", "relay_delay", "rx_taps")
_OF_THE_RELAY = ("gamma", "relay_snr_db", "signalled_taps", "gain_sd", "gain_sr", "gain_rd")
# The paper's own settings lose up to 2% of their trials this way, and its figures show that floor.
_RUINOUS_RUNAWAYS = 0.05
_NEVER = 1e-12
_POOR_FIT = 0.9
_RARE = 1e-3
_FAR_MORE = 10


def _chance_above(limit: float, config: blocks.dd_ofdm_config, relay_noise: float) -> float:
    """Return P(|β·Δh| > limit), for the fixed gain β of (4)."""
    return math.exp(
        -(limit**2) / (relay_gain_squared(config, relay_noise) * config.self_interference)
    )


def _of_the_loop(
    params: Parameters, config: blocks.dd_ofdm_config, relay_noise: float
) -> Iterator[Notice]:
    cap = params.loop_gain_cap
    if cap and _chance_above(cap, config, relay_noise) < _NEVER:
        yield from idle(params, "loop_gain_cap", because="at this si_db the loop never reaches it")
    runaways = _chance_above(1, config, relay_noise)
    if cap in (None, 1) and runaways > _RUINOUS_RUNAWAYS:
        yield ruinous(
            "si_db",
            params.si_db,
            f"the relay's loop runs away in {runaways:.0%} of the trials, unless loop_gain_cap "
            "is below 1",
        )
    if params.cp < params.relay_delay:
        yield ruinous("cp", params.cp, f"it is shorter than relay_delay, {params.relay_delay}")


def _of_the_floors(
    params: Parameters, config: blocks.dd_ofdm_config, relay_noise: float, noise: float
) -> Iterator[Notice]:
    """Say what causes more errors than the destination's noise does, and more than a rare one."""
    needed = from_db(clean_snr_db(BITS_PER_SYMBOL[params.modulation]))
    forwarded = relay_noise / (config.source_power * params.gain_sr)
    if relay_noise > _FAR_MORE * noise and forwarded * needed > _RARE:
        reason = "the relay forwards its own noise, however low the destination's is"
        yield floor("relay_snr_db", params.relay_snr_db, reason)
    if params.topology == "half-duplex":
        return

    def chance_above(loop_gain: float) -> float:
        is_capped = (params.loop_gain_cap or 1) < loop_gain
        return 0 if is_capped else _chance_above(loop_gain, config, relay_noise)

    # With two paths, the error rate falls as the square of the SNR.
    by_noise = (_FAR_MORE * needed * noise / (config.source_power * params.gain_sd)) ** 2
    least = max(by_noise, _RARE / 10)
    if (runaways := chance_above(1)) > least:
        reason = f"the relay's loop runs away in {100 * runaways:.2g}% of the trials, unless "
        yield floor("si_db", params.si_db, reason + "loop_gain_cap is below 1")
    # The loop's echo number n has |β·Δh|^(2n) of the first one's power.
    modelled = {"all": math.inf, "auto": math.inf}.get(str(params.rx_taps), params.rx_taps)
    # An echo that outlasts the prefix disturbs only the first samples of a symbol.
    disturbed = min(_FAR_MORE * params.relay_delay / params.subcarriers, 1)
    for setting, echoes, share, reason in (
        ("cp", params.cp // params.relay_delay, disturbed, "outlast the prefix"),
        ("rx_taps", float(modelled), 1, "count as noise in the receiver"),
    ):
        harmful = (_FAR_MORE * needed * share) ** (-0.5 / max(echoes, 1))
        if chance_above(harmful) - runaways > max(least, runaways):
            yield floor(setting, getattr(params, setting), f"the loop's later echoes {reason}")


def _of_the_fit(params: Parameters, config: blocks.dd_ofdm_config) -> Iterator[Notice]:
    if params.code_file is None or config.ldpc is None:
        return
    own, sent = config.ldpc.info_bits / config.ldpc.coded_bits, params.info_bits / config.coded_bits
    if sent < _POOR_FIT * own:
        text = (
            f"info_bits is {params.info_bits}, which fits the {config.ldpc} of code_file poorly: "
            f"padding and repetition lower its rate from {own:.2f} to {sent:.2g}"
        )
        yield Notice("code_file", text, is_idle=False)


def notices(
    params: Parameters, config: blocks.dd_ofdm_config, relay_noise: float, noise: float
) -> Iterator[Notice]:
    if params.code == "ldpc":
        yield from idle(params, "polynomials", because="code is ldpc")
        yield from _of_the_fit(params, config)
    else:
        yield from idle(params, "code_file", "iterations", because="code is not ldpc")
    topology = f"topology is {params.topology}"
    if params.topology == "two-path":
        yield from idle(
            params, *_OF_THE_LOOP, *_OF_THE_RELAY, because=f"{topology}, which has no relay"
        )
        if not any(params.two_path_profile):
            yield ruinous("two_path_profile", params.two_path_profile, "nothing arrives")
    else:
        yield from idle(params, "two_path_profile", because=f"{topology}, not two-path")
    if params.topology == "half-duplex":
        yield from idle(params, *_OF_THE_LOOP, because=f"{topology}, whose relay has no loop")
    if params.topology in ("full-duplex", "no-direct"):
        yield from _of_the_loop(params, config, relay_noise)
    else:
        yield from idle(
            params, "cp", because="on the air, the guard takes the prefix's place", where="air"
        )
    if params.topology != "two-path":
        yield from _of_the_floors(params, config, relay_noise, noise)
    if not params.lacks_direct or params.gamma != "auto":
        yield from idle(
            params, "assumes_direct", because="it needs gamma: auto, and no direct link"
        )
    if params.topology == "no-direct" and not (params.gamma == "auto" and params.assumes_direct):
        yield from idle(params, "gain_sd", because=topology)
    if params.decisions == "soft" or params.modulation == "qpsk":
        yield from idle(
            params,
            "equalizer",
            because="it only scales `symbols`, except with hard decisions on 16qam or 64qam",
        )
    yield from idle(
        params, "signalled_taps", because="on the link medium the first hop is flat", where="link"
    )
