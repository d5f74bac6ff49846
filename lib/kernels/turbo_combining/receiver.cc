// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/turbo_combining/receiver.h"
#include "kernels/fec/crc.h"
#include "kernels/fec/llrs.h"

#include <algorithm>

namespace gr::cooprelay::kernels::turbo_combining {

namespace {

using strategy = turbo_combining_strategy;

} // namespace

receiver::receiver(const turbo_combining_config& config, size_t slots, size_t iterations)
    : d_strategy(slots > 1 ? config.strategy : strategy::virtual_antenna),
      d_slots(slots),
      d_statistics_per_lane(d_strategy == strategy::llr_all ? slots : 1),
      d_iterations(iterations),
      d_early_stop(config.early_stop),
      d_info_bits(config.code.info_bits),
      d_crc_bits(config.crc_bits),
      d_coded_bits(config.code.coded_bits()),
      d_combiner(config),
      d_decoder(config.code, config.metric, d_combiner.order().inverse()),
      d_llrs(group_frames * d_coded_bits),
      d_priors(d_llrs.size()),
      d_decisions(group_frames * d_info_bits),
      d_slot_llrs(d_coded_bits)
{
    d_seats.reserve(group_frames);
}

void receiver::start(size_t lanes, span<sample> symbols)
{
    d_lanes.assign(lanes, {});
    d_seats.clear();
    d_statistics.resize(lanes * d_statistics_per_lane * d_combiner.statistics_size());
    d_earlier_llrs.resize(d_strategy == strategy::llr ? lanes * d_coded_bits : 0);
    d_bits.assign(lanes * d_info_bits, 0);
    d_symbols = symbols;
    std::fill(symbols.begin(), symbols.end(), sample());
}

span<const bit> receiver::payload(size_t lane) const
{
    return span<const bit>(d_bits).row(lane, d_info_bits).first(d_info_bits - d_crc_bits);
}

span<sample> receiver::statistics(size_t lane, size_t slot)
{
    return span<sample>(d_statistics)
        .row(lane * d_statistics_per_lane + slot % d_statistics_per_lane,
             d_combiner.statistics_size());
}

void receiver::receive(const observer& observe)
{
    for (size_t lane = 0; lane < d_lanes.size(); ++lane) {
        if (!has_decoded(lane) && admit(lane, observe(lane))) {
            d_seats.push_back({ lane, 0, 0 });
        }
        while (d_seats.size() == group_frames) {
            iterate();
        }
    }
    while (!d_seats.empty()) {
        iterate();
    }
}

bool receiver::admit(size_t lane, const observation* white)
{
    if (!white) {
        return false;
    }
    size_t& slots = d_lanes[lane].slots;
    require(slots < d_slots, "the round has more packets than slots");
    const auto sums = statistics(lane, slots);
    if (slots == 0 || d_strategy != strategy::virtual_antenna) {
        std::fill_n(as_floats(sums).begin(), 2 * sums.size(), 0.0F);
    }
    const bool is_added = d_combiner.add(*white, sums);
    slots += is_added;
    return is_added;
}

void receiver::equalise(const seat& taken, span<float> llrs)
{
    const auto priors = taken.iterations_done > 0
                            ? span<const float>(d_priors).row(taken.prior_row, d_coded_bits)
                            : span<const float>();
    const size_t newest = d_lanes[taken.lane].slots - 1;
    d_combiner.equalise_by_antenna(statistics(taken.lane, newest), priors, llrs);
    if (!d_symbols.empty()) {
        d_combiner.estimates(d_symbols.row(taken.lane, d_symbols.size() / d_lanes.size()));
    }
    if (d_strategy == strategy::llr && newest > 0) {
        add_llrs(span<const float>(d_earlier_llrs).row(taken.lane, d_coded_bits), llrs, llrs);
    }
    for (size_t slot = 0; d_strategy == strategy::llr_all && slot < newest; ++slot) {
        d_combiner.equalise_by_antenna(statistics(taken.lane, slot), priors, d_slot_llrs);
        add_llrs(d_slot_llrs, llrs, llrs);
    }
}

void receiver::iterate()
{
    const size_t count = d_seats.size();
    const auto llrs = span<float>(d_llrs).first(count * d_coded_bits);
    const auto decisions = span<bit>(d_decisions).first(count * d_info_bits);
    bool needs_priors = false;
    bool needs_bits = d_early_stop;
    for (size_t row = 0; row < count; ++row) {
        equalise(d_seats[row], llrs.row(row, d_coded_bits));
        (++d_seats[row].iterations_done < d_iterations ? needs_priors : needs_bits) = true;
    }

    soft_ports<float> ports;
    ports.coded = llrs;
    ports.coded_extrinsic = span<float>(d_priors).first(needs_priors ? llrs.size() : 0);
    d_decoder.decode(ports, needs_bits ? decisions : span<bit>());

    size_t staying = 0;
    for (size_t row = 0; row < count; ++row) {
        const auto [lane, iterations_done, last_row] = d_seats[row];
        const bool is_last = iterations_done == d_iterations;
        const auto bits = decisions.row(row, d_info_bits);
        d_lanes[lane].has_decoded = (is_last || d_early_stop) && crc_passes(bits, d_crc_bits);
        if (!is_last && !has_decoded(lane)) {
            d_seats[staying++] = { lane, iterations_done, row };
            continue;
        }
        std::copy(bits.begin(), bits.end(), &d_bits[lane * d_info_bits]);
        if (d_strategy == strategy::llr) {
            std::copy_n(
                &llrs[row * d_coded_bits], d_coded_bits, &d_earlier_llrs[lane * d_coded_bits]);
        }
    }
    d_seats.resize(staying);
}

} // namespace gr::cooprelay::kernels::turbo_combining
