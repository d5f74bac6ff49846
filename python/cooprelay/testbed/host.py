# SPDX-License-Identifier: GPL-3.0-or-later
"""What a host must offer to its USRPs. Only Linux's own files are read, and no radio is asked."""

import ipaddress
import os
import shlex
import shutil
import socket
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from ..base.errors import RunError
from .radio_settings import Radio

ROOT = Path("/")
"""Where /sys, /proc and /dev are."""

# The USB numbers of the B2xx radios, with the FPGA images that each may need.
_B2XX = {
    ("2500", "0020"): ("b200", "b210"),
    ("2500", "0021"): ("b200mini",),
    ("2500", "0022"): ("b205mini",),
    ("3923", "7813"): ("b200",),
    ("3923", "7814"): ("b210",),
}
_FIRMWARE = "usrp_b200_fw.hex"
_USB_3_MBITS = 5000
# The bytes that UHD asks for: an N2xx for receiving, and an X3xx on 10 Gbit/s for sending.
_SOCKET_BUFFERS = {"rmem_max": 50_000_000, "wmem_max": 25_000_000}
_N2XX_SEND_BUFFER = 1 << 20
_MTU, _JUMBO_MTU, _JUMBO_MBITS = 1500, 8000, 10_000


def _text(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="replace").strip()
    return ""


def _number(path: Path) -> float:
    """It is NaN if unknown, so that no comparison with it finds a fault."""
    with suppress(ValueError):
        return float(_text(path))
    return float("nan")


def _images_folder() -> Path | None:
    """Return the one in which UHD looks."""
    folders = os.environ.get("UHD_IMAGES_DIR", "").split(os.pathsep)
    if tool := shutil.which("uhd_config_info"):
        said = subprocess.run([tool, "--images-dir"], capture_output=True, text=True, check=False)
        folders.append(said.stdout.partition(":")[2].strip())
    else:
        folders.append("/usr/share/uhd/images")
    return next((Path(folder) for folder in folders if folder and Path(folder).is_dir()), None)


