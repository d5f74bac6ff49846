# SPDX-License-Identifier: GPL-3.0-or-later
"""Works a compiled flowgraph's window as a user would: driver.py MODULE ARGUMENTS STEPS.

Each step moves some controls, and plays rounds until the monitor has counted so many frames. If it
has a third entry, that code is run before each round. It then prints a line of JSON with what the
monitor shows.
"""

import importlib
import json
import sys

import pmt
from gate import Rounds
from PyQt5 import Qt


def move(top, name, value):
    if isinstance(value, bool):
        [box] = top.findChildren(Qt.QCheckBox)
        assert box.isChecked() != value
        box.click()
    else:
        widget = getattr(top, f"_{name}_win").d_widget
        widget.slider.setValue(round(widget.range.demap_range(value)))
    assert getattr(top, name) == value


def shown(monitor):
    watch, panel = monitor.watch, monitor.window.errors
    return watch.counts._asdict() | {
        "headline": monitor.window.headline.text(),
        "drawn": [10 ** line.yData[-1] for line in panel.lines if line.yData is not None],
        "goodput": watch.goodput,
        "snr_db": {">".join(ends): level for ends, level in watch.snr_db().items()},
        "activity": dict(zip(watch.network.names, watch.activity().tolist(), strict=True)),
    }


def main(module, arguments, steps):
    application, rounds = Qt.QApplication([]), Rounds()
    top = getattr(importlib.import_module(module), module)(**json.loads(arguments))
    top.start()
    top.show()
    rounds.has_stopped = top._cooprelay_board.has_stopped
    watch, timer = top.monitor.watch, top.monitor.window._timer
    assert timer.isActive()
    timer.stop()  # the rounds take the place of its clock
    for controls, frames, *code in json.loads(steps):
        for name, value in controls.items():
            move(top, name, value)
        while not rounds.has_stopped.is_set() and (
            watch.counts.frames < frames or not watch.snr_db()
        ):
            exec("".join(code), {"top": top, "pmt": pmt})
            rounds.play()
            watch.look()
        top.monitor.window._look()
        application.processEvents()
        print("shown", json.dumps(shown(top.monitor)), flush=True)
    top.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
