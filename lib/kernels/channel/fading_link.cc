// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/channel/fading_link.h"
#include "kernels/air/schedule.h"
#include "kernels/require.h"
#include "kernels/vector_math.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::cooprelay::kernels {

namespace {

enum purpose { fading_purpose, error_purpose, pick_purpose };

// Past the labels of the antennas.
constexpr std::uint64_t tilt_label = 255;
// A weaker loop cannot reach a gain of 1 at any rate that a simulation could measure.
constexpr float harmless_loop = 0.005F;

bool is_mirrored(const link_config& link) { return link.reciprocal && link.sender > link.receiver; }

random_stream fading_stream(const link_config& link, const random_stream& random)
{
    const random_stream stream = random.fork(fading_purpose);
    return is_mirrored(link) ? stream.fork(link.receiver).fork(link.sender)
                             : stream.fork(link.sender).fork(link.receiver);
}

bool is_power(float value) { return std::isfinite(value) && value >= 0; }

} // namespace

fading_link::fading_link(const network_config& network,
                         const link_config& link,
                         const random_stream& random)
    : d_link(link),
      d_transmit(network.nodes.at(link.sender).transmit_antennas),
      d_receive(network.nodes.at(link.receiver).receive_antennas),
      d_is_on_subcarriers(link.taps.size() > 1 && network.dft_size == 0),
      d_dft_size(d_is_on_subcarriers ? air::symbol_cells : network.dft_size),
      d_law(link.k_factor, link.nakagami_m),
      d_fading(fading_stream(link, random)),
      d_errors(random.fork(error_purpose).fork(link.sender).fork(link.receiver)),
      d_picks(random.fork(pick_purpose))
{
    const size_t taps = link.taps.size();
    require(taps >= 1 && std::all_of(link.taps.begin(), link.taps.end(), is_power),
            "a link needs at least one tap, with finite powers of 0 or more");
    require(is_power(link.estimation_error), "the estimation error must be a variance");
    if (link.measured) {
        const size_t values = link.measured->gains.size();
        require(values > 0 && values % (d_receive * d_transmit * taps) == 0,
                "measured draws must have the link's antennas and taps");
        require(link.redraw == fading::round || link.redraw == fading::slot,
                "a measured draw lasts a round or a slot");
    }
    if (taps > 1) {
        require(link.redraw != fading::symbol, "per-symbol fading must be flat");
        require(d_dft_size >= taps, "a link with several taps needs a DFT at least as long");
        d_delays.resize(taps * d_dft_size);
        for (size_t i = 0; i < d_delays.size(); ++i) {
            const size_t turns = i / d_dft_size * (i % d_dft_size) % d_dft_size;
            d_delays[i] = std::polar(1.0, -2 * M_PI * turns / d_dft_size);
        }
    }
}

void fading_link::sample_by_importance(double probability, float noise)
{
    if (d_link.redraw != fading::round && d_link.redraw != fading::slot) {
        return; // a frame averages over per-symbol fading, so no single draw decides it
    }
    if (d_link.measured || d_law.is_constant()) {
        return;
    }
    const float power = std::accumulate(d_link.taps.begin(), d_link.taps.end(), 0.0F);
    const size_t gains = d_transmit * d_receive * d_link.taps.size();
    if (d_link.sender != d_link.receiver) {
        d_tilt = tilt::towards_fades(probability, gains, d_law.gaussian_power(noise / power));
    } else if (power > harmless_loop) {
        d_tilt = tilt::towards_peaks(probability, gains);
    }
}

int fading_link::epoch(int slot) const
{
    return d_link.redraw == fading::round || d_link.redraw == fading::none ? 0 : slot;
}

size_t fading_link::gains_per_lane(size_t length) const
{
    return d_link.redraw == fading::symbol ? length : d_link.taps.size();
}

bool fading_link::holds(std::uint64_t round, size_t lanes, int slot, size_t length) const
{
    return round == d_round && lanes == d_lanes && epoch(slot) == d_epoch && bins(length) == d_bins;
}

