# SPDX-License-Identifier: GPL-3.0-or-later
"""What results need of a scenario with the user's code or files, to open without them."""

import dataclasses
import functools
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn

import numpy as np

from ..base.errors import InputError
from ..base.parameters import as_text, in_words
from ..media import MEDIA
from ..model.metrics import Metric, Reading
from ..model.scheme import Scheme
from .axis import SNR_AXIS, Place, Where, lines_along
from .scenario import Scenario, is_of_the_site
from .stopping import Stop

_MOST_LINES = 24
"""Along one key. More than so many are seldom drawn, so their theory is kept only at the points."""


def _metrics(scenario: Scenario, curve: str, values: Iterable[Place]) -> dict[str, Any]:
    """Return each metric's label, any largest value on this curve, and if it is an error rate."""
    found: dict[str, Any] = {}
    for metric in (metric for value in values for metric in scenario.metrics(curve, value)):
        earlier = found[metric.name][1] if metric.name in found else 0
        most = None if metric.may_be_a_share else float(max(metric.ceiling, earlier or 0))
        found[metric.name] = str(metric.label), most, bool(metric.is_error_rate)
    return found


def _theory(scenario: Scenario, curve: str, places: Sequence[Place]) -> list[Any]:
    """Return pairs of a place's values and its closed forms, for the points and for the lines."""
    known = {place: scenario.theory(curve, place) for place in places}
    for key in places[0]:
        lines = lines_along(key, places, lambda place: place)
        for line in lines.values() if len(lines) <= _MOST_LINES else ():
            along = scenario.theory_line(curve, key, line) if len(line) > 1 else {}
            known |= {line[0].moved(key, value): forms for value, forms in along.items()}
    return [[list(place.values()), dict(forms)] for place, forms in known.items() if forms]


def write_outline(scenario: Scenario, folder: Path, stored: Iterable[Where]) -> str:
    """Return it as JSON. It also covers the `stored` points of earlier runs in the folder."""
    places = list(dict.fromkeys([*scenario.places(), *map(scenario.place, stored)]))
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
        "labels": {key: scenario.label_of(key) for key in scenario.sweep},
        "params": vars(scenario.params),
        "curves": {
            curve: {
                "params": vars(params),
                "metrics": _metrics(scenario, curve, places),
                "closed_forms": _theory(scenario, curve, places),
            }
            for curve, params in scenario.curves.items()
        },
        "stop": vars(scenario.stop),
        "medium": [scenario.medium.name, scenario.medium.settings()],
        **{key: getattr(scenario, key) for key in ("axis", "values", "snr_db", "seed", "others")},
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
    labels: Mapping[str, str] = dataclasses.field(default_factory=dict)
    closed_forms: Mapping[str, Sequence[Any]] = dataclasses.field(default_factory=dict)
    """By curve, as `_theory` gives them."""

    @functools.cached_property
    def _known(self) -> dict[str, dict[Place, Mapping[str, float]]]:
        keys = *self.sweep, SNR_AXIS
        return {
            curve: {Place(zip(keys, values, strict=True)): forms for values, forms in pairs}
            for curve, pairs in self.closed_forms.items()
        }

    def label_of(self, key: str) -> str:
        if key == SNR_AXIS or is_of_the_site(key):
            return super().label_of(key)
        return self.labels.get(key) or in_words(key.rpartition(".")[2])

    def point(self, curve: str, value: Where) -> NoReturn:
        _refuse()

    def code(self) -> NoReturn:
        _refuse()

    def metrics(self, curve: str, value: Where) -> tuple[Metric, ...]:
        # A marked measurement is of the one curve that there is.
        return self.curve_metrics.get(curve) or next(iter(self.curve_metrics.values()))

    def theory(self, curve: str, snr_db: Where) -> Mapping[str, float]:
        """Between the SNRs of a plain curve, it is interpolated."""
        known = self._known.get(curve, {})
        if self.sweep:
            return known.get(snr_db, {}) if isinstance(snr_db, Place) else {}
        lines: dict[str, list[tuple[float, float]]] = {}
        for place, forms in known.items():
            for metric, value in forms.items():
                lines.setdefault(metric, []).append((place[SNR_AXIS], math.log(max(value, 1e-300))))
        at = self.place(snr_db)
        return known.get(at) or {
            metric: math.exp(np.interp(at[SNR_AXIS], *np.transpose(sorted(line))))
            for metric, line in lines.items()
        }

    @functools.cached_property
    def _lines(self) -> dict[tuple[str, str], dict[Place, list[Place]]]:
        return {
            (curve, key): lines_along(key, known, lambda place: place)
            for curve, known in self._known.items()
            for key in (*self.sweep, SNR_AXIS)
        }

    def theory_line(
        self, curve: str, key: str, places: Sequence[Place]
    ) -> dict[float, Mapping[str, float]]:
        line = {place[key]: self.theory(curve, place) for place in places}
        low, high = min(line), max(line)
        between = self._lines.get((curve, key), {}).get(places[0].without(key), ())
        line |= {at[key]: self._known[curve][at] for at in between if low < at[key] < high}
        return dict(sorted(line.items()))

    def as_measured(self) -> list[str]:
        return self.measured_note

    def identity(self) -> dict[str, Any]:
        return dict(self.recorded_identity)

    def identities(self, folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
        return self.identity(), dict(self.identity_from_folder)

    def to_yaml(self, folder: Path | None = None) -> str:
        return self.text


def _closed_forms(curve: Mapping[str, Any]) -> list[Any]:
    """Before format 5, the store had a line along the SNR for each metric."""
    by_snr: dict[float, dict[str, float]] = {}
    for metric, line in curve.get("theory", {}).items():
        for snr_db, value in line:
            by_snr.setdefault(snr_db, {})[metric] = value
    return list(curve.get("closed_forms", (([snr_db], by_snr[snr_db]) for snr_db in by_snr)))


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
            others={key: tuple(values) for key, values in held.get("others", {}).items()},
            labels=held.get("labels", {}),
            closed_forms={curve: _closed_forms(curves[curve]) for curve in curves},
        )
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"the outline of the scenario in {name} is damaged: {error!r}") from None
