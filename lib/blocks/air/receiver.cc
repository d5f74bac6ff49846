// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/air/attendance.h"
#include "blocks/air/backlog_limit.h"
#include "blocks/air/burst_report.h"
#include "blocks/air/heard_bulletins.h"
#include "blocks/air/heard_notes.h"
#include "blocks/air/heard_signatures.h"
#include "blocks/air/listener.h"
#include "blocks/air/range_finder.h"
#include "blocks/air/restart.h"
#include "blocks/air/round_channels.h"
#include "blocks/air/slot_grid.h"
#include "blocks/air/slot_plan.h"
#include "blocks/air/time_tag.h"
#include "kernels/air/image_canceller.h"
#include "kernels/air/phase_follower.h"

#include <gnuradio/cooprelay/air/blocks.h>
#include <gnuradio/io_signature.h>

#include <boost/thread/synchronized_value.hpp>

namespace gr::cooprelay {

namespace {

using namespace kernels::air;

const pmt::pmt_t rx_port = pmt::intern("rx"), channels_port = pmt::intern("channels");
const pmt::pmt_t bursts_port = pmt::intern("bursts"), notes_port = pmt::intern("notes");
const pmt::pmt_t rx_time_tag = pmt::intern("rx_time");

//! Samples by which an rx_time may differ from the count: one for its rounding, and a margin.
constexpr double time_tolerance = 1.5;
//! A longer gap is taken for no overflow: the device's time was set. Chosen, not measured.
constexpr double longest_gap_seconds = 30;
//! Levels are those of this time, or of a round if that is longer. Chosen: prompt for a display.
constexpr double metered_seconds = 0.25;
//! The receiver looks at its image in one of so many rounds, in at most so many slots. Tuned: CPU
//! time against waiting.
constexpr std::uint64_t image_interval = 3, image_slots = 4;

io_signature::sptr inputs_of(const schedule& plan, int node)
{
    const auto antennas = static_cast<int>(plan.node(node).receive_antennas);
    return io_signature::make(antennas, antennas, sizeof(sample));
}

/*!
 * Turns the stream into events, and events into receptions and plans: see docs/protocols.md.
 *
 * An event is the end of a segment, or of a hop of the search. Its position follows from the
 * samples, never from their slicing.
 */
class air_receiver_impl : public air_receiver
{
public:
    air_receiver_impl(const schedule& plan, int node)
        : air_receiver("air_receiver", inputs_of(plan, node), io_signature::make(0, 0, 0)),
          d_plan(plan),
          d_config(d_plan.config()),
          d_node(node),
          d_antennas(plan.node(node).receive_antennas),
          d_buffer(d_antennas,
                   std::max<size_t>(metered_seconds * d_config.sample_rate, plan.period())),
          d_image(d_plan, d_antennas),
          d_phase(d_plan, d_antennas, node),
          d_grid(d_plan, node),
          d_listener(d_plan, node),
          d_search(d_plan, d_antennas),
          d_notes(d_plan, node),
          d_signatures(d_plan, node),
          d_bulletins(d_plan, node),
          d_range(d_plan, node, d_buffer, d_search, d_grid),
          d_attendance(d_plan, d_listener, node),
          d_backlog(d_plan),
          d_channels(d_plan, node),
          d_lookahead(static_cast<std::int64_t>(plan.lookahead())),
          d_promised(d_lookahead)
    {
        for (const pmt::pmt_t& port :
             { rx_port, timing_port, bursts_port, notes_port, channels_port }) {
            message_port_register_out(port);
        }
        for (const segment_layout& segment : d_plan.segments()) {
            const size_t last_turn = segment.turns.empty() ? 0 : segment.turns.back().offset;
            d_history =
                std::max(d_history, static_cast<std::int64_t>(last_turn) + d_search.reach());
        }
        auto status = d_status.synchronize();
        status->snr_db.assign(d_config.network.nodes.size(), NAN);
        status->heard.resize(d_config.network.nodes.size());
        status->snr_sums.resize(status->heard.size());
        status->power_sums = status->snr_sums;
        status->signatures.resize(status->heard.size());
        status->turns_due = status->turns_kept = status->heard;
        status->advance = d_config.advance;
    }

    air_receiver_status status() const override { return d_status.get(); }

    void set_bulletin(const std::vector<std::uint8_t>& bytes) override { d_bulletins.set(bytes); }

    bool start() override
    {
        d_backlog.find_transmitter(*this);
        if (!d_has_device_time) { // else the next rx_time tells what was lost
            begin_stream();
        }
        return air_receiver::start();
    }

