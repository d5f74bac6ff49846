// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/air/slot_plan.h"
#include "blocks/air/time_tag.h"
#include "blocks/core/drain.h"
#include "blocks/core/log_limit.h"
#include "blocks/core/metadata.h"
#include "kernels/air/modulator.h"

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
const pmt::pmt_t tx_time_tag = pmt::intern("tx_time"), length_tag = pmt::intern("packet_len");

io_signature::sptr outputs_of(const schedule& plan, int node)
{
    const auto antennas = static_cast<int>(plan.node(node).transmit_antennas);
    return io_signature::make(antennas, antennas, sizeof(sample));
}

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
          d_modulator(d_plan),
          d_quiet_until(static_cast<std::int64_t>(plan.lookahead()))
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

    std::vector<std::uint64_t> used_slots() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_used_slots;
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
        std::int64_t made = 0;
        while (made < room) {
            const std::int64_t count = write_some(outputs, made, room - made);
            if (count == 0) {
                break;
            }
            made += count;
        }
        const bool is_over = d_finished_upstream >= (d_pending.empty() ? 1 : 2);
        return made == 0 && is_over ? WORK_DONE : static_cast<int>(made);
    }

private:
    //! A plan whose burst is not yet known. Each holds back the horizon().
    struct pending_slot {
        slot_plan plan;
        shared_array<bit> report;
        bool awaits_note = false; //!< and no longer the node
    };

    struct waveform {
        extent where;
        long double origin;
        shared_array<sample> samples; //!< [antenna][at least where.length]
        size_t written = 0;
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
            if (is_logged(count(d_status.rejected))) {
                d_logger->warn("rejected a message: {:s}", error.what());
            }
        }
        const std::lock_guard lock(d_mutex);
        d_status.unanswered = d_continuous ? 0 : d_pending.size();
    }

    std::uint64_t count(std::uint64_t& counter)
    {
        const std::lock_guard lock(d_mutex);
        return ++counter;
    }

    void take_plan(const pmt::pmt_t& message)
    {
        shared_array<bit> notes;
        const slot_plan plan = slot_plan::from_message(message, notes);
        d_quiet_until = std::max(d_quiet_until, plan.quiet_until);
        d_heard_until = plan.heard_until;
        drop_overdue();
        switch (plan.kind) {
        case slot_plan::purpose::promise:
            break;
        case slot_plan::purpose::new_stream:
            d_position = plan.heard_until;
            d_quiet_until = plan.quiet_until;
            d_ready.clear();
            for (pending_slot& slot : d_pending) {
                slot.plan.may_send = 0; // the node will still answer it
            }
            break;
        case slot_plan::purpose::answer:
            d_pending.push_back({ plan, notes });
            break;
        case slot_plan::purpose::repeat_notes:
            send(plan, !chose_silence(plan.round), notes, {});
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

    //! Bursts that a stalled sink has not taken in time would pile up.
    void drop_overdue()
    {
        const auto is_overdue = [this](const waveform& burst) {
            return !d_continuous && burst.written == 0 && burst.where.first < d_heard_until;
        };
        const auto first = std::remove_if(d_ready.begin(), d_ready.end(), is_overdue);
        const std::lock_guard lock(d_mutex);
        d_status.late += d_ready.end() - first;
        d_status.bursts -= d_ready.end() - first;
        d_ready.erase(first, d_ready.end());
    }

    void take_answer(const pmt::pmt_t& pdu)
    {
        const auto awaits_node = [](const pending_slot& slot) { return !slot.awaits_note; };
        auto open = std::find_if(d_pending.begin(), d_pending.end(), awaits_node);
        require(open != d_pending.end(), "the node answered a slot that is not open");
        burst sent;
        try {
            sent = burst::from_pdu(pdu);
        } catch (const std::exception&) {
            d_pending.erase(open); // junk counts as silence, so that it holds up nobody
            throw;
        }
        const auto answered = std::find_if(open, d_pending.end(), [&](const pending_slot& slot) {
            return slot.plan.round == sent.at.round && slot.plan.slot == sent.at.slot;
        });
        require(answered != d_pending.end(), "the node answered a slot that is not open");
        pending_slot slot = *answered;
        const slot_plan& plan = slot.plan;
        open = d_pending.erase(open, answered + 1); // those that the node passed over are silent
        if (plan.slot < d_plan.network_slots()) {
            send_burst(plan, sent);
        } else if (has_turn(plan)) { // the node has closed its round, and a note follows
            if (pmt::is_null(message_subscribers(request_port))) {
                send_note(slot);
            } else {
                slot.awaits_note = true;
                d_pending.insert(open, slot);
                message_port_pub(request_port, sent.at.to_metadata());
            }
        }
    }

    void take_note(const pmt::pmt_t& pdu)
    {
        std::optional<pending_slot> slot;
        if (!d_pending.empty() && d_pending.front().awaits_note) {
            slot = d_pending.front();
            d_pending.pop_front();
        }
        const shared_array<bit> bytes(pdu_parts(pdu).data, "a note");
        require(bytes.size() <= d_plan.config().note_bytes, "the note is longer than note_bytes");
        d_note.assign(bytes.view().begin(), bytes.view().end());
        if (slot) {
            send_note(*slot);
        }
    }

    bool has_turn(const slot_plan& plan) const
    {
        return static_cast<size_t>(plan.slot) < d_plan.slots().size() &&
               d_plan.slots()[plan.slot].turn_of(d_node);
    }

    void send_note(const pending_slot& slot)
    {
        const slot_plan& plan = slot.plan;
        if (is_report_sent(slot.report, !d_note.empty(), plan.round)) {
            send(plan, true, slot.report, {});
        } else if (!d_note.empty()) {
            d_body.resize(d_plan.slots()[plan.slot].body_bits);
            pack_note(d_note, d_body);
            send(plan, true, d_body, {});
        }
    }

    void send_burst(const slot_plan& plan, const burst& sent)
    {
        require(sent.at.lanes == 1, "a burst on the air has one lane");
        if (sent.active.empty() || !sent.active[0]) {
            if (has_turn(plan) && d_plan.slots()[plan.slot].kind == slot_kind::payload) {
                d_silent_round = plan.round;
            }
            if (d_node == d_plan.config().master && !has_turn_before(plan.slot)) {
                send(plan, false, {}, {}); // the others still need their beacon
            }
            return;
        }
        const slot_layout& slot = d_plan.slots()[plan.slot];
        require(has_turn(plan), "the node transmitted out of its turn");
        require(sent.length == d_plan.config().network.slots[plan.slot].length,
                "the burst's length is not the slot's");
        require(sent.length == 0 || sent.antennas == d_antennas,
                "the burst's antennas are not the node's");
        if (plan.withholds_payload && slot.kind == slot_kind::payload) {
            d_late_round = plan.round;
            send(plan, false, {}, {});
            return;
        }
        d_body.resize(sent.control.empty() ? 0 : slot.body_bits);
        if (!sent.control.empty()) {
            pack_controls(sent.control, slot.kind == slot_kind::signalling, d_body);
        }
        send(plan, true, d_body, sent.samples);
    }

    bool has_turn_before(int slot) const
    {
        return std::any_of(d_plan.slots().begin(),
                           d_plan.slots().begin() + slot,
                           [this](const slot_layout& earlier) { return earlier.turn_of(d_node); });
    }

    void send(const slot_plan& plan, bool active, span<const bit> body, span<const sample> payload)
    {
        if (!plan.may_send || !has_turn(plan)) {
            return;
        }
        require(body.empty() || body.size() == d_plan.slots()[plan.slot].body_bits,
                "the notes are not of this schedule");
        const header head{ static_cast<std::uint32_t>(plan.round),
                           plan.slot,
                           d_node,
                           plan.age,
                           active,
                           !body.empty(),
                           d_plan.fingerprint() };
        const burst_content content{ head, body, payload };
        const extent signal = d_modulator.extent_of(content, plan.time);
        const extent where{ signal.first, signal.length + (d_continuous ? 0 : flush_padding) };
        // Drift changes a burst's length by a sample now and then; the pool wants one size.
        const size_t capacity = (where.length / 64 + 2) * 64;
        waveform made{ where, plan.origin, shared_array<sample>::allocate(d_antennas * capacity) };
        if (where.first < (d_continuous ? d_position : d_heard_until)) {
            count(d_status.late);
            d_late_round = plan.round;
            return;
        }
        const float factor = d_modulator.modulate(
            content, plan.time, where.length, made.samples.view().first(d_antennas * where.length));
        const auto later = std::find_if(d_ready.begin(), d_ready.end(), [&](const waveform& other) {
            return other.written == 0 && other.where.first > where.first;
        });
        d_ready.insert(later, std::move(made));

        const std::lock_guard lock(d_mutex);
        ++d_status.bursts;
        d_status.limited += factor < 1;
        if (d_record && !payload.empty()) {
            d_used_slots.push_back(plan.round * d_plan.network_slots() + plan.slot);
        }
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

    //! Write one stretch of a burst or of silence. \returns its length.
    std::int64_t write_some(gr_vector_void_star& outputs, std::int64_t offset, std::int64_t room)
    {
        const auto output = [&](size_t antenna) {
            return static_cast<sample*>(outputs[antenna]) + offset;
        };
        if (d_continuous && (d_ready.empty() || d_position < d_ready.front().where.first)) {
            const std::int64_t until =
                d_ready.empty() ? horizon() : std::min(horizon(), d_ready.front().where.first);
            const std::int64_t count = std::clamp(until - d_position, std::int64_t{ 0 }, room);
            for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
                std::fill_n(output(antenna), count, sample());
            }
            d_position += count;
            return count;
        }
        if (d_ready.empty()) {
            return 0;
        }
        waveform& next = d_ready.front();
        if (next.written == 0) {
            add_tags(next, nitems_written(0) + offset);
        }
        const size_t count = std::min<size_t>(room, next.where.length - next.written);
        for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
            std::copy_n(
                &next.samples[antenna * next.where.length + next.written], count, output(antenna));
        }
        next.written += count;
        d_position += static_cast<std::int64_t>(count);
        if (next.written == next.where.length) {
            d_ready.pop_front();
        }
        // Only a new grid makes bursts overlap. Sending the second late would shift all time.
        while (d_continuous && !d_ready.empty() && d_ready.front().written == 0 &&
               d_ready.front().where.first < d_position) {
            d_ready.pop_front();
            this->count(d_status.late);
        }
        return static_cast<std::int64_t>(count);
    }

    void add_tags(const waveform& burst, std::uint64_t item)
    {
        const pmt::pmt_t stamp =
            tag_of_seconds(burst.origin + static_cast<long double>(burst.where.first) /
                                              d_plan.config().sample_rate);
        for (unsigned antenna = 0; antenna < d_antennas; ++antenna) {
            add_item_tag(antenna, item, tx_time_tag, stamp);
            add_item_tag(
                antenna, item, length_tag, pmt::from_long(static_cast<long>(burst.where.length)));
        }
    }

    const schedule d_plan;
    const int d_node;
    const size_t d_antennas;
    const bool d_continuous;
    const bool d_record;
    modulator d_modulator;

    std::deque<pending_slot> d_pending;
    std::deque<waveform> d_ready; //!< by position
    std::int64_t d_position = 0;  //!< of the next sample, if continuous
    std::int64_t d_quiet_until;   //!< the receiver's promise
    std::int64_t d_heard_until = 0;
    int d_finished_upstream = 0;
    std::optional<std::uint64_t> d_silent_round; //!< the latest in which the node chose silence
    std::optional<std::uint64_t> d_late_round;   //!< the latest in which its burst was kept back
    note d_note;
    std::vector<bit> d_body;

    mutable std::mutex d_mutex;
    air_transmitter_status d_status;
    std::vector<std::uint64_t> d_used_slots;
};

} // namespace

air_transmitter::sptr
air_transmitter::make(const air_config& config, int node, bool continuous, bool record)
{
    return gnuradio::make_block_sptr<air_transmitter_impl>(
        schedule(config), node, continuous, record);
}

} // namespace gr::cooprelay
