// SPDX-License-Identifier: GPL-3.0-or-later

#include "antennas.h"

#include "kernels/vector_math.h"

#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <cmath>

namespace gr::cooprelay::virtual_usrp {

namespace {

constexpr double two_pi = 2 * M_PI;
constexpr int fractions = 1024;
constexpr size_t scatterers = 16;
//! The longest that a path and its taps can delay a signal, at the lowest sample rate.
constexpr double longest_echo = 0.01;
//! The amplitude of a tap that only keeps its place in the list.
constexpr double no_echo = 1e-14;

std::complex<double> turn(double cycles) { return std::polar(1.0, two_pi * std::fmod(cycles, 1)); }

//! A sinc under a Kaiser window for each fraction of a sample: -55 dB of error up to ±0.44 of the
//! rate.
const float* interpolator(int fraction)
{
    static const volk::vector<float> table = [] {
        constexpr double beta = 6;
        volk::vector<float> taps; // VOLK 2.5 takes the taps as aligned, whatever they are
        for (int row = 0; row <= fractions; ++row) {
            for (int tap = 1 - reach; tap <= reach; ++tap) {
                const double x = tap - static_cast<double>(row) / fractions;
                const double taper = std::sqrt(1 - x * x / (reach * reach));
                const double window =
                    std::cyl_bessel_i(0, beta * taper) / std::cyl_bessel_i(0, beta);
                taps.push_back(x == 0 ? 1 : window * std::sin(M_PI * x) / (M_PI * x));
            }
        }
        return taps;
    }();
    return &table[fraction * 2 * reach];
}

//! A tap of unit power: a fixed phase, or with Doppler, Clarke's sum of scatterers.
sample tap_at(const kernels::random_stream& draws, double doppler, double time)
{
    const size_t count = doppler > 0 ? scatterers : 1;
    std::complex<double> sum;
    for (size_t index = 0; index < count; ++index) {
        const double shift = doppler * std::cos(two_pi * uniform(draws, 2 * index));
        sum += turn(shift * time + uniform(draws, 2 * index + 1));
    }
    return sample(sum / std::sqrt(count));
}

} // namespace

antennas::antennas(radio& owner, std::vector<size_t> channels)
    : d_radio(owner),
      d_channels(std::move(channels)),
      d_noise(owner.random("noise")),
      d_front_end(owner, rx, d_channels)
{
}

bool antennas::listen(const tuning& tuned, double start, const std::vector<span<sample>>& out)
{
    const options& settings = d_radio.settings;
    const size_t length = out.front().size();
    for (size_t index = 0; index < out.size(); ++index) {
        d_noise.fork(d_channels[index]).gaussian(d_listened, settings.noise, out[index]);
    }
    d_listened += length;

    start -= d_front_end.remaining_delay() * tuned.period();
    bool hears_another = false;
    const double end = start + (length + reach) * tuned.period();
    for (const emission& sent : d_radio.medium.between(start - longest_echo, end)) {
        hears_another |=
            add_emission(sent, { tuned, start, out }) && sent.seat != d_radio.medium.seat();
    }

    d_front_end.apply(out);
    for (size_t index = 0; index < out.size(); ++index) {
        const float gain = tuned.gain[d_channels[index]];
        for (sample& value : out[index]) {
            value = clipped(gain * value + static_cast<float>(settings.dc));
        }
    }
    return hears_another;
}

bool antennas::add_emission(const emission& sent, const window& now)
{
    const std::string sender = d_radio.medium.serial_at(sent.seat);
    const path& route = d_radio.settings.path_from(sender);
    const double period = now.tuned.period();
    const double offset = sent.carrier - now.tuned.carrier();
    const size_t echoes = route.taps.size() - 1;

    // The window's samples [first, last) are those that the emission reaches.
    const double length = now.out.front().size();
    const double begins = (sent.start + sent.lag + route.delay - now.start) / period;
    const double stride = period / sent.period;
    const size_t first = std::clamp(begins - reach / stride, 0.0, length);
    const size_t last =
        std::clamp(begins + (sent.length + reach) / stride + echoes + 1, 0.0, length);
    if (first == last || route.amplitude == 0 || std::abs(offset) * period > 0.5) {
        return false;
    }

    const double earliest = static_cast<double>(first) - echoes;
    const bool is_in_blocks = route.redraw != fading::none;
    const bool is_mirrored = route.is_reciprocal && sender > d_radio.settings.serial;
    const kernels::random_stream draws =
        is_in_blocks ? block_draws(sent, sender) : d_radio.random("path from " + sender);
    // A fading tap is held for 1/2000 of a Doppler cycle.
    const size_t held = std::clamp(5e-4 / (route.doppler * period + 1e-12), 1.0, length);
    d_arrived.resize(last - first + echoes);
    for (size_t from = 0; from < max_channels; ++from) {
        if ((sent.channels >> from & 1) == 0) {
            continue;
        }
        resample(sent, from, (earliest - begins) * stride, stride);
        std::complex<double> rotation =
            turn(offset * (now.start + earliest * period) + sent.phase - now.tuned.phase);
        const std::complex<double> advance = turn(offset * period);
        for (sample& value : d_arrived) {
            value *= sample(rotation);
            rotation *= advance;
        }
        for (size_t to = 0; to < d_channels.size(); ++to) {
            for (size_t tap = 0; tap <= echoes; ++tap) {
                const auto own_draws = is_mirrored && is_in_blocks
                                           ? draws.fork(d_channels[to]).fork(from).fork(tap)
                                           : draws.fork(from).fork(d_channels[to]).fork(tap);
                const float amplitude = route.amplitude * route.taps[tap];
                const kernels::fading_law law = route.law(tap);
                for (size_t at = first; at < last && route.taps[tap] > no_echo; at += held) {
                    const size_t count = std::min(held, last - at);
                    sample gain;
                    if (is_in_blocks) {
                        own_draws.gaussian(0, 1, { &gain, 1 });
                    } else {
                        gain = tap_at(own_draws, route.doppler, now.start + at * period);
                    }
                    kernels::add_scaled(
                        span<sample>(d_arrived).subspan(at - first + echoes - tap, count),
                        amplitude * (is_in_blocks || route.doppler > 0 ? law.shape(gain) : gain),
                        now.out[to].subspan(at, count));
                }
            }
        }
    }
    return true;
}

kernels::random_stream antennas::block_draws(const emission& sent, const std::string& sender) const
{
    const options& settings = d_radio.settings;
    const path& route = settings.path_from(sender);
    const bool is_mirrored = route.is_reciprocal && sender > settings.serial;
    kernels::random_stream draws(settings.seed);
    for (const unsigned char letter :
         is_mirrored ? settings.serial + ">" + sender : sender + ">" + settings.serial) {
        draws = draws.fork(letter);
    }
    const round_grid& grid = settings.rounds;
    const emission first = d_radio.medium.first_emission(grid.master);
    const double position = first.length > 0 ? (sent.start - first.start) / first.period : 0;
    const double round = std::floor((position - grid.slots.front()) / grid.length);
    const auto next =
        std::upper_bound(grid.slots.begin(), grid.slots.end(), position - round * grid.length);
    return draws.fork(static_cast<std::int64_t>(round))
        .fork(route.redraw == fading::slot ? next - grid.slots.begin() : 0);
}

void antennas::resample(const emission& sent, size_t channel, double position, double stride)
{
    const double whole = std::floor(position);
    d_sent.resize(static_cast<size_t>(d_arrived.size() * stride) + 2 * reach + 2);
    d_radio.medium.read(sent, channel, static_cast<std::int64_t>(whole) + 1 - reach, d_sent);
    for (size_t index = 0; index < d_arrived.size(); ++index) {
        const double at = position - whole + index * stride;
        const auto before = static_cast<size_t>(at);
        const float* taps = interpolator(static_cast<int>(std::lrint((at - before) * fractions)));
        volk_32fc_32f_dot_prod_32fc(&d_arrived[index], &d_sent[before], taps, 2 * reach);
    }
}

} // namespace gr::cooprelay::virtual_usrp
