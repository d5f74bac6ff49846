# SPDX-License-Identifier: GPL-3.0-or-later
"""One time for all radios, or for the boards of one, from a common PPS or a MIMO cable."""

import time
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from ..base.errors import RunError

# The air numbers its rounds in 32 bits, so the seconds since 1970 start again every 48 days.
_SECONDS = 2**22
# How far a pulse may lie from the host's whole second for hosts to agree on its number.
_MARGIN = 0.3
_ATTEMPTS = 5


class Boards(Protocol):
    """What this needs of a `Usrp`."""

    role: str
    uhd: Any
    source: Any
    boards: range

    def board_name(self, board: int) -> str: ...
    def source_of(self, key: str, board: int) -> str: ...
    def seconds(self, board: int = 0) -> float: ...
    def answering(self) -> AbstractContextManager[None]: ...


def pulsed_boards(usrp: Boards) -> list[int]:
    """Return those that get a PPS from outside. A MIMO cable carries the time, and no pulse."""
    return [n for n in usrp.boards if usrp.source_of("time_source", n) in ("external", "gpsdo")]


def _last_pulse(usrp: Boards, board: int = 0) -> float:
    with usrp.answering():
        return float(usrp.source.get_time_last_pps(board).get_real_secs())


def await_pulse(usrp: Boards, board: int = 0) -> float:
    """Return a board's time at its next PPS. The wait is measured by the board's own clock."""
    previous, waited, seen = _last_pulse(usrp, board), 0.0, usrp.seconds(board)
    while (pulse := _last_pulse(usrp, board)) == previous:
        if waited > 1.5:
            raise RunError(
                f"{usrp.board_name(board)} gets no PPS from its "
                f"{usrp.source_of('time_source', board)} time_source. Check the cable"
            )
        time.sleep(0.01)
        waited, seen = waited + max((now := usrp.seconds(board)) - seen, 0), now
    return pulse


def _is_apart(usrp: Boards, board: int) -> bool:
    """A reading of one board must lie between two of the other, whichever is read first."""
    for outer, inner in 3 * [(0, board), (board, 0)]:
        before, between, after = (usrp.seconds(each) for each in (outer, inner, outer))
        if not before - 1e-7 <= between <= after + 1e-7:
            return True
    return False


def align_boards(usrp: Boards) -> None:
    """Give the boards of one radio the same time. Without that, UHD delivers no samples."""
    followers = [board for board in pulsed_boards(usrp) if board > 0]
    for _ in range(_ATTEMPTS):
        if followers:
            await_pulse(usrp, followers[0])
            with usrp.answering():  # the host may be held up past a pulse, hence the attempts
                usrp.source.set_time_next_pps(usrp.uhd.time_spec(0.0))
            await_pulse(usrp, followers[0])
        if not (apart := [board for board in usrp.boards[1:] if _is_apart(usrp, board)]):
            return
        for board in pulsed_boards(usrp):
            await_pulse(usrp, board)  # it names a board that gets none
    raise RunError(
        f"{usrp.board_name(apart[0])} does not keep the time of board 0. Check that both get the "
        "same 10 MHz and PPS, as their clock_source and time_source say"
    )


def _number_of(usrp: Boards, pulse: float, for_other_hosts: bool) -> int:
    if usrp.source_of("time_source", 0) == "gpsdo":
        with usrp.answering():
            return int(usrp.source.get_mboard_sensor("gps_time", 0).to_int())
    by_host = time.time() - (usrp.seconds() - pulse)
    if for_other_hosts and abs(by_host - round(by_host)) > _MARGIN:
        raise RunError(
            f"{usrp.role}'s PPS comes {by_host % 1:.2f} s after this host's whole second, so hosts "
            "cannot agree on its number. Take the PPS from GPS and the hosts' clocks from NTP, or "
            "use timing: beacon"
        )
    return round(by_host)


def set_shared_time(usrps: Sequence[Boards], for_other_hosts: bool) -> None:
    """Give these radios the same time at one pulse: GPS's if they have it, else the host's.

    Those at either end of a MIMO cable have one time without that.
    """
    if not (usrps := [usrp for usrp in usrps if 0 in pulsed_boards(usrp)]):
        return
    first = usrps[0]
    for _ in range(_ATTEMPTS):
        pulse = await_pulse(first)
        second = (_number_of(first, pulse, for_other_hosts) + 1) % _SECONDS
        for usrp in usrps:
            with usrp.answering():
                usrp.source.set_time_next_pps(usrp.uhd.time_spec(float(second)))
        if _last_pulse(first) == pulse:  # else the host was held up past the next pulse
            await_pulse(first)
            for usrp in usrps[1:]:
                if abs(usrp.seconds() - second) > 1:
                    await_pulse(usrp)
            return
    raise RunError("this host is too busy to set its radios' time within a second")
