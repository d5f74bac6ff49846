# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes that the manual and the gallery show, to be run as they stand or with a change."""

import re

from gnuradio import cooprelay

from .helpers import ROOT

GALLERY = ROOT / "examples/protocols"


def written(folder, name, *changes):
    """Save a file of docs/networks.md. `changes` are pairs of a text and what replaces it."""
    page = (ROOT / "docs/networks.md").read_text()
    [text] = re.findall(rf"^```python\n(# {name}\.py\n.*?)^```", page, re.MULTILINE | re.DOTALL)
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new)
    (path := folder / f"{name}.py").write_text(text)
    return str(path)


def rows_of(scheme, snr_db, trials, **keys):
    """Return one point's rows by their metric."""
    results = cooprelay.simulate(scheme, snr_db=snr_db, trials=trials, **{"workers": 1} | keys)
    return {row.metric: row for row in results.rows}


def assert_meets(row, exact):
    """Within 3.5 standard errors, which must be small enough for that to tell."""
    assert abs(row.value - exact) <= 3.5 * row.stderr + 1e-6 * abs(exact), (row, exact)
    assert row.stderr <= 0.06 * abs(exact), (row, exact)
