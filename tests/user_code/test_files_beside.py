# SPDX-License-Identifier: GPL-3.0-or-later
"""What plain Python finds beside a file, a node finds too: also on a worker, and after an edit."""

import importlib
import os
import pickle
import shutil
import subprocess
import sys
import sysconfig
import threading

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.base import homes
from gnuradio.cooprelay.experiment.loading import load_scenario
from gnuradio.cooprelay.experiment.simulation import run_scenario
from gnuradio.cooprelay.experiment.workers import open_workers
from gnuradio.cooprelay.user_code import program, sources

# The relay reports what `level()` gives as it is made, as it prepares, and in a hook.
RELAY = """
from gnuradio import cooprelay

class Relay(cooprelay.PythonNode):
    metrics = (cooprelay.Reading("level", "Level"),)

    def __init__(self):
        self.levels = [level()]

    def prepare(self):
        self.levels.append(level())

    def transmit(self, slot):
        self.report("level", [(sum(self.levels) + level()) / 3] * self.lanes)

if __name__ == "__main__":
    print(level())
"""
HERE = "import pathlib, sys\nHERE = pathlib.Path(__file__).parent\n"
MODEL = "class Model:\n    level = 0.25\n"


def pickled(module):
    return f"c{module}\nModel\n)R."


def case(code, files):
    """The last line of the code is the level. One of the files holds it, as 0.25."""
    *lines, last = code.split("\n")
    return {"relay.py": "\n".join([*lines, f"def level():\n    {last}", RELAY]), **files}


CASES = {
    "a folder without __init__": case(
        "from parts.deep.gain import G\nreturn G", {"parts/deep/gain.py": "G = 0.25"}
    ),
    "an import in a function": case("import gain; return gain.G", {"gain.py": "G = 0.25"}),
    "import_module": case(
        "import importlib\nreturn importlib.import_module('parts.gain').G",
        {"parts/gain.py": "from .base import G", "parts/base.py": "G = 0.25"},
    ),
    "a computed name": case(
        "from importlib import import_module\nreturn import_module('ga' + 'in').G",
        {"gain.py": "G = 0.25", "python2.py": "print 'no matter'"},
    ),
    "its folder on sys.path": case(
        f"{HERE}sys.path.insert(0, str(HERE))\nimport gain\nreturn gain.G", {"gain.py": "G = 0.25"}
    ),
    "another folder on sys.path": case(
        f"{HERE}sys.path.insert(0, str(HERE.resolve().parent / 'lib'))\nimport gain\nreturn gain.G",
        {"../lib/gain.py": "G = 0.25", "gain.py": "G = 1"},
    ),
    "pickle": case(
        f"{HERE}import pickle\nreturn pickle.loads((HERE / 'm.pkl').read_bytes()).level",
        {"model.py": MODEL, "m.pkl": pickled("model")},
    ),
    "pickle in a library": case(
        f"{HERE}import numpy\nreturn numpy.load(HERE / 'm.pkl', allow_pickle=True).level",
        {"nets/model.py": MODEL, "m.pkl": pickled("nets.model")},
    ),
    "the class of what is unpickled": case(
        f"{HERE}import pickle, model\nMADE = pickle.loads((HERE / 'm.pkl').read_bytes())\n"
        "return MADE.level * isinstance(MADE, model.Model)",
        {"model.py": MODEL, "m.pkl": pickled("model")},
    ),
    "importlib.resources": case(
        "from importlib import resources\n"
        "return float(next(resources.files('tables').iterdir()).read_text())",
        {"tables/gain.txt": "0.25"},
    ),
    "pkgutil": case(
        "import pkgutil\nreturn float(pkgutil.get_data('tables', 'deep/gain.txt'))",
        {"tables/__init__.py": "", "tables/deep/gain.txt": "0.25"},
    ),
    "a computed file": case(
        f"{HERE}return float((HERE / f'gain_{{1 + 1}}.txt').read_text())", {"gain_2.txt": "0.25"}
    ),
    "folders with the names of libraries": case(
        "import json, numpy, gain\nreturn json.loads(gain.G) * numpy.ones(1)[0]",
        {"gain.py": "G = '0.25'", "json/a.txt": "", "numpy/b.py": "", "gnuradio/c.txt": ""},
    ),
}
every_case = pytest.mark.parametrize("files", CASES.values(), ids=CASES)


