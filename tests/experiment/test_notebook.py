# SPDX-License-Identifier: GPL-3.0-or-later
"""Results in a notebook, as a pandas frame, and as a MATLAB file."""

import base64
import io
import pickle
import re
import sys
from html.parser import HTMLParser

import numpy as np
import pandas
import pytest
from gnuradio import cooprelay
from IPython.core.formatters import DisplayFormatter
from scipy.io import loadmat

from ..helpers import ROOT

PNG = b"\x89PNG"
NAMES = ["<script>alert(1)</script> & $x$", "Grüße, γ"]


@pytest.fixture(scope="module")
def results():
    relay = {"nodes": {"relay": f"{ROOT}/examples/own_relay.py:Threshold"}}
    curves = dict(zip(NAMES, ({}, relay), strict=True))
    scenario = {"scheme": "two-hop", "snr_db": [5, 10, 60], "curves": curves}
    return cooprelay.simulate(scenario, trials=500, workers=1)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, _attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_a_notebook_shows_the_table_and_the_figure(results):
    shown, _ = DisplayFormatter().format(results)
    page = Page(shown["text/html"])
    assert (page.tags.count("tr"), "script" in page.tags) == (7, False)
    assert [page.texts.count(name) for name in NAMES] == [3, 3]
    assert any(text.startswith(f"{results.rows[0].value:.2e} ±") for text in page.texts)
    picture = re.search(r'src="data:image/png;base64,(.*?)"', shown["text/html"])[1]
    assert base64.b64decode(picture).startswith(PNG)
    assert shown["text/plain"].split()[:6] == "curve snr_db ber fer forwarded trials".split()


def test_a_figure_shows_without_pyplot(results):
    assert DisplayFormatter().format(results.plot())[0]["image/png"].startswith(PNG)


def test_the_frame_holds_what_the_csv_does(results):
    frame, table = results.to_frame(), pandas.read_csv(io.StringIO(results.to_csv()))
    pandas.testing.assert_frame_equal(frame[table.columns], table, check_dtype=False, rtol=1e-5)
    assert frame.is_trusted.tolist() == [row.is_trusted for row in results.rows]
    assert frame.effective_samples.isna().all()


def test_a_swept_parameter_is_a_column_of_its_name():
    scenario = {"scheme": "two-hop", "snr_db": 10, "sweep": {"first_hop_db": [0, 6]}}
    frame = cooprelay.simulate(scenario, trials=50, workers=1).to_frame()
    assert frame[frame.metric == "ber"].first_hop_db.tolist() == [0, 6]


def test_without_pandas_the_cure_is_named(results, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(cooprelay.InputError, match="pip install pandas"):
        results.to_frame()


def test_the_matlab_file_has_a_struct_for_each_curve(results, tmp_path):
    results.to_mat(tmp_path / "out.mat")
    saved = loadmat(tmp_path / "out.mat", squeeze_me=True, struct_as_record=False)
    assert (saved["scheme"], saved["x_name"]) == ("two-hop", "snr_db")
    assert [curve.name for curve in saved["curves"]] == NAMES
    for curve in saved["curves"]:
        for metric in results.metrics:
            rows = results.curve(curve.name, metric)
            for column in ("x", "value", "ci_high", "trials", "is_trusted"):
                wanted = [getattr(row, column) for row in rows]
                np.testing.assert_array_equal(getattr(getattr(curve, metric), column), wanted)


def test_results_can_be_pickled(results):
    again = pickle.loads(pickle.dumps(results))
    assert again.to_csv() == results.to_csv()
    assert len(again.plot().axes) == 3
