# SPDX-License-Identifier: GPL-3.0-or-later
"""The monitor of `node --gui`."""

import os
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

from ..air import Station
from ..base.errors import InputError
from ..testbed.node.jobs import Job

_PROBE = "from PyQt5 import Qt; import pyqtgraph; from gnuradio import qtgui; Qt.QApplication([])"


def check_display() -> None:
    """Qt aborts a process that cannot show a window, so another one tries it first."""
    tried = subprocess.run(
        [sys.executable, "-c", _PROBE], capture_output=True, text=True, check=False
    )
    if tried.returncode > 0:
        missing = tried.stderr.strip().splitlines()[-1]
        raise InputError(f"--gui needs PyQt5, pyqtgraph and GNU Radio's qtgui: {missing}")
    if tried.returncode:
        display = os.environ.get("DISPLAY") or "not set"
        raise InputError(f"--gui cannot open a window: DISPLAY is {display}. Over SSH, use ssh -X")


class Window:
    """Make it before the flowgraph starts, and call `is_open` many times a second."""

    def __init__(self, top: Any, station: Station, jobs: Sequence[Job], title: str) -> None:
        from PyQt5 import Qt

        from ..canvas.monitor import MonitorWindow
        from ..canvas.watch import Watch, Watched

        self._application = Qt.QApplication.instance() or Qt.QApplication(["cooprelay"])
        self._window = MonitorWindow(top)
        self._window.setWindowTitle(f"{title}: {station.name}")
        nodes = {station.name: Watched(station.node, (station.receiver, "rx"))}
        meters = [job.meter for job in jobs]
        self._window.follow(Watch(top, station.network, nodes, meters, station.receiver.status))
        self._window.show()

    def is_open(self) -> bool:
        self._application.processEvents()
        return bool(self._window.isVisible())
