# SPDX-License-Identifier: GPL-3.0-or-later
"""The usual installs, used from outside the checkout in a clean environment."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml
from gnuradio import cooprelay
from gnuradio.cooprelay.schemes import two_hop

from .helpers import BUILD, ROOT, share_cache


def shell(line, folder, check=True):
    environment = {"PATH": "/usr/bin:/bin", "HOME": str(folder), "LANG": "C.UTF-8"}
    done = subprocess.run(
        ["bash", "-ec", line],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert not (check and done.returncode), done.stdout + done.stderr
    return done.stdout


def assert_works(prefix, folder):
    share_cache(folder)
    command = prefix / "bin/cooprelay"
    assert "Wrote" in shell(f"{command} simulate dd-ofdm --snr 10 --trials 8 --workers 2", folder)

    [fix] = [
        line
        for line in shell(f"{command} doctor", folder, check=False).splitlines()
        if line.startswith("export")
    ]
    assert str(BUILD) not in fix
    assert "FIX" not in shell(f"{fix}; {command} doctor", folder)

    assert "FIX" not in shell(f"{command} doctor --testbed virtual", folder)  # loads the plug-in

    loaded = "from gnuradio import cooprelay; print(open('/proc/self/maps').read())"
    libraries = [
        line
        for line in shell(f'{fix}; python3 -c "{loaded}"', folder).splitlines()
        if "cooprelay" in line
    ]
    assert libraries
    assert all(str(prefix) in line for line in libraries)

    example = prefix / "share/gnuradio/examples/cooprelay/dd_ofdm_stages.grc"
    assert "20 rounds: BER" in shell(
        f"{fix}; grcc {example}; python3 dd_ofdm_stages.py --rounds 20", folder
    )


def test_cmake_installs_to_any_prefix(tmp_path):
    prefix = tmp_path / "prefix"
    subprocess.run(
        ["cmake", "--install", BUILD, "--prefix", prefix], check=True, capture_output=True
    )
    assert (prefix / "include/gnuradio/cooprelay/node.h").is_file()
    assert str(ROOT) not in (prefix / "bin/cooprelay").read_text()
    assert_works(prefix, tmp_path)


def test_another_module_derives_a_node_from_the_installed_headers(tmp_path):
    subprocess.run(
        ["cmake", "--install", BUILD, "--prefix", tmp_path / "first"],
        check=True,
        capture_output=True,
    )
    prefix = (tmp_path / "first").rename(tmp_path / "moved")
    headers = (prefix / "include").rglob("*.h")
    (tmp_path / "all.h").write_text("".join(f'#include "{header}"\n' for header in headers))
    printed = shell(
        f"cmake -GNinja -S {prefix}/share/gnuradio/examples/cooprelay/own_module -B own "
        f"-DCMAKE_PREFIX_PATH={prefix} -DCMAKE_CXX_FLAGS='-Wall -Wextra -Werror' >&2; "
        f"cat all.h >>{prefix}/share/gnuradio/examples/cooprelay/own_module/own_relay.cc; "
        f" ninja -C own >&2; own/own_relay",
        tmp_path,
    )
    assert str(ROOT) not in (tmp_path / "own/build.ninja").read_text()
    theory = two_hop.theory(two_hop.Parameters(modulation="bpsk"), 10)["ber"]
    assert float(printed.split()[-1]) == pytest.approx(theory, rel=0.04)


def configure(folder, *options):
    line = ["cmake", "-GNinja", "-S", ROOT, "-B", folder, f"-DPython_EXECUTABLE={sys.executable}"]
    return subprocess.run([*line, *options], capture_output=True, text=True, check=False)


def test_a_uhd_that_the_virtual_usrp_does_not_fit_only_leaves_it_out(tmp_path):
    """As UHD 4.8 did, this one gives the streamers a new pure virtual function."""
    (tmp_path / "uhd").mkdir()
    known = "virtual size_t get_num_channels(void) const = 0;"
    text = Path("/usr/include/uhd/stream.hpp").read_text()
    assert known in text
    (tmp_path / "uhd/stream.hpp").write_text(
        text.replace(known, known + "virtual void news() = 0;")
    )

    done = configure(tmp_path / "build", f"-DCMAKE_CXX_FLAGS=-I{tmp_path}")
    assert done.returncode == 0, done.stderr
    assert "Left out: the virtual USRP, because it does not compile against UHD" in done.stdout
    assert "news()" in (tmp_path / "build/virtual_usrp/trial.log").read_text()
    targets = (tmp_path / "build/build.ninja").read_text()
    assert ("_native" in targets, "cooprelay-usrp" in targets) == (True, False)

    assert "Left out" not in configure(tmp_path / "build", "-DCMAKE_CXX_FLAGS=").stdout
    assert "cooprelay-usrp" in (tmp_path / "build/build.ninja").read_text()


def test_the_manifest_has_the_products_version():
    assert yaml.safe_load((ROOT / "MANIFEST.yml").read_text())["version"] == cooprelay.__version__


@pytest.mark.timeout(2400)  # a whole build, if ccache has been cleared
def test_pip_builds_a_wheel_from_a_git_url_and_installs_it(tmp_path):
    # A repository of the files as they are now, committed or not.
    source = tmp_path / "source"
    listed = subprocess.run(
        ["git", "ls-files", "-co", "--exclude-standard"],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=True,
    )
    for name in filter(lambda name: (ROOT / name).exists(), listed.stdout.splitlines()):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, source / name)
    shell(
        "git init -q; git add .; git -c user.name=test -c user.email=test@localhost commit -qm all",
        source,
    )

    # Laid out and flagged like the checkout's own build, so that ccache has every object.
    environment = os.environ | {
        "CMAKE_ARGS": "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache",
        "CC": "cc",
        "CXX": "c++",
        "CCACHE_BASEDIR": str(tmp_path),
        "TMPDIR": str(tmp_path),
    }
    environment.pop("XDG_CACHE_HOME")  # the tests' own, where ccache would find nothing
    offline = ["--quiet", "--no-index", "--no-deps"]
    build = [
        "wheel",
        *offline,
        "--no-build-isolation",
        "--config-settings",
        "build-dir=build",
        f"git+file://{source}",
    ]
    subprocess.run([sys.executable, "-m", "pip", *build], cwd=tmp_path, env=environment, check=True)

    [wheel] = tmp_path.glob("*.whl")
    contents = zipfile.ZipFile(wheel)
    assert "gnuradio/__init__.py" not in contents.namelist()
    [metadata] = [name for name in contents.namelist() if name.endswith("METADATA")]
    assert "Requires-Dist: numpy\n" in contents.read(metadata).decode()  # any that is there will do

    shell(f"{sys._base_executable} -m venv --system-site-packages venv", tmp_path)
    shell(f"venv/bin/pip install {' '.join(offline)} {wheel}", tmp_path)
    assert_works(tmp_path / "venv", tmp_path)
