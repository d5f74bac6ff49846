# SPDX-License-Identifier: GPL-3.0-or-later
"""`cooprelay node --udp-in` and `--udp-out`, with a process for each node, on loopback."""

import re
import socket
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from signal import SIGCONT, SIGINT, SIGSTOP

import pytest
from gnuradio.cooprelay.cli import main, node

from ..helpers import wait_until
from ..manual import GALLERY
from .namespaces import Namespace
from .network_of_processes import Processes

HOST = "127.0.0.1"
LARGEST = 65_507
ROOMY = ["--queue", "600"]


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def testbed(tmp_path, air, stack):
    def set_up(scheme):
        nodes = stack.enter_context(closing(Processes(tmp_path, air, scheme)))
        nodes.set_up()
        return nodes

    return set_up


@pytest.fixture
def listen(stack):
    def bound(port=0, host=HOST):
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = stack.enter_context(socket.socket(family, socket.SOCK_DGRAM))
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        listener.bind((host, port))
        return listener

    return bound


def port_of(listener):
    return str(listener.getsockname()[1])


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((HOST, 0))
        return port_of(probe)


def send(port, datagrams):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for datagram in datagrams:
            sender.sendto(datagram, (HOST, int(port)))


def receive(listener, count):
    return [listener.recv(1 << 16) for _ in range(count)]


def shown(nodes, role, count):
    """Return a count in a node's latest live line."""
    assert nodes.running[role].poll() is None, nodes.output(role)
    return int(["0", *re.findall(rf"{count} (\d+)[, ]", nodes.output(role))][-1])


def wait_for_intake(nodes, role, total):
    wait_until(lambda: shown(nodes, role, "taken") + shown(nodes, role, "dropped") >= total)


def resident_bytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return 1024 * int(re.search(r"VmRSS:\s+(\d+)", status)[1])


@pytest.mark.parametrize("scheme", ["dd-ofdm", "ciod", "virtual-fd", "turbo-combining"])
def test_a_stream_arrives_whole_and_in_order(testbed, listen, rng, scheme):
    nodes, sink, port = testbed(scheme), listen(), free_port()
    sizes = [1, 0, 0, 1200, 100, 0, 37] + [LARGEST, 5] * (scheme == "dd-ofdm")
    sent = [rng.bytes(size) for size in sizes]
    ends = {"source": ["--udp-in", port, *ROOMY], "destination": ["--udp-out", port_of(sink)]}
    nodes.start(**dict.fromkeys(nodes.network.names, ()) | ends)
    nodes.clock.leave()
    for part in (sent[:4], sent[4:]):  # the second finds the link idle
        send(port, part)
        assert receive(sink, len(part)) == part
    wait_until(lambda: shown(nodes, "source", "acknowledged") == len(sent))
    wait_until(lambda: shown(nodes, "destination", "delivered") == len(sent))
    source, destination = nodes.finish("source", SIGINT), nodes.finish("destination", SIGINT)

    assert source["datagrams_taken"] == destination["datagrams_delivered"] == len(sent)
    assert source["bytes_acknowledged"] == destination["bytes_delivered"] == sum(sizes)
    assert source["datagrams_dropped"] == destination["datagrams_undeliverable"] == 0
    assert min(source["acknowledged_bits_per_second"], destination["delivered_bits_per_second"]) > 0
    last_line = f"--udp-in {port}: datagrams taken {len(sent)}, dropped 0, acknowledged {len(sent)}"
    assert f"{last_line}, goodput" in nodes.output("source")
    assert f": datagrams delivered {len(sent)}, goodput" in nodes.output("destination")


def test_a_socket_takes_the_flow_that_is_named(testbed, listen):
    nodes, sink, port = testbed(str(GALLERY / "noma.py")), listen(), free_port()
    nodes.start(source=["--udp-in", port, "--flow=far"], near=[], far=["--udp-out", port_of(sink)])
    nodes.clock.leave()
    send(port, [b"one", b"two"])
    assert receive(sink, 2) == [b"one", b"two"]


