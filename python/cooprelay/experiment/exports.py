# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates for pandas and for MATLAB."""

import dataclasses
import io
import re
from typing import Any

import numpy as np

from ..base.errors import InputError
from .estimates import Estimates, Row
from .scenario import SNR_AXIS

_MATLAB_NAME_LENGTH = 63


def to_frame(results: Estimates) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("a frame needs the Python package pandas: pip install pandas") from None
    names = [field.name for field in dataclasses.fields(Row)]
    frame = pandas.DataFrame(map(dataclasses.astuple, results.rows), columns=names)
    frame = frame.astype({"effective_samples": float})
    axis = results.scenario.axis
    if axis == SNR_AXIS:
        return frame.drop(columns="x")
    return frame if axis in names else frame.rename(columns={"x": axis})


def _field_names(metrics: list[str]) -> dict[str, str]:
    """Return each metric's name in the form that MATLAB allows, and unlike the other fields."""
    names: dict[str, str] = {}
    for metric in metrics:
        name = re.sub(r"^(?![A-Za-z])", "m", re.sub(r"\W", "_", metric, flags=re.ASCII))
        name = name[: _MATLAB_NAME_LENGTH - 8]
        while name in ("name", *names.values()):
            name += "_"
        names[metric] = name
    return names


def _columns(rows: list[Row]) -> dict[str, Any]:
    numeric = [each.name for each in dataclasses.fields(Row) if each.type is not str]
    return {
        name: np.array(
            [getattr(row, name) for row in rows], bool if name == "is_trusted" else float
        )
        for name in numeric
    }


def to_mat(results: Estimates) -> bytes:
    """Return a MAT-file of level 5, in which `curves(k).ber.value` is a column."""
    from scipy.io import savemat

    scenario, names = results.scenario, _field_names(list(results.metrics))
    curves = np.zeros(len(scenario.curves), [(each, object) for each in ("name", *names.values())])
    for index, curve in enumerate(scenario.curves):
        curves[index] = curve, *(_columns(results.curve(curve, metric)) for metric in names)
    variables = {
        "curves": curves,
        "scheme": scenario.scheme.name,
        "x_name": scenario.axis,
        "scenario": scenario.to_yaml(),
    }
    file = io.BytesIO()
    savemat(file, variables, long_field_names=True, oned_as="column")
    return file.getvalue()
