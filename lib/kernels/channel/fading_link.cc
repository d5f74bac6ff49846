// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/channel/fading_link.h"
#include "kernels/require.h"
#include "kernels/vector_math.h"

#include <gnuradio/cooprelay/limits.h>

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
// On a stream, a moving gain is held for so many Doppler cycles, which distorts at -70 dB.
constexpr double held_cycles = 2.5e-4;

bool is_mirrored(const link_config& link) { return link.reciprocal && link.sender > link.receiver; }

random_stream fading_stream(const link_config& link, const random_stream& random)
{
    const random_stream stream = random.fork(fading_purpose);
    return is_mirrored(link) ? stream.fork(link.receiver).fork(link.sender)
                             : stream.fork(link.sender).fork(link.receiver);
}

bool is_power(float value) { return std::isfinite(value) && value >= 0; }

std::vector<double> slot_times(const network_config& network)
{
    std::vector<double> times = { 0 };
    for (const slot_config& slot : network.slots) {
        times.push_back(times.back() + static_cast<double>(slot.length));
    }
    const double whole = std::max(times.back(), 1.0);
    for (double& time : times) {
        time = time / whole - 0.5;
    }
    return times;
}

} // namespace

fading_link::fading_link(const network_config& network,
                         const link_config& link,
                         const random_stream& random)
    : d_link(link),
      d_stride(network.rounds),
      d_transmit(network.nodes.at(link.sender).transmit_antennas),
      d_receive(network.nodes.at(link.receiver).receive_antennas),
      d_is_on_subcarriers(link.taps.size() > 1 && network.dft_size == 0),
      d_dft_size(d_is_on_subcarriers ? plain_subcarriers : network.dft_size),
      d_law(link.k_factor, link.nakagami_m),
      d_fading(fading_stream(link, random)),
      d_errors(random.fork(error_purpose).fork(link.sender).fork(link.receiver)),
      d_picks(random.fork(pick_purpose))
{
    const size_t taps = link.taps.size();
    require(taps >= 1 && std::all_of(link.taps.begin(), link.taps.end(), is_power),
            "a link needs at least one tap, with finite powers of 0 or more");
    require(is_power(link.estimation_error), "the estimation error must be a variance");
    require(link.doppler >= 0 && link.doppler <= 1e9, "the Doppler shift must be from 0 to 1e9");
    if (link.doppler > 0 && link.redraw != fading::none && !link.measured) {
        d_slot_times = slot_times(network);
        d_moving.resize(d_receive * d_transmit * taps);
    }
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

fading_link fading_link::on_streams(link_config link,
                                    size_t transmit,
                                    size_t receive,
                                    const random_stream& random)
{
    require(link.redraw != fading::symbol || link.doppler > 0,
            "on the air, a draw lasts a slot or more, unless it has a Doppler shift");
    link.redraw = link.doppler > 0 && link.redraw != fading::none ? fading::round : link.redraw;
    network_config ends;
    ends.nodes.resize(std::max(link.sender, link.receiver) + 1, { transmit, receive });
    ends.dft_size = link.taps.size(); // no response on bins is asked for
    return { ends, link, random };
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
        d_link.nakagami_m != opposite.d_link.nakagami_m ||
        d_link.doppler != opposite.d_link.doppler) {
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
        const size_t pick = d_picks.fork(d_epoch).word(d_round + lane * d_stride) % count;
        const size_t draw = (pick + d_link.measured_offset % count) % count;
        for (size_t i = 0; i < pairs * taps; ++i) {
            d_gains[(i / taps * d_lanes + lane) * taps + i % taps] =
                draws[draw * pairs * taps + i] * std::sqrt(d_link.taps[i % taps]);
        }
    }
}

random_stream fading_link::pair_stream(const random_stream& stream, size_t pair) const
{
    const size_t rx = pair / d_transmit, tx = pair % d_transmit;
    return is_mirrored(d_link) ? stream.fork(tx).fork(rx) : stream.fork(rx).fork(tx);
}

//! Only the first tap has a line of sight.
sample fading_link::shaped(sample gaussian, size_t tap) const
{
    const bool keeps = d_link.redraw == fading::none || (d_link.k_factor > 0 && tap > 0);
    return keeps ? gaussian : d_law.shape(gaussian);
}