def test_soft_nc_carries_both_ways_and_outlasts_an_absent_listener(testbed, listen):
    nodes, sink = testbed("soft-nc"), listen()
    in_a, in_b, out_b = free_port(), free_port(), free_port()
    nodes.start(
        relay=[],
        user_a=["--udp-in", in_a, "--udp-out", f"localhost:{port_of(sink)}"],
        user_b=["--udp-in", f"{HOST}:{in_b}", "--udp-out", out_b],
    )
    nodes.clock.leave()
    send(in_a, [b"to nobody"] * 2)
    wait_until(lambda: shown(nodes, "user_b", "delivered") == 2)
    late = listen(int(out_b))
    send(in_a, [b"one", b"two"])
    send(in_b, [b"three", b"four"])
    assert receive(late, 2) == [b"one", b"two"]
    assert receive(sink, 2) == [b"three", b"four"]
    log = nodes.finish("user_b", SIGINT)
    assert (log["datagrams_taken"], log["datagrams_delivered"]) == (2, 4)


def test_ipv6_is_written_in_brackets(testbed, listen):
    try:
        sink = listen(host="::1")
    except OSError as error:
        pytest.skip(f"this host has no IPv6 loopback: {error.strerror}")
    nodes, port = testbed("dd-ofdm"), free_port()
    nodes.start(
        source=["--udp-in", f"[::1]:{port}"], destination=["--udp-out", f"[::1]:{port_of(sink)}"]
    )
    nodes.clock.leave()
    sink.sendto(b"six", ("::1", int(port)))
    assert receive(sink, 1) == [b"six"]


