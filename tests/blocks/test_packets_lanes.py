# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet blocks with `lanes`, against docs/transfer.md and over a channel with late answers."""

import io
import itertools
import math
import struct
import zlib

import numpy as np
import pmt
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.transfer.files import FileSender

from ..helpers import feed, from_pdu, pdu, post, to_pmt
from .test_packets import Driven, as_pdu

# bits, frame_bits, lanes
TYPICAL = [(8000, 8000, 6), (1024, 1024, 196), (9920, 496, 56), (988, 988, 120), (778, 778, 18)]
CORNERS = [
    (4, 4, 64),
    (1, 1, 9),
    (12, 4, 7),
    (255, 255, 1),
    (257, 257, 1),
    (778, 778, 20),
    (9920, 496, 1),
    (9920, 496, 55),
    (3000, 30, 3),
    (600, 1, 5),
    (8 * (16383 + 13), 8 * (16383 + 13), 1),  # too little room for a second piece
    (300_000, 300_000, 2),
]
BEGINS, ENDS = 0x8000, 0x4000


class Layout:
    """As documented. `places[i]` indexes packet i's bits in its rounds, as the node orders them."""

    def __init__(self, bits, frame_bits, lanes):
        self.rounds = next(2**k for k in range(9) if 2**k * bits * lanes >= 256)
        order = np.arange(self.rounds * lanes * bits).reshape(self.rounds, lanes, -1, frame_bits)
        order = order.swapaxes(1, 2).ravel()
        frames, columns = order.size // frame_bits, bits // frame_bits
        least = min(max(lanes * frame_bits, 256), 2048)
        count = frames // max(math.ceil(least / frame_bits), math.ceil(frames / 40))
        count -= count % columns if count > columns else 0
        step = frame_bits if frames % count <= frames / 32 else 1
        steps = order.size // step
        size = steps // count * step // 8 * 8
        self.places = [order[i * steps // count * step :][:size] for i in range(count)]
        self.size, self.bits = size // 8, order.size

    def encode(self, *headers_and_pieces):
        plain = np.zeros(self.bits, np.uint8)
        for place, body in zip(self.places, itertools.cycle(headers_and_pieces)):
            checked = body.ljust(self.size - 4, b"\0")
            whole = checked + zlib.crc32(checked).to_bytes(4, "big")
            plain[place] = np.unpackbits(np.frombuffer(whole, np.uint8))
        return plain

    def decode(self, plain):
        for place in self.places:
            whole = np.packbits(plain[place]).tobytes()
            assert zlib.crc32(whole[:-4]).to_bytes(4, "big") == whole[-4:]
            pieces, rest = [], whole[6:-4]
            while len(rest) >= 2 and (head := int.from_bytes(rest[:2], "big")):
                pieces.append((head & (BEGINS | ENDS), rest[2 : 2 + (head & 0x3FFF)]))
                rest = rest[2 + (head & 0x3FFF) :]
            yield struct.unpack(">3H", whole[:6]), pieces


def request(air_round, lanes):
    return to_pmt({"round": air_round * lanes, "slot": -1, "lanes": lanes})


def payloads(shape, rounds, messages=()):
    sender = cooprelay.packet_sender(*shape[:2], session=7, lanes=shape[2])
    for data in messages:
        post(sender, "in", as_pdu(data))
    requests = [request(air_round, shape[2]) for air_round in range(rounds)]
    return np.concatenate([bits for _, bits in feed(sender, requests, "request", "payload")])


def scrambling(shape, groups=1):
    layout = Layout(*shape)
    idle = payloads(shape, groups * layout.rounds).reshape(groups, -1)
    return idle ^ layout.encode(struct.pack(">3H", 7, 0, 0))


def gamma(*runs):
    return "".join(f"{run:b}".zfill(2 * run.bit_length() - 1) for run in runs)


def acknowledgement(air_round, expected, runs, is_cut, sessions=(1, 2)):
    told = int(gamma(*runs).ljust(63, "0") + str(int(is_cut)), 2)
    return struct.pack(">4HQ", *sessions, air_round, expected, told)


class Channel:
    """The acknowledgement of round r reaches the sender before round r + 2."""

    def __init__(self, bits, frame_bits, lanes):
        self._sizes, self._lanes = (bits, frame_bits), lanes
        self.layout = Layout(bits, frame_bits, lanes)
        self.round, self._all, self._late = 0, [], None
        self.restart_sender()
        self.restart_receiver()

    def _start(self, make, *ports):
        block = make(*self._sizes, session=len(self._all) + 1, lanes=self._lanes)
        self._all.append(Driven(block, *ports))
        return self._all[-1]

    def restart_sender(self):
        self.sender = self._start(cooprelay.packet_sender, "payload")

    def restart_receiver(self):
        self.receiver = self._start(cooprelay.packet_receiver, "ack", "out")

    def offer(self, *messages):
        for data in messages:
            post(self.sender.block, "in", as_pdu(data))

    def play(self, lost_packets=(), loses_ack=False):
        metadata, bits = from_pdu(self.sender.ask("request", request(self.round, self._lanes)))
        for index in lost_packets:
            bits[self.layout.places[index][0] % bits.size] ^= 1
        post(self.receiver.block, "decided", pdu(bits, **metadata))
        ack = self.receiver.ask("ack_request", pmt.PMT_T)
        if self._late is not None:
            post(self.sender.block, "ack", self._late)
        self._late = None if loses_ack else ack
        self.round += 1
        return bytes(from_pdu(ack)[1])

    def play_out(self, rng, loss=0.0):
        while self.round == 0 or not self.receiver.block.status().sender_is_idle:
            lost = rng.random(len(self.layout.places)) < loss / self.layout.rounds
            self.play(np.flatnonzero(lost), loses_ack=rng.random() < loss)
            assert self.round < 20_000

    def finish(self):
        for driven in self._all:
            driven.stop()
        assert not any(driven.block.rejected() for driven in self._all)
        return [bytes(data) for data in self.receiver.other.data()]


@pytest.mark.parametrize("shape", TYPICAL + CORNERS, ids=str)
def test_packets_are_as_documented(rng, shape):
    layout, groups = Layout(*shape), 8
    per_group = cooprelay.packet_bytes_per_round(*shape) * layout.rounds
    messages = [b"", b"one", b"", rng.bytes(int(groups * per_group))]
    sent = payloads(shape, groups * layout.rounds, messages).reshape(groups, -1)
    assert sent.mean() == pytest.approx(0.5, abs=0.05)
    packets = [each for plain in sent ^ scrambling(shape, groups) for each in layout.decode(plain)]
    assert [header for header, _ in packets] == [(7, 0, k) for k in range(len(packets))]
    pieces = [piece for _, held in packets for piece in held]
    assert pieces[:3] == [(BEGINS | ENDS, data) for data in messages[:3]]
    assert [flags for flags, _ in pieces[3:]] == [BEGINS] + [0] * (len(pieces) - 4)
    assert messages[3].startswith(b"".join(data for _, data in pieces[3:]))
    assert sum(len(data) for _, data in packets[-1][1]) * len(layout.places) == per_group


@pytest.mark.parametrize("shape", TYPICAL + CORNERS, ids=str)
def test_pdus_arrive_whole_and_in_order_whatever_is_lost(rng, shape):
    channel = Channel(*shape)
    room = channel.layout.size - 12
    sizes = (0, room - 2, 0, room - 3, 1, room, room + 1, 0, 3 * channel.layout.bits // 8)
    messages = [rng.bytes(size) for size in sizes]
    channel.offer(*messages)
    channel.play_out(rng, loss=0.3)
    assert channel.finish() == messages
    status = channel.sender.block.status()
    assert (status.delivered_bytes, status.waiting_bytes) == (sum(sizes), 0)
    assert status.rounds == channel.receiver.block.status().rounds == channel.round


@pytest.mark.parametrize(
    ("shape", "share"), list(zip(TYPICAL, [0.97] * 3 + [0.95] * 2, strict=True)), ids=str
)
def test_a_file_fills_the_rounds_and_is_read_only_so_far_ahead(shape, share):
    channel, rounds = Channel(*shape), 40
    sender = FileSender(io.BytesIO(bytes(1 << 23)), channel.sender.block)
    for _ in range(rounds):
        channel.play()
        sender.feed()
    kinds = len(channel.finish()) + 1  # a byte for each PDU, the unfinished one too
    carried = channel.receiver.block.status().delivered_bytes - kinds
    assert 8 * carried >= share * rounds * shape[0] * shape[2]
    assert channel.sender.block.status().waiting_bytes < 40 * channel.layout.bits / 8 + (1 << 18)


def test_bytes_per_round_without_lanes():
    assert cooprelay.packet_bytes_per_round(9920, 496) == 20 * 51
    assert cooprelay.packet_bytes_per_round(4, 4) == 21 / 64


def test_small_pdus_share_packets(rng):
    channel = Channel(778, 778, 18)
    messages = [rng.bytes(40) for _ in range(300)]
    channel.offer(*messages)
    for _ in range(math.ceil(300 * 42 / cooprelay.packet_bytes_per_round(778, 778, 18))):
        channel.play()
    assert channel.finish() == messages


def test_the_acknowledgement_is_as_documented():
    channel = Channel(988, 988, 120)
    channel.offer(bytes(100_000))
    assert channel.play([2, 3, 9]) == acknowledgement(0, 2, [2, 5, 1, 30], False)
    assert channel.play(range(0, 40, 4)) == acknowledgement(
        1, 2, [2, 5, 1, 30, *[1, 3] * 10], False
    )
    # Packets 2, 3 and 9 come first in this round, then 80 and those after it.
    assert channel.play(range(3, 40, 4)) == acknowledgement(2, 40, [*[1, 3] * 15, 1], True)
    channel.finish()


@pytest.mark.parametrize(("is_cut", "repeated"), [(True, 3), (False, 31)])
def test_what_lies_beyond_a_cut_is_not_taken_for_lost(is_cut, repeated):
    channel = Channel(988, 988, 120)
    channel.offer(bytes(100_000))
    channel.play(loses_ack=True)
    post(channel.sender.block, "ack", as_pdu(acknowledgement(0, 4, [2, 5, 1], is_cut)))
    channel.play()
    channel.finish()
    assert channel.sender.block.status().retransmissions == repeated


def goodput(rng, shape, loss, burst, rounds):
    """As a share of what the packets that got through could hold. 20% of the answers are lost."""
    channel, is_lost = Channel(*shape), False
    sender = FileSender(io.BytesIO(bytes(rounds * channel.layout.bits // 8)), channel.sender.block)
    after = {True: 1 - 1 / burst, False: loss / (1 - loss) / burst} if burst else {}
    for _ in range(rounds):
        lost = [
            index
            for index in range(len(channel.layout.places))
            if (is_lost := rng.random() < after.get(is_lost, loss))
        ]
        channel.play(lost, loses_ack=rng.random() < 0.2)
        sender.feed()
    channel.finish()
    status = channel.receiver.block.status()
    return status.delivered_bytes / (status.good_packets * channel.sender.block.packet_bytes())


@pytest.mark.parametrize("burst", [None, 8])
@pytest.mark.parametrize(("loss", "share"), [(0.01, 0.97), (0.1, 0.96), (0.5, 0.6)])
def test_goodput_stays_near_what_gets_through(rng, loss, share, burst):
    assert goodput(rng, (256 * 40, 256, 1), loss, burst, rounds=400) >= share


def test_the_window_holds_and_numbers_wrap_around(rng):
    channel = Channel(256 * 40, 256, 1)
    data = rng.bytes(20 * 67_000)
    channel.offer(data)
    for _ in range(30):
        channel.play([0], loses_ack=True)
    assert channel.sender.block.status().packets == 1024
    channel.play_out(rng, loss=0.05)
    assert channel.finish() == [data]


@pytest.mark.parametrize("loss", [0, 0.5])
def test_a_restarted_receiver_resumes_at_the_next_whole_pdu(rng, loss):
    channel = Channel(256 * 40, 256, 1)
    messages = [rng.bytes(50) for _ in range(400)]
    channel.offer(*messages)
    for _ in range(10):
        channel.play(np.flatnonzero(rng.random(40) < loss))
    earlier = channel.receiver
    channel.restart_receiver()
    channel.play_out(rng, loss)
    later = channel.finish()
    assert later == messages[-len(later) :]
    assert len(earlier.other.data()) + len(later) >= len(messages) - 1
    assert channel.sender.block.status().receivers == 2


def test_a_restarted_sender_never_completes_the_old_one_s_pdu(rng):
    channel = Channel(128, 64, 4)
    channel.offer(b"whole", b"x" * 1000)
    for _ in range(3):
        channel.play()
    channel.restart_sender()
    channel.offer(b"y" * 1000)
    channel.play_out(rng)
    assert channel.finish() == [b"whole", b"y" * 1000]


def test_noise_and_fields_out_of_range_deliver_nothing(rng):
    shape = (4, 4, 64)
    [mask] = scrambling(shape)
    bodies = [
        struct.pack(">4H", 7, 0, 1024, BEGINS | ENDS),
        struct.pack(">4H", 7, 0, 0, BEGINS | ENDS | 21),
        struct.pack(">4H", 7, 0, 0, BEGINS | ENDS | 20) + b"x" * 20,
    ]
    rounds = [*rng.integers(0, 2, (500, 256), np.uint8)]
    rounds += [Layout(*shape).encode(body) ^ mask for body in bodies]
    receiver = cooprelay.packet_receiver(4, 4, lanes=64)
    [(_, data)] = feed(receiver, [pdu(bits, round=0) for bits in rounds], "decided", "out")
    assert (bytes(data), receiver.status().bad_packets) == (b"x" * 20, 502)


def test_junk_in_acknowledgements_runs_only_delays(rng):
    channel = Channel(256 * 40, 256, 1)
    data = rng.bytes(30_000)
    channel.offer(data)
    for air_round in range(30):
        channel.play([0], loses_ack=True)
        junk = int.from_bytes(rng.bytes(8), "big") >> 2 * air_round
        post(channel.sender.block, "ack", as_pdu(struct.pack(">4HQ", 1, 2, air_round, 0, junk)))
    channel.play_out(rng)
    assert channel.finish() == [data]


def test_other_lanes_are_rejected():
    sender = cooprelay.packet_sender(100, 100, lanes=6)
    misplaced = to_pmt({"round": 7, "slot": -1, "lanes": 6})
    assert feed(sender, [request(0, 5), request(0, 12), misplaced], "request", "payload") == []
    receiver = cooprelay.packet_receiver(100, 100, lanes=6)
    wrong = [(500, 0), (1200, 0), (601, 0), (0, 0), (600, 7)]
    feed(receiver, [pdu(np.zeros(n, np.uint8), round=at) for n, at in wrong], "decided", "out")
    assert (sender.rejected(), receiver.rejected(), receiver.status().rounds) == (3, 5, 0)
    for lanes in (1 << 18, 1 << 62):
        with pytest.raises(ValueError, match="16777216 bits"):
            cooprelay.packet_bytes_per_round(100, 100, lanes)
