// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/packet/selective_repeat.h"

#include <algorithm>
#include <utility>

namespace gr::cooprelay::kernels {

namespace {

//! a - b, for numbers that wrap at 2^16.
int lead(std::uint64_t a, std::uint64_t b) { return static_cast<std::int16_t>(a - b); }

} // namespace

void repeat_sender::add_pdu(span<const std::uint8_t> bytes)
{
    d_pdus.emplace_back(bytes.begin(), bytes.end());
    d_totals.waiting_bytes += bytes.size();
}

std::vector<pdu_piece> repeat_sender::cut()
{
    std::vector<pdu_piece> pieces;
    for (size_t room = d_layout.room; !d_pdus.empty();) {
        const auto rest = span<const std::uint8_t>(d_pdus.front()).subspan(d_taken);
        const size_t length = std::min({ rest.size(), room, largest_piece_of(d_layout.format) });
        pieces.push_back(
            { d_taken == 0, length == rest.size(), { rest.begin(), rest.begin() + length } });
        d_taken += length;
        if (pieces.back().ends_pdu) {
            d_pdus.pop_front();
            d_taken = 0;
        }
        if (d_layout.format == packet_format::single || room <= length + piece_header_bytes) {
            break;
        }
        room -= length + piece_header_bytes;
    }
    return pieces;
}

size_t repeat_sender::choose()
{
    size_t stalest = d_window.size();
    std::uint64_t earliest = UINT64_MAX;
    size_t index = 0;
    for (const entry& sent : d_window) {
        if (sent.state == fate::missing || sent.state == fate::unsent) {
            d_totals.retransmissions += sent.state == fate::missing;
            return index;
        }
        if (sent.state == fate::unknown && sent.turn < earliest) {
            stalest = index;
            earliest = sent.turn;
        }
        ++index;
    }
    if (d_pdus.empty() || d_window.size() == window_of(d_layout.format)) {
        return stalest;
    }
    ++d_totals.packets;
    d_window.emplace_back().contents.pieces = cut();
    return index;
}

const packet& repeat_sender::next(std::uint64_t round)
{
    packet* chosen = &d_idle;
    if (const size_t index = choose(); index < d_window.size()) {
        entry& sent = d_window[index];
        sent.state = fate::unknown;
        sent.round = round;
        sent.turn = ++d_turns;
        sent.contents.ahead = index;
        chosen = &sent.contents;
    }
    chosen->session = d_session;
    chosen->oldest = d_oldest;
    return *chosen;
}

void repeat_sender::take_back(std::uint64_t round)
{
    for (entry& sent : d_window) {
        if (sent.state == fate::unknown && sent.round == round) {
            sent.state = fate::unsent;
        }
    }
}

void repeat_sender::acknowledge(const acknowledgement& report)
{
    const int arrived = lead(report.next, d_oldest);
    if (report.sender != d_session || arrived < 0 ||
        static_cast<size_t>(arrived) > d_window.size()) {
        return;
    }
    ++d_totals.acknowledgements;
    if (d_totals.receivers == 0 || report.receiver != d_receiver) {
        d_receiver = report.receiver;
        ++d_totals.receivers;
    }
    for (; d_oldest != report.next; ++d_oldest) {
        for (const pdu_piece& piece : d_window.front().contents.pieces) {
            d_totals.delivered_bytes += piece.bytes.size();
            d_totals.waiting_bytes -= piece.bytes.size();
        }
        d_window.pop_front();
    }
    // A restarted receiver no longer holds what the last one reported.
    for (size_t index = 0; index < std::min(d_window.size(), report.told); ++index) {
        entry& sent = d_window[index];
        if (index > 0 && report.held[index]) {
            sent.state = fate::held;
        } else if (sent.state == fate::held || lead(report.round, sent.round) >= 0) {
            sent.state = fate::missing;
        }
    }
}

void repeat_receiver::take(packet arrived, const deliverer& deliver)
{
    // A new sender, or one that an earlier receiver has let move on.
    if (d_sender != arrived.session || lead(arrived.oldest, d_next) > 0) {
        d_sender = arrived.session;
        d_next = arrived.oldest;
        std::fill(d_held.begin(), d_held.end(), packet());
        d_has_beginning = false;
    }
    const std::uint16_t number = arrived.oldest + arrived.ahead;
    if (arrived.is_idle() || lead(number, d_next) < 0) {
        return;
    }
    d_held[number % d_held.size()] = std::move(arrived);
    for (; !d_held[d_next % d_held.size()].is_idle(); ++d_next) {
        const packet due = std::exchange(d_held[d_next % d_held.size()], {});
        for (const pdu_piece& piece : due.pieces) {
            join(piece, deliver);
        }
    }
}

void repeat_receiver::join(const pdu_piece& piece, const deliverer& deliver)
{
    if (piece.begins_pdu) {
        d_pdu.clear();
        d_has_beginning = true;
    }
    d_has_beginning = d_has_beginning && d_pdu.size() + piece.bytes.size() <= d_largest_pdu;
    if (!d_has_beginning) {
        return;
    }
    d_pdu.insert(d_pdu.end(), piece.bytes.begin(), piece.bytes.end());
    d_delivered_bytes += piece.bytes.size();
    if (piece.ends_pdu) {
        d_has_beginning = false;
        deliver(d_pdu);
    }
}

std::optional<acknowledgement> repeat_receiver::report(std::uint64_t round) const
{
    if (!d_sender) {
        return std::nullopt;
    }
    acknowledgement made{ *d_sender, d_session, static_cast<std::uint16_t>(round), d_next };
    for (size_t index = 0; index < d_held.size(); ++index) {
        made.held[index] = !d_held[(d_next + index) % d_held.size()].is_idle();
    }
    return made;
}

} // namespace gr::cooprelay::kernels
