# SPDX-License-Identifier: GPL-3.0-or-later
"""`cooprelay node --tun`. Every interface and address is inside a namespace of the test's own."""

import json
import re
import sys
from contextlib import closing
from signal import SIGCONT, SIGINT, SIGSTOP
from subprocess import PIPE

import pytest

from ..helpers import wait_until
from .namespaces import UNPRIVILEGED, Namespace

NODE = [sys.executable, "-m", "gnuradio.cooprelay", "node", "soft-nc", "--testbed", "virtual"]

SERVER = """
import socket, sys
with socket.create_server(("10.0.0.2", 5000)) as server:
    print(flush=True)
    with server.accept()[0] as peer:
        sys.stdout.buffer.write(peer.makefile("rb").read())
"""
CLIENT = """
import socket, sys
with socket.create_connection(("10.0.0.2", 5000)) as peer:
    peer.sendall(sys.stdin.buffer.read())
    peer.shutdown(socket.SHUT_WR)
    peer.recv(1)
"""
BURST = """
import socket
with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
    for _ in range(5000):
        sender.sendto(bytes(1000), ("10.0.0.2", 5000))
"""


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Where all nodes run: virtual radios find each other only within a network namespace."""
    monkeypatch.chdir(tmp_path)
    with closing(Namespace()) as namespace:
        namespace.require_tun()
        yield namespace


@pytest.fixture
def there(here):
    with closing(Namespace(beside=here)) as namespace:
        yield namespace


class Node:
    def __init__(self, namespace, folder, role, words="", prefix=()):
        self._folder, self._role = folder, role
        with (folder / f"{role}.txt").open("w") as log:
            line = [*prefix, *NODE, "--role", role, "--out", role, *words.split()]
            self.process = namespace.start(*line, stdout=log, stderr=log)

    def output(self):
        return (self._folder / f"{self._role}.txt").read_text()

    def wait_for(self, pattern):
        wait_until(lambda: self.process.poll() is not None or re.search(pattern, self.output()))
        assert self.process.poll() is None, self.output()

    def stop(self):
        self.process.send_signal(SIGINT)
        assert self.process.wait() == 0, self.output()
        return json.loads((self._folder / self._role / "nodes.jsonl").read_text())


def test_ping_and_a_tcp_copy_cross_soft_nc(here, there, tmp_path, rng):
    relay = Node(here, tmp_path, "relay")
    one = Node(here, tmp_path, "user_a", "--tun air0 --tun-address 10.0.0.1/24")
    other = Node(here, tmp_path, "user_b", "--tun air1")
    other.wait_for("user_b: ")
    here.ip(f"link set air1 netns {there.pid}")
    there.ip("address add 10.0.0.2/24 dev air1")
    there.ip("link set air1 up")
    for node in (one, other):
        node.wait_for("acknowledged")

    for namespace, peer in ((here, "10.0.0.2"), (there, "10.0.0.1")):
        ping = namespace.run("ping", "-n", "-c", 2, "-i", 0.5, "-w", 200, peer)
        assert ping.returncode == 0, ping.stdout + ping.stderr
        assert re.findall(rf"from {peer}: icmp_seq=(\d+)", ping.stdout)[:2] == ["1", "2"]

    data = rng.bytes(6000)
    server = there.start(sys.executable, "-c", SERVER, stdout=PIPE)
    server.stdout.readline()
    client = here.start(sys.executable, "-c", CLIENT, stdin=PIPE)
    client.communicate(data)
    assert client.returncode == 0
    assert server.stdout.read() == data

    sent, received = one.stop(), other.stop()
    relay.stop()
    assert received["bytes_delivered"] > len(data)
    assert sent["datagrams_taken"] >= received["datagrams_delivered"] > 0
    assert "air" not in here.ip("link") + there.ip("link")


def test_a_user_attaches_to_an_interface_that_was_made_for_them_and_counts_its_drops(
    here, tmp_path
):
    here.ip("tuntap add air0 mode tun user 0")
    here.ip("link set air0 addrgenmode none")  # or IPv6 would send packets of its own
    here.ip("address add 10.0.0.1/24 dev air0")
    here.ip("link set air0 up")
    node = Node(here, tmp_path, "user_b", "--tun air0", UNPRIVILEGED)
    node.wait_for("listening for the network; datagrams taken 0")
    node.process.send_signal(SIGSTOP)  # so that the kernel's queue overflows too
    assert here.run(sys.executable, "-c", BURST).returncode == 0
    node.process.send_signal(SIGCONT)

    def counted():
        return sum(map(int, re.findall(r"taken (\d+), dropped (\d+)", node.output())[-1]))

    wait_until(lambda: counted() >= 5000)
    log = node.stop()
    assert 0 < log["datagrams_taken"] == 5000 - log["datagrams_dropped"]
    assert "10.0.0.1/24" in here.ip("address show air0")


def test_an_ipv6_address_is_set_and_a_deleted_interface_ends_the_node(here, tmp_path):
    node = Node(here, tmp_path, "user_b", "--tun air0 --tun-address fd00::2/64")
    node.wait_for("user_b: ")
    assert "fd00::2/64" in here.ip("address show air0 up")
    second = here.run(*NODE, "--role", "user_a", "--tun", "air0")
    assert second.returncode == 2
    assert "--tun is 'air0', but must be an interface that no other program holds" in second.stderr
    here.ip("link delete air0")
    assert node.process.wait() == 1
    assert "cooprelay: --tun air0 can no longer be read" in node.output()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--tun new", "--tun is 'new', but must be an interface that was made for this user"),
        ("--tun lo", "--tun is 'lo', but must be a new name, or that of a plain TUN interface"),
        ("--tun mine", "--tun is 'mine', but must be up already"),
        ("--tun mine --tun-address 10.0.0.1/24", "is '10.0.0.1/24', but must be left out without"),
        ("--udp-out 10.0.0.2:5000", "but must name a host to which there is a route"),
        ("--udp-in 10.0.0.2:5000", "but must name an address of this host"),
        ("--udp-in 80", "--udp-in is '80', but must name a port that this user may open"),
    ],
)
def test_what_the_kernel_refuses_is_one_message(here, words, message):
    here.ip("link set lo up")
    here.ip("tuntap add mine mode tun user 0")
    done = here.run(*UNPRIVILEGED, *NODE, "--role", "user_a", *words.split())
    [line] = done.stderr.splitlines()
    assert done.returncode == 2
    assert message in line
