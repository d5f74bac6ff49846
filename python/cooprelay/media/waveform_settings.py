# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of the simulated air. docs/air.md lists them."""

import dataclasses
from collections.abc import Iterable

from ..air import Air, timing_master
from ..air.front_end import FrontEnd, NodeFaults
from ..air.hops import require_connected
from ..base.errors import InputError
from ..base.parameters import Integer, ListOf, Number, TablesByName, as_text, optional, parameter
from ..channel.link import Link
from ..channel.site import WAVEFORM, WAVEFORM_LINKS, Site, link_ends
from ..model.network import Network


@dataclasses.dataclass(frozen=True)
class LinkChanges:
    """How one link differs from the scheme's."""

    gain_db: float = parameter(0.0, Number(-300, 100), "Added to its mean gain; -200 blocks it")
    delay: int = parameter(0, Integer(0, 1000), "In samples")
    taps: tuple[float, ...] | None = parameter(
        None,
        optional(ListOf(Number(0, 1e9), 1, 32)),
        "Relative powers of paths a symbol (two samples) apart",
    )

    def __post_init__(self) -> None:
        if self.taps is not None and not any(self.taps):
            raise InputError("taps are all 0, but one must be above; gain_db blocks a link")


def ends_of(name: str) -> tuple[str, str]:
    sender, receiver = link_ends(name, "a key of waveform.links")
    if sender == receiver:
        raise InputError(f"waveform.links cannot change the loop {name}; channels can")
    return sender, receiver


@dataclasses.dataclass(frozen=True)
class WaveformSettings(FrontEnd, Air):
    """Those of `Air`, and of the simulated radios and links between the stations."""

    ppm: float = parameter(
        5.0, Number(0, 500), "Each node's clock is off by up to this, drawn for each run"
    )
    doppler_hz: float | None = parameter(
        None,
        optional(Number(0, 1e6)),
        "The largest Doppler shift of all links, which then fade continuously",
    )
    warm_up: int = parameter(
        8, Integer(0, 10_000), "The fewest rounds before each run's trials, for the nodes to lock"
    )
    nodes: tuple[tuple[str, NodeFaults], ...] = parameter(
        (), TablesByName(NodeFaults), "Faults of single nodes"
    )
    links: tuple[tuple[str, LinkChanges], ...] = parameter(
        (),
        TablesByName(LinkChanges),
        "A short form of `channels` for single links, named as 'source>relay'",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if 2 * self.ppm > self.tolerance_ppm:
            raise InputError(
                f"ppm is {as_text(self.ppm)}, so two clocks may differ by twice that; "
                f"tolerance_ppm is {as_text(self.tolerance_ppm)}, but must be at least as much"
            )

    def air(self) -> Air:
        return Air(**{field.name: getattr(self, field.name) for field in dataclasses.fields(Air)})

    def check(self, network: Network) -> None:
        for name in (*dict(self.nodes), *(end for link, _ in self.links for end in ends_of(link))):
            network.index(name)
        Air.check(self, network)
        if self.timing == "beacon":
            require_connected(self._placed(network))
        if any(link.fading == "symbol" and not link.moves for link in self.moving_links(network)):
            raise InputError(
                "no receiver can measure a channel that is drawn anew for each symbol; "
                "use the link medium, or set waveform.doppler_hz"
            )

    def site(self) -> Site:
        """Return what `links` and `doppler_hz` say, as entries of a site."""
        entries: dict[str, dict[str, object]] = (
            {} if self.doppler_hz is None else {WAVEFORM: {"redraw": "round", "doppler": None}}
        )
        return Site(
            entries
            | {
                f"{WAVEFORM_LINKS}.{'>'.join(ends_of(name))}": (
                    {"more_db": change.gain_db, "delay": change.delay}
                    | ({"taps": change.taps} if change.taps else {})
                )
                for name, change in self.links
            }
        )

    def faults_of(self, name: str) -> NodeFaults:
        return dict(self.nodes).get(name, NodeFaults())

    def _placed(self, network: Network) -> Network:
        return network if network.site.holds(site := self.site()) else network.at(site)

    def note_size(self, network: Network) -> int:
        return super().note_size(self._placed(network))

    def has_phase_tone(self, network: Network) -> bool:
        """Oscillators without phase noise need none."""
        is_noisy = any(self.overlaid(self.faults_of(x)).phase_noise_deg for x in network.names)
        return (is_noisy or self.phase_tone != "auto") and super().has_phase_tone(network)

    def ever_sends(self, network: Network, name: str) -> bool:
        return any(name in slot.senders for slot in network.slots) or self.note_size(network) > 0

    def ever_listens(self, network: Network, name: str) -> bool:
        """A node that only sends must still listen for the master's time."""
        follows = self.timing == "beacon" and name != timing_master(network)
        is_active = (name in s.receivers or (follows and name in s.senders) for s in network.slots)
        return any(is_active) or self.note_size(network) > 0

    def links_of(self, network: Network) -> list[Link]:
        """Return the links that are simulated: those from a sender to a listener."""
        placed = self._placed(network)
        senders = {name for name in placed.names if self.ever_sends(placed, name)}
        listeners = {name for name in placed.names if self.ever_listens(placed, name)}
        return [k for k in placed.air_links if k.sender in senders and k.receiver in listeners]

    def _moving(self, network: Network, links: Iterable[Link]) -> list[Link]:
        if self.doppler_hz is None:
            return list(links)
        doppler = self.doppler_hz * self.round_seconds(network)
        return [dataclasses.replace(link, doppler=doppler) for link in links]

    def moving_links(self, network: Network) -> list[Link]:
        """Return those links with `doppler_hz`, which needs the round's duration."""
        return self._moving(network, self.links_of(network))

    def true_links(self, network: Network) -> list[Link]:
        """Return the network's own links as this medium plays them."""
        return self._moving(network, self._placed(network).links)
