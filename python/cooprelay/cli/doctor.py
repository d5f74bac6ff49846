# SPDX-License-Identifier: GPL-3.0-or-later
"""Check the installation or a testbed, and say how to fix what is wrong."""

import argparse
import importlib.metadata
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from gnuradio import gr

from .. import _native, kernels, schemes
from ..base.errors import InputError, RunError
from ..media.link import LinkFlowgraph
from ..testbed import virtual
from ..testbed.checks import checks_of
from ..testbed.host import Host
from ..testbed.settings import load_testbed
from ..user_code import catalog
from ..version import __version__
from . import on_air, options

NAME = "doctor"

# Not resolved: in a build tree the files are links to the sources.
_PACKAGE = Path(__file__).absolute().parents[1]
_GRC_BLOCKS = Path("share/gnuradio/grc/blocks")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--testbed", metavar="FILE|virtual", help="check this; nothing is sent")
    parser.add_argument(
        "--role", metavar="NAME", action="append", help="those on this host (default: all)"
    )
    options.add_scenario_arguments(parser, required=False)
    on_air.add_snr_argument(parser)


def _versions() -> str:
    return f"gr-cooprelay {__version__} in {_PACKAGE}, GNU Radio {gr.version()}, {sys.executable}"


def _pybind11() -> str:
    theirs = re.search(rb"__pybind11_internals_v\w+", Path(gr.gr_python.__file__).read_bytes())
    if theirs and theirs[0].decode() != _native.pybind11_internals:
        raise RunError(
            f"GNU Radio has {theirs[0].decode()}, but this build has {_native.pybind11_internals}. "
            "Rebuild with your distribution's pybind11 and compiler"
        )
    return "the same pybind11 internals as GNU Radio"


def _numpy() -> str:
    """A second NumPy further down the path is the one that GNU Radio was built for."""
    used, *hidden = (found.version for found in importlib.metadata.distributions(name="numpy"))
    if hidden and hidden[-1].split(".")[0] != used.split(".")[0]:
        raise RunError(
            f"NumPy {used} hides the system's {hidden[-1]}, which GNU Radio was built for. "
            f"Run: {sys.executable} -m pip uninstall numpy"
        )
    return f"NumPy {used}"


def _libraries() -> str:
    try:
        names = "scipy", "matplotlib", "distributed"
        return ", ".join(f"{name} {importlib.metadata.version(name)}" for name in names)
    except importlib.metadata.PackageNotFoundError as error:
        raise RunError(f"{error.name} is missing (Debian: python3-{error.name})") from None


def _flowgraph() -> str:
    LinkFlowgraph(catalog.network(schemes.NAMES[0], snr_db=30), seed=1, trials=range(2)).run()
    return f"a flowgraph runs, with kernels for {kernels.simd_targets()[0]}"


def _grc_searches(folder: Path) -> bool:
    paths = [os.environ.get("GRC_BLOCKS_PATH", "")]
    paths += [
        gr.prefs().get_string("grc", f"{kind}_blocks_path", "") for kind in ("local", "global")
    ]
    searched = [
        Path(path).expanduser() for path in os.pathsep.join(paths).split(os.pathsep) if path
    ]
    return any(folder.resolve().is_relative_to(path.resolve()) for path in searched)


def _grc_imports_this_package(companion: str) -> bool:
    """GRC runs under the interpreter in its own first line, whatever environment is active."""
    with Path(companion).open(errors="replace") as script:
        first_line = script.readline()
    python = shlex.split(first_line[2:]) if "python" in first_line else [sys.executable]
    probe = "from gnuradio import cooprelay; print(cooprelay.__path__[0])"
    found = subprocess.run([*python, "-c", probe], capture_output=True, text=True, check=False)
    return found.returncode == 0 and Path(found.stdout.strip()).resolve() == _PACKAGE.resolve()


def _grc() -> str:
    companion = shutil.which("gnuradio-companion")
    if companion is None:
        return "GRC is not installed, and nothing else needs it"
    folders = (parent / _GRC_BLOCKS for parent in _PACKAGE.parents)
    folder = next((path for path in folders if any(path.rglob("cooprelay_*.block.yml"))), None)
    if folder is None:
        raise RunError(f"no {_GRC_BLOCKS} with this module's blocks lies above {_PACKAGE}")
    missing = {}
    if not _grc_searches(folder):
        missing["GRC_BLOCKS_PATH"] = folder
    if not _grc_imports_this_package(companion):
        missing["PYTHONPATH"] = _PACKAGE.parents[1]
    if missing:
        settings = (
            f'{name}={shlex.quote(str(path))}"${{{name}:+:${name}}}"'
            for name, path in missing.items()
        )
        raise RunError(
            f"GRC cannot find this installation. First run:\nexport {' '.join(settings)}"
        )
    return f"GRC finds the blocks in {folder}"


CHECKS: tuple[Callable[[], str], ...] = (_versions, _pybind11, _numpy, _libraries, _flowgraph, _grc)


def _testbed_checks(args: argparse.Namespace) -> Iterable[Callable[[], str]]:
    if args.scenario is None and args.testbed != virtual.NAME:
        testbed = load_testbed(Path(args.testbed))
        print("Name a scenario too, to check the antennas and the turnaround that it needs.")
        return checks_of(testbed, None, args.role or list(testbed.radios))
    args.scenario = args.scenario or schemes.NAMES[0]
    _, point = on_air.one_point(args, "uhd")
    network, testbed = (
        point.network(),
        on_air.open_testbed(args.testbed, point, private=True, opens_all=not args.role),
    )
    return checks_of(testbed, network, args.role or network.names)


def run(args: argparse.Namespace) -> int:
    if args.testbed is None and (args.scenario or args.role or args.set or args.snr or args.seed):
        raise InputError("a scenario or a role is checked against a testbed; give --testbed too")
    status = 0
    for check in _testbed_checks(args) if args.testbed is not None else (*CHECKS, *Host().checks()):
        try:
            print(f"ok   {check()}")
        except (InputError, RunError) as fault:
            print(f"FIX  {fault}")
            status = 1
    return status
