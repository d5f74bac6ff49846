// SPDX-License-Identifier: GPL-3.0-or-later

#include "antennas.h"
#include "kernels/air/subcarriers.h"

#include <cmath>

namespace gr::cooprelay::virtual_usrp {

namespace {

constexpr double two_pi = 2 * M_PI;
//! The longest that a path and its taps can delay a signal, at the lowest sample rate.
constexpr double longest_echo = 0.01;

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
    const auto dc = static_cast<float>(settings.dc);
    for (size_t index = 0; index < out.size(); ++index) {
        const float gain = tuned.gain[d_channels[index]];
        for (sample& value : out[index]) {
            value = gain * value + dc;
        }
        for (float& part : as_floats(out[index])) {
            part = clipped(part);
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
        const double cycles =
            offset * (now.start + earliest * period) + sent.phase - now.tuned.phase;
        kernels::air::rotate(
            d_arrived, two_pi * std::fmod(cycles, 1), two_pi * offset * period, d_arrived);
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
    const kernels::air::sampling clock{ position, stride - 1, true };
    const std::int64_t first = clock.position(0) - clock.wide_reach;
    const auto count = static_cast<std::int64_t>(d_arrived.size());
    d_sent.resize(clock.position(count - 1) + clock.wide_reach + 1 - first);
    d_radio.medium.read(sent, channel, first, d_sent);
    kernels::air::resample(d_sent, first, clock, 0, d_arrived);
}

} // namespace gr::cooprelay::virtual_usrp
