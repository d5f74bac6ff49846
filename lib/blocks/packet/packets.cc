// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/core/delays.h"
#include "kernels/bits.h"
#include "kernels/packet/selective_repeat.h"
#include "kernels/require.h"

#include <gnuradio/block.h> // block_registry.h cannot come first
#include <gnuradio/block_registry.h>
#include <gnuradio/cooprelay/packets.h>
#include <gnuradio/cooprelay/slot.h>

#include <mutex>
#include <random>
#include <utility>

namespace gr::cooprelay {

namespace {

static_assert(sizeof(kernels::acknowledgement::wire) == acknowledgement_bytes);

std::uint16_t chosen(std::uint16_t session)
{
    std::random_device entropy;
    return session ? session : std::uniform_int_distribution<std::uint16_t>(1)(entropy);
}

pmt::pmt_t pdu_of(span<const std::uint8_t> bytes)
{
    return pmt::cons(pmt::make_dict(), pmt::init_u8vector(bytes.size(), bytes.data()));
}

//! With its lanes apart, each lane of the air is a round of the layout.
kernels::packet_layout layout_of(size_t bits, size_t frame_bits, size_t lanes, bool lanes_apart)
{
    kernels::packet_layout layout(
        bits, frame_bits, lanes_apart ? std::min<size_t>(lanes, 1) : lanes);
    require(!lanes_apart || layout.rounds == 1,
            "frames that may be delivered late must have 256 bits or more to carry packets");
    return layout;
}

double bytes_of_all_lanes(const kernels::packet_layout& layout, size_t lanes)
{
    return layout.bytes_per_round() * std::max<size_t>(lanes, 1) / layout.lanes;
}

//! Refuse a message that is not exactly one round, where a round has \p wanted lanes.
void require_one_round(size_t wanted, std::uint64_t round, size_t lanes)
{
    if (wanted == 0) {
        return;
    }
    if (lanes != wanted) {
        throw std::invalid_argument("the message has " + std::to_string(lanes) +
                                    " lanes, but the block was made for " + std::to_string(wanted));
    }
    require(round % lanes == 0, "the message's round must be a multiple of its lanes");
}

class sender_impl : public packet_sender
{
public:
    sender_impl(const kernels::packet_layout& layout,
                size_t lanes,
                int peer,
                size_t queue_bytes,
                std::uint16_t session)
        : packet_sender("packet_sender"),
          d_layout(layout),
          d_lanes(lanes),
          d_peer(peer),
          d_queue_bytes(queue_bytes),
          d_payload(add_output("payload")),
          d_group_bits(layout.group_bits()),
          d_sender(layout, chosen(session))
    {
        add_input("in", [this](const pmt::pmt_t& pdu) { take_pdu(pdu); });
        add_input("ack", [this](const pmt::pmt_t& pdu) { take_acknowledgement(pdu); });
        add_input("declined", [this](const pmt::pmt_t& pdu) { take_back(pdu); });
        add_input("request", [this](const pmt::pmt_t& request) { answer(request); });
        set_msg_handler(pmt::intern("system"), [this](const pmt::pmt_t& message) {
            if (pmt::is_pair(message)) { // "done"; this block has no use for begin()
                take_end();
            }
        });
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_input_has_ended = false;
        return packet_sender::start();
    }

    void outlive_input(bool marks_end) override
    {
        const std::lock_guard lock(d_mutex);
        d_outlives_input = true;
        d_marks_end = marks_end;
    }

    size_t packet_bytes() const override { return d_layout.capacity; }
    double bytes_per_round() const override { return bytes_of_all_lanes(d_layout, d_lanes); }

    size_t lanes() const override { return d_lanes; }

    packet_sender_status status() const override
    {
        const std::lock_guard lock(d_mutex);
        const auto& totals = d_sender.totals();
        return { d_rounds,
                 d_busy_rounds,
                 totals.packets,
                 totals.retransmissions,
                 totals.delivered_bytes,
                 totals.waiting_bytes,
                 totals.acknowledgements,
                 totals.receivers,
                 is_finished() };
    }

private:
    bool is_finished() const { return d_input_has_ended && d_sender.is_idle(); }

    void catch_up()
    {
        for (const char* input : { "in", "declined", "ack" }) {
            catch_up_on(pmt::intern(input));
        }
    }

    //! Whether a block that reads `payload` will ask for more.
    bool has_running_node()
    {
        for (pmt::pmt_t rest = message_subscribers(d_payload); pmt::is_pair(rest);
             rest = pmt::cdr(rest)) {
            const auto reader = std::dynamic_pointer_cast<gr::block>(
                global_block_registry.block_lookup(pmt::caar(rest)));
            if (reader && !reader->finished() &&
                pmt::is_pair(reader->message_subscribers(pmt::intern("request")))) {
                return true;
            }
        }
        return false;
    }

