# SPDX-License-Identifier: GPL-3.0-or-later
"""The look-up table (24): trained on first use, then kept in the process and in the cache."""

import functools
import hashlib
import json
from typing import Any

import numpy as np

from ..._native import blocks, kernels
from ...base import cache
from ...version import __version__

FORMAT = 2
"""Raise it with any change to the stored fields."""
_CACHE = "soft-nc-tables"
_FIELDS = ("snr_db", "eta", "power", "histogram")


class _Training:
    """A configuration, compared only by what its table depends on."""

    def __init__(self, config: blocks.soft_nc_config) -> None:
        code, decoding = config.code, config.decoding
        matrix = json.dumps(
            [code.lifting, code.columns, code.position, code.layers, code.punctured]
        )
        is_soft = config.relaying == blocks.soft_nc_relaying.soft
        self.config = config
        self.key: dict[str, Any] = {
            "format": FORMAT,
            "version": __version__,
            "sources": kernels.source_digest(),
            "code": hashlib.sha256(matrix.encode()).hexdigest(),
            "decoding": [decoding.iterations, decoding.early_stop, decoding.window],
            "symbols": config.rule.name if is_soft else f"{config.quantiser_bits} bits",
            "fading": config.uplink_fading.name,
            "uplink_snr_db": config.uplink_snr_db,
            "frames": config.training_frames,
            "seed": config.training_seed,
        }

    def __hash__(self) -> int:
        return hash(json.dumps(self.key))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Training) and self.key == other.key


@functools.lru_cache(maxsize=256)
def _trained(training: _Training) -> dict[str, list[float]]:
    fields: dict[str, list[float]] = cache.load(_CACHE, training.key)
    try:
        blocks.soft_nc_table(**fields).check(training.config)
    except (AttributeError, TypeError, ValueError):  # none was cached, or none that is usable
        table = kernels.train_soft_nc_table(training.config)
        fields = {name: getattr(table, name) for name in _FIELDS}
        cache.store(_CACHE, training.key, fields)
    return fields


def _at_mean_snr(
    table: blocks.soft_nc_table, config: blocks.soft_nc_config
) -> blocks.soft_nc_table:
    """Average a table over the fading, which leaves a single knot."""
    weaker_db = min(config.uplink_snr_db)
    input_db = np.array([weaker_db])
    if config.uplink_fading in (blocks.fading.slot, blocks.fading.round):
        # The smaller of two exponential SNRs is exponential. These are its quantiles.
        mean = 1 / np.sum(10 ** (-np.array(config.uplink_snr_db) / 10))
        input_db = 10 * np.log10(-mean * np.log((np.arange(4096) + 0.5) / 4096))
    knots = table.snr_db
    weights = np.array([np.interp(input_db, knots, unit).mean() for unit in np.eye(len(knots))])
    averages = {
        name: (weights @ np.reshape(getattr(table, name), (len(knots), -1))).tolist()
        for name in ("eta", "power", "histogram")
    }
    return blocks.soft_nc_table(snr_db=[weaker_db], **averages)


def look_up_table(config: blocks.soft_nc_config) -> blocks.soft_nc_table:
    """Return the table that the soft-nc blocks take with a network's `config`.

    It is empty if the relay needs none, and has one knot under the `offline` model.
    """
    if not config.needs_table:
        return blocks.soft_nc_table()
    table = blocks.soft_nc_table(**_trained(_Training(config)))
    is_offline = (
        config.relaying == blocks.soft_nc_relaying.soft
        and config.llr_model == blocks.soft_nc_llr_model.offline
    )
    return _at_mean_snr(table, config) if is_offline else table
