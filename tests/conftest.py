# SPDX-License-Identifier: GPL-3.0-or-later
import compileall
import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import kernels

from .helpers import ROOT
from .quick import Quick


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="a part of every folder, in 2 minutes")


def pytest_configure(config):
    if config.getoption("quick"):
        config.pluginmanager.register(Quick())
    # Workers and commands inherit this. Idle BLAS threads spin, on cores that other tests need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.pop("PYTHONUNBUFFERED", None)  # commands buffer their output as they do for users
    # Under PYTHONDONTWRITEBYTECODE, each of the commands would compile the package anew.
    if not hasattr(config, "workerinput"):
        for part in Path(cooprelay.__file__).parent.iterdir():
            (compileall.compile_dir if part.is_dir() else compileall.compile_file)(part, quiet=2)
    # A background job or nohup ignores these, and so would the commands that tests send them to.
    handlers = {signal.SIGINT: signal.default_int_handler, signal.SIGHUP: lambda *_: None}
    for number, handler in handlers.items():
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, handler)


def pytest_collection_modifyitems(config, items):
    """Begin with the tests that ask for extra time, so that no worker ends long after the rest."""
    usual = float(config.getini("timeout"))
    if not config.getoption("quick"):
        items.sort(key=lambda item: all(m.args[0] <= usual for m in item.iter_markers("timeout")))


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory, pytestconfig):
    """Keep the tests, and the commands that they start, out of the user's cache.

    All workers share one, so that what it holds is computed once.
    """
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if hasattr(pytestconfig, "workerinput") else own) / "cache"
    folder.mkdir(exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder))
        yield


@pytest.fixture(params=kernels.simd_targets())
def simd_target(request):
    """Run the test once on every instruction set that this machine has."""
    kernels.force_simd_target(request.param)
    yield request.param
    kernels.force_simd_target()


@pytest.fixture
def rng():
    return np.random.default_rng(2016)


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
