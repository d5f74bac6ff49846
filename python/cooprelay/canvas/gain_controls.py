# SPDX-License-Identifier: GPL-3.0-or-later
"""Fields for a running radio's gains."""

from contextlib import suppress
from functools import partial

from PyQt5 import Qt

from ..base.errors import InputError, RunError
from ..testbed.radio_settings import GAIN_KEYS
from ..testbed.usrp import Usrp

_LOOK_MILLISECONDS = 200


class GainControls(Qt.QWidget):
    """Each field shows the first antenna's gain, and moves the others' by as much."""

    def __init__(self, usrp: Usrp) -> None:
        super().__init__()
        self._usrp, self._shown_changes = usrp, 0
        self.fields = {key: Qt.QDoubleSpinBox(suffix=" dB") for key in GAIN_KEYS}
        row = Qt.QHBoxLayout(self)
        for key, field in self.fields.items():
            field.setRange(*usrp.gain_limits(key))
            field.setKeyboardTracking(False)  # or typing 35 would first set 3
            field.valueChanged.connect(partial(self._change, key))
            row.addWidget(Qt.QLabel(key))
            row.addWidget(field)
        row.addStretch()
        self._show_gains()
        self._timer = Qt.QTimer(self, timeout=self._follow)
        self._timer.start(_LOOK_MILLISECONDS)

    def _change(self, key: str, gain: float) -> None:
        # PyQt aborts on an exception. A lost radio is reported by the node's own checks.
        with suppress(InputError, RunError):
            self._usrp.set_gain(key, gain - self._usrp.gains(key)[0], is_step=True)
        self._show_gains()

    def _follow(self) -> None:
        """A gain may also have been typed into the terminal."""
        if len(self._usrp.description["gain_changes"]) != self._shown_changes:
            self._show_gains()

    def _show_gains(self) -> None:
        self._shown_changes = len(self._usrp.description["gain_changes"])
        for key, field in self.fields.items():
            with suppress(RunError), Qt.QSignalBlocker(field):
                field.setValue(self._usrp.gains(key)[0])
