# SPDX-License-Identifier: GPL-3.0-or-later
"""What several test files need."""

import math
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pmt
import yaml
from gnuradio import blocks, cooprelay, gr

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(cooprelay.__file__).parents[3]
_VECTORS = {
    "uint8": pmt.init_u8vector,
    "float32": pmt.init_f32vector,
    "complex64": pmt.init_c32vector,
}


def complex_normal(rng, *shape):
    values = np.empty(shape, np.complex64)
    for part in (values.real, values.imag):
        np.multiply(rng.standard_normal(shape), 1 / np.sqrt(2), out=part)
    return values


def to_pmt(value):
    """Like pmt.to_pmt, with lists as PMT vectors and arrays of any shape flattened."""
    if isinstance(value, dict):
        result = pmt.make_dict()
        for key, entry in value.items():
            result = pmt.dict_add(result, pmt.intern(key), to_pmt(entry))
        return result
    if isinstance(value, list):
        result = pmt.make_vector(len(value), pmt.PMT_NIL)
        for index, entry in enumerate(value):
            pmt.vector_set(result, index, to_pmt(entry))
        return result
    if isinstance(value, np.ndarray) and value.dtype.name in _VECTORS:  # far faster than to_pmt
        return _VECTORS[value.dtype.name](value.size, value.ravel().tolist())
    return pmt.to_pmt(value.ravel() if isinstance(value, np.ndarray) else value)


def pdu(data, **metadata):
    return pmt.cons(to_pmt(metadata), to_pmt(data))


def from_pdu(message):
    return pmt.to_python(pmt.car(message)) or {}, pmt.to_python(pmt.cdr(message))


class Probe:
    """Keeps what an output port publishes."""

    def __init__(self, top, block, port):
        self._store = blocks.message_debug()
        self._out = block, port
        top.msg_connect(block, port, self._store, "store")

    def pdus(self):
        """Return (metadata, data) pairs. Call it after the flowgraph has ended."""
        messages = [self._store.get_message(i) for i in range(self._store.num_messages())]
        # A stock block can end with its last messages still queued.
        while (late := self._store.delete_head_nowait(pmt.intern("store"))) is not None:
            messages.append(late)
        return [from_pdu(message) for message in messages]

    def data(self):
        return [data for _, data in self.pdus()]


def post(block, port, message):
    block._post(pmt.intern(port), message)


def post_done(block):
    post(block, "system", pmt.cons(pmt.intern("done"), pmt.from_long(1)))


def feed(block, messages, port="in", output="out"):
    """Run a block on its own over some messages, and return the PDUs that it publishes."""
    top = gr.top_block()
    probe = Probe(top, block, output)
    for message in messages:
        post(block, port, message)
    top.start()
    post_done(block)
    top.wait()
    return probe.pdus()


def through(block, data, **metadata):
    """Return what a stage makes of one PDU."""
    [(_, result)] = feed(block, [pdu(data, **metadata)])
    assert block.rejected() == 0
    return result


def through_stock_block(block, values, source, sink):
    top = gr.top_block()
    top.connect(source(values.tolist()), block, sink)
    top.run()
    return np.array(sink.data())


def measure(scheme, snr_db, trials, metric=None, **params):
    """Return the row of one seeded point."""
    scenario = {"scheme": scheme, "snr_db": snr_db, "params": params}
    [row] = cooprelay.simulate(scenario, trials=trials, workers=1).curve(metric=metric)
    return row


def assert_agrees(row, value, stderr=0.0, slack=0.0):
    """Within four combined standard errors plus a share, and precise enough for that to tell."""
    assert abs(row.value - value) <= 4 * math.hypot(row.stderr, stderr) + slack * value
    assert row.stderr <= 0.2 * value


def command(*words, **options):
    """Run the cooprelay command in a process of its own."""
    line = [sys.executable, "-m", "gnuradio.cooprelay", *map(str, words)]
    return subprocess.run(line, capture_output=True, text=True, check=False, **options)


def share_cache(home):
    """Give a new home folder the tests' cache. Without one, GRC takes five times as long."""
    shared, own = Path(os.environ["XDG_CACHE_HOME"], "home/.cache"), Path(home, ".cache")
    shared.mkdir(parents=True, exist_ok=True)
    if not own.exists():
        own.symlink_to(shared)


def grc_environment(home):
    """The environment in which GRC's tools see the build tree, and no settings of the user's."""
    share_cache(home)
    paths = {"GRC_BLOCKS_PATH": ROOT / "grc", "PYTHONPATH": BUILD / "site", "HOME": home}
    return (
        os.environ
        | {name: str(path) for name, path in paths.items()}
        | {"QT_QPA_PLATFORM": "offscreen"}
    )


# A scenario whose trials cost next to nothing. Its batch is 4096 trials.
TINY_PARAMS = {"subcarriers": 64, "cp": 4, "info_bits": 58, "interleaver": [8, 16]}
TINY = {"scheme": "dd-ofdm", "snr_db": [5, 10], "params": TINY_PARAMS, "stop": {"trials": 200}}


def write_scenario(folder, **changes):
    path = Path(folder, "tiny.yaml")
    path.write_text(
        yaml.safe_dump(TINY | changes, sort_keys=False, allow_unicode=True), encoding="utf-8"
    )
    return path


def start_command(*words):
    """Start the cooprelay command as a terminal would: in a process group of its own."""
    line = [sys.executable, "-m", "gnuradio.cooprelay", *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(line, text=True, start_new_session=True, **pipes)


def wait_until(condition):
    """A condition that never comes true fails by the test's timeout."""
    while not condition():
        time.sleep(0.02)


def stored_batches(folder):
    try:
        with closing(sqlite3.connect(f"file:{folder}/sweep.sqlite?mode=ro", uri=True)) as store:
            return store.execute("SELECT count(*) FROM batches").fetchone()[0]
    except sqlite3.OperationalError:  # not made yet
        return 0
