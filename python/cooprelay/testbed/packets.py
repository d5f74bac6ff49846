# SPDX-License-Identifier: GPL-3.0-or-later
"""How many samples a radio should gather for the host, and how many such packets may wait."""

import math

from ..air import Air

# Samples in a full packet, which UHD uses unless told otherwise. No model has more than a B2xx.
USB_PACKET = 2040
# This fits an MTU of 1500 bytes. An N2xx accepts larger packets without checking.
ETHERNET_PACKET = 360
PACKET_SECONDS = 1e-3
_SAMPLE_BYTES, _HEADER_BYTES = 4, 16
# A link's frames also carry UHD's own messages, for which this leaves room.
_SMALLEST_FRAME_BYTES = 256
# A host may be away for this long without losing samples.
_BUFFERED_SECONDS = 0.25
# Linux gives all USB devices of a host 16 MB, and a frame takes 8 kB. So four radios fit.
_USB_FRAMES = 16, 448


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
    if is_on_usb:
        return f"spp={samples}"
    # An RFNoC radio, such as an X3xx, never learns of `spp`. It fills the frames that it is given.
    samples = min(samples, ETHERNET_PACKET)
    frame = max(_HEADER_BYTES + _SAMPLE_BYTES * samples, _SMALLEST_FRAME_BYTES)
    return f"spp={samples},recv_frame_size={frame}"


def usb_frames(air: Air, channels: int) -> int:
    """Return a B2xx's `num_recv_frames`. Each holds one packet, however short that is."""
    fewest, most = _USB_FRAMES
    wanted = math.ceil(_BUFFERED_SECONDS * air.sample_rate * channels / packet_samples(air))
    return min(max(wanted, fewest), most)
