// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ciod/hearing.h"
#include "kernels/ciod/schedule.h"
#include "kernels/ciod/selection.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>

namespace gr::cooprelay::ciod {

namespace {

constexpr float unlimited = std::numeric_limits<float>::infinity();

bool is_relay(const sender& one) { return one.node >= ciod_config::first_relay; }

bool has_sent(const sender& one)
{
    const span<const bit> active = one.active;
    return std::any_of(active.begin(), active.end(), [](bit flag) { return flag != 0; });
}

//! Lower \p trust, [lane][length], to what a relay reports. NaN or less than 0 is no trust.
void take_trust(const sender& relay, span<float> trust)
{
    const size_t length = trust.size() / relay.lanes;
    for (size_t lane = 0; lane < relay.lanes; ++lane) {
        const float reported = relay.active[lane] ? std::max(0.0F, relay.control[lane]) : unlimited;
        for (float& each : trust.row(lane, length)) {
            each = std::min(each, reported);
        }
    }
}

} // namespace

void check(const reception& heard, const ciod_config& config)
{
    require(heard.at.slot < config.slots(), "the slot lies beyond the round");
    const size_t length = heard.at.slot == ciod_config::report_slot ? 0 : config.symbols_per_slot;
    heard.expect(1, length, length);
    for (const sender& one : heard.senders) {
        require(static_cast<size_t>(one.node) < ciod_config::first_relay + config.relays &&
                    heard.from(one.node) == &one,
                "each sender must be another node of the network");
        if (length > 0) {
            require(one.antennas == 1, "a sender must have one antenna");
            require(!is_relay(one) || one.controls() <= 1, "a relay's trust is one control value");
        } else if (is_relay(one) && has_sent(one)) {
            require(one.controls() == 1, "a relay's report must be one control value");
        }
    }
}

heard_half::heard_half(const reception& heard, origin from)
{
    std::array<kernels::ciod::masked_values, ciod_config::max_relays> paths;
    size_t count = 0;
    for (const sender& one : heard.senders) {
        const bool is_wanted =
            from == origin::relays ? is_relay(one) : one.node == ciod_config::source;
        if (is_wanted && has_sent(one)) {
            paths.at(count++) = { one.channel, one.active };
            channel = one.channel;
            if (from == origin::relays && one.controls() == 1) {
                if (trust.empty()) {
                    trust = shared_array<float>::filled(heard.samples.size(), unlimited);
                }
                take_trust(one, trust);
            }
        }
    }
    if (count == 0) {
        return;
    }
    samples = heard.samples;
    noise = heard.noise;
    const bool is_ready = count == 1 && channel.size() == samples.size() &&
                          !std::memchr(paths[0].active.data(), 0, heard.at.lanes);
    if (!is_ready) {
        channel = shared_array<sample>::allocate(samples.size());
        kernels::ciod::sum_active({ paths.data(), count }, channel);
    }
}

void heard_half::measure(span<float> snrs) const
{
    const size_t length = samples.size() / snrs.size();
    for (size_t lane = 0; lane < snrs.size(); ++lane) {
        float sum = 0;
        for (size_t i = lane * length; i < (lane + 1) * length; ++i) {
            sum += std::min(std::norm(channel[i]) / noise, trust.empty() ? unlimited : trust[i]);
        }
        snrs[lane] = sum > 0 ? sum / length : 0;
    }
}

void heard_round::clear()
{
    std::fill(d_halves.begin(), d_halves.end(), heard_half());
    std::fill(d_pairs.begin(), d_pairs.end(), kernels::ciod::heard_pair());
}

void heard_round::keep(const reception& heard, origin from)
{
    const int slot = heard.at.slot;
    const bool is_direct = from == origin::source;
    const size_t pair =
        is_direct ? kernels::ciod::source_pair(slot) : kernels::ciod::turn(slot).pair;
    const bool is_even = !is_direct && kernels::ciod::turn(slot).half == ciod_half::even;
    const heard_half& kept = d_halves.at(2 * pair + is_even) = { heard, from };
    (is_even ? d_pairs[pair].even : d_pairs[pair].odd) = kept.branch();
}

reception without_relays(const reception& heard, span<const sample> known)
{
    const heard_half interference(heard, origin::relays);
    reception rest = heard;
    rest.senders.erase(std::remove_if(rest.senders.begin(), rest.senders.end(), is_relay),
                       rest.senders.end());
    if (!interference.empty()) {
        rest.samples = shared_array<sample>::allocate(heard.samples.size());
        kernels::ciod::cancel(interference.branch(), known, rest.samples);
    }
    return rest;
}

} // namespace gr::cooprelay::ciod
