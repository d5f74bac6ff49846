# SPDX-License-Identifier: GPL-3.0-or-later
"""dd-ofdm on virtual USRPs for an hour of air time, with a starved relay and a long outage.

The relay takes longer over each slot than the slot lasts. For the middle third of the run, the
destination is tuned away. The exit status is 1 if the memory grows after the first tenth, or if the
measured bit error rate is not the outage's share of the time.
"""

import argparse
import secrets
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pmt
from gnuradio import cooprelay
from gnuradio.cooprelay.base.listener import Listener
from gnuradio.cooprelay.testbed.node.monitor import Monitor
from gnuradio.cooprelay.testbed.node.scoreboard import Scoreboard, send_test_bits
from gnuradio.cooprelay.testbed.virtual import virtual_testbed

SEED = 1
MOST_GROWTH_MB = 5
# A follower guesses for 15 rounds before it lets go, and needs a few to come back.
SLACK_ROUNDS = 20
DETUNING_HZ = 1e7
POLL_SECONDS = 0.005


class SlowHost(Listener):
    """Holds each reception for half a round of the air's time, and so lets its queue grow."""

    def __init__(self, top: Any, station: cooprelay.Station) -> None:
        super().__init__(self._hold)
        self.is_starved = True
        self._receiver = station.receiver
        self._seconds = station.air.round_seconds(station.network) / 2
        self.message_port_register_out(pmt.intern("out"))
        top.msg_disconnect(station.receiver, "rx", station.node, "rx")
        self.listen_to(top, station.receiver, "rx")
        top.msg_connect(self, "out", station.node, "rx")

    def _hold(self, reception: Any) -> None:
        until = self._receiver.status().seconds + self._seconds
        while self.is_starved and self._receiver.status().seconds < until:
            time.sleep(POLL_SECONDS)
        self.message_port_pub(pmt.intern("out"), reception)


@dataclass(frozen=True)
class Outcome:
    rounds: int
    """Those that the destination counted."""
    outage_rounds: float
    """By its radio's clock."""
    ber: float
    longest_queue: int
    """Receptions that waited for the relay."""
    megabytes: list[float]
    """Resident, after each tenth of the run."""
    relay: Monitor
    destination: Monitor

    @property
    def is_ber_true(self) -> bool:
        return abs(self.ber * self.rounds - self.outage_rounds) <= SLACK_ROUNDS


def _resident_megabytes() -> float:
    """Without the air's shared memory, whose rings fill only as bursts are sent."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("RssAnon:")) / 1e3


def endure(seconds: float, outage_share: float = 1 / 3, **params: Any) -> Outcome:
    network = cooprelay.network("dd-ofdm", snr_db=30, **params)
    testbed = virtual_testbed(network, SEED, air=secrets.token_hex(8), speed=1000)
    flowgraph = cooprelay.UhdFlowgraph(network, testbed, network.names)
    top, stations, [flow] = flowgraph.top, flowgraph.stations, network.flows
    send_test_bits(top, stations["source"], flow, SEED)
    board = Scoreboard(top, stations["destination"], flow, SEED)
    slow = SlowHost(top, stations["relay"])
    relay, destination = Monitor(flowgraph, "relay"), Monitor(flowgraph, "destination")

    begins = seconds * (1 - outage_share) / 2
    tunings = [(begins, DETUNING_HZ), (seconds - begins, 0.0)]
    tuned_at: list[float] = []
    megabytes: list[float] = []
    longest_queue, lateness = 0, 0.0
    flowgraph.start()
    try:
        while len(megabytes) < 10:
            time.sleep(POLL_SECONDS)
            top.raise_failure()
            board.counts()
            relay.update()
            destination.update()
            now = destination.status.seconds - lateness
            longest_queue = max(longest_queue, slow.nmsgs(pmt.intern("in")))
            if tunings and now >= tunings[0][0]:
                usrp = flowgraph.usrps["destination"]
                due, detuning = tunings.pop(0)
                usrp.source.set_center_freq(testbed.air.frequency + detuning, 0)
                tuned_at.append(usrp.seconds())
                destination.update()
                lateness = destination.status.seconds - due  # the air does not wait for this loop
            if now >= seconds * (len(megabytes) + 1) / 10:
                megabytes.append(_resident_megabytes())
    finally:
        slow.is_starved = False
        flowgraph.stop()
    tally, _ = board.tally()
    outage = (tuned_at[1] - tuned_at[0]) / testbed.air.round_seconds(network)
    ber = tally.metrics["ber"].value
    return Outcome(tally.trials, outage, ber, longest_queue, megabytes, relay, destination)


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.endurance", description=__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="of air time")
    outcome = endure(60 * parser.parse_args(words).minutes)
    growth = max(outcome.megabytes) - outcome.megabytes[0]
    print("Resident MB after each tenth:", *(f"{size:.1f}" for size in outcome.megabytes))
    print(f"At most {outcome.longest_queue} receptions waited for the relay.")
    print(
        f"BER {outcome.ber:.4f} over {outcome.rounds} rounds, "
        f"of which the outage was {outcome.outage_rounds / outcome.rounds:.4f}."
    )
    print(*outcome.relay.explanations(), *outcome.destination.explanations(), sep="\n")
    return 0 if growth <= MOST_GROWTH_MB and outcome.is_ber_true else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
