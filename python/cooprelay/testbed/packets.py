# SPDX-License-Identifier: GPL-3.0-or-later
"""How many samples a radio should gather before it hands them to the host."""

from ..air import Air

# Samples in a full packet, which UHD uses unless told otherwise. No model has more than a B2xx.
USB_PACKET = 2040
# This fits an MTU of 1500 bytes. An N2xx accepts larger packets without checking.
ETHERNET_PACKET = 360
PACKET_SECONDS = 1e-3


def packet_samples(air: Air) -> int:
    """Return the most that a packet should hold, which is short against the turnaround."""
    wanted = air.sample_rate * min(PACKET_SECONDS, air.turnaround / 10)
    # With its header, a multiple of 8 never fills whole USB packets, which UHD avoids too.
    return min(8 * max(int(wanted / 8), 1), USB_PACKET)


def receive_arguments(air: Air, is_on_usb: bool) -> str:
    """Return UHD's stream arguments for such packets."""
    samples = packet_samples(air)
    if samples == USB_PACKET:  # at so high a rate, the radio's own are short enough
        return ""
    return f"spp={samples if is_on_usb else min(samples, ETHERNET_PACKET)}"