    //! GNU Radio does not say which block has ended. While the node runs, it was the data's source.
    void take_end()
    {
        catch_up(); // the end can overtake the last messages
        catch_up_on(pmt::intern("request"));
        if (!has_running_node()) {
            finish();
            return;
        }
        const std::lock_guard lock(d_mutex);
        if (!std::exchange(d_input_has_ended, true) && d_marks_end) {
            d_sender.add_pdu({});
        }
        end_once_finished();
    }

    void end_once_finished()
    {
        if (is_finished() && !d_outlives_input) {
            finish();
        }
    }

    void take_pdu(const pmt::pmt_t& pdu)
    {
        const shared_array<bit> bytes(pdu_parts(pdu).data, "the data");
        require(bytes.size() <= max_pdu_bytes, "a PDU holds at most 16 MiB");
        const std::lock_guard lock(d_mutex);
        require(d_sender.totals().waiting_bytes <= d_queue_bytes,
                "the queue is full: data come faster than the link carries them");
        d_sender.add_pdu(bytes.view());
    }

    void take_acknowledgement(const pmt::pmt_t& pdu)
    {
        const pdu_parts parts(pdu);
        const shared_array<bit> bytes(parts.data, "the acknowledgement");
        const bool is_foreign = d_peer >= 0 && has(parts.entries, keys::node) &&
                                read_integer(parts.entries, keys::node, 0, 1 << 16) != d_peer;
        if (!bytes.empty() && !is_foreign) {
            const std::lock_guard lock(d_mutex);
            d_sender.acknowledge(
                kernels::acknowledgement::from_bytes(bytes.view(), d_layout.format));
            end_once_finished();
        }
    }

    void take_back(const pmt::pmt_t& pdu)
    {
        const pdu_parts parts(pdu);
        const shared_array<bit> flags(parts.data, "the flags");
        const std::uint64_t first = read_integer(parts.entries, keys::round, 0, INT64_MAX);
        const std::lock_guard lock(d_mutex);
        for (size_t lane = 0; d_layout.lanes == 1 && lane < flags.size(); ++lane) {
            if (flags[lane]) {
                d_sender.take_back(first + lane);
            }
        }
    }

    void answer(const pmt::pmt_t& request)
    {
        const slot_position at = slot_position::from_metadata(request);
        require_one_round(d_lanes, at.round, at.lanes);
        const size_t rounds = at.lanes / d_layout.lanes;
        require(rounds * d_layout.round_bits <= max_message_values,
                "the request is for too many lanes");
        // What was posted before the request comes first, so that a run repeats.
        catch_up();
        const auto bits = shared_array<bit>::allocate(rounds * d_layout.round_bits);
        for (size_t index = 0; index < rounds; ++index) {
            fill(at.round / d_layout.lanes + index, bits.row(index, d_layout.round_bits));
        }
        message_port_pub(d_payload, pmt::cons(at.to_metadata(), bits.to_pmt()));
    }

    void fill(std::uint64_t round, span<bit> bits)
    {
        const std::lock_guard lock(d_mutex);
        if (d_lanes == 0 || round * d_layout.lanes % d_lanes == 0) {
            ++d_rounds;
            d_busy_rounds += d_sender.totals().waiting_bytes > 0;
        }
        const size_t part = round % d_layout.rounds;
        for (size_t index = 0; part == 0 && index < d_layout.packets; ++index) {
            kernels::write_packet(d_sender.next(round + d_layout.rounds - 1),
                                  d_layout.format,
                                  d_layout.packet_in(d_group_bits, index));
        }
        d_layout.to_lanes(span<bit>(d_group_bits).row(part, bits.size()), bits);
        kernels::whiten(round, bits);
    }

    const kernels::packet_layout d_layout;
    const size_t d_lanes;
    const int d_peer;
    const size_t d_queue_bytes;
    const pmt::pmt_t d_payload;
    std::vector<bit> d_group_bits;

    mutable std::mutex d_mutex; //!< for all below
    kernels::repeat_sender d_sender;
    std::uint64_t d_rounds = 0;
    std::uint64_t d_busy_rounds = 0;
    bool d_input_has_ended = false;
    bool d_outlives_input = false;
    bool d_marks_end = false;
};

class receiver_impl : public packet_receiver
{
public:
    receiver_impl(const kernels::packet_layout& layout, size_t lanes, std::uint16_t session)
        : packet_receiver("packet_receiver"),
          d_layout(layout),
          d_lanes(lanes),
          d_out(add_output("out")),
          d_ack(add_output("ack")),
          d_group_bits(layout.group_bits()),
          d_receiver(layout.format, chosen(session), max_pdu_bytes)
    {
        add_input("decided", [this](const pmt::pmt_t& pdu) { take_rounds(pdu); });
        add_input("ack_request", [this](const pmt::pmt_t& /*request*/) { acknowledge(); });
    }