class Host:
    """Each check returns a finding, or raises a RunError with the command that mends the fault."""

    def __init__(self) -> None:
        devices = sorted((ROOT / "sys/bus/usb/devices").glob("*"))
        numbers = {x: (_text(x / "idVendor"), _text(x / "idProduct")) for x in devices}
        self._plugged = {device: pair for device, pair in numbers.items() if pair in _B2XX}

    def _images(self, radios: Iterable[Radio]) -> str:
        given = [radio.arguments for radio in radios]
        needed = [[each.get("fw", _FIRMWARE)] for each in given] or [[_FIRMWARE]]
        if not any("fpga" in each for each in given):
            models = (_B2XX[pair] for pair in self._plugged.values())
            needed += [[f"usrp_{name}_fpga.bin" for name in names] for names in models]
        folder = _images_folder()
        for names in needed:
            if not any(os.path.exists(x) or (folder and os.path.exists(folder / x)) for x in names):  # noqa: PTH110 - it takes any name
                installing = (
                    "" if shutil.which("uhd_images_downloader") else "install uhd-host, and "
                )
                raise RunError(
                    f"UHD lacks the image {names[-1]}, without which it cannot start a B2xx. To "
                    f"get it, {installing}run: sudo uhd_images_downloader -t b2xx"
                )
        return f"UHD has the images for a B2xx{f' in {folder}' if folder else ''}"

    def _access(self) -> str:
        for device, (vendor, product) in self._plugged.items():
            bus, number = (f"{_number(device / name):03.0f}" for name in ("busnum", "devnum"))
            node = ROOT / "dev/bus/usb" / bus / number
            if not node.exists():
                raise RunError(
                    f"the B2xx at USB {device.name} has no {node} here. In a container, pass "
                    "/dev/bus/usb in"
                )
            if not os.access(node, os.R_OK | os.W_OK, effective_ids=True):
                rule = (
                    f'SUBSYSTEMS=="usb", ATTRS{{idVendor}}=="{vendor}", '
                    f'ATTRS{{idProduct}}=="{product}", MODE:="0666"'
                )
                raise RunError(
                    f"you may not open the B2xx at USB {device.name}, as it has no udev rule. "
                    f"Run: echo {shlex.quote(rule)} | sudo tee -a /etc/udev/rules.d/61-usrp.rules"
                    " && sudo udevadm control --reload-rules && sudo udevadm trigger"
                )
        return "you may open each B2xx that is plugged in"

    def _usb_speed(self) -> str:
        # Until UHD has loaded its firmware, a B2xx has its USB chip's name, and speaks only USB 2.
        started = [x for x in self._plugged if "WestBridge" not in _text(x / "product")]
        for device in started:
            if (speed := _number(device / "speed")) < _USB_3_MBITS:
                raise RunError(
                    f"the B2xx at USB {device.name} runs at {speed:g} Mbit/s, as on USB 2. Plug it "
                    "into a USB 3 port with a USB 3 cable, and see 5000M in: lsusb -t"
                )
        if len(started) < len(self._plugged):
            return "a B2xx shows its USB speed only once it has been opened; give --testbed"
        return "each B2xx is on USB 3"

    def _socket_buffers(self, radios: Iterable[Radio]) -> str:
        wanted = dict(_SOCKET_BUFFERS)
        if all(radio.arguments["type"] == "usrp2" for radio in radios):
            wanted["wmem_max"] = _N2XX_SEND_BUFFER
        folder = ROOT / "proc/sys/net/core"
        if low := [f"net.core.{key}={n}" for key, n in wanted.items() if _number(folder / key) < n]:
            raise RunError(
                "Linux allows smaller socket buffers than UHD asks for, so samples may be lost. "
                f"Run, and add to /etc/sysctl.conf: sudo sysctl -w {' '.join(low)}"
            )
        return "the socket buffers are as large as UHD asks"

    def _interface(self, address: ipaddress.IPv4Address) -> str | None:
        """Return the one with a route to the address that is not the default route."""
        routes = []
        for line in _text(ROOT / "proc/net/route").splitlines()[1:]:
            name, start, *_, mask = line.split()[:8]
            start_bits, mask_bits = (socket.ntohl(int(x, 16)) for x in (start, mask))
            if mask_bits and int(address) & mask_bits == start_bits:
                routes.append((mask_bits, name))
        return max(routes)[1] if routes else None

    def _network(self, radio: Radio, address: ipaddress.IPv4Address) -> str:
        if (name := self._interface(address)) is None:
            own = ipaddress.IPv4Address(int(address) & ~255 | (2 if int(address) & 255 == 1 else 1))
            raise RunError(
                f"no interface of this host is in the network of {address}. With the name of the "
                f"radio's port for PORT, run: sudo ip address add {own}/24 dev PORT"
            )
        mtu, speed = (_number(ROOT / "sys/class/net" / name / key) for key in ("mtu", "speed"))
        is_jumbo = speed >= _JUMBO_MBITS and radio.arguments["type"] != "usrp2"
        if mtu < (_JUMBO_MTU if is_jumbo else _MTU):
            raise RunError(
                f"{name}, which leads to {address}, has an MTU of only {mtu:g} bytes. "
                f"Run: sudo ip link set {shlex.quote(name)} mtu {9000 if is_jumbo else _MTU}"
            )
        return f"{name} leads to {address}, with an MTU of {mtu:g} bytes"

    def _governor(self) -> str:
        pattern = "sys/devices/system/cpu/cpufreq/policy*/scaling_governor"
        governors = {_text(path) for path in ROOT.glob(pattern)}
        if slow := sorted(governors - {"performance"}):
            raise RunError(
                f"the CPU governor is {slow[0]}, which slows the cores between bursts and can make "
                f"answers late. Run: echo performance | sudo tee /{pattern}"
            )
        return "the CPU governor is performance" if governors else "no governor slows the CPU"

    def _of_reaching(self, radios: list[Radio]) -> Iterator[Callable[[], str]]:
        """Yield the checks without which UHD finds no radio."""
        on_usb = [x for x in radios if x.is_on_usb and (not x.is_virtual or "fw" in x.arguments)]
        if on_usb or (self._plugged and not radios):
            yield partial(self._images, on_usb)
            yield from [self._access] * bool(self._plugged)
        for radio in (radio for radio in radios if not radio.is_virtual):
            for board in radio.boards:
                with suppress(ValueError):  # a host's name is not looked up
                    yield partial(self._network, radio, ipaddress.IPv4Address(board.get("addr")))

    def hiding(self, radio: Radio) -> str:
        """Return the fault of this host that keeps UHD from finding a radio, if there is one."""
        for check in self._of_reaching([radio]) if sys.platform == "linux" else ():
            try:
                check()
            except RunError as fault:
                return f"The cause may be that {fault}"
        return ""

    def checks(self, radios: Iterable[Radio] = ()) -> Iterator[Callable[[], str]]:
        """Yield those that these radios need. Without any, those of a B2xx that is plugged in."""
        if sys.platform != "linux":
            return
        radios = list(radios)
        real = [radio for radio in radios if not radio.is_virtual]
        has_usb = self._plugged and (not radios or any(radio.is_on_usb for radio in real))
        yield from self._of_reaching(radios)
        if has_usb:
            yield self._usb_speed
        if on_ethernet := [x for x in real if not (x.is_on_usb or "resource" in x.arguments)]:
            yield partial(self._socket_buffers, on_ethernet)
        if real or has_usb:
            yield self._governor
