# SPDX-License-Identifier: GPL-3.0-or-later
"""The monitor of `node --gui`."""

import os
import subprocess
import sys
from collections.abc import Sequence
from functools import partial

from ..base.errors import InputError
from ..testbed.flowgraph import UhdFlowgraph
from ..testbed.node.jobs import Job, latency_of
from ..testbed.node.monitor import describe_levels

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

    def __init__(self, flowgraph: UhdFlowgraph, role: str, jobs: Sequence[Job], title: str) -> None:
        from PyQt5 import Qt

        from ..canvas.gain_controls import GainControls
        from ..canvas.monitor import MonitorWindow
        from ..canvas.panels import Spectrum
        from ..canvas.watch import Watch, Watched

        top, station = flowgraph.top, flowgraph.stations[role]
        self._application = Qt.QApplication.instance() or Qt.QApplication(["cooprelay"])
        spectrum = Spectrum(top, flowgraph.received(role), station.air.sample_rate)
        self._window = MonitorWindow(top, spectrum)
        self._window.layout().addWidget(GainControls(flowgraph.usrps[role]), 4, 0, 1, -1)
        self._window.setWindowTitle(f"{title}: {station.name}")
        nodes = {station.name: Watched(station.node, (station.receiver, "rx"))}
        meters = [job.meter for job in jobs]
        status = station.receiver.status
        self._window.follow(
            Watch(top, station.network, nodes, meters, status, partial(latency_of, jobs)),
            remark=lambda: "; ".join(describe_levels(status())),
            round_seconds=station.air.round_seconds(station.network),
        )
        wanted = self._window.sizeHint().grownBy(Qt.QMargins(0, 0, 0, 80))  # for the gains
        self._window.resize(wanted.boundedTo(self._window.screen().availableSize()))
        self._window.show()

    def is_open(self) -> bool:
        self._application.processEvents()
        return bool(self._window.isVisible())
