// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/air/burst_queue.h"
#include "blocks/air/slot_plan.h"
#include "blocks/core/drain.h"
#include "blocks/core/log_limit.h"
#include "blocks/core/metadata.h"
#include "kernels/vector_math.h"

#include <gnuradio/cooprelay/air/blocks.h>
#include <gnuradio/cooprelay/slot.h>
#include <gnuradio/io_signature.h>

#include <deque>
#include <mutex>

namespace gr::cooprelay {

namespace {

using namespace kernels::air;

const pmt::pmt_t tx_port = pmt::intern("tx");
const pmt::pmt_t note_port = pmt::intern("note"), request_port = pmt::intern("note_request");
const pmt::pmt_t system_port = pmt::intern("system");

io_signature::sptr outputs_of(const schedule& plan, int node)
{
    const auto antennas = static_cast<int>(plan.node(node).transmit_antennas);
    return io_signature::make(antennas, antennas, sizeof(sample));
}

//! Turns plans, the node's answers and notes into bursts: see docs/protocols.md.
class air_transmitter_impl : public air_transmitter
{
public:
    air_transmitter_impl(const schedule& plan, int node, bool continuous, bool record)
        : air_transmitter("air_transmitter", io_signature::make(0, 0, 0), outputs_of(plan, node)),
          d_plan(plan),
          d_node(node),
          d_antennas(plan.node(node).transmit_antennas),
          d_continuous(continuous),
          d_record(record),
          d_queue(d_plan, node, continuous),
          d_quiet_until(static_cast<std::int64_t>(plan.lookahead())),
          d_costs(plan.config().network, plan.config().first_round * plan.lanes(), 0, true)
    {
        message_port_register_out(request_port);
        for (const pmt::pmt_t& port : { tx_port, timing_port, note_port }) {
            message_port_register_in(port);
            set_msg_handler(port,
                            [this, port](const pmt::pmt_t& message) { handle(port, message); });
        }
        set_msg_handler(system_port, [this](const pmt::pmt_t& /*done*/) { ++d_finished_upstream; });
    }

    air_transmitter_status status() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_status;
    }

    ledger costs() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_costs;
    }

    bool start() override
    {
        d_finished_upstream = 0;
        return air_transmitter::start();
    }

    int work(int room, gr_vector_const_void_star& /*inputs*/, gr_vector_void_star& outputs) override
    {
        // The receiver ends first, and then the node. Their "done" can overtake their messages.
        if (d_finished_upstream > 0) {
            for (const pmt::pmt_t& port : { timing_port, tx_port, note_port }) {
                catch_up_on(port);
            }
        }
        const std::int64_t made = d_queue.write(outputs, room, horizon(), d_tags);
        for (tag_t& tag : d_tags) {
            tag.offset += nitems_written(0);
            for (unsigned antenna = 0; antenna < d_antennas; ++antenna) {
                add_item_tag(antenna, tag);
            }
        }
        update_status();
        const bool is_over = d_finished_upstream >= (d_pending.empty() ? 1 : 2);
        return made == 0 && is_over ? WORK_DONE : static_cast<int>(made);
    }

private:
    //! A plan whose burst is not yet known. Each holds back the horizon().
    struct pending_slot {
        slot_plan plan;
        shared_array<bit> notes;       //!< from the receiver, for the slot's last segment
        std::optional<burst> answer{}; //!< the node's, which waits here for the note
    };

    void catch_up_on(const pmt::pmt_t& port)
    {
        for (const pmt::pmt_t& message : drain(*this, port)) {
            handle(port, message);
        }
    }

    void handle(const pmt::pmt_t& port, const pmt::pmt_t& message)
    {
        try {
            if (port == timing_port) {
                take_plan(message);
            } else if (port == tx_port) {
                catch_up_on(timing_port); // the plan was posted first, but ports have no order
                take_answer(message);
            } else {
                take_note(message);
            }
        } catch (const std::exception& error) {
            if (is_logged(++d_rejected)) {
                d_logger->warn("rejected a message: {:s}", error.what());
            }
        }
        update_status();
    }

    void update_status()
    {
        const std::lock_guard lock(d_mutex);
        d_status = d_queue.counts();
        d_status.rejected = d_rejected;
        d_status.unanswered = d_continuous ? 0 : d_pending.size();
    }