    int
    work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& /*outputs*/) override
    {
        get_tags_in_window(d_tags, 0, 0, count, rx_time_tag);
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        const auto index_of = [this](const tag_t& tag) {
            return static_cast<std::int64_t>(tag.offset - nitems_read(0));
        };
        auto tag = d_tags.begin();
        for (std::int64_t done = 0; done < count;) {
            for (; tag != d_tags.end() && index_of(*tag) == done; ++tag) {
                set_time(tag->value);
            }
            if (!d_started) {
                start_grid();
            }
            const std::int64_t until = tag == d_tags.end() ? count : index_of(*tag);
            const std::int64_t taken =
                std::clamp(next_event() - d_buffer.end(), std::int64_t{ 0 }, until - done);
            d_buffer.append(inputs, done, taken);
            done += taken;
            if (d_last_position && d_buffer.end() >= *d_last_position) {
                return WORK_DONE;
            }
            if (d_buffer.end() >= next_event()) {
                handle_event();
            }
        }
        return count;
    }

private:
    using purpose = slot_plan::purpose;

    // The stream, and its time

    //! Be as before the first sample, but for the position and the round.
    void begin_stream()
    {
        if (d_started) {
            if (d_node == d_config.master) {
                d_logger->warn("the flowgraph started again, which loses the rounds under way");
            }
            ++d_status->gaps;
        }
        d_started = false;
        d_grid.reset(first_unopened_round(*this, d_config.first_round));
        drop_samples(0);
        d_origin = -seconds_to(d_buffer.end());
        d_promised = d_buffer.end() + d_lookahead;
        publish(plan_for(purpose::new_stream));
    }

    void set_time(const pmt::pmt_t& tag)
    {
        const std::optional<long double> seconds = seconds_of_tag(tag);
        if (!seconds) {
            d_logger->warn("ignored an rx_time that is not (whole seconds, fraction)");
            return;
        }
        d_has_device_time = true;
        const long double step = (*seconds - d_origin) * d_config.sample_rate - d_buffer.end();
        const bool is_break = d_started && std::abs(step) > time_tolerance;
        const bool is_gap = step > 0 && step < longest_gap_seconds * d_config.sample_rate;
        if (is_break) {
            drop_samples(is_gap ? std::llround(step) : 0);
            ++d_status->gaps;
        }
        d_origin = *seconds - seconds_to(d_buffer.end());
        if (is_break && !is_gap) {
            start_grid();
        } else if (const std::uint64_t round = d_grid.round();
                   is_break && !d_last_position && d_grid.skip_to(d_buffer.end())) {
            // After so long a gap that the lock is lost, it may take two rounds to be in step
            // again.
            const std::uint64_t end = d_grid.round() + (d_grid.is_locked() ? 0 : 2);
            attendance::spoil(round, end, *d_status.synchronize());
            open_round();
        }
    }

    //! Forget the samples so far, and pass over \p lost positions.
    void drop_samples(std::int64_t lost)
    {
        d_buffer.restart(d_buffer.end() + lost);
        d_lost += lost;
        if (d_started) {
            d_range.spoil_cycle();
        }
        d_searched = d_buffer.end();
        d_promised = std::max(d_promised, d_buffer.end());
    }

    long double seconds_to(std::int64_t position) const
    {
        return position / static_cast<long double>(d_config.sample_rate);
    }

    //! The first slot comes late enough to keep the promise.
    void start_grid()
    {
        d_started = true;
        const std::int64_t position = std::max(d_buffer.end(), d_promised - d_lookahead);
        d_grid.restart(position, d_origin + seconds_to(position));
        open_round();
        await_next_event();
    }

    // Events

    std::int64_t search_event() const { return d_searched + d_search.hop() + d_search.reach(); }

    std::int64_t next_event() const
    {
        if (d_last_position) {
            return *d_last_position;
        }
        if (!d_grid.is_locked()) {
            return search_event();
        }
        return d_grid.searches() ? std::min(search_event(), d_grid.end()) : d_grid.end();
    }

    void handle_event()
    {
        if (d_grid.is_locked() && d_buffer.end() >= d_grid.end()) {
            close_segment();
        } else {
            search();
        }
        if (!d_grid.searches()) {
            d_searched = d_buffer.end();
        }
        const std::int64_t searched = d_searched - d_history;
        d_buffer.forget_before(d_grid.is_locked() ? std::min(d_grid.begin(), searched) : searched);
        await_next_event();
    }

    //! Nothing is planned between events. Promising so lets a continuous transmitter run ahead.
    void await_next_event()
    {
        d_promised = std::max(d_promised, next_event() + d_lookahead);
        publish(plan_for(purpose::promise));
        auto status = d_status.synchronize();
        status->locked = d_grid.is_locked();
        status->acquisitions = d_grid.acquisitions();
        status->foreign_bursts = d_search.foreign();
        status->foreign_nodes = d_search.foreign_nodes();
        status->mirrored_bursts = d_search.mirrored();
        status->seconds = static_cast<double>(seconds_to(d_buffer.end()));
        status->level = d_buffer.heard().mean;
        status->noise_floor = d_buffer.heard().floor;
        status->clipped_share = d_buffer.heard().clipped;
        status->own_delay = d_range.state().own_delay();
        status->advance = d_range.state().advance();
        status->knows_advance = d_range.state().knows_advance();
        status->round_trip_error = d_range.state().disagreement();
        status->offset_hz = d_grid.time().frequency * d_config.sample_rate;
        status->drift_ppm = d_grid.time().drift * 1e6;
    }

