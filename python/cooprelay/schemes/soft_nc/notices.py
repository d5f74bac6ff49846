# SPDX-License-Identifier: GPL-3.0-or-later
"""When a parameter of soft-nc does nothing, or causes an error floor."""

from collections.abc import Iterator

from ...base.notices import Notice, floor, idle
from .parameters import Parameters

_FAR_ABOVE_DB, _SAFE_DB = 20, 45
_LONG_CODE = 2000
_FEW_FRAMES = 10


def _of_a_fixed_uplink(params: Parameters, coded_bits: int, snr_db: float) -> Iterator[Notice]:
    """A relay that errs, and is believed, outweighs the direct link however strong both are."""
    given = params.relay_snr_db
    weaker = snr_db if given is None else min(given) if isinstance(given, tuple) else given
    if weaker > min(snr_db - _FAR_ABOVE_DB, _SAFE_DB):
        return
    is_gaussian = params.relay == "soft" and params.llr_model != "histogram"
    if params.relay == "df":
        yield floor(
            "relay_snr_db", given, "the relay forwards its errors, and the users believe it"
        )
    elif coded_bits < _LONG_CODE and (is_gaussian or params.relay in ("sdf", "adaptive")):
        reason = "with so short a code, the relay can be sure of a wrong codeword"
        yield floor("relay_snr_db", given, reason)
    if is_gaussian and params.alpha < 1:
        reason = "below 1, the users trust the relay's symbols more than they deserve"
        yield floor("alpha", params.alpha, reason)
    if params.relay in ("soft", "cf") and params.training_frames < _FEW_FRAMES:
        reason = "so few frames miss the relay's rare errors, and the users then trust it too much"
        yield floor("training_frames", params.training_frames, reason)


def notices(params: Parameters, coded_bits: int, snr_db: float) -> Iterator[Notice]:
    yield from _of_a_fixed_uplink(params, coded_bits, snr_db)
    relay = f"relay is {params.relay}"
    if params.relay != "soft":
        yield from idle(params, "rule", "llr_model", "alpha", because=f"{relay}, not soft")
    if params.relay != "cf":
        yield from idle(params, "cf_bits", because=f"{relay}, not cf")
    if params.relay not in ("soft", "cf"):
        yield from idle(
            params, "training_frames", "training_seed", because=f"{relay}, which needs no table"
        )
    if params.relay == "none":
        yield from idle(params, "relay_snr_db", because=relay)
    if params.llr_model == "histogram":
        yield from idle(params, "alpha", because="llr_model is histogram, which has no variance")
    if params.llr_model == "offline" and params.fading == "awgn":
        reason = "without fading, the table is always read at the mean SNR"
        yield from idle(params, "llr_model", because=reason, where="link")

    of_the_chain = ("coupling_length", "cut")
    if params.code_file is not None:
        of_the_array = ("code", "p", "gamma", "kappa", *of_the_chain)
        yield from idle(params, *of_the_array, because="code_file gives the code")
    if params.code == "block":
        yield from idle(params, *of_the_chain, because="code is block, which is not coupled")
    if params.window is not None and params.window > params.coupling_length:
        yield from idle(params, "window", because="it holds the whole chain")
