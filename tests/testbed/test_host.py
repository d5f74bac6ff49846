# SPDX-License-Identifier: GPL-3.0-or-later
"""The doctor on a made-up /sys, /proc and /dev. No radio but a virtual one is opened."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.testbed import host
from gnuradio.cooprelay.testbed.settings import Radio

B210 = "sys/bus/usb/devices/2-1"
ROUTES = """Iface\tDestination\tGateway\tFlags\tRefCnt\tUse\tMetric\tMask\tMTU\tWindow\tIRTT
wlan0\t00000000\t0100000A\t0003\t0\t0\t600\t00000000\t0\t0\t0
eth1\t000200C0\t00000000\t0001\t0\t0\t0\t00FFFFFF\t0\t0\t0
"""
SOUND = {
    f"{B210}/idVendor": "2500",
    f"{B210}/idProduct": "0020",
    f"{B210}/product": "USRP B200",
    f"{B210}/speed": "5000",
    f"{B210}/busnum": "2",
    f"{B210}/devnum": "7",
    "sys/bus/usb/devices/1-3/idVendor": "046d",
    "sys/bus/usb/devices/1-3/speed": "12",
    "dev/bus/usb/002/007": "",
    "images/usrp_b200_fw.hex": "",
    "images/usrp_b210_fpga.bin": "",
    "proc/sys/net/core/rmem_max": "50000000",
    "proc/sys/net/core/wmem_max": "25000000",
    "proc/net/route": ROUTES,
    "sys/class/net/eth1/mtu": "9000",
    "sys/class/net/eth1/speed": "10000",
    "sys/devices/system/cpu/cpufreq/policy0/scaling_governor": "performance",
    "sys/devices/system/cpu/cpufreq/policy1/scaling_governor": "performance",
}
USB, X310, N210 = (
    Radio(device, 0)
    for device in ("type=b200,serial=1", "type=x300,addr=192.0.2.2", "type=usrp2,addr=192.0.2.2")
)


@pytest.fixture
def machine(monkeypatch):
    """Its folder is open to all users, unlike pytest's own."""
    root = Path(tempfile.mkdtemp())
    root.chmod(0o755)
    monkeypatch.setattr(host, "ROOT", root)
    monkeypatch.setenv("UHD_IMAGES_DIR", str(root / "images"))

    def make(changes):
        (root / "images").mkdir(exist_ok=True)
        for name, text in (SOUND | changes).items():
            if text is not None:
                (root / name).parent.mkdir(parents=True, exist_ok=True)
                (root / name).write_text(f"{text}\n".replace("\n\n", "\n"))
        return root

    yield make
    shutil.rmtree(root)


def faults(*radios):
    found = []
    for check in host.Host().checks(radios):
        try:
            check()
        except cooprelay.RunError as fault:
            found.append(str(fault))
    return found


def test_a_sound_host_has_no_fault(machine):
    machine({})
    assert faults() == faults(USB, X310, N210) == []
    assert len(list(host.Host().checks([USB, X310]))) == 6