bool fading_link::draw(std::uint64_t round, size_t lanes, int slot, size_t length)
{
    if (holds(round, lanes, slot, length)) {
        return false;
    }
    d_storage.resize(d_receive * d_transmit * lanes * gains_per_lane(length));
    d_gains = d_storage;
    fill(round, lanes, slot, length);
    return true;
}

void fading_link::draw_into(
    std::uint64_t round, size_t lanes, int slot, size_t length, span<sample> channel)
{
    if (d_link.taps.size() == 1 && d_link.estimation_error == 0) {
        d_gains = channel;
        fill(round, lanes, slot, length);
    } else {
        draw(round, lanes, slot, length);
        report(channel);
    }
}

bool fading_link::share(const fading_link& opposite)
{
    const auto is_plain = [](const fading_link& one) {
        return one.d_link.reciprocal && one.d_link.estimation_error == 0 &&
               one.d_link.taps.size() == 1 && one.d_transmit * one.d_receive == 1;
    };
    if (!is_plain(*this) || !is_plain(opposite) || d_link.taps != opposite.d_link.taps ||
        d_link.redraw != opposite.d_link.redraw || d_link.k_factor != opposite.d_link.k_factor ||
        d_link.nakagami_m != opposite.d_link.nakagami_m) {
        return false;
    }
    d_round = opposite.d_round;
    d_lanes = opposite.d_lanes;
    d_epoch = opposite.d_epoch;
    d_gains_per_lane = opposite.d_gains_per_lane;
    d_bins = opposite.d_bins;
    d_gains = opposite.d_gains;
    return true;
}

void fading_link::fill(std::uint64_t round, size_t lanes, int slot, size_t length)
{
    d_round = round;
    d_lanes = lanes;
    d_epoch = epoch(slot);
    d_gains_per_lane = gains_per_lane(length);
    d_bins = bins(length);
    if (d_link.measured) {
        draw_measured();
    } else {
        draw_by_law();
    }
    if (d_is_on_subcarriers) {
        d_responses.resize(d_receive * d_transmit * lanes * length);
        respond(d_gains, d_responses);
    }
}

void fading_link::draw_measured()
{
    const size_t taps = d_link.taps.size(), pairs = d_receive * d_transmit;
    const std::vector<sample>& draws = d_link.measured->gains;
    const size_t count = draws.size() / (pairs * taps);
    for (size_t lane = 0; lane < d_lanes; ++lane) {
        // Each slot has a pick of its own, as the next draw in time would be much like this one.
        const size_t draw = d_picks.fork(d_epoch).word(d_round + lane) % count;
        for (size_t i = 0; i < pairs * taps; ++i) {
            d_gains[(i / taps * d_lanes + lane) * taps + i % taps] =
                draws[draw * pairs * taps + i] * std::sqrt(d_link.taps[i % taps]);
        }
    }
}

void fading_link::draw_by_law()
{
    const random_stream stream = d_fading.fork(d_epoch);
    for (size_t rx = 0; rx < d_receive; ++rx) {
        for (size_t tx = 0; tx < d_transmit; ++tx) {
            draw_pair(is_mirrored(d_link) ? stream.fork(tx).fork(rx) : stream.fork(rx).fork(tx),
                      d_gains.row(rx * d_transmit + tx, d_lanes * d_gains_per_lane));
        }
    }
    if (d_tilt.is_active()) {
        tilt_draw(stream.fork(tilt_label));
    }
    const size_t taps = d_link.taps.size();
    const size_t stride = d_link.k_factor > 0 ? taps : 1;
    for (size_t i = 0; !d_law.is_rayleigh() && i < d_gains.size(); i += stride) {
        d_gains[i] = d_link.redraw == fading::none ? d_gains[i] : d_law.shape(d_gains[i]);
    }
    for (size_t i = 0; !is_drawn_whole() && i < d_gains.size(); ++i) {
        d_gains[i] *= std::sqrt(d_link.taps[i % taps]);
    }
}