    void search()
    {
        const span<const found_burst> bursts = d_search.search(d_buffer, d_searched);
        d_searched += d_search.hop();
        for (const found_burst& found : bursts) {
            if (d_grid.searches() && d_grid.adopt(found)) {
                open_round();
            }
        }
    }

    void open_round()
    {
        if (!d_grid.is_locked() || d_last_position) {
            return;
        }
        if (d_config.rounds > 0 && d_grid.round() >= d_config.first_round + d_config.rounds) {
            // Until the other nodes have surely heard their last slot too.
            d_last_position = d_buffer.end() + 2 * static_cast<std::int64_t>(d_config.turnaround);
            return;
        }
        d_notes.open_round();
        d_bulletins.open_round(*d_status.synchronize());
        d_attendance.open_round(d_grid, *d_status.synchronize());
        d_channels.open();
        d_image_looks = d_grid.round() % image_interval == 0
                            ? image_slots * (d_plan.lanes() / d_plan.segment_lanes())
                            : 0;
        // A stream without a device's time may come from a file, and loses nothing by being early.
        d_is_round_stale = d_has_device_time && d_backlog.drops_round();
        pass_to_node(d_grid.round(), opening_slot);
        auto status = d_status.synchronize();
        status->round = d_grid.round();
        ++status->rounds;
        status->locked = true; // at once, or a reader would take the network for lost
        if (d_is_round_stale) {
            ++status->stale_rounds;
            attendance::spoil(d_grid.round(), d_grid.round() + 1, *status);
        }
    }

    void close_segment()
    {
        const std::uint64_t round = d_grid.round();
        const segment_layout& layout = d_grid.layout();
        const bool listens = d_listener.listens_to(layout) || d_grid.overhears();
        const span<heard_turn*> bursts = listens ? listen(layout) : span<heard_turn*>();
        d_range.close_segment(bursts);
        d_grid.follow(bursts);
        d_grid.advance();
        const bool ends_round = d_grid.segment() == 0;
        if (!ends_round && d_grid.layout().slot == layout.slot) {
            return;
        }
        if (layout.slot < d_plan.network_slots()) {
            pass_to_node(round, layout.slot);
        } else if (!ends_round) {
            // Even without notes: a node that hears only this relay locks to its header.
            publish(plan_for(purpose::repeat_notes, round, layout.slot + 1),
                    notes_for(layout.slot + 1));
        }
        if (ends_round) {
            d_attendance.close_round(d_range.state().takes_part(), *d_status.synchronize());
            if (has_subscribers(channels_port)) {
                message_port_pub(channels_port, d_channels.to_pdu(round));
            }
            open_round();
        }
    }

    //! \returns the bursts in the grid's segment. If it is for the node, they are delivered.
    span<heard_turn*> listen(const segment_layout& layout)
    {
        d_window.resize(d_antennas * (d_grid.end() - d_grid.begin()));
        if (!d_buffer.copy(d_grid.begin(), d_window)) {
            auto status = d_status.synchronize();
            ++status->missed_slots;
            if (d_lost > 0) { // else the segment began before the stream did
                attendance::spoil(d_grid.round(), d_grid.round() + 1, *status);
            }
            return {};
        }
        d_image.cancel(d_window);
        segment_samples samples{ d_window, d_antennas, d_grid.time() };
        samples.time.start -= static_cast<double>(d_grid.begin());
        d_phase.steady(d_window, samples.time, layout);
        const span<heard_turn*> bursts =
            d_listener.hear(samples, d_phase, d_grid.round(), layout, d_grid.frequency_variance());
        for (const heard_turn* burst : bursts) {
            report_burst(*burst, samples, layout);
        }
        if (!bursts.empty() && d_image_looks > 0) {
            --d_image_looks;
            d_image.learn(samples, *bursts[0]);
        }
        if (!layout.is_for_notes() && d_listener.listens_to(layout)) {
            d_listener.deliver(samples, d_grid.round(), layout);
        }
        return bursts;
    }

