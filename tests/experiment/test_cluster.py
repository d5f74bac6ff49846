# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps on a real `dask scheduler` with two workers, all on loopback."""

import json
import shutil
import signal
import socket
import subprocess
import sys
import threading
from contextlib import nullcontext
from pathlib import Path

import distributed
import psutil
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment import cluster
from gnuradio.cooprelay.experiment.batch import run_batch
from gnuradio.cooprelay.experiment.loading import load_scenario
from gnuradio.cooprelay.experiment.simulation import run_scenario
from gnuradio.cooprelay.experiment.workers import InProcess, open_workers

from ..helpers import ROOT, TINY, start_command, stored_batches, wait_until, write_scenario

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def dask_cluster(tmp_path):
    """Yield the scheduler's address, a client, and the processes: the scheduler's is first."""

    def dask(*words, python=sys.executable):
        line = [python, "-m", "dask", *map(str, words), *LOOPBACK]
        processes.append(subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.DEVNULL))

    processes, contact = [], tmp_path / "scheduler.json"
    try:
        # The Python behind the environment has no gr-cooprelay, and a scheduler needs none.
        dask("scheduler", "--port", 0, "--scheduler-file", contact, python=sys._base_executable)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        for _ in range(2):
            dask("worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2)
            yield address, client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_workers_need_no_copy_of_the_users_file(tmp_path, dask_cluster):
    path = Path(shutil.copy(ROOT / "examples/own_scheme.py", tmp_path))
    scenario = load_scenario(path, 1000)
    expected = cooprelay.simulate(path, trials=1000, workers=1)
    path.unlink()
    results = run_scenario(scenario, None, open_workers(scheduler=dask_cluster[0]))
    assert results.rows == expected.rows


def test_a_killed_worker_changes_nothing(tmp_path, dask_cluster):
    address, _, (_, *workers) = dask_cluster
    path, out = write_scenario(tmp_path, stop={"trials": 200_000}), tmp_path / "out"
    sweep = start_command("simulate", path, "--scheduler", address, "--out", out)
    wait_until(lambda: stored_batches(out) >= 4)
    workers[0].kill()
    at_the_kill = stored_batches(out)
    _, errors = sweep.communicate()
    assert sweep.returncode == 0, errors
    assert at_the_kill < stored_batches(out)
    assert (out / "results.csv").read_text() == cooprelay.simulate(path, workers=1).to_csv()


def test_a_run_waits_for_workers_and_ends_with_its_scheduler(tmp_path, dask_cluster):
    address, _, (scheduler, *workers) = dask_cluster
    path, out = write_scenario(tmp_path, stop={"trials": 10**9}), tmp_path / "out"
    sweep = start_command("simulate", path, "--scheduler", address, "--out", out)
    wait_until(lambda: stored_batches(out) >= 2)
    for worker in workers:
        worker.kill()
    assert f"{address} has no workers; waiting" in sweep.stderr.readline()
    stored = stored_batches(out)
    scheduler.kill()
    _, said = sweep.communicate()
    assert (sweep.returncode, said.count("\n")) == (1, 1), said
    assert f"scheduler at {address} has stopped answering" in said
    assert stored_batches(out) >= stored


def test_a_finished_batch_outlives_the_last_worker(dask_cluster):
    address, _, (_, *workers) = dask_cluster
    point = load_scenario(TINY).point("dd-ofdm", 5)
    with cluster.remote(address) as remote:
        remote.submit(7, point, range(10))
        wait_until(lambda: not remote._finished.empty())
        for worker in workers:
            worker.kill()
            worker.wait()
        ticket, tally = remote.collect()
    assert (ticket, tally.trials) == (7, 10)


def test_a_run_that_waits_carries_on_when_a_worker_comes(caplog):
    def add_a_worker():
        wait_until(lambda: "has no workers" in caplog.text)
        empty.scale(1)

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=0, processes=False, **options) as empty:
        threading.Thread(target=add_a_worker, daemon=True).start()
        results = cooprelay.simulate(TINY, scheduler=empty.scheduler_address)
    assert results.rows == cooprelay.simulate(TINY, workers=1).rows
    assert caplog.text.count("has no workers") == 1


def test_a_frozen_scheduler_counts_as_lost(dask_cluster, monkeypatch):
    address, _, (scheduler, *_) = dask_cluster

    def freeze(_progress):
        monkeypatch.setattr(cluster, "SILENCE_SECONDS", 0.5)
        scheduler.send_signal(signal.SIGSTOP)

    with pytest.raises(cooprelay.RunError, match="has stopped answering"):
        run_scenario(load_scenario(TINY, 10**9), None, open_workers(scheduler=address), freeze)


def test_a_worker_of_another_version_is_refused(dask_cluster):
    address, client, _ = dask_cluster
    age = "from gnuradio import cooprelay; cooprelay.__version__ = '0.0.1'"
    client.run(exec, age, {}, workers=list(client.nthreads())[:1])
    with pytest.raises(cooprelay.RunError, match="has gr-cooprelay 0.0.1"):
        cooprelay.simulate(TINY, scheduler=address)


def test_a_worker_that_joins_later_checks_the_version_itself():
    with pytest.raises(cooprelay.RunError, match="but this is 0.0.1"):
        run_batch(load_scenario(TINY).point("dd-ofdm", 5), range(1), "0.0.1")


def test_a_scheduler_that_does_not_answer_is_one_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(cooprelay.RunError, match="no Dask scheduler answers"):
            cooprelay.simulate(TINY, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")


def test_the_local_cluster_listens_on_loopback_only():
    def listening():
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = (one for process in processes for one in process.connections())
        return {one.laddr for one in sockets if one.status == psutil.CONN_LISTEN}

    before = listening()
    with cluster.local(2):
        assert {address.ip for address in listening() - before} == {"127.0.0.1"}


def test_batches_that_one_sweep_left_under_way_never_count_in_the_next():
    class Roomy(InProcess):
        def capacity(self):
            return 4

    def run(snr_db, workers):
        scenario = load_scenario(TINY, snr_db=snr_db, stop={"rel_error": 0.2})
        return run_scenario(scenario, None, nullcontext(workers)).rows

    shared = Roomy()
    run(0, shared)
    assert shared._waiting
    assert run(10, shared) == run(10, InProcess())
