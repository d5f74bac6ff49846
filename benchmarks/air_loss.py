# SPDX-License-Identifier: GPL-3.0-or-later
"""What the air interface costs each scheme, as the tables of docs/air.md. About 10 CPU minutes.

The waveform medium plays at the SNR where the link medium has a target error rate. The loss is how
much less SNR the link medium needs for the rate that results. Both give a trial the same fading,
so the standard error is that of the trials' differences, over the slope of the link's curve.

A loss that passes 1 dB by two standard errors counts as a fault, and the exit status is then 1.
With `--impaired`, the radios have a real front end, which takes three times as long. Then only the
default modulations can be at fault.

With `--lanes`, each default modulation is played without lanes and with a segment of them, on the
same draws. It is a fault if the loss grows by over 0.5 dB.
"""

import argparse
import bisect
import functools
import math
import sys
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from gnuradio.cooprelay.air import SAMPLES_PER_SYMBOL
from gnuradio.cooprelay.media import LinkMedium, Medium, WaveformMedium
from gnuradio.cooprelay.user_code import catalog
from numpy.typing import NDArray

SEED = 1
TARGETS = (0.1, 0.01)
FAULT_DB = 1.0
GROWTH_DB = 0.5
IMPAIRED = WaveformMedium(image_db=-30, phase_noise_deg=1.5, droop_db=1)
IMPAIRED_TARGETS = {"fer": 0.01, "ser": 0.001}
# The link's curve is a straight line between these SNRs. They span every scheme's waterfall.
STEP_DB = 0.25
GRID_DB = np.arange(-12, 52 + STEP_DB, STEP_DB).tolist()
# The slope is taken over this much less SNR: enough errors on a shallow curve, and too small a
# slope, so too large a standard error, on a steep one.
SLOPE_DB = 1.5


@dataclass(frozen=True)
class Loss:
    snr_db: float
    """On the air."""
    db: float
    stderr: float
    rate: float
    """The error rate on the air."""


@dataclass(frozen=True)
class Case:
    scheme: str
    metric: str
    trials: tuple[int, int]
    """For each target: fewer where the curve is steep, or a trial holds many frames."""
    params: dict[str, Any] = field(default_factory=dict)

    def rates(self, medium: Medium, snr_db: float, trials: int) -> NDArray[np.float64]:
        """Return the error rate under each of so many draws of the fading."""
        network = catalog.network(self.scheme, snr_db, **self.params)
        size, lanes = medium.batch(network), medium.trials_per_draw(network)
        trials *= lanes
        batches = (range(first, min(first + size, trials)) for first in range(0, trials, size))
        outcomes = (medium.play(network, SEED, batch)[self.metric] for batch in batches)
        rates = np.concatenate([one.numerator / one.denominator for one in outcomes])
        return np.asarray(rates.reshape(-1, lanes).mean(axis=1))

    def loss(self, medium: Medium, target: float, trials: int) -> Loss | None:
        """Return None if the link's curve does not pass through the error rates in question."""
        on_link = functools.cache(lambda snr_db: self.rates(LinkMedium(), snr_db, trials))

        def first_within(rate: float) -> float | None:
            place = bisect.bisect(GRID_DB, False, key=lambda snr: on_link(snr).mean() <= rate)
            return GRID_DB[place] if 0 < place < len(GRID_DB) else None

        if (snr_db := first_within(target)) is None:
            return None
        on_air = self.rates(medium, snr_db, trials)
        rate = on_air.mean()
        if rate == 0 or (above := first_within(rate)) is None:
            return None
        better, worse = on_link(above), on_link(above - STEP_DB)
        share = (rate - better.mean()) / (worse.mean() - better.mean())
        slope = rate * math.log(on_link(above - SLOPE_DB).mean() / rate) / SLOPE_DB
        differences = on_air - (better + share * (worse - better))
        least = on_air[on_air > 0].min()  # trials that all agree still resolve no less than this
        scatter = math.sqrt(np.sum(differences**2) + least**2) / trials
        stderr = scatter / slope if slope > 0 else math.inf
        return Loss(snr_db, snr_db - above + share * STEP_DB, stderr, float(rate))

    def overhead(self) -> float:
        """Return the share of a round, without turnarounds, that holds no symbol of a node."""
        network = catalog.network(self.scheme, 20, **self.params)
        config = WaveformMedium().config(network)
        samples = config.round_samples() - len(network.slots) * config.turnaround
        return 1 - SAMPLES_PER_SYMBOL * sum(slot.length for slot in network.slots) / samples

    def row(self, losses: list[Loss | None], last: str) -> str:
        params = catalog.scheme(self.scheme).parameters(**self.params)
        name = f"{self.scheme} {getattr(params, 'modulation', '')}".strip()
        cells = [name, self.metric.upper()]
        for loss in losses:
            cells += (
                [f"{loss.snr_db:g}", f"{loss.db:.2f} ± {loss.stderr:.2f}"]
                if loss
                else ["not reached", ""]
            )
        line = " | ".join([*cells, last])
        return f"| {line} |".replace(" -", " \N{MINUS SIGN}")