    void take_plan(const pmt::pmt_t& message)
    {
        shared_array<bit> notes;
        const slot_plan plan = slot_plan::from_message(message, notes);
        d_quiet_until = std::max(d_quiet_until, plan.quiet_until);
        d_queue.hear_until(plan.heard_until);
        switch (plan.kind) {
        case slot_plan::purpose::promise:
            break;
        case slot_plan::purpose::new_stream:
            d_quiet_until = plan.quiet_until;
            d_queue.restart(plan.heard_until);
            for (pending_slot& slot : d_pending) {
                slot.plan.may_send = 0; // the node will still answer it
            }
            break;
        case slot_plan::purpose::answer:
            d_pending.push_back({ plan, notes });
            break;
        case slot_plan::purpose::repeat_notes:
            repeat_notes({ plan, notes });
        }
    }

    //! Whether the node left a payload's turn empty, and was late for none.
    bool chose_silence(std::uint64_t round) const
    {
        const bool is_behind =
            !d_pending.empty() && (d_pending.front().plan.round != round ||
                                   d_pending.front().plan.slot < d_plan.network_slots());
        return d_silent_round == round && d_late_round != round && !is_behind;
    }

    void take_answer(const pmt::pmt_t& pdu)
    {
        const auto awaits_node = [](const pending_slot& slot) { return !slot.answer; };
        auto open = std::find_if(d_pending.begin(), d_pending.end(), awaits_node);
        require(open != d_pending.end(), "the node answered a slot that is not open");
        burst sent;
        try {
            sent = burst::from_pdu(pdu);
        } catch (const std::exception&) {
            // A malformed answer counts as silence, so that it holds up nobody.
            d_pending.erase(open);
            throw;
        }
        const auto answered = std::find_if(open, d_pending.end(), [&](const pending_slot& slot) {
            return slot.plan.round * d_plan.lanes() == sent.at.round && !slot.answer &&
                   slot.plan.slot == sent.at.slot;
        });
        require(answered != d_pending.end(), "the node answered a slot that is not open");
        pending_slot slot = *answered;
        slot.answer = std::move(sent);
        open = d_pending.erase(open, answered + 1); // those that the node passed over are silent
        // The node has closed the round before this slot, so a note can tell of that.
        const bool asks_for_note = !pmt::is_null(message_subscribers(request_port));
        if (turn_for(segment_kind::notes, slot.plan) && asks_for_note) {
            d_pending.insert(open, slot);
            message_port_pub(request_port, slot.answer->at.to_metadata());
        } else {
            send_note(slot);
            send_lanes(slot.plan, *slot.answer);
            repeat_notes(slot);
        }
    }

    void take_note(const pmt::pmt_t& pdu)
    {
        std::optional<pending_slot> slot;
        if (!d_pending.empty() && d_pending.front().answer) {
            slot = d_pending.front();
            d_pending.pop_front();
        }
        if (slot && slot->answer) { // first, so that a bad note does not cost it
            send_lanes(slot->plan, *slot->answer);
        }
        const shared_array<bit> bytes(pdu_parts(pdu).data, "a note");
        require(bytes.size() <= d_plan.config().note_bytes, "the note is longer than note_bytes");
        d_note.assign(bytes.view().begin(), bytes.view().end());
        if (slot) {
            send_note(*slot);
        }
    }

    //! The slot's last segment, if it is of this kind and the node has a turn in it.
    const segment_layout* turn_for(segment_kind kind, const slot_plan& plan) const
    {
        const span<const segment_layout> segments = d_plan.segments_of(plan.slot);
        const segment_layout* last = segments.empty() ? nullptr : segments.end() - 1;
        return last && last->kind == kind && last->turn_of(d_node) ? last : nullptr;
    }

    void send_note(const pending_slot& slot)
    {
        const segment_layout* segment = turn_for(segment_kind::notes, slot.plan);
        if (segment && is_report_sent(slot.notes, !d_note.empty(), slot.plan.round)) {
            send_notes(slot.plan, *segment, true, slot.notes);
        } else if (segment && !(d_note.empty() && d_plan.config().signature.empty())) {
            d_body.resize(segment->body_bits);
            if (d_note.empty()) {
                signature{ d_node, d_plan.config().signature }.pack(d_body);
            } else {
                pack_note(d_note, d_body);
            }
            send_notes(slot.plan, *segment, true, d_body);
        }
    }

    void repeat_notes(const pending_slot& slot)
    {
        if (const auto* segment = turn_for(segment_kind::repeated_notes, slot.plan)) {
            send_notes(slot.plan, *segment, !chose_silence(slot.plan.round), slot.notes);
        }
    }

