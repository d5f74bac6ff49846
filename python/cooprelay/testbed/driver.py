# SPDX-License-Identifier: GPL-3.0-or-later
"""UHD, with the virtual USRP among its devices."""

import ctypes
import importlib
import os
from pathlib import Path
from typing import Any

from ..base.errors import RunError

# Not resolved: in a build tree the files are links to the sources.
MODULE_FOLDER = Path(__file__).absolute().parents[1] / "uhd-modules"


def enable_virtual_usrp() -> None:
    """Make `type=cooprelay` known to UHD in this process, before or after UHD is imported."""
    try:
        ctypes.CDLL(str(MODULE_FOLDER / "libcooprelay-usrp.so"))
    except OSError as error:
        raise RunError(
            f"cannot load the virtual USRP: {error}. Install UHD's headers (Debian: libuhd-dev), "
            "and build gr-cooprelay again"
        ) from None


def load_uhd(with_virtual: bool) -> Any:
    """Return `gnuradio.uhd`. It keeps its banner and its letters (O, U, L) to itself."""
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    try:
        uhd = importlib.import_module("gnuradio.uhd")
    except ImportError as error:
        raise RunError(f"this GNU Radio has no UHD blocks: {error}") from None
    if with_virtual:
        enable_virtual_usrp()
    return uhd
