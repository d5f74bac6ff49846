# SPDX-License-Identifier: GPL-3.0-or-later
import secrets

import pytest
import yaml
from gnuradio.cooprelay.testbed.usrp import Usrp

from .bench import Bench


@pytest.fixture
def air():
    """A name that keeps this test's virtual radios apart from all others."""
    return f"test-{secrets.token_hex(6)}"


@pytest.fixture
def bench(air):
    return Bench(air)


@pytest.fixture
def write(tmp_path, air, monkeypatch):
    """Write lab.yaml in the working folder, with like radios for a source and a destination."""
    monkeypatch.chdir(tmp_path)

    def write(arguments="", radio=None, **shared):
        roles = {
            role: {"device": f"type=cooprelay,air={air},serial={role},{arguments}"} | (radio or {})
            for role in ("source", "destination")
        }
        settings = {"frequency": 2.4e9, "defaults": {"tx_gain": 0}, "roles": roles}
        (tmp_path / "lab.yaml").write_text(yaml.safe_dump(settings | shared))
        return tmp_path / "lab.yaml"

    return write


@pytest.fixture(autouse=True)
def only_virtual_radios(monkeypatch):
    """Some tests read files that name real radios. UHD would search the network for those."""
    open_device = Usrp._open

    def guarded(usrp):
        assert usrp.settings.is_virtual
        open_device(usrp)

    monkeypatch.setattr(Usrp, "_open", guarded)