CASES = (
    Case("dd-ofdm", "fer", (1000, 6000)),
    Case("ciod", "ser", (1000, 5000), {"symbols_per_slot": 256}),
    Case("virtual-fd", "fer", (150, 700)),
    Case("turbo-combining", "fer", (600, 3000)),
    Case("soft-nc", "fer", (1000, 6000)),
)
"""Each scheme with its default modulation."""
SEGMENT_LANES = {"dd-ofdm": 1, "ciod": 28, "virtual-fd": 14, "turbo-combining": 15, "soft-nc": 3}
HIGHEST_MODULATION = {
    "dd-ofdm": "64qam",
    "ciod": "64qam",
    "virtual-fd": "16qam",
    "turbo-combining": "16qam",
}


def _modulations(case: Case) -> list[Case]:
    if case.scheme not in HIGHEST_MODULATION:
        return [case]
    highest = case.params | {"modulation": HIGHEST_MODULATION[case.scheme]}
    return [case, Case(case.scheme, case.metric, case.trials, highest)]


def _measure(case: Case, share: float, impaired: bool) -> list[Loss | None]:
    """Print the case's row, and return its losses."""
    trials = [math.ceil(share * count) for count in case.trials]
    if impaired:
        target = IMPAIRED_TARGETS[case.metric]
        losses = [loss := case.loss(IMPAIRED, target, trials[-1])]
        last = f"{loss.rate:.2g} against {target}" if loss else ""
    else:
        losses = [case.loss(WaveformMedium(), *aim) for aim in zip(TARGETS, trials, strict=True)]
        last = f"{case.overhead():.0%}"
    print(case.row(losses, last), flush=True)
    return losses


def _compare(case: Case, share: float, impaired: bool) -> bool:
    """Print the case's row, and return whether its loss grows too much."""
    medium = IMPAIRED if impaired else WaveformMedium()
    target = IMPAIRED_TARGETS[case.metric]
    count = SEGMENT_LANES[case.scheme]
    with_lanes, trials = replace(medium, lanes=count), math.ceil(share * case.trials[-1])
    before, after = (case.loss(each, target, trials) for each in (medium, with_lanes))
    growth = after.db - before.db if before and after else math.inf
    print(case.row([before, after], f"{count} | {growth:.2f}"), flush=True)
    return growth > GROWTH_DB


def main(words: list[str]) -> int:
    names = [case.scheme for case in CASES]
    parser = argparse.ArgumentParser("python -m benchmarks.air_loss", description=__doc__)
    parser.add_argument("schemes", nargs="*", metavar="SCHEME", help="by default, all")
    parser.add_argument("--share", type=float, default=1.0, help="of the trials, for a quick look")
    parser.add_argument("--impaired", action="store_true", help="with a real radio's front end")
    parser.add_argument("--lanes", action="store_true", help="compare with the signal without")
    args = parser.parse_args(words)
    if unknown := set(args.schemes) - set(names):
        parser.error(f"{', '.join(unknown)}: a scheme must be one of {', '.join(names)}")
    if not 0 < args.share < math.inf:
        parser.error(f"--share is {args.share}, but must be above 0")

    titles = [f"SNR for {target} (dB) | Loss (dB)" for target in TARGETS] + ["Overhead"]
    if args.impaired:
        titles = ["SNR (dB) | Loss (dB) | Rate on the air"]
    if args.lanes:
        titles = ["SNR (dB) | Loss without (dB) | SNR (dB) | Loss with (dB) | Lanes | Growth (dB)"]
    head = f"| Scheme | Rate | {' | '.join(titles)} |"
    print(head, "|---" * (head.count("|") - 1) + "|", sep="\n")
    faults = 0
    for chosen in (case for case in CASES if case.scheme in (args.schemes or names)):
        if args.lanes:
            faults += _compare(chosen, args.share, args.impaired)
            continue
        for case in _modulations(chosen):
            losses = _measure(case, args.share, args.impaired)
            if case is chosen or not args.impaired:
                faults += any(not loss or loss.db - 2 * loss.stderr > FAULT_DB for loss in losses)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
