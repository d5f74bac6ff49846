# SPDX-License-Identifier: GPL-3.0-or-later
"""Network namespaces of a test's own. They have no name, and go with their last process."""

import os
import shutil
import subprocess

import pytest

IP = shutil.which("ip", path=f"{os.environ['PATH']}:/usr/sbin:/sbin") or "ip"
# What makes a process that is root in its namespace as powerless there as any user.
UNPRIVILEGED = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]

_IS_ROOT = os.geteuid() == 0


class Namespace:
    def __init__(self, beside=None):
        self._processes = []
        as_root = [] if _IS_ROOT or beside else ["--user", "--map-root-user"]
        line = [*(beside._entry if beside else []), "unshare", *as_root, "--net"]
        # `cat` holds it until its input closes, even if the test is killed.
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self._holder = subprocess.Popen([*line, "sh", "-c", "echo; exec cat"], text=True, **pipes)
        if not self._holder.stdout.readline():
            pytest.skip(f"the kernel refuses a namespace: {self._holder.communicate()[1]}")
        self.pid = self._holder.pid
        self._entry = ["nsenter", f"--target={self.pid}", "--net"]
        self._entry += [] if _IS_ROOT else ["--user", "--preserve-credentials"]

    def require_tun(self):
        made = self.run(IP, "tuntap", "add", "probe", "mode", "tun")
        if made.returncode:
            assert shutil.which(IP), "./run test installs iproute2"
            pytest.skip(f"the kernel refuses a TUN interface: {made.stderr}")
        self.ip("link delete probe")

    def start(self, *words, **options):
        self._processes.append(subprocess.Popen([*self._entry, *map(str, words)], **options))
        return self._processes[-1]

    def run(self, *words):
        line = [*self._entry, *map(str, words)]
        return subprocess.run(line, capture_output=True, text=True, check=False)

    def ip(self, words):
        done = self.run(IP, *words.split())
        assert done.returncode == 0, done.stderr
        return done.stdout

    def close(self):
        for process in self._processes:
            with process:
                process.kill()
        self._holder.communicate()