    void report_burst(const heard_turn& burst,
                      const segment_samples& samples,
                      const segment_layout& layout)
    {
        if (has_subscribers(channels_port)) {
            d_channels.hear(burst);
        }
        if (has_subscribers(bursts_port)) {
            message_port_pub(bursts_port, describe_burst(burst, d_plan, d_grid, d_lost));
        }
        const size_t turn_length = d_plan.turn_length(layout, burst.layout.antennas);
        const bool clips = is_clipped(burst, samples, layout, turn_length, d_node);
        count_burst(burst, d_config.amplitude, clips, *d_status.synchronize());
        if (d_listener.listens_to(layout)) {
            d_attendance.hear(burst, d_grid.round(), layout, *d_status.synchronize());
        }
        if (layout.is_for_notes() && burst.has_body) {
            d_signatures.take(burst, d_grid.round(), *d_status.synchronize());
            d_bulletins.take(burst, *d_status.synchronize());
            for (const pmt::pmt_t& pdu :
                 d_notes.take(burst, position_of(d_plan, d_grid.round(), layout))) {
                message_port_pub(notes_port, pdu);
            }
        }
    }

    bool has_subscribers(const pmt::pmt_t& port)
    {
        return !pmt::is_null(message_subscribers(port));
    }

    // Plans

    //! The plan goes first, so that the transmitter has it when the node answers.
    void pass_to_node(std::uint64_t round, int slot)
    {
        const reception heard = d_listener.take_reception(round, slot);
        if (!d_is_round_stale) {
            publish(plan_for(purpose::answer, round, slot + 1), notes_for(slot + 1));
            message_port_pub(rx_port, heard.to_pdu());
        }
    }

    //! What the receiver has for a slot that ends in notes: those to repeat, or a stand-in.
    shared_array<bit> notes_for(int slot) const
    {
        const span<const segment_layout> segments = d_plan.segments_of(slot);
        if (segments.empty()) {
            return {};
        }
        const segment_layout& last = segments[segments.size() - 1];
        shared_array<bit> report = d_range.report(last);
        if (last.kind != segment_kind::repeated_notes) {
            const bool has_room = report.empty() && last.kind == segment_kind::notes;
            return has_room ? d_bulletins.fill({}, 1, d_grid.round()) : report;
        }
        const shared_array<bit> notes = d_notes.to_body();
        return is_report_sent(report, !notes.empty(), d_grid.round())
                   ? report
                   : d_bulletins.fill(d_signatures.fill(notes, d_grid.round()),
                                      d_config.end_nodes.size(),
                                      d_grid.round());
    }

    slot_plan plan_for(purpose kind, std::uint64_t round = 0, int slot = 0) const
    {
        slot_plan plan;
        plan.kind = kind;
        plan.round = round;
        plan.slot = slot;
        plan.age = d_grid.age();
        plan.withholds_payload = d_range.state().withholds_payload();
        plan.time = d_grid.time();
        plan.time.start -= d_range.state().advance();
        plan.origin = d_origin;
        plan.heard_until = d_buffer.end();
        plan.quiet_until = d_promised;
        // The grid is at another slot if the round was joined late, or has ended.
        plan.may_send = &d_grid.layout() == d_plan.segments_of(slot).data() &&
                        std::round(plan.time.start) - burst_padding >= d_promised;
        return plan;
    }

    void publish(const slot_plan& plan, const shared_array<bit>& notes = {})
    {
        message_port_pub(timing_port, plan.to_message(notes));
    }

    const schedule d_plan;
    const air_config& d_config;
    const int d_node;
    const size_t d_antennas;
    sample_buffer d_buffer;
    image_canceller d_image;
    phase_follower d_phase;
    slot_grid d_grid;
    listener d_listener;
    burst_search d_search;
    heard_notes d_notes;
    heard_signatures d_signatures;
    heard_bulletins d_bulletins;
    range_finder d_range;
    attendance d_attendance;
    backlog_limit d_backlog;
    round_channels d_channels;
    const std::int64_t d_lookahead;
    std::int64_t d_history = 0; //!< from a found burst back to its segment's start, at most

    bool d_started = false;                      //!< whether this stream has had its first sample
    std::optional<std::int64_t> d_last_position; //!< set after the last round
    bool d_has_device_time = false;
    bool d_is_round_stale = false;
    std::uint64_t d_image_looks = 0; //!< left in this round
    long double d_origin = 0;        //!< the device's time at position 0
    std::int64_t d_lost = 0;         //!< positions that were never in the stream
    std::int64_t d_searched = 0;     //!< where the search's next hop begins
    std::int64_t d_promised;         //!< no plan from now on sends before this position
    volk::vector<sample> d_window;
    std::vector<tag_t> d_tags;

    boost::synchronized_value<air_receiver_status> d_status; //!< locked for each access
};

} // namespace

air_receiver::sptr air_receiver::make(const air_config& config, int node)
{
    return gnuradio::make_block_sptr<air_receiver_impl>(schedule(config), node);
}

} // namespace gr::cooprelay
