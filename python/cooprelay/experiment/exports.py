# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates for spreadsheets, pandas, MATLAB and pgfplots."""

import csv
import dataclasses
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.parameters import as_text
from ..model.metrics import Metric
from .axis import SNR_AXIS
from .estimates import Estimates, Row
from .figure.traces import Names, Runs, Selection, Trace, along_one_axis

COLUMNS = ("curve", "snr_db", "metric", "value", "stderr", "ci_low", "ci_high", "errors", "trials")
THEORY_COLUMNS = (*COLUMNS[:3], "theory")

_FIELDS = [each.name for each in dataclasses.fields(Row) if not each.kw_only]
_NUMBERS = [name for name in _FIELDS if name not in ("curve", "metric")]
_MATLAB_NAME_LENGTH = 63


def as_cell(text: str) -> str:
    """Keep a spreadsheet from running text as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_cells(row: Row) -> tuple[object, ...]:
    numbers = (f"{number:.6e}" for number in (row.value, row.stderr, row.ci_low, row.ci_high))
    return as_cell(row.curve), as_text(row.snr_db), row.metric, *numbers, row.errors, row.trials


def csv_text(heading: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([heading, *lines])
    return text.getvalue()


def _swept(results: Estimates, row: Row) -> list[str]:
    return [as_text(row.place[key]) for key in results.scenario.sweep]


def _of_radios(results: Estimates, rows: Sequence[Row]) -> dict[str, list[Any]]:
    """Return a campaign's columns of numbers: its simulation, and the SNR of each link."""
    if not results.is_campaign:
        return {}
    links = [results.link_snr_db.get(results.point_of(row), {}) for row in rows]
    names = dict.fromkeys(name for snrs in results.link_snr_db.values() for name in snrs)
    columns = {"simulated": [row.simulated.value if row.simulated else math.nan for row in rows]}
    columns |= {f"snr_db.{name}": [x.get(name, math.nan) for x in links] for name in names}
    return columns


def _marks(results: Estimates) -> dict[str, list[str]]:
    cells = ["; ".join(row.marks) for row in results.rows]
    return {"marks": cells} if results.is_campaign or any(cells) else {}


def to_csv(results: Estimates) -> str:
    numbers = _of_radios(results, results.rows).items()
    more = {name: ["" if math.isnan(x) else f"{x:.6g}" for x in each] for name, each in numbers}
    more |= {name: list(map(as_cell, cells)) for name, cells in _marks(results).items()}
    lines = (
        (*csv_cells(row), *_swept(results, row), *rest)
        for row, *rest in zip(results.rows, *more.values(), strict=True)
    )
    return csv_text((*COLUMNS, *results.scenario.sweep, *more), lines)


def theory_to_csv(results: Estimates) -> str:
    lines = (
        (*csv_cells(row)[:3], f"{form:.6e}", *_swept(results, row))
        for row in results.rows
        if (form := results.theory(row)) is not None
    )
    return csv_text((*THEORY_COLUMNS, *results.scenario.sweep), lines)


def _theories(results: Estimates, rows: Sequence[Row]) -> Any:
    return np.array([results.theory(row) for row in rows], float)


def to_frame(results: Estimates) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("a frame needs the Python package pandas: pip install pandas") from None
    rows = results.rows
    columns = {name: [getattr(row, name) for row in rows] for name in _FIELDS}
    columns["theory"] = _theories(results, rows)
    columns |= _of_radios(results, rows) | _marks(results)
    # A key may have the name of another column.
    names = {key: f"params.{key}" if key in columns else key for key in results.scenario.sweep}
    columns |= {names[key]: [row.place[key] for row in rows] for key in names}
    for key, picks in results.picks.items():
        spans = [picks[row.curve, row.place].span for row in rows]
        columns[f"{key}_low"], columns[f"{key}_high"] = np.reshape(spans, (-1, 2)).T
    frame = pandas.DataFrame(columns).astype({"effective_samples": float})
    if results.axis == SNR_AXIS:
        return frame.drop(columns="x")
    if names[results.axis] != results.axis:
        return frame
    return frame.drop(columns=results.axis).rename(columns={"x": results.axis})


