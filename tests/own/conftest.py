# SPDX-License-Identifier: GPL-3.0-or-later
import shutil

import pytest

from ..helpers import ROOT


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Copy the examples out of the checkout into ./mine, and work beside that folder."""
    folder = tmp_path / "mine"
    folder.mkdir()
    for name in ("own_scheme.py", "own_scheme.yaml", "own_relay.py"):
        shutil.copy(ROOT / "examples" / name, folder)
    (folder / "threshold.yaml").write_text(
        "scheme: two-hop\nsnr_db: [10, 20]\nparams: {symbols: 64}\n"
        "nodes:\n  relay: {class: own_relay.py:Threshold, params: {threshold_db: 3}}\n"
    )
    monkeypatch.chdir(tmp_path)
    return folder
