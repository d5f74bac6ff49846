# SPDX-License-Identifier: GPL-3.0-or-later
"""Three laptops, which are one real sshd on the loopback of a network namespace of its own."""

import os
import pwd
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from ..helpers import wait_until
from ..testbed.namespaces import Namespace

COOPRELAY = [sys.executable, "-m", "gnuradio.cooprelay"]
_SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin:/sbin")
# Where a user is root only in the namespace, sshd cannot take another identity, and need not.
_AS_MYSELF = ["unshare", f"--map-user={os.geteuid()}", f"--map-group={os.getegid()}"] * bool(
    os.geteuid()
)

_SERVER = """
ListenAddress 127.0.0.1:2222
HostKey {folder}/host
AuthorizedKeysFile {folder}/key.pub
PidFile none
StrictModes no
PasswordAuthentication no
PermitUserRC no
SetEnv XDG_CACHE_HOME={folder}/cache OPENBLAS_NUM_THREADS=1 PATH={folder}/installed:/usr/bin:/bin
ForceCommand printf 'A login script that chatters'; eval "$SSH_ORIGINAL_COMMAND"
"""
_CLIENT = """
Host laptop3
    ProxyJump laptop1
Host switched-off
    Port 2223
Host *
    HostName 127.0.0.1
    Port 2222
    User {user}
    IdentityFile {folder}/key
    IdentitiesOnly yes
    IdentityAgent none
    UserKnownHostsFile {folder}/known_hosts
    GlobalKnownHostsFile none
"""
_SPY = """
import sys, time
import numpy as np
from gnuradio import gr
from gnuradio.cooprelay.testbed.driver import load_uhd

class Ear(gr.sync_block):
    def work(self, inputs, _):
        if np.abs(inputs[0]).max() > 1e-3:
            with open("heard.txt", "a") as file:
                print(time.time(), file=file)
        return len(inputs[0])

uhd, top, ear = load_uhd(True), gr.top_block(), Ear("ear", [np.complex64], None)
device = sys.argv[1] + ",serial=spy,noise_db=off"
radio = uhd.usrp_source(device, uhd.stream_args("fc32", channels=[0]))
radio.set_samp_rate(2.5e5)
radio.set_center_freq(2.4e9)
radio.set_gain(0)
top.connect(radio, ear)
top.run()
"""


def write_script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


class Hosts:
    """Their keys and settings are in `folder`. They cannot see what is in `hidden`."""

    def __init__(self, folder, hidden):
        assert _SSHD, "./run test installs openssh-server"
        self.folder, self.network = folder, Namespace()
        self.network.ip("link set lo up")
        for key in ("host", "key"):
            subprocess.run(
                ["ssh-keygen", "-qt", "ed25519", "-N", "", "-f", folder / key], check=True
            )
        (folder / "known_hosts").write_text("[127.0.0.1]:2222 " + (folder / "host.pub").read_text())
        (folder / "server").write_text(_SERVER.format(folder=folder))
        user = pwd.getpwuid(os.geteuid()).pw_name
        (folder / "client").write_text(_CLIENT.format(folder=folder, user=user))
        # ssh takes no notice of HOME, so this stands in for ~/.ssh/config.
        write_script(folder / "bin/ssh", f'exec {shutil.which("ssh")} -F {folder}/client "$@"')
        write_script(folder / "installed/cooprelay", f'exec {shlex.join(COOPRELAY)} "$@"')
        mounts = f"mount -t tmpfs none /run; mkdir /run/sshd; mount -t tmpfs none {hidden}"
        server = shlex.join([*_AS_MYSELF, _SSHD, "-De", "-f", str(folder / "server")])
        with (log := folder / "sshd.txt").open("w") as file:
            line = "unshare", "--mount", "sh", "-ec", f"{mounts}; exec {server}"
            sshd = self.network.start(*line, stderr=file, cwd="/")
        wait_until(lambda: "listening" in log.read_text() or sshd.poll() is not None)
        assert sshd.poll() is None, log.read_text()

    def start(self, words):
        """Start the cooprelay command. What it says goes to said.txt."""
        environment = os.environ | {"PATH": f"{self.folder}/bin:{os.environ['PATH']}"}
        with Path("said.txt").open("w") as said:
            options = {"stdout": said, "stderr": said, "env": environment}
            return self.network.start(*_AS_MYSELF, *COOPRELAY, *words, **options)

    def spy_on(self, air):
        """Start a radio that only listens. Return a function that says when it last heard any."""
        Path("heard.txt").write_text("0\n")
        self.network.start(*_AS_MYSELF, sys.executable, "-c", _SPY, air)
        return lambda: float(Path("heard.txt").read_text().split("\n")[-2])

    def processes(self, program, role=""):
        """Return the numbers of the nodes, or of their `ssh` clients."""
        ours, found = Path(f"/proc/{self.network.pid}/ns/net").readlink(), []
        for each in Path("/proc").glob("[0-9]*"):
            try:
                line = (each / "cmdline").read_text()
                is_wanted = program in line.split("\0")[0] and f"--role={role}" in line
                found += [int(each.name)] * (is_wanted and (each / "ns/net").readlink() == ours)
            except OSError:  # it has ended
                continue
        return found

    def listening(self):
        """Return the ports on which anything in the namespace listens."""
        tables = (Path(f"/proc/{self.network.pid}/net/{x}").read_text() for x in ("tcp", "tcp6"))
        sockets = (line.split() for table in tables for line in table.splitlines()[1:])
        return {int(each[1].rpartition(":")[2], 16) for each in sockets if each[3] == "0A"}