def _identifiers(texts: Iterable[str], taken: Iterable[str]) -> dict[str, str]:
    """Return each text as a name that MATLAB and TeX allow, and unlike all others."""
    names: dict[str, str] = {}
    used = set(taken)
    for text in texts:
        name = re.sub(r"^(?![A-Za-z])", "m", re.sub(r"\W", "_", text, flags=re.ASCII))
        name = name[: _MATLAB_NAME_LENGTH - 8]
        while name in used:
            name += "_"
        used.add(name)
        names[text] = name
    return names


def _columns(results: Estimates, rows: list[Row]) -> dict[str, Any]:
    columns = {
        name: np.array([getattr(r, name) for r in rows], bool if name == "is_trusted" else float)
        for name in _NUMBERS
    }
    columns["theory"] = _theories(results, rows)
    more = {key: [row.place[key] for row in rows] for key in results.scenario.sweep}
    more = _of_radios(results, rows) | more
    keys = _identifiers(more, columns)
    return columns | {keys[key]: np.array(more[key], float) for key in keys}


def to_mat(results: Estimates) -> bytes:
    """Return a MAT-file of level 5, in which `curves(k).ber.value` is a column."""
    from scipy.io import savemat

    scenario, names = results.scenario, _identifiers(results.quantities, ["name"])
    curves = np.zeros(len(scenario.curves), [(each, object) for each in ("name", *names.values())])
    for index, curve in enumerate(scenario.curves):
        curves[index] = curve, *(_columns(results, results.curve(curve, name)) for name in names)
    variables = {
        "curves": curves,
        "scheme": scenario.scheme.name,
        "x_name": results.axis,
        "scenario": scenario.to_yaml(),
    }
    file = io.BytesIO()
    savemat(file, variables, long_field_names=True, oned_as="column")
    return file.getvalue()


def _stem(trace: Trace, metric: Metric, number: int, is_alone: bool) -> str:
    """Return a column's name. A curve without any Latin letter or digit goes by its number."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", trace.label))  # no accents
    plain = re.sub("[α-ω]", lambda x: f" {unicodedata.name(x[0]).split()[-1].lower()} ", plain)
    words = re.findall(r"(?<![A-Za-z0-9])-(?=\d)|[A-Za-z0-9]+", plain)
    words = ["minus" if word == "-" else word for word in words]
    curve = [] if is_alone else words or [f"curve{number}"]
    return "_".join([*re.findall(r"[A-Za-z0-9]+", metric.name), *curve])


def to_wide_table(runs: Runs, names: Names, x: str | None, curves: Names) -> str:
    """Return a row for each value of the axis, and columns for each curve and metric."""
    runs = along_one_axis(runs, x)
    shown, axis = Selection.of(runs, names, curves), next(iter(runs.values())).axis
    traces, metrics = shown.traces, shown.metrics
    places = sorted(
        {row.x for x in traces for each in metrics for row in x.rows.get(each.name, ())}
    )
    columns = {re.sub(r"\W", "_", axis, flags=re.ASCII): list(map(as_text, places))}
    for number, trace in enumerate(traces, 1):
        for metric in (each for each in metrics if trace.rows.get(each.name)):
            rows, forms = {row.x: row for row in trace.rows[metric.name]}, trace.theory(metric.name)
            parts: dict[str, dict[float, float | None]] = {
                "": {x: row.value for x, row in rows.items()},
                "_minus": {x: row.value - row.ci_low for x, row in rows.items()},
                "_plus": {x: row.ci_high - row.value for x, row in rows.items()},
            }
            if any(form is not None for form in forms.values()):
                parts["_theory"] = {x: forms[x] for x in rows}
            if twins := {x: row.simulated.value for x, row in rows.items() if row.simulated}:
                parts["_simulated"] = dict(twins)
            stem = _stem(trace, metric, number, len(traces) == 1)
            while any(stem + end in columns for end in parts):
                stem += f"_{number}"
            for end, values in parts.items():
                cells = (math.nan if values.get(x) is None else values[x] for x in places)
                columns[stem + end] = [f"{cell:.6e}" for cell in cells]
    return "".join(
        " ".join(line) + "\n" for line in (columns, *zip(*columns.values(), strict=True))
    )