@pytest.fixture(autouse=True)
def own_search_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


def write(folder, files, level="0.25"):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.replace("0.25", level))
    return {"scheme": "two-hop", "snr_db": 10, "nodes": {"relay": f"{folder}/relay.py:Relay"}}


def run(scenario, out=None, workers=1):
    results = cooprelay.simulate(scenario, trials=2, workers=workers, out=out)
    return results.curve(metric="level")[0].value, results.reused_batches


@pytest.fixture
def no_figure(monkeypatch):
    monkeypatch.setattr(cooprelay.Results, "plot", lambda *_: None)


@every_case
def test_a_node_finds_it_and_an_edit_is_noticed(tmp_path, files, caplog, no_figure):
    scenario, out = write(tmp_path / "mine", files), tmp_path / "mine/out"
    assert [run(scenario, out), run(scenario, out)] == [(0.25, 0), (0.25, 1)]
    assert not caplog.text
    write(tmp_path / "mine", files, "0.75")
    assert run(scenario, out) == (0.75, 0)
    assert "a change in relay.py as relay" in caplog.text
    assert not {"gain", "model", "parts", "nets", "tables"} & set(sys.modules)


PLAIN_PYTHON = """
import runpy, sys
for folder in sys.argv[1:]:
    path, modules = list(sys.path), set(sys.modules)
    sys.path.insert(0, folder)
    runpy.run_path(folder + "/relay.py", run_name="__main__")
    sys.path[:] = path
    for name in set(sys.modules) - modules:
        if name.partition(".")[0] in ("gain", "model", "parts", "nets", "tables"):
            del sys.modules[name]
"""


def test_plain_python_finds_the_same(tmp_path):
    folders = [tmp_path / str(number) / "mine" for number in range(len(CASES))]
    for folder, files in zip(folders, CASES.values(), strict=True):
        write(folder, files)
    done = subprocess.run(
        [sys.executable, "-c", PLAIN_PYTHON, *folders], capture_output=True, check=False
    )
    assert done.stdout.split() == [b"0.25"] * len(CASES), done.stderr


def test_dask_workers_find_it_with_and_without_the_disk(tmp_path):
    curves, levels = {}, {}
    for number, (name, files) in enumerate(CASES.items()):
        for place in ("kept", "removed"):
            curve = f"{name}, {place}"
            levels[curve] = (len(levels) + 1) / 64
            given = write(tmp_path / place / str(number) / "mine", files, str(levels[curve]))
            curves[curve] = {"nodes": given["nodes"]}
    search_path = list(sys.path)
    scenario = load_scenario({"scheme": "two-hop", "snr_db": 10, "curves": curves}, 2)
    sys.path[:] = search_path  # local workers would inherit what the files have added
    shutil.rmtree(tmp_path / "removed")
    results = run_scenario(scenario, None, open_workers(2))
    assert {curve: results.curve(curve, "level")[0].value for curve in curves} == levels


@every_case
def test_the_digest_follows_only_from_the_files_that_are_used(tmp_path, files):
    first, second = tmp_path / "a/mine", tmp_path / "b/elsewhere/copy"
    run(write(first, files))
    write(second, files | {"notes.txt": "", "results/a/.lock": "", "results/a/x.csv": "1"})
    assert (
        sources.gather(first / "relay.py").digest() == sources.gather(second / "relay.py").digest()
    )


def test_a_script_beside_it_is_no_part_of_its_code(tmp_path, no_figure):
    scenario = write(tmp_path, CASES["pickle"] | {"draw.py": "SNR = 0.25"})
    run(scenario, tmp_path / "out")
    write(tmp_path, {"draw.py": "SNR = 20"})
    assert run(scenario, tmp_path / "out") == (0.25, 1)


def test_retrained_weights_are_noticed_but_the_nodes_own_log_is_not(tmp_path, no_figure):
    log = f"{HERE}def note():\n    with open(HERE / 'log.txt', 'a') as file: print(1, file=file)"
    files = case(
        f"{HERE}import log\nlog.note(); return float((HERE / 'weights.txt').read_text())",
        {"log.py": log, "weights.txt": "0.25"},
    )
    scenario, out = write(tmp_path, files), tmp_path / "out"
    assert [run(scenario, out), run(scenario, out)] == [(0.25, 0), (0.25, 1)]
    # It ran once. The search for a memory makes two more nodes, which play 4 and 3 rounds.
    assert (tmp_path / "log.txt").read_text() == "1\n" * (3 + 2 * 2 + 4 + 3)
    write(tmp_path, {"weights.txt": "0.5"})
    assert run(scenario, out) == (0.5, 0)


