# SPDX-License-Identifier: GPL-3.0-or-later
"""What results need of a scenario with the user's code or files, to open without them."""

import dataclasses
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn

import numpy as np

from ..base.errors import InputError
from ..base.parameters import as_text
from ..media import MEDIA
from ..model.metrics import Metric, Reading
from ..model.scheme import Scheme
from .scenario import SNR_AXIS, THEORY_POINTS, Scenario
from .stopping import Stop


def _metrics(scenario: Scenario, curve: str, values: Iterable[float]) -> dict[str, Any]:
    """Return each metric's label, any largest value on this curve, and if it is an error rate."""
    found: dict[str, Any] = {}
    for metric in (metric for value in values for metric in scenario.metrics(curve, value)):
        earlier = found[metric.name][1] if metric.name in found else 0
        most = None if metric.may_be_a_share else float(max(metric.ceiling, earlier or 0))
        found[metric.name] = str(metric.label), most, bool(metric.is_error_rate)
    return found


def _theory(scenario: Scenario, curve: str, low: float, high: float) -> dict[str, Any]:
    lines: dict[str, list[tuple[float, float]]] = {}
    for snr_db in np.linspace(low, high, THEORY_POINTS).tolist():
        for metric, value in scenario.theory(curve, snr_db).items():
            lines.setdefault(metric, []).append((snr_db, value))
    return lines


def write_outline(scenario: Scenario, folder: Path, stored: Iterable[float]) -> str:
    """Return it as JSON. It also covers the `stored` values of earlier runs in the folder."""
    values, is_swept = sorted({*scenario.values, *stored}), scenario.axis != SNR_AXIS
    absolute, relative = (
        {key: as_text(value) for key, value in identity.items()}
        for identity in scenario.identities(folder)
    )
    outline = {
        "scheme": {key: getattr(scenario.scheme, key) for key in ("name", "title", "snr_label")},
        "identity": absolute,
        "identity_from_folder": relative,
        "can_be_read_again": not (scenario.has_own_code or scenario.has_measured_links),
        "as_measured": scenario.as_measured(),
        "params": vars(scenario.params),
        "curves": {
            curve: {
                "params": vars(params),
                "metrics": _metrics(scenario, curve, values),
                "theory": {} if is_swept else _theory(scenario, curve, values[0], values[-1]),
            }
            for curve, params in scenario.curves.items()
        },
        "stop": vars(scenario.stop),
        "medium": [scenario.medium.name, scenario.medium.settings()],
        **{key: getattr(scenario, key) for key in ("axis", "values", "snr_db", "seed")},
    }
    return json.dumps(outline)


def _refuse(*_arguments: object) -> NoReturn:
    raise InputError(
        "these results were opened without the code or the files that made them. "
        "Give the folder's scenario.yaml to simulate, which reads those and runs their code"
    )


@dataclasses.dataclass(frozen=True)
class Outlined(Scenario):
    """A scenario that can be shown, and not run."""

    text: str = ""
    recorded_identity: Mapping[str, str] = dataclasses.field(default_factory=dict)
    identity_from_folder: Mapping[str, str] = dataclasses.field(default_factory=dict)
    can_be_read_again: bool = False
    """Whether `text` names only shipped code, and no file that takes long to read."""
    measured_note: list[str] = dataclasses.field(default_factory=list)
    curve_metrics: Mapping[str, tuple[Metric, ...]] = dataclasses.field(default_factory=dict)
    lines: Mapping[str, Mapping[str, Any]] = dataclasses.field(default_factory=dict)
    """By curve and metric, the theory's SNRs and values."""

    def point(self, curve: str, value: float) -> NoReturn:
        _refuse()

    def code(self) -> NoReturn:
        _refuse()

    def metrics(self, curve: str, value: float) -> tuple[Metric, ...]:
        # A marked measurement is of the one curve that there is.
        return self.curve_metrics.get(curve) or next(iter(self.curve_metrics.values()))

    def theory(self, curve: str, snr_db: float) -> Mapping[str, float]:
        return {
            metric: math.exp(np.interp(snr_db, snrs, np.log(np.maximum(values, 1e-300))))
            for metric, (snrs, values) in self.lines.get(curve, {}).items()
        }

    def as_measured(self) -> list[str]:
        return self.measured_note

    def identity(self) -> dict[str, Any]:
        return dict(self.recorded_identity)

    def identities(self, folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
        return self.identity(), dict(self.identity_from_folder)

    def to_yaml(self, folder: Path | None = None) -> str:
        return self.text


def read_outline(name: str, text: str, outline: str) -> Outlined:
    try:
        held = json.loads(outline)
        curves, (medium, settings) = held["curves"], held["medium"]
        return Outlined(
            name=name,
            scheme=Scheme(parameters=SimpleNamespace, network=_refuse, **held["scheme"]),
            params=SimpleNamespace(**held["params"]),
            curves={curve: SimpleNamespace(**curves[curve]["params"]) for curve in curves},
            axis=held["axis"],
            values=tuple(held["values"]),
            snr_db=held["snr_db"],
            stop=Stop(**held["stop"]),
            seed=held["seed"],
            medium=MEDIA[medium].from_settings(settings),
            text=text,
            recorded_identity=held["identity"],
            identity_from_folder=held.get("identity_from_folder", held["identity"]),
            can_be_read_again=held.get("can_be_read_again", False),
            measured_note=held.get("as_measured", []),
            curve_metrics={
                curve: tuple(
                    Reading(metric, label, most=most, error_rate=is_error_rate)
                    for metric, (label, most, is_error_rate) in curves[curve]["metrics"].items()
                )
                for curve in curves
            },
            lines={
                curve: {key: np.transpose(line) for key, line in curves[curve]["theory"].items()}
                for curve in curves
            },
        )
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"the outline of the scenario in {name} is damaged: {error!r}") from None