    void send_notes(const slot_plan& plan,
                    const segment_layout& segment,
                    bool active,
                    span<const bit> body)
    {
        require(body.empty() || body.size() == segment.body_bits,
                "the notes are not of this schedule");
        send(plan, segment, active, body, {});
    }

    static bool is_any(span<const bit> flags)
    {
        return std::any_of(flags.begin(), flags.end(), [](bit flag) { return flag != 0; });
    }

    void send_lanes(const slot_plan& plan, const burst& sent)
    {
        if (plan.slot >= d_plan.network_slots()) {
            return;
        }
        require(sent.at.lanes == d_plan.lanes(), "the burst's lanes are not those of the air");
        if (is_any(sent.active)) {
            sent.expect(d_plan.config().network, d_node);
            require(std::isfinite(kernels::energy(sent.samples)),
                    "the burst's samples must be finite");
        }
        for (const segment_layout& segment : d_plan.segments_of(plan.slot)) {
            if (!segment.is_for_notes() && segment.turn_of(d_node)) {
                send_segment(plan, segment, sent);
            }
        }
    }

    void send_segment(const slot_plan& plan, const segment_layout& segment, const burst& sent)
    {
        const bool is_payload = segment.kind == segment_kind::payload;
        const span<const bit> active =
            sent.active.empty() ? span<bit>()
                                : sent.active.view().subspan(segment.first_lane, segment.lanes);
        if (!is_any(active)) {
            d_silent_round = is_payload ? plan.round : d_silent_round;
            if (d_node == d_plan.config().master && is_first_turn(segment)) {
                send(plan, segment, false, {}, {}); // the others still need their beacon
            }
        } else if (plan.withholds_payload && is_payload) {
            d_late_round = plan.round;
            send(plan, segment, false, {}, {});
        } else {
            const slot_config& slot = d_plan.config().network.slots[plan.slot];
            pack_lanes(slot, active, { sent.control, sent.at.lanes, 1, segment }, d_body);
            if (send(plan, segment, true, d_body, sent.samples) && d_record && is_payload) {
                const std::lock_guard lock(d_mutex);
                d_costs.enter(d_node, sent, segment.first_lane, segment.lanes);
            }
        }
    }

    bool is_first_turn(const segment_layout& segment) const
    {
        return std::none_of(d_plan.segments().data(), &segment, [this](const auto& earlier) {
            return !earlier.is_for_notes() && earlier.turn_of(d_node);
        });
    }

    //! \returns whether the burst is on its way.
    bool send(const slot_plan& plan,
              const segment_layout& segment,
              bool active,
              span<const bit> body,
              const shared_array<sample>& samples)
    {
        if (!plan.may_send) {
            return false;
        }
        const header head{ static_cast<std::uint32_t>(plan.round),
                           d_plan.index_of(segment),
                           d_node,
                           plan.age,
                           active,
                           !body.empty(),
                           d_plan.fingerprint() };
        timebase time = plan.time;
        time.start = time.at(segment.offset - d_plan.segments_of(plan.slot)[0].offset);
        const bool is_in_time =
            d_queue.add({ head, { body.begin(), body.end() }, samples, time, plan.origin });
        d_late_round = is_in_time ? d_late_round : plan.round;
        return is_in_time;
    }

    //! The position up to which all bursts are known: the promise, or the first pending slot.
    std::int64_t horizon() const
    {
        std::int64_t until = d_quiet_until;
        for (const pending_slot& slot : d_pending) {
            const std::int64_t start = std::llround(slot.plan.time.start);
            until = std::min(until, start - static_cast<std::int64_t>(burst_padding));
        }
        return until;
    }

    const schedule d_plan;
    const int d_node;
    const size_t d_antennas;
    const bool d_continuous;
    const bool d_record;
    burst_queue d_queue;

    std::deque<pending_slot> d_pending;
    std::int64_t d_quiet_until; //!< the receiver's promise
    std::uint64_t d_rejected = 0;
    int d_finished_upstream = 0;
    std::optional<std::uint64_t> d_silent_round; //!< the latest in which the node chose silence
    std::optional<std::uint64_t> d_late_round;   //!< the latest in which its burst was kept back
    note d_note;
    std::vector<bit> d_body;
    std::vector<tag_t> d_tags;

    mutable std::mutex d_mutex;
    air_transmitter_status d_status;
    ledger d_costs;
};

} // namespace

air_transmitter::sptr
air_transmitter::make(const air_config& config, int node, bool continuous, bool record)
{
    return gnuradio::make_block_sptr<air_transmitter_impl>(
        schedule(config), node, continuous, record);
}

} // namespace gr::cooprelay