void fading_link::draw_by_law()
{
    const random_stream stream = d_fading.fork(d_epoch);
    for (size_t pair = 0; pair < d_receive * d_transmit; ++pair) {
        const span<sample> gains = d_gains.row(pair, d_lanes * d_gains_per_lane);
        if (d_moving.empty()) {
            draw_pair(pair_stream(stream, pair), gains);
        } else {
            move_pair(pair, gains);
        }
    }
    if (d_tilt.is_active()) {
        tilt_draw(stream.fork(tilt_label));
    }
    const size_t taps = d_link.taps.size();
    for (size_t i = 0; !d_law.is_rayleigh() && i < d_gains.size(); ++i) {
        d_gains[i] = shaped(d_gains[i], i % taps);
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
        stream.gaussian_rows(d_round, d_stride, d_gains_per_lane, variance, gains);
    }
}

moving_draw& fading_link::moving(size_t pair, size_t tap)
{
    std::unique_ptr<moving_draw>& held = d_moving[pair * d_link.taps.size() + tap];
    if (!held) {
        held = std::make_unique<moving_draw>(pair_stream(d_fading.fork(0), pair).fork(tap),
                                             tap == 0 ? d_link.k_factor : 0,
                                             d_link.nakagami_m);
    }
    return *held;
}

//! Each draw is the moving gain in the middle of the round, slot or symbol for which it holds.
void fading_link::move_pair(size_t pair, span<sample> gains)
{
    const bool is_per_symbol = d_link.redraw == fading::symbol;
    const bool is_per_round = d_link.redraw == fading::round;
    const double begin = is_per_round ? 0 : d_slot_times.at(d_epoch);
    const double length = is_per_round ? 0 : d_slot_times.at(d_epoch + 1) - begin;
    const float amplitude = is_drawn_whole() ? std::sqrt(d_link.taps[0]) : 1;
    for (size_t i = 0; i < gains.size(); ++i) {
        const auto round = static_cast<std::int64_t>(d_round + i / d_gains_per_lane * d_stride);
        const size_t place = i % d_gains_per_lane;
        const double share = is_per_symbol ? (place + 0.5) / d_gains_per_lane : 0.5;
        const double time = static_cast<double>(round) + begin + share * length;
        gains[i] = amplitude * moving(pair, is_per_symbol ? 0 : place).at(d_link.doppler * time);
    }
}

void fading_link::filter(size_t rx,
                         size_t tx,
                         const sample* sent,
                         size_t spacing,
                         const stream_clock& clock,
                         span<sample> received)
{
    const size_t pair = rx * d_transmit + tx, taps = d_link.taps.size();
    const bool moves = !d_moving.empty();
    const auto count = static_cast<std::int64_t>(received.size());
    const auto held = static_cast<std::int64_t>(
        moves ? std::clamp(held_cycles / (d_link.doppler * clock.step), 1.0, 1e6) : 0);
    for (std::int64_t done = 0, length = 0; done < count; done += length) {
        // The steps lie on a fixed grid, so that it does not matter how the stream is cut up.
        const std::int64_t now = clock.first + done, past = moves ? (now % held + held) % held : 0;
        const double time = clock.origin + (now - past + 0.5 * held) * clock.step;
        length = moves ? std::min(held - past, count - done) : count;
        for (size_t tap = 0; tap < taps; ++tap) {
            if (const float power = d_link.taps[tap]; power > 0) {
                const sample gain =
                    moves ? std::sqrt(power) *
                                shaped(moving(pair, tap).at(d_link.doppler * time), tap)
                          : d_gains[pair * taps + tap];
                add_scaled({ sent + done - spacing * tap, static_cast<size_t>(length) },
                           gain,
                           received.subspan(done, length));
            }
        }
    }
}

void fading_link::report(span<sample> channel)
{
    span<const sample> known = d_gains;
    if (d_link.estimation_error > 0) {
        d_estimate.resize(d_gains.size());
        for (size_t pair = 0; pair < d_receive * d_transmit; ++pair) {
            d_errors.fork(d_epoch).fork(pair).gaussian_rows(
                d_round,
                d_stride,
                d_gains_per_lane,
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
