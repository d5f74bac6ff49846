# SPDX-License-Identifier: GPL-3.0-or-later
"""One time for all radios, from a common PPS."""

import time
from collections.abc import Sequence

from ..base.errors import RunError
from .usrp import Usrp

# The air numbers its rounds in 32 bits, so the seconds since 1970 start again every 48 days.
_SECONDS = 2**22
# How far a pulse may lie from the host's whole second for hosts to agree on its number.
_MARGIN = 0.3
_ATTEMPTS = 5


def _last_pulse(usrp: Usrp) -> float:
    with usrp.answering():
        return float(usrp.source.get_time_last_pps(0).get_real_secs())


def await_pulse(usrp: Usrp) -> float:
    """Return the radio's time at its next PPS. The wait is measured by the radio's own clock."""
    previous, waited, seen = _last_pulse(usrp), 0.0, usrp.seconds()
    while (pulse := _last_pulse(usrp)) == previous:
        if waited > 1.5:
            raise RunError(
                f"{usrp.role}'s radio gets no PPS from its {usrp.settings.time_source} "
                "time_source. Check the cable"
            )
        time.sleep(0.01)
        waited, seen = waited + max((now := usrp.seconds()) - seen, 0), now
    return pulse


def _number_of(usrp: Usrp, pulse: float, for_other_hosts: bool) -> int:
    if usrp.settings.time_source == "gpsdo":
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


def set_shared_time(usrps: Sequence[Usrp], for_other_hosts: bool) -> None:
    """Give these radios the same time at one pulse: GPS's if they have it, else the host's."""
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