void fading_link::tilt_draw(const random_stream& choices)
{
    const size_t taps = d_link.taps.size();
    d_weights.resize(d_lanes);
    for (size_t lane = 0; lane < d_lanes; ++lane) {
        const auto amplitude =
            static_cast<float>(std::sqrt(d_tilt.choose(choices.word(d_round + lane))));
        double energy = 0;
        for (size_t pair = 0; pair < d_receive * d_transmit; ++pair) {
            for (sample& gain : d_gains.row(pair * d_lanes + lane, taps)) {
                gain *= amplitude;
                energy += std::norm(gain);
            }
        }
        d_weights[lane] = d_tilt.weight(energy);
    }
}

void fading_link::draw_pair(const random_stream& stream, span<sample> gains) const
{
    const float variance = is_drawn_whole() ? d_link.taps[0] : 1;
    if (d_link.redraw == fading::none) {
        std::fill(gains.begin(), gains.end(), std::sqrt(variance));
    } else {
        stream.gaussian(d_round * d_gains_per_lane, variance, gains);
    }
}

void fading_link::report(span<sample> channel)
{
    span<const sample> known = d_gains;
    if (d_link.estimation_error > 0) {
        d_estimate.resize(d_gains.size());
        for (size_t pair = 0; pair < d_receive * d_transmit; ++pair) {
            d_errors.fork(d_epoch).fork(pair).gaussian(
                d_round * d_gains_per_lane,
                d_link.estimation_error,
                span<sample>(d_estimate).row(pair, d_lanes * d_gains_per_lane));
        }
        add_scaled(d_gains, 1, d_estimate);
        known = d_estimate;
    }

    if (d_link.taps.size() == 1) {
        std::copy(known.begin(), known.end(), channel.begin());
    } else {
        respond(known, channel);
    }
}

void fading_link::respond(span<const sample> gains, span<sample> responses) const
{
    const size_t taps = d_link.taps.size();
    const size_t period = std::min(d_bins, d_dft_size);
    for (size_t row = 0; row < gains.size() / taps; ++row) {
        const auto response = responses.row(row, d_bins);
        kernels::fill(gains[row * taps], response.first(period));
        if (taps > 1) {
            add_weighted(&d_delays[d_dft_size],
                         static_cast<std::ptrdiff_t>(d_dft_size),
                         gains.row(row, taps).subspan(1),
                         response.first(period));
        }
        for (size_t bin = period; bin < d_bins; ++bin) {
            response[bin] = response[bin - period];
        }
    }
}

void fading_link::propagate(span<const sample> sent,
                            span<const bit> active,
                            span<sample> received) const
{
    const size_t per_antenna = sent.size() / d_transmit;
    const size_t length = per_antenna / d_lanes;
    const size_t taps = d_link.taps.size();
    for (size_t pair = 0; pair < d_receive * d_transmit; ++pair) {
        const auto gains = d_gains.row(pair, d_lanes * d_gains_per_lane);
        const auto in = sent.row(pair % d_transmit, per_antenna);
        const auto out = received.row(pair / d_transmit, per_antenna);
        if (d_is_on_subcarriers) {
            add_product(in, span<const sample>(d_responses).row(pair, per_antenna), out);
            continue;
        }
        if (taps == 1 && gains.size() == in.size()) {
            add_product(in, gains, out); // a gain per sample: one pass over all lanes
            continue;
        }
        for (size_t lane = 0; lane < d_lanes; ++lane) {
            // The first samples have only the first taps.
            for (size_t at = 0; active[lane] && at < std::min(taps, length); ++at) {
                add_weighted(&in[lane * length + at],
                             -1,
                             gains.row(lane, taps).first(at + 1),
                             out.row(lane, length).subspan(at, at + 1 < taps ? 1 : length - at));
            }
        }
    }
}

} // namespace gr::cooprelay::kernels