    packet_receiver_status status() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_status;
    }

private:
    void take_rounds(const pmt::pmt_t& pdu)
    {
        const pdu_parts parts(pdu);
        const shared_array<bit> bits(parts.data, "the bits");
        require_bits(bits, "the PDU");
        const size_t lane_bits = d_layout.round_bits / d_layout.lanes;
        require(bits.size() % lane_bits == 0, "the PDU must hold whole rounds of bits");
        const std::uint64_t first = read_integer(parts.entries, keys::round, 0, INT64_MAX);
        require_one_round(d_lanes, first, bits.size() / lane_bits);
        const shared_array<float> delays = read_delays(parts.entries, bits.size() / lane_bits);
        require(delays.empty() || d_layout.lanes == 1, "late frames need their lanes apart");
        const size_t rounds = bits.size() / d_layout.round_bits;
        for (size_t index = 0; index < rounds; ++index) {
            const std::uint64_t round = first / d_layout.lanes + index;
            if (const float delay = delays.empty() ? 0 : delays[index]; delay >= 0) {
                const auto lateness = static_cast<std::uint64_t>(delay) * rounds;
                take_round(round - lateness, bits.row(index, d_layout.round_bits));
                d_most_lateness = std::max(d_most_lateness, lateness);
            }
            // A later frame may still be on its way, and must not be reported as missing.
            d_round = round - std::min(round, d_most_lateness);
        }
        const std::lock_guard lock(d_mutex);
        d_status.rounds += d_lanes > 0 ? 1 : rounds;
    }

    void take_round(std::uint64_t round, span<const bit> bits)
    {
        const size_t part = round % d_layout.rounds;
        d_round_bits.assign(bits.begin(), bits.end());
        kernels::whiten(round, d_round_bits);
        d_layout.to_frames(d_round_bits, span<bit>(d_group_bits).row(part, bits.size()));

        const std::lock_guard lock(d_mutex);
        if (part + 1 < d_layout.rounds) {
            return;
        }
        for (size_t index = 0; index < d_layout.packets; ++index) {
            auto arrived =
                kernels::read_packet(d_layout.packet_in(d_group_bits, index), d_layout.format);
            ++(arrived ? d_status.good_packets : d_status.bad_packets);
            if (arrived) {
                d_status.sender_is_idle = arrived->is_idle();
                d_receiver.take(std::move(*arrived), [this](span<const std::uint8_t> bytes) {
                    message_port_pub(d_out, pdu_of(bytes));
                });
            }
        }
        d_status.delivered_bytes = d_receiver.delivered_bytes();
    }

    void acknowledge()
    {
        catch_up_on(pmt::intern("decided")); // posted before the request
        const auto report = d_receiver.report(d_round);
        message_port_pub(d_ack, report ? pdu_of(report->to_bytes(d_layout.format)) : pdu_of({}));
    }

    const kernels::packet_layout d_layout;
    const size_t d_lanes;
    const pmt::pmt_t d_out;
    const pmt::pmt_t d_ack;
    std::vector<bit> d_round_bits; //!< unscrambled, still by lane
    std::vector<bit> d_group_bits;
    kernels::repeat_receiver d_receiver;
    std::uint64_t d_round = 0;
    std::uint64_t d_most_lateness = 0;

    mutable std::mutex d_mutex;
    packet_receiver_status d_status;
};

} // namespace

double packet_bytes_per_round(size_t bits, size_t frame_bits, size_t lanes, bool lanes_apart)
{
    return bytes_of_all_lanes(layout_of(bits, frame_bits, lanes, lanes_apart), lanes);
}

packet_sender::sptr packet_sender::make(size_t bits,
                                        size_t frame_bits,
                                        int peer,
                                        size_t queue_bytes,
                                        std::uint16_t session,
                                        size_t lanes,
                                        bool lanes_apart)
{
    return gnuradio::make_block_sptr<sender_impl>(
        layout_of(bits, frame_bits, lanes, lanes_apart), lanes, peer, queue_bytes, session);
}

packet_receiver::sptr packet_receiver::make(
    size_t bits, size_t frame_bits, std::uint16_t session, size_t lanes, bool lanes_apart)
{
    return gnuradio::make_block_sptr<receiver_impl>(
        layout_of(bits, frame_bits, lanes, lanes_apart), lanes, session);
}

} // namespace gr::cooprelay