def test_what_cannot_be_taken_along_still_works_here_and_is_named(tmp_path, caplog):
    files = case(
        f"{HERE}exec('import ga' + 'in')\nreturn gain.G * (HERE / 'large.bin').exists()",
        {"gain.py": "G = 0.25", "large.bin": ""},
    )
    scenario = write(tmp_path, files)
    os.truncate(tmp_path / "large.bin", sources.MAX_BYTES + 1)
    assert run(scenario) == (0.25, 0)
    assert "Write `import gain` there" in caplog.text
    assert "large.bin and any larger files are not sent" in caplog.text


def test_the_scripts_own_copy_of_a_module_is_neither_used_nor_lost(tmp_path):
    scenario = write(tmp_path, CASES["pickle"])
    sys.path.insert(0, str(tmp_path))
    model = importlib.import_module("model")
    try:
        write(tmp_path, CASES["pickle"], "0.5")
        assert run(scenario) == (0.5, 0)
        assert sys.modules["model"] is model
    finally:
        del sys.modules["model"]


def test_threads_of_two_folders_each_unpickle_their_own_class(tmp_path):
    def work(level):
        module = program.Program.read(tmp_path / level / "relay.py").module()
        for _ in range(200):
            with homes.home_of(module.level):
                found[level].add(module.level())

    found = {"0.25": set(), "0.5": set()}
    for level in found:
        write(tmp_path / level, CASES["pickle"], level)
    threads = [threading.Thread(target=work, args=[level]) for level in found]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert found == {"0.25": {0.25}, "0.5": {0.5}}


def test_what_an_earlier_version_pickled_loads(tmp_path, monkeypatch):
    write(tmp_path, case("import model\nreturn model.Model()", {"model.py": MODEL}))
    earlier = program.Program.read(tmp_path / "relay.py").module()
    saved = pickle.dumps(earlier.level(), 0).decode()
    monkeypatch.delitem(homes.PROGRAMS, earlier.__package__)  # as in a new process
    for name in [name for name in sys.modules if name.startswith(earlier.__package__)]:
        monkeypatch.delitem(sys.modules, name)
    assert run(write(tmp_path, CASES["pickle"] | {"m.pkl": saved}, "0.5")) == (0.5, 0)


EXTENSION = """
#include <Python.h>
static PyModuleDef fast = {PyModuleDef_HEAD_INIT, "fast", nullptr, -1};
PyMODINIT_FUNC PyInit_fast() {
    static int loads = 0;
    PyObject* made = PyModule_Create(&fast);
    PyModule_AddIntConstant(made, "LOADS", ++loads);
    return made;
}
"""


def test_a_compiled_module_is_loaded_once(tmp_path):
    files = case("import fast\nreturn 0.25 * fast.LOADS", {"fast.cc": EXTENSION})
    scenario = write(tmp_path, files)
    options = "-shared", "-fPIC", f"-I{sysconfig.get_path('include')}"
    subprocess.run(["c++", *options, "fast.cc", "-o", "fast.so"], cwd=tmp_path, check=True)
    assert run(scenario) == (0.25, 0)
    assert run(write(tmp_path, files, "0.5")) == (0.5, 0)
    assert sources.gather(tmp_path / "relay.py").watched == ["fast.so"]


@pytest.mark.parametrize(
    "code", ["import parts.gain\nreturn parts.gain.G", "from parts import gain; return gain.G"]
)
def test_an_edit_is_noticed_in_what_a_scripts_own_class_imports(tmp_path, code, no_figure):
    found = []
    sys.path.insert(0, str(tmp_path))
    for level in ("0.25", "0.25", "0.125"):
        scenario = write(tmp_path, case(code, {"parts/gain.py": "G = 0.25"}), level)
        importlib.invalidate_caches()
        try:
            scenario["nodes"] = {"relay": importlib.import_module("relay").Relay}
            found.append(run(scenario, tmp_path / "out"))
        finally:  # as if the script were started again
            for module in [x for x in sys.modules if x.split(".")[0] in ("relay", "parts")]:
                del sys.modules[module]
    assert found == [(0.25, 0), (0.25, 1), (0.125, 0)]
