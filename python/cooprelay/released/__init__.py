# SPDX-License-Identifier: GPL-3.0-or-later
"""Import paths of earlier releases, which lead to where their modules and names are now."""

import sys
from collections.abc import Iterator
from importlib import import_module

from ..media.waveform import WaveformMedium
from .paths import simulated_paths

# By the package that held them and the one that holds them now: modules, as `name` or `old>new`.
_MOVED_MODULES = {
    ("", "base"): "cache document errors import_faults listener parameters text",
    ("", ""): "radio>testbed fitness>scheme_checks",
    ("", "testbed"): "live>node",
    ("air", "air"): "channels>oscillator",
    ("air", "recording"): "channel_log recording>recorder stream_log",
    ("base", "user_code"): "fingerprint program sources",
    ("fitness", "scheme_checks"): "checks tampering",
    ("live", "testbed"): "budget checks",
    ("live", "testbed.node"): "jobs meters monitor scoreboard streaming",
    ("live", "transfer"): "datagrams tun udp",
    ("media", ""): "air",
    ("media", "air"): "channels>oscillator",
    ("media", "media"): "spending>ledger",
    ("media", "recording"): "dataset recorded recording>recorder replay sigmf_files",
    ("media", "testbed"): "uhd>flowgraph",
    ("radio", "testbed"): "checks driver events packets shared_time testbed>settings usrp virtual",
    ("radio", "testbed.node"): "jobs monitor scoreboard",
    ("schemes", ""): "own>user_code site>channel",
    ("schemes", "model"): "metrics network python scheme wiring>configs",
    ("schemes.own", "user_code"): "origins replacements review",
    ("schemes.python", "model.python"): "answers driver node signals stages",
    ("schemes.site", "channel"): "channel_files>files geometry measured profiles settings>site",
    ("schemes.site", "model"): "placing",
}
# By the module that offered them and the one that has them now.
_MOVED_NAMES = {
    ("air.oscillator", "air.front_end"): "NodeFaults",
    ("air.oscillator", "base.listener"): "Port",
    ("air.oscillator", "media.simulated_air"): "air_paths",
    ("air.oscillator", "media.waveform_settings"): "LinkChanges",
    ("air.oscillator", "released.paths"): "Path moving_fading paths_of",
    ("experiment.results", "experiment.estimates"): "Row",
    ("experiment.results", "experiment.statistics"): "MIN_EFFECTIVE_SAMPLES",
    ("experiment.stopping", "experiment.statistics"): "MIN_FAILURES>MIN_EFFECTIVE_SAMPLES",
    ("media.medium", "base.supervised"): "run_to_end",
    ("model.network", "base.decibels"): "from_db to_db",
    ("model.network", "channel.link"): "Draws Link SUBCARRIERS last_tap",
    ("model.network", "model.description"): "BITS_PER_SYMBOL Flow Node Slot numbered relay_names",
    ("schemes", "base.errors"): "unknown",
    ("schemes", "base.parameters"): "Number read_table",
    ("schemes", "model.network"): "Network",
    ("schemes", "model.scheme"): "SNR_DB",
    ("schemes", "user_code.catalog"): "SchemeSource network origin_of scheme",
    ("transfer.packets", "air"): "NOTE_BYTES",
}
_PACKAGE = __name__.rpartition(".")[0]


def _path(*parts: str) -> str:
    return ".".join(filter(None, (_PACKAGE, *parts)))


def _moves(table: dict[tuple[str, str], str]) -> Iterator[tuple[str, str, str, str]]:
    """Yield the old place and name, and the new place and name."""
    for (old_place, new_place), names in table.items():
        for old, _, new in (name.partition(">") for name in names.split()):
            yield old_place, old, new_place, new or old


def restore_paths() -> None:
    """An old path gives the very same object, so that pickles and patches hold under both."""
    for old_place, old, new_place, new in _moves(_MOVED_MODULES):
        module = sys.modules[_path(old_place, old)] = import_module(_path(new_place, new))
        setattr(import_module(_path(old_place)), old, module)
    for old_place, old, new_place, new in _moves(_MOVED_NAMES):
        setattr(import_module(_path(old_place)), old, getattr(import_module(_path(new_place)), new))
    WaveformMedium.paths = simulated_paths  # type: ignore[attr-defined]
