// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/air/burst_queue.h"
#include "blocks/air/time_tag.h"

#include <algorithm>

namespace gr::cooprelay {

using namespace kernels::air;

burst_queue::burst_queue(const schedule& plan, int node, bool continuous)
    : d_plan(plan),
      d_antennas(plan.node(node).transmit_antennas),
      d_continuous(continuous),
      d_modulator(plan)
{
}

burst_content burst_queue::content_of(const planned_burst& planned) const
{
    const size_t length = planned.slot_samples.size() / (d_antennas * d_plan.lanes());
    const segment_layout& segment = d_plan.segments()[planned.head.segment];
    return { planned.head,
             planned.body,
             { planned.slot_samples, d_plan.lanes(), length, segment } };
}

bool burst_queue::add(planned_burst planned)
{
    const extent where = d_modulator.extent_of(content_of(planned), planned.time);
    if (where.first < std::max({ d_position, d_heard, d_burst_end })) {
        ++d_counts.late;
        return false;
    }
    const auto later = std::find_if(d_waiting.begin(), d_waiting.end(), [&](const entry& other) {
        return other.where.first > where.first;
    });
    d_waiting.insert(later, { std::move(planned), where });
    ++d_counts.bursts;
    return true;
}

void burst_queue::drop_before(std::int64_t position)
{
    for (; !d_waiting.empty() && d_waiting.front().where.first < position; d_waiting.pop_front()) {
        ++d_counts.late;
        --d_counts.bursts;
    }
}

void burst_queue::hear_until(std::int64_t position)
{
    if (!d_continuous) {
        d_heard = position;
        drop_before(position);
    }
}

void burst_queue::restart(std::int64_t position)
{
    d_position = d_heard = d_burst_end = position;
    d_waiting.clear();
    d_unwritten = 0;
}

void burst_queue::switch_on(std::int64_t offset, std::vector<tag_t>& tags)
{
    const auto slot_of = [this](const entry& one) {
        return std::pair(one.planned.head.round, d_plan.segments()[one.planned.head.segment].slot);
    };
    const entry& first = d_waiting.front();
    const auto is_later = [&](const entry& one) { return slot_of(one) != slot_of(first); };
    const extent last =
        std::prev(std::find_if(d_waiting.begin(), d_waiting.end(), is_later))->where;
    const auto lead_in = static_cast<std::int64_t>(d_plan.config().lead_in);
    d_position = std::max(first.where.first - lead_in, d_position);
    d_burst_end = last.first + static_cast<std::int64_t>(last.length + flush_padding);
    add_tags({ d_position, static_cast<size_t>(d_burst_end - d_position) }, offset, tags);
}

void burst_queue::add_tags(extent burst, std::int64_t offset, std::vector<tag_t>& tags) const
{
    static const pmt::pmt_t time_key = pmt::intern("tx_time"),
                            length_key = pmt::intern("packet_len");
    const auto add_tag = [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
        tag_t& tag = tags.emplace_back();
        tag.offset = offset;
        tag.key = key;
        tag.value = value;
    };
    const long double since = static_cast<long double>(burst.first) / d_plan.config().sample_rate;
    add_tag(time_key, tag_of_seconds(d_waiting.front().planned.origin + since));
    add_tag(length_key, pmt::from_long(static_cast<long>(burst.length)));
}

void burst_queue::begin_segment()
{
    const auto& [planned, where] = d_waiting.front();
    d_unwritten = where.length;
    d_signal.resize(d_antennas * where.length);
    d_counts.limited +=
        d_modulator.modulate(content_of(planned), planned.time, where.length, d_signal) < 1;
    d_waiting.pop_front();
}

std::int64_t burst_queue::write(gr_vector_void_star& outputs,
                                std::int64_t room,
                                std::int64_t horizon,
                                std::vector<tag_t>& tags)
{
    tags.clear();
    std::int64_t made = 0;
    while (made < room) {
        std::int64_t silence = 0;
        if (d_unwritten == 0) {
            // Only a new grid makes segments overlap. Sending the second late would shift all time.
            drop_before(d_position);
            const std::int64_t next = d_waiting.empty() ? INT64_MAX : d_waiting.front().where.first;
            if (!d_continuous && d_position >= d_burst_end && !d_waiting.empty()) {
                switch_on(made, tags);
            }
            silence = std::min(d_continuous ? horizon : d_burst_end, next) - d_position;
            if (next == d_position) {
                if (d_continuous) {
                    add_tags(d_waiting.front().where, made, tags);
                }
                begin_segment();
            } else if (silence <= 0) {
                break;
            }
        }
        const auto unwritten = static_cast<std::int64_t>(d_unwritten);
        const std::int64_t count = std::min(room - made, unwritten > 0 ? unwritten : silence);
        for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
            sample* out = static_cast<sample*>(outputs[antenna]) + made;
            if (unwritten > 0) {
                const size_t end = (antenna + 1) * (d_signal.size() / d_antennas);
                std::copy_n(&d_signal[end - d_unwritten], count, out);
            } else {
                std::fill_n(out, count, sample());
            }
        }
        d_unwritten -= std::min(unwritten, count);
        d_position += count;
        made += count;
    }
    return made;
}

} // namespace gr::cooprelay
