// SPDX-License-Identifier: GPL-3.0-or-later

#include "antennas.h"

#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <cmath>

namespace gr::cooprelay::virtual_usrp {

namespace {

constexpr double two_pi = 2 * M_PI;
constexpr int fractions = 1024;
//! The longest that a path and its taps can delay a signal, at the lowest sample rate.
constexpr double longest_echo = 0.01;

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
    const size_t echoes = route.link.taps.size() - 1;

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
    kernels::fading_link& fading = fading_from(sender, sent);
    const kernels::fading_link::stream_clock clock{
        0, period, std::llround(now.start / period) + static_cast<std::int64_t>(first)
    };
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
            fading.filter(d_channels[to],
                          from,
                          &d_arrived[echoes],
                          1,
                          clock,
                          now.out[to].subspan(first, last - first));
        }
    }
    return true;
}

kernels::fading_link& antennas::fading_from(const std::string& sender, const emission& sent)
{
    const options& settings = d_radio.settings;
    const path& route = settings.path_from(sender);
    auto found = d_fading.find(sender);
    if (found == d_fading.end()) {
        // Both ends of a reciprocal path name its draws alike.
        const bool is_mirrored = route.link.reciprocal && sender > settings.serial;
        kernels::random_stream draws(settings.seed);
        for (const unsigned char letter :
             is_mirrored ? settings.serial + ">" + sender : sender + ">" + settings.serial) {
            draws = draws.fork(letter);
        }
        link_config link = route.as_link();
        (is_mirrored ? link.sender : link.receiver) = 1;
        const auto made = kernels::fading_link::on_streams;
        found = d_fading.emplace(sender, made(link, max_channels, max_channels, draws)).first;
    }
    double round = 0;
    std::ptrdiff_t slot = 0;
    if (route.is_in_blocks()) {
        const round_grid& grid = settings.rounds;
        const emission first = d_radio.medium.first_emission(grid.master);
        const double position = first.length > 0 ? (sent.start - first.start) / first.period : 0;
        round = std::floor((position - grid.slots.front()) / grid.length);
        slot =
            std::upper_bound(grid.slots.begin(), grid.slots.end(), position - round * grid.length) -
            grid.slots.begin();
    }
    found->second.draw(static_cast<std::int64_t>(round), 1, static_cast<int>(slot), 0);
    return found->second;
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
