# SPDX-License-Identifier: GPL-3.0-or-later
"""Every scheme carries a file over the real models, with all their impairments."""

from signal import SIGTERM

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main

from ..schemes.test_variants import VARIANTS
from .network_of_processes import Processes, without_direct_link, write_testbed

# A few packets each.
BYTES = {"dd-ofdm": 2000, "ciod": 100, "virtual-fd": 300, "turbo-combining": 300, "soft-nc": 300}


@pytest.fixture
def data(tmp_path, monkeypatch, rng, scheme):
    monkeypatch.chdir(tmp_path)
    sent = rng.bytes(BYTES[scheme])
    (tmp_path / "in").write_bytes(sent)
    return sent


@pytest.mark.parametrize(
    ("product", "scheme"),
    [
        *(("B210", scheme) for scheme in BYTES),
        *(("N210", scheme) for scheme in ("dd-ofdm", "ciod", "soft-nc")),
        ("X310", "turbo-combining"),
    ],
)
def test_free_running(tmp_path, air, capsys, data, product, scheme):
    network = cooprelay.network(scheme, snr_db=30)
    devices = dict.fromkeys(network.names, f"product={product}")
    if scheme == "dd-ofdm":  # only the relay, and so only with the right advance
        for role, blocked in without_direct_link(network).items():
            devices[role] += f",{blocked}"
    write_testbed(
        tmp_path / "lab.yaml",
        network,
        air,
        devices,
    )
    assert main(["transfer", scheme, "in", "out", "--testbed", "lab.yaml"]) == 0
    assert (tmp_path / "out").read_bytes() == data
    assert [line for line in capsys.readouterr().err.splitlines() if "transfer: " not in line] == []


@pytest.mark.parametrize("scheme", BYTES)
def test_b210s_on_a_shared_time_in_separate_processes(tmp_path, air, data, scheme):
    nodes = Processes(tmp_path, air, scheme)
    flow = nodes.network.flows[0]
    relays = [name for name in nodes.network.names if name not in (flow.source, flow.destination)]
    try:
        nodes.set_up(timing="shared", defaults={"clock_source": "gpsdo", "time_source": "gpsdo"})
        ends = {flow.source: ["--send", "in"], flow.destination: ["--receive", "out"]}
        nodes.start_on_pulses(**dict.fromkeys(relays, ()))  # or the file may be across before them
        nodes.start_on_pulses(**ends)
        nodes.clock.leave()
        logs = {role: nodes.finish(role) for role in ends}
        logs |= {role: nodes.finish(role, SIGTERM) for role in relays}
    finally:
        nodes.close()
    assert (tmp_path / "out").read_bytes() == data
    assert set(logs[flow.destination]["snr_db"]) >= set(relays)
    assert [log["late_bursts"] for log in logs.values()] == [0] * len(logs)


@pytest.mark.parametrize("scheme", ["virtual-fd"])
def test_the_virtual_testbed_has_b210s_and_for_more_antennas_x310s(tmp_path, capsys, data, scheme):
    words = [scheme, "--set", "antennas=3", "--testbed", "virtual"]
    assert main(["doctor", *words]) == 0
    found = capsys.readouterr().out
    assert "source: B210" in found
    assert "destination: X310" in found
    assert main(["transfer", *words, "in", "out"]) == 0
    assert (tmp_path / "out").read_bytes() == data


@pytest.mark.parametrize(
    ("scheme", "modulation", "snr_db"), [("ciod", "16qam", 30), ("dd-ofdm", "64qam", 40)]
)
def test_high_modulations_carry_a_file(tmp_path, rng, data, scheme, modulation, snr_db):
    (tmp_path / "in").write_bytes(data := rng.bytes(20_000))
    words = [scheme, f"--set=modulation={modulation}", f"--snr={snr_db}", "--give-up=30"]
    assert main(["transfer", *words, "--testbed", "virtual", "in", "out"]) == 0
    assert (tmp_path / "out").read_bytes() == data


@pytest.mark.parametrize("scheme", VARIANTS)
def test_our_variants_carry_a_file(tmp_path, data, scheme):
    settings = [f"--set={key}={value}" for each in VARIANTS[scheme] for key, value in each.items()]
    assert main(["transfer", scheme, *settings, "--testbed", "virtual", "in", "out"]) == 0
    assert (tmp_path / "out").read_bytes() == data
