# SPDX-License-Identifier: GPL-3.0-or-later
"""`./run`, around a project of one file that stands in for ours."""

import os
import platform
import shutil
import signal
import subprocess

import pytest

from .helpers import ROOT, wait_until

PROJECT = """
cmake_minimum_required(VERSION 3.16)
project(stand_in C)
add_compile_options(-Wall)
add_library(part OBJECT part.c)
add_custom_target(native_tests)
add_custom_target(last ALL sh -c "while [ -e ../hold ]; do sleep 0.02; done" VERBATIM)
add_dependencies(last part)
"""
CLEAN = "int answer(void) { return 42; }"
IS_TRIED = platform.freedesktop_os_release().get("VERSION_CODENAME") in ("bookworm", "trixie")
WARNS = "int answer(void) { int forgotten; return 42; }"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Return a function that runs the script. What it would start only prints its arguments."""
    shutil.copy(ROOT / "run", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    (tmp_path / "part.c").write_text(CLEAN)
    (tmp_path / ".venv/bin").mkdir(parents=True)
    for name in ("python", "cooprelay"):
        (tmp_path / ".venv/bin" / name).write_text(f'#!/bin/sh\necho {name} "$@"\n')
        (tmp_path / ".venv/bin" / name).chmod(0o755)
    for audience in ("user", "developer"):
        (tmp_path / f".venv/prepared-{audience}").touch()

    monkeypatch.setenv("NO_APT", "1")

    def run(*words):
        line = [tmp_path / "run", *words]
        return subprocess.run(line, capture_output=True, text=True, check=False)

    return run


def test_a_compiler_warning_stops_only_the_developers_commands_until_it_is_mended(run, tmp_path):
    (tmp_path / "part.c").write_text(WARNS)
    for command in ("lint", "test"):  # the user's build comes first, and leaves nothing to compile
        user = run("list")
        assert (user.returncode, user.stdout) == (0, "cooprelay list\n")
        assert "forgotten" not in user.stderr
        developer = run(command)
        assert (developer.returncode, developer.stdout == "") == (int(IS_TRIED), IS_TRIED)
        assert ("forgotten" in developer.stderr) == IS_TRIED
    (tmp_path / "part.c").write_text(CLEAN)
    assert run("lint").stdout == "python -m tools.lint\n"


def test_a_warning_is_remembered_from_a_build_that_ctrl_c_ended(run, tmp_path):
    (tmp_path / "part.c").write_text(WARNS)
    (tmp_path / "hold").touch()
    log = tmp_path / "build/build.log"
    with subprocess.Popen([tmp_path / "run", "list"], start_new_session=True) as user:
        wait_until(lambda: log.exists() and "forgotten" in log.read_text())
        os.killpg(user.pid, signal.SIGINT)
    (tmp_path / "hold").unlink()
    assert run("lint").returncode == int(IS_TRIED)


def test_a_compiler_error_stops_a_user_too(run, tmp_path):
    (tmp_path / "part.c").write_text("int answer(void) { return unknown; }")
    done = run("list")
    assert (done.returncode, done.stdout) == (1, "")
    assert "unknown" in done.stderr
    assert done.stderr.endswith("run: the build failed\n")
