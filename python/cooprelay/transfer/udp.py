# SPDX-License-Identifier: GPL-3.0-or-later
"""The UDP sockets at which a node takes and delivers datagrams."""

import errno
import ipaddress
import re
import socket
import struct
from typing import Any

from ..base.errors import InputError
from ..base.parameters import Kind
from .datagrams import LARGEST_DATAGRAM

LOOPBACK = "127.0.0.1"

# Room for a burst until the reader wakes. The kernel lowers it to net.core.rmem_max.
_BUFFER_BYTES = 1 << 22
# Unlike SO_RXQ_OVFL, this tells of drops that no datagram has followed. They are its ninth field.
_SO_MEMINFO = 55
_DROPS = struct.Struct("32xI")

_PLACE_TO_LISTEN = {
    errno.EADDRINUSE: "a port that is not in use",
    errno.EACCES: "a port that this user may open, as a rule from 1024 on",
}


class _HostAndPort(Kind):
    def parse(self, value: object) -> tuple[str, int]:
        found = re.fullmatch(r"(?:(?:\[([\w:.%-]+)\]|([\w.-]+)):)?([0-9]{1,5})", str(value))
        if not found or not 1 <= int(found[3]) <= 65535:
            raise ValueError(value)
        return found[1] or found[2] or LOOPBACK, int(found[3])

    def describe(self) -> str:
        return "PORT, HOST:PORT or [IPv6 address]:PORT, with a port from 1 to 65535"


class _Socket:
    kind = b"U"

    def __init__(self, option: str, text: str) -> None:
        self.name = f"{option} {text}"
        self._option, self._text = option, text
        host, port = _HostAndPort().read(option, text)
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
        except (OSError, UnicodeError):
            raise self._refusal("an IP address, or a host that is known") from None
        # IPv4 first, so that `localhost` is the same as no host.
        family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        self._address: Any = address
        written = ipaddress.ip_address(address[0])
        self._host = getattr(written, "ipv4_mapped", None) or written
        try:
            self._socket = socket.socket(family, socket.SOCK_DGRAM)
        except OSError as error:
            raise self._refusal("a kind of address that this host has", error) from None
        self._socket.setblocking(False)

    def _refusal(self, allowed: str, error: OSError | None = None) -> InputError:
        reason = f" ({error.strerror})" if error else ""
        return InputError(f"{self._option} is {self._text!r}, but must name {allowed}{reason}")

    def close(self) -> None:
        self._socket.close()


class UdpInlet(_Socket):
    def __init__(self, option: str, text: str) -> None:
        super().__init__(option, text)
        if self._host.is_multicast:  # it could be bound, but would receive nothing
            self.close()
            raise self._refusal("an address of this host: a node joins no multicast group")
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
            self._socket.bind(self._address)
        except OSError as error:
            self.close()
            allowed = _PLACE_TO_LISTEN.get(error.errno or 0, "an address of this host")
            raise self._refusal(allowed, error) from None

    def fileno(self) -> int:
        return self._socket.fileno()

    def read(self) -> bytes:
        return self._socket.recv(LARGEST_DATAGRAM)

    def overruns(self) -> int:
        try:
            memory = self._socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _DROPS.size)
        except OSError:  # a sandbox's kernel may lack it
            return 0
        return int(_DROPS.unpack(memory)[0])


class UdpOutlet(_Socket):
    """It stays unconnected: a connected socket fails the next datagram when nobody listened."""

    def __init__(self, option: str, text: str) -> None:
        super().__init__(option, text)
        try:
            with socket.socket(self._socket.family, socket.SOCK_DGRAM) as probe:
                for each in (probe, self._socket):
                    each.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
                probe.connect(self._address)  # looks for a route, and sends nothing
        except OSError as error:
            self.close()
            raise self._refusal(f"{self._what()} to which there is a route", error) from None

    def _what(self) -> str:
        if self._host.is_multicast:
            return "a multicast group"
        return "a broadcast address" if str(self._host) == "255.255.255.255" else "a host"

    def write(self, datagram: bytes) -> None:
        self._socket.sendto(datagram, self._address)