def test_a_flood_is_dropped_with_a_count_that_adds_up(testbed, listen):
    nodes, sink, port = testbed("dd-ofdm"), listen(), free_port()
    nodes.start(
        relay=[],
        source=["--udp-in", port, "--queue", "0.5"],
        destination=["--udp-out", port_of(sink)],
    )
    source, flood = nodes.running["source"], 50_000
    before = resident_bytes(source)
    source.send_signal(SIGSTOP)  # so that the kernel's buffer overflows too
    send(port, (number.to_bytes(4, "big") * 225 for number in range(flood // 2)))
    source.send_signal(SIGCONT)
    send(port, (number.to_bytes(4, "big") * 225 for number in range(flood // 2, flood)))
    wait_for_intake(nodes, "source", flood)
    assert resident_bytes(source) - before < 5e6  # of 45 MB
    nodes.clock.leave()

    taken = shown(nodes, "source", "taken")
    assert 0 < taken < flood / 20
    arrived = receive(sink, taken)
    assert arrived == sorted(set(arrived))
    assert all(datagram == datagram[:4] * 225 for datagram in arrived)
    wait_until(lambda: shown(nodes, "source", "acknowledged") == taken)
    send(port, [b"there is room again"])
    assert receive(sink, 1) == [b"there is room again"]
    log = nodes.finish("source", SIGINT)
    assert log["datagrams_taken"] + log["datagrams_dropped"] == flood + 1
    assert nodes.finish("destination", SIGINT)["datagrams_delivered"] == log["datagrams_taken"]
    assert "came faster than the link carried them" in nodes.output("source")


def test_empty_datagrams_fill_the_queue_of_a_source_without_a_network(testbed):
    nodes, port, flood = testbed("soft-nc"), free_port(), 100_000
    nodes.start(user_b=["--udp-in", port])
    marks = []
    for total in (flood, 2 * flood):
        send(port, [b""] * flood)
        wait_for_intake(nodes, "user_b", total)
        marks.append((shown(nodes, "user_b", "taken"), resident_bytes(nodes.running["user_b"])))
    (taken, memory), (taken_later, memory_later) = marks
    assert 0 < taken == taken_later < flood / 4
    assert memory_later - memory < 1e6
    assert shown(nodes, "user_b", "dropped") == 2 * flood - taken


def test_a_file_is_not_delivered_as_datagrams(testbed, listen, tmp_path):
    nodes, sink = testbed("dd-ofdm"), listen()
    (tmp_path / "in").write_bytes(b"a file")
    nodes.start(source=["--send", "in"], destination=["--udp-out", port_of(sink)])
    nodes.clock.leave()
    nodes.finish("source")
    log = nodes.finish("destination", SIGINT)
    assert (log["datagrams_delivered"], log["datagrams_undeliverable"]) == (0, 3)
    assert "(the source sends another kind of data)" in nodes.output("destination")


@pytest.fixture
def refusal(capsys, monkeypatch, tmp_path):
    """Return the one line with which a node refuses some words, before it opens a radio."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(node, "UhdFlowgraph", None)

    def refuse(words):
        scheme, role, *rest = words.split()
        assert main(["node", scheme, "--role", role, "--testbed", "virtual", *rest]) == 2
        assert not list(tmp_path.iterdir())
        [line] = capsys.readouterr().err.splitlines()
        return line

    return refuse


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("ciod source --udp-in 5000 --send x", "--send x cannot go with --udp-in 5000"),
        ("soft-nc user_a --tun a --receive x", "--receive x cannot go with --tun a"),
        ("soft-nc user_a --tun a --udp-out 5000", "--udp-out 5000 cannot go with --tun a"),
        ("ciod relay1 --udp-in 5000", "--role is relay1, but with --udp-in it must be source"),
        ("ciod source --udp-out 5000", "with --udp-out it must be destination"),
        ("soft-nc relay --tun a", "with --tun it must be user_a or user_b"),
        ("ciod source --tun a", "--tun is 'a', but needs a scheme that carries data both ways"),
        ("soft-nc user_a --tun-address 10.0.0.1/24", "--tun-address 10.0.0.1/24 needs --tun"),
        ("ciod destination --udp-out 5000 --queue 1", "--queue 1 needs --udp-in or --tun"),
        ("ciod source --udp-in 5000 --queue -1", "--queue is '-1', but must be a number from 0"),
        *[
            (f"ciod source --udp-in={text}", f"--udp-in is '{text}', but must be PORT, HOST:PORT")
            for text in ("", "0", "65536", "http", ":5000", "::1:5000", "127.0.0.1", "[::1]")
        ],
        *[
            (f"soft-nc user_a --tun={name}", f"--tun is '{name}', but must be 1 to 15 letters")
            for name in ("", "a/b", "..", "tun%d", "a;b", "ä", "sixteen-letters-")
        ],
        *[
            (f"soft-nc user_a --tun a --tun-address={text}", f"is '{text}', but must be a host's")
            for text in ("", "10.0.0.1", "10.0.0.1/33", "224.0.0.1/24", "ten/8")
        ],
    ],
)
def test_bad_options_are_refused(refusal, words, message):
    assert message in refusal(words)


def test_a_port_in_use_is_refused(refusal, listen):
    port = port_of(listen())
    message = f"--udp-in is '{port}', but must name a port that is not in use"
    assert message in refusal(f"ciod source --udp-in {port}")


TO_MANY = """
import select
from gnuradio.cooprelay import InputError
from gnuradio.cooprelay.live.udp import UdpInlet, UdpOutlet

inlet = UdpInlet("--udp-in", "127.255.255.255:5000")
UdpOutlet("--udp-out", "127.255.255.255:5000").write(b"to all")
select.select([inlet], [], [])
print(inlet.read().decode())
for end, host in [(UdpInlet, "239.1.2.3"), (UdpInlet, "[::ffff:239.1.2.3]"),
                  (UdpOutlet, "239.1.2.3"), (UdpOutlet, "255.255.255.255")]:
    try:
        end("--udp", host + ":5001")
    except InputError as error:
        print(error)
"""


def test_broadcast_and_multicast_work_or_are_refused_by_that_word(stack):
    only_loopback = stack.enter_context(closing(Namespace()))
    only_loopback.ip("link set lo up")
    done = only_loopback.run(sys.executable, "-c", TO_MANY)
    expected = [
        "to all",
        *["no multicast group"] * 2,
        "a multicast group to",
        "a broadcast address",
    ]
    for line, words in zip(done.stdout.splitlines(), expected, strict=True):
        assert words in line


def test_an_unknown_host_is_refused(refusal, monkeypatch):
    def know_nobody(*_arguments, **_options):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    monkeypatch.setattr(socket, "getaddrinfo", know_nobody)
    message = "--udp-out is 'nowhere.invalid:9', but must name an IP address, or a host that is"
    assert message in refusal("ciod destination --udp-out nowhere.invalid:9")
