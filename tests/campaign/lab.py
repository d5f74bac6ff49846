# SPDX-License-Identifier: GPL-3.0-or-later
"""Testbed files of virtual radios, and what a campaign leaves in its folder."""

import csv
import json
import secrets
from pathlib import Path

import yaml
from gnuradio.cooprelay.cli import main

RATE = 2.5e5
SNR_DB = 6.5
"""Of a link at gains of 0 dB: an amplitude of 0.15, a path of -40 dB, and half of -60 dBFS."""
TWO_CURVES = ["classic", "--curve", "direct", "--curve", "AF"]
DIRECT = ["classic", "--curve", "direct"]


def write_lab(
    devices=None, roles=None, speed=1000, names=("source", "destination", "relay1"), **shared
):
    """Write lab.yaml, and return the device arguments that lead to its air.

    `devices` adds arguments by role, and `roles` other keys.
    """
    air = f"type=cooprelay,air={secrets.token_hex(6)},speed={speed},step=0.002,patience=250"
    radios = {
        role: {
            "device": f"{air},serial={role},path_db=-40,path_db.{role}=-30,ppm={number},"
            + (devices or {}).get(role, "")
        }
        | (roles or {}).get(role, {})
        for number, role in enumerate(names)
    }
    settings = {"frequency": 2.4e9, "sample_rate": RATE, "turnaround": 0.005, "start_delay": 0.01}
    settings |= {"defaults": {"tx_gain": 0, "rx_gain": 0}, "roles": radios} | shared
    Path("lab.yaml").write_text(yaml.safe_dump(settings))
    return air


def words_for(*words):
    return ["measure", *map(str, words), "--testbed", "lab.yaml", "--out", "out", "--workers", "1"]


def measure(*words):
    return main(words_for(*words))


def rows(metric="fer", folder="out"):
    with Path(folder, "results.csv").open() as file:
        return [row for row in csv.DictReader(file) if row["metric"] == metric]


def column(name, metric="fer", folder="out"):
    return [float(row[name]) for row in rows(metric, folder)]


def log(role="destination", folder="out", soundings=False):
    path = Path(folder, "nodes.jsonl")
    whole = path.read_text().split("\n")[:-1] if path.exists() else []
    lines = (line for line in map(json.loads, whole) if line["role"] == role)
    return [line for line in lines if line["is_sounding"] == soundings]