@pytest.mark.parametrize(
    ("changes", "radio", "fault"),
    [
        ({"images/usrp_b200_fw.hex": None}, USB, "usrp_b200_fw.hex.*sudo uhd_images_downloader"),
        ({"images/usrp_b210_fpga.bin": None}, USB, "usrp_b210_fpga.bin.*uhd_images_downloader"),
        ({f"{B210}/idProduct": "0022"}, USB, "usrp_b205mini_fpga.bin"),
        ({"dev/bus/usb/002/007": None}, USB, "pass /dev/bus/usb in"),
        ({f"{B210}/speed": "480"}, USB, "runs at 480 Mbit/s, as on USB 2"),
        ({f"{B210}/speed": "480", f"{B210}/product": "WestBridge"}, USB, None),
        ({f"{B210}/speed": "480", "images/usrp_b200_fw.hex": None}, X310, None),
        ({"proc/sys/net/core/rmem_max": "212992"}, N210, "sysctl -w net.core.rmem_max=50000000$"),
        ({"proc/sys/net/core/wmem_max": "1048576"}, X310, "sysctl -w net.core.wmem_max=25000000$"),
        ({"proc/sys/net/core/wmem_max": "1048576"}, N210, None),
        ({"sys/class/net/eth1/mtu": "1500"}, X310, "sudo ip link set eth1 mtu 9000$"),
        ({"sys/class/net/eth1/mtu": "1500"}, N210, None),
        ({"sys/class/net/eth1/mtu": "1400", "sys/class/net/eth1/speed": "1000"}, X310, "mtu 1500$"),
        ({"proc/net/route": ROUTES.replace("000200C0", "000300C0")}, X310, "add 192.0.2.1/24 dev"),
        (
            {"sys/devices/system/cpu/cpufreq/policy1/scaling_governor": "powersave"},
            X310,
            "governor is powersave.*echo performance | sudo tee /sys/devices/",
        ),
    ],
)
def test_each_fault_is_found_with_its_remedy(machine, changes, radio, fault):
    machine(changes)
    found = faults(radio)
    assert len(found) == bool(fault)
    assert all(re.search(fault, each) for each in found)


def test_a_radio_without_a_udev_rule_gets_a_command_that_writes_one(machine, tmp_path):
    (machine({}) / "dev/bus/usb/002/007").chmod(0o444)
    user = os.geteuid()
    os.seteuid(user or 65534)  # root may open anything
    try:
        [fault] = faults(USB)
    finally:
        os.seteuid(user)
    printing = fault.partition("Run: ")[2].partition(" | sudo tee -a /etc/udev/rules.d/")[0]
    rule = subprocess.run(printing, shell=True, capture_output=True, text=True, check=True).stdout
    assert rule == (
        'SUBSYSTEMS=="usb", ATTRS{idVendor}=="2500", ATTRS{idProduct}=="0020", MODE:="0666"\n'
    )


def test_the_plain_doctor_looks_only_at_radios_that_are_plugged_in(machine, capsys):
    root = machine({"images/usrp_b200_fw.hex": None})
    main(["doctor"])
    assert "FIX  UHD lacks the image usrp_b200_fw.hex" in capsys.readouterr().out
    shutil.rmtree(root / B210)
    main(["doctor"])
    assert not re.search("image|governor", capsys.readouterr().out)


def test_a_b210_without_its_firmware_is_not_found_and_the_node_says_why(machine, write, capsys):
    root = machine({"images/usrp_b200_fw.hex": None})
    write("product=B210,fw=usrp_b200_fw.hex,speed=1000")
    words = ["dd-ofdm", "--testbed", "lab.yaml", "--role", "source"]
    assert main(["node", *words, "--rounds", "1"]) == 2
    said = capsys.readouterr().err
    assert re.search("finds no such radio.*usrp_b200_fw.hex.*uhd_images_downloader", said)
    assert "cable" not in said
    (root / "images/usrp_b200_fw.hex").touch()
    assert main(["doctor", *words]) == 0


@pytest.mark.parametrize(
    ("attached", "said"),
    [
        (",attached=31A7", "ok   source: B210 31A7 with"),
        (",attached=31A7/31B9", "finds 2 such radios.* serial=31A7 or serial=31B9"),
        ("", "UHD finds no such radio"),
    ],
)
def test_a_role_takes_the_only_radio_of_its_type(write, air, capsys, attached, said):
    write(radio={"device": f"type=cooprelay,air={air},product=B210{attached}", "discover": True})
    main(["doctor", "--testbed", "lab.yaml", "--role", "source"])
    assert re.search(said, capsys.readouterr().out)


@pytest.mark.parametrize(
    ("radio", "fault"),
    [
        ({"device": "type=cooprelay"}, "add 'discover: true'"),
        ({"device": "product=B210", "discover": True}, "with discover it must give a type"),
        ({"discover": True}, "name no radio"),
    ],
)
def test_nothing_is_searched_for_unless_the_file_asks_and_gives_a_type(write, radio, fault):
    with pytest.raises(cooprelay.InputError, match=fault):
        cooprelay.load_testbed(write(radio=radio))
