# SPDX-License-Identifier: GPL-3.0-or-later
"""A burst, made from docs/air.md alone and from none of the product's code."""

import binascii
import math

import numpy as np

CELLS, GUARD = 128, 32


def subcarriers(count):
    cells = np.arange(count)
    return np.where(cells < (count + 1) // 2, cells + 1, cells - count)


def symbol(cells):
    bins = np.zeros(2 * len(cells), complex)
    bins[subcarriers(len(cells))] = cells
    period = 0.15 * math.sqrt(2) * np.fft.ifft(bins, norm="ortho")
    return np.concatenate([period[-GUARD:], period])


def scrambler(count):
    values, state = [], 1
    for _ in range(count):
        state = (1664525 * state + 1013904223) % 2**32
        values.append(1j ** (state >> 30))
    return np.array(values)


def bits_of(*fields):
    return [int(digit) for value, width in fields for digit in format(value, f"0{width}b")]


def word(bits, symbols):
    check = 0xFFFF
    for one in bits:
        check = (check << 1 & 0xFFFF) ^ (0x1021 * ((check >> 15) ^ one))
    if len(bits) % 8 == 0:
        assert check == binascii.crc_hqx(np.packbits(bits).tobytes(), 0xFFFF)
    frame = bits + bits_of((check, 16))
    outputs = [np.convolve(frame, bits_of((taps, 7))) % 2 for taps in (0o133, 0o171)]
    coded = np.stack(outputs, axis=1).ravel()
    stride = len(coded) * 382 // 1000
    while math.gcd(stride, len(coded)) > 1:
        stride += 1
    parts = 1 - 2 * coded[np.arange(2 * symbols * CELLS) * stride % len(coded)]
    cells = (parts[::2] + 1j * parts[1::2]) / math.sqrt(2) * scrambler(symbols * CELLS)
    return cells.reshape(symbols, CELLS)


def short_float(value):
    if value == 0:
        return 0
    fraction, exponent = math.frexp(abs(value))
    return (value < 0) << 15 | (exponent + 39 << 9) + round((2 * fraction - 1) * 512)


def fingerprint(slot_ends):
    check = 0
    for byte in b"".join(end.to_bytes(4, "little") for end in slot_ends):
        check ^= byte
        for _ in range(8):
            check = (check << 1 & 0xFF) ^ (0x07 * (check >> 7))
    return check


def control_bits(controls):
    return bits_of((len(controls), 10), *((short_float(value), 16) for value in controls))


def burst(round_number, controls, payload, turnaround):
    """Return [antenna][sample] of node 0, the only sender in a round of one short, plain slot."""
    network = fingerprint([turnaround + segment_length(payload, 6)])
    return segment(round_number, 0, network, control_bits(controls), 6, payload)


def segment_length(payload, body_symbols):
    antennas, length = payload.shape
    blocks = -(-length // CELLS)
    return (2 * antennas + 2 + body_symbols + blocks + -(-blocks // 14)) * (2 * CELLS + GUARD)


def segment(round_number, number, network, body, body_symbols, payload):
    """Return [antenna][sample] of node 0 as the only sender of plain symbols."""
    antennas, length = payload.shape
    blocks = -(-length // CELLS)
    fields = (round_number, 32), (number, 12), (0, 6), (0, 4), (1, 1), (bool(body), 1), (network, 8)
    k = subcarriers(CELLS)
    chirp = np.exp(-1j * np.pi * k * (k / CELLS + 1))

    def cells_of(antenna):
        training = np.zeros((2 * antennas, CELLS), complex)
        training[2 * antenna : 2 * antenna + 2] = chirp, chirp.conj()
        comb = math.sqrt(antennas) * (np.arange(CELLS) % antennas == antenna)
        data = np.pad(payload[antenna], (0, -length % CELLS)).reshape(blocks, CELLS)
        rest = word(body, body_symbols) if body else np.zeros((body_symbols, CELLS))
        cells = [*training, *(comb * np.concatenate([word(bits_of(*fields), 2), rest]))]
        for first in range(0, blocks, 14):  # the fewest symbols that make 4000 samples
            cells += [*(data[first : first + 14] * scrambler(CELLS)), comb * chirp]
        return cells

    return np.array([np.concatenate(list(map(symbol, cells_of(a)))) for a in range(antennas)])
