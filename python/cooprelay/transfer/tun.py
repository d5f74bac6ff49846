# SPDX-License-Identifier: GPL-3.0-or-later
"""A TUN interface of Linux, at which a node takes and delivers IP packets."""

import errno
import fcntl
import ipaddress
import os
import re
import socket
import struct
from contextlib import suppress
from pathlib import Path

from ..base.errors import InputError
from ..base.parameters import Kind
from .datagrams import LARGEST_DATAGRAM

Address = ipaddress.IPv4Interface | ipaddress.IPv6Interface

_DEVICE = "/dev/net/tun"
_STATISTICS = Path("/proc/net/dev")
_TRANSMIT_DROPS = 11  # its column there

# From <linux/if_tun.h>, <linux/sockios.h> and <linux/if.h>.
_TUNSETIFF = 0x400454CA
_SIOCGIFFLAGS, _SIOCSIFFLAGS, _SIOCSIFADDR, _SIOCSIFNETMASK = 0x8913, 0x8914, 0x8916, 0x891C
_IFF_UP, _IFF_TUN, _IFF_NO_PI = 0x1, 0x1, 0x1000
_FLAGS_REQUEST = struct.Struct("16sH22x")
_IPV4_REQUEST = struct.Struct("16sH2x4s16x")
_IPV6_REQUEST = struct.Struct("16sIi")

_ALLOWED = {
    errno.EBUSY: "an interface that no other program holds",
    errno.EINVAL: "a new name, or that of a plain TUN interface",
    errno.EPERM: "an interface that was made for this user, as by 'ip tuntap add NAME mode tun "
    "user USER': a new one takes root or CAP_NET_ADMIN",
}


class _Name(Kind):
    def parse(self, value: object) -> str:
        if not re.fullmatch(r"\w[\w.-]{0,14}", str(value), re.ASCII):
            raise ValueError(value)
        return str(value)

    def describe(self) -> str:
        return "1 to 15 letters, digits or underscores, with '.' and '-' allowed after the first"


class _AddressWithPrefix(Kind):
    def parse(self, value: object) -> Address:
        address = ipaddress.ip_interface(str(value))
        ip = address.ip
        if "/" not in str(value) or ip.is_multicast or ip.is_unspecified or ip.is_loopback:
            raise ValueError(value)
        return address

    def describe(self) -> str:
        return "a host's address with the length of its prefix, such as 10.0.0.1/24 or fd00::1/64"


class Tun:
    """An inlet and an outlet. An interface that it had to make goes when it is closed."""

    kind = b"I"

    def __init__(self, name: str, address: str | None) -> None:
        self.name = f"--tun {name}"
        self._interface: str = _Name().read("--tun", name)
        parsed = None if address is None else _AddressWithPrefix().read("--tun-address", address)
        try:
            self._file = os.open(_DEVICE, os.O_RDWR | os.O_NONBLOCK)
        except OSError as error:
            raise InputError(
                f"--tun is {name!r}, but this user must be able to open {_DEVICE} for that "
                f"({error.strerror})"
            ) from None
        try:
            self._attach()
            if parsed:
                self._assign(parsed)
            self._bring_up()
        except InputError:
            self.close()
            raise
        self._drops_before = self._drops = self._kernel_drops() or 0

    def _refusal(self, allowed: str, error: OSError) -> InputError:
        return InputError(f"--tun is {self._interface!r}, but must be {allowed} ({error.strerror})")

    def _with_flags(self, target: int | socket.socket, request: int, flags: int = 0) -> int:
        answer = fcntl.ioctl(target, request, _FLAGS_REQUEST.pack(self._interface.encode(), flags))
        return int(_FLAGS_REQUEST.unpack(answer)[1])

    def _attach(self) -> None:
        try:
            self._with_flags(self._file, _TUNSETIFF, _IFF_TUN | _IFF_NO_PI)
        except OSError as error:
            allowed = _ALLOWED.get(error.errno or 0, "an interface that the kernel can make")
            raise self._refusal(allowed, error) from None

    def _assign(self, address: Address) -> None:
        try:
            if isinstance(address, ipaddress.IPv4Interface):
                self._assign_ipv4(address)
            else:
                self._assign_ipv6(address)
        except OSError as error:
            allowed = (
                "left out without root or CAP_NET_ADMIN"
                if error.errno == errno.EPERM
                else "one that the kernel takes"
            )
            raise InputError(
                f"--tun-address is '{address}', but must be {allowed} ({error.strerror})"
            ) from None

    def _assign_ipv4(self, address: ipaddress.IPv4Interface) -> None:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
            for request, value in (_SIOCSIFADDR, address.ip), (_SIOCSIFNETMASK, address.netmask):
                fields = self._interface.encode(), socket.AF_INET, value.packed
                fcntl.ioctl(control, request, _IPV4_REQUEST.pack(*fields))

    def _assign_ipv6(self, address: ipaddress.IPv6Interface) -> None:
        fields = address.packed, address.network.prefixlen, socket.if_nametoindex(self._interface)
        # A persistent interface may have the address from an earlier run.
        with (
            socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as control,
            suppress(FileExistsError),
        ):
            fcntl.ioctl(control, _SIOCSIFADDR, _IPV6_REQUEST.pack(*fields))

    def _bring_up(self) -> None:
        try:
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
                flags = self._with_flags(control, _SIOCGIFFLAGS)
                if not flags & _IFF_UP:
                    self._with_flags(control, _SIOCSIFFLAGS, flags | _IFF_UP)
        except OSError as error:
            raise self._refusal("up already, as by 'ip link set NAME up'", error) from None

    def _kernel_drops(self) -> int | None:
        """Return None if the interface was renamed, or moved to another namespace."""
        with suppress(OSError):
            for line in _STATISTICS.read_text(errors="replace").splitlines():
                name, _, columns = line.partition(":")
                if name.strip() == self._interface:
                    return int(columns.split()[_TRANSMIT_DROPS])
        return None

    def fileno(self) -> int:
        return self._file

    def read(self) -> bytes:
        return os.read(self._file, LARGEST_DATAGRAM)

    def overruns(self) -> int:
        self._drops = max(self._drops, self._kernel_drops() or 0)
        return self._drops - self._drops_before

    def write(self, datagram: bytes) -> None:
        os.write(self._file, datagram)

    def close(self) -> None:
        os.close(self._file)
