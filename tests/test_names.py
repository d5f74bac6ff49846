# SPDX-License-Identifier: GPL-3.0-or-later
"""What the package offers by name, today and in its first release."""

import importlib
import inspect
import pickle
from dataclasses import replace

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.media.waveform_settings import LinkChanges
from gnuradio.cooprelay.model.description import numbered
from gnuradio.cooprelay.testbed.virtual import virtual_testbed

from tools import layers

from .helpers import ROOT

RELEASED = dict(
    line.split(":")
    for line in (ROOT / "tests/data/released-names.txt").read_text().splitlines()
    if not line.startswith("#")
)


@pytest.mark.parametrize("path", RELEASED)
def test_every_released_import_and_name_works(path):
    module = importlib.import_module(path)
    assert [name for name in RELEASED[path].split() if not hasattr(module, name)] == []
    parent, _, leaf = path.rpartition(".")
    assert hasattr(importlib.import_module(parent), leaf)


def test_a_released_path_gives_the_same_class():
    assert pickle.loads(b"cgnuradio.cooprelay.errors\nInputError\n.") is cooprelay.InputError
    assert pickle.loads(b"cgnuradio.cooprelay.media.air\nStation\n.") is cooprelay.Station


def test_the_package_shows_what_is_public_and_no_helper():
    starred = {}
    exec("from gnuradio.cooprelay import *", starred)
    shown = set(dir(cooprelay)) - {"__version__"}
    assert set(starred) - {"__builtins__"} == shown
    assert shown >= {"Network", "Link", "Slot", "Scheme", "simulate", "dd_ofdm_relay"}
    modules = {name for name in shown if inspect.ismodule(getattr(cooprelay, name))}
    assert modules == {"kernels", "ldpc"}
    assert "explained" not in shown


@pytest.mark.parametrize("name", cooprelay.__all__)
def test_what_is_public_is_described(name):
    text = getattr(cooprelay, name).__doc__
    assert text
    assert not (text.startswith(f"{name}(") and "\n" not in text.strip())  # a bare signature


@pytest.mark.parametrize("name", [name for name in schemes.NAMES if name != "classic"])
def test_nodes_get_their_blocks_numbers_in_whatever_order_they_are_listed(name):
    network = cooprelay.network(name, snr_db=10)
    first, second, *others = network.nodes
    assert numbered(network.config, *others, second, first) == network.nodes
    assert [getattr(network.config, node.name) for node in (first, second)] == [0, 1]


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"low/a.py": "from ..high import b"}, "low may not import high"),
        ({"low/a.py": "def f():\n    import gnuradio.cooprelay.high.b"}, "may not import high"),
        ({"low/a.py": "from .. import beside"}, "low may not import beside"),
        ({"low/a.py": "from .. import simulate"}, "low may not import __init__"),
        ({"low/a.py": "from .c import x", "low/c.py": "from . import a"}, "import each other"),
        (
            {"low/a.py": "if TYPE_CHECKING:\n from . import c", "low/c.py": "from . import a"},
            "each",
        ),
        ({"loose.py": ""}, "is in no layer"),
        ({"high/b.py": "from ..low.a import x"}, None),
    ],
)
def test_the_lint_holds_the_layers(tmp_path, files, fault):
    for name, text in ({"low/a.py": "", "high/b.py": ""} | files).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    found = list(layers.faults(tmp_path, {"low": 0, "beside": 0, "high": 1, "__init__": 2}))
    assert [fault in each for each in found] == [True] * (fault is not None)


def test_the_lint_finds_what_a_kernel_includes_through_other_headers(tmp_path):
    files = {
        "lib/kernels/channel/a.cc": '#include "kernels/air/b.h"',
        "lib/kernels/air/b.h": "#include <gnuradio/cooprelay/c.h>",
        "include/gnuradio/cooprelay/c.h": "#include <pmt/pmt.h>",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    refused = sorted(fault.rpartition(" ")[2] for fault in layers.kernel_faults(tmp_path))
    assert refused == ["kernels/air/b.h", "pmt/pmt.h", "pmt/pmt.h"]


def test_a_network_that_is_said_to_be_at_a_site_fades_on_virtual_radios():
    still = cooprelay.network("two-hop", 10)
    placed = cooprelay.network("two-hop", 10, geometry={"positions": {"relay": [0.5, 0]}})
    assert (still.is_at_site, placed.is_at_site) == (False, True)
    for network, redraw in ((still, None), (replace(still, is_at_site=True), "round")):
        relay = virtual_testbed(network, seed=1).radios["relay"]
        assert relay.arguments.get("redraw.source") == redraw


def test_the_waveform_medium_lists_its_paths():
    changes = {"source>relay": LinkChanges(gain_db=-10, delay=3)}
    paths = cooprelay.WaveformMedium().paths(cooprelay.network("two-hop", 10), changes)
    found = {path.link.name: (round(path.link.gain, 6), path.delay) for path in paths}
    assert found == {"source>relay": (0.1, 3), "relay>destination": (1, 0)}
