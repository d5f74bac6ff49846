# SPDX-License-Identifier: GPL-3.0-or-later
"""Works a compiled flowgraph's window as a user would: driver.py MODULE ARGUMENTS STEPS.

Each step moves some controls and waits until the monitor has counted so many frames, and if a third
number is given, until it has looked at the links so often. It then prints a line of JSON with
what the monitor shows.
"""

import importlib
import json
import sys
import time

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
    application = Qt.QApplication([])
    top = getattr(importlib.import_module(module), module)(**json.loads(arguments))
    top.start()
    top.show()
    watch = top.monitor.watch
    for controls, frames, *looks in json.loads(steps):
        for name, value in controls.items():
            move(top, name, value)
        readings = set()
        while watch.counts.frames < frames or len(readings) < max([1, *looks]):
            if not top.monitor.window._timer.isActive():
                break
            if watch.counts.frames and watch.snr_db():
                readings.add(tuple(watch.snr_db().values()))
            application.processEvents()
            time.sleep(0.01)
        print("shown", json.dumps(shown(top.monitor)), flush=True)
    top.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
