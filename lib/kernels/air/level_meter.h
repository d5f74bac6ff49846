// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::cooprelay::kernels::air {

//! A part of a sample is at its converter's limit: a little less, for DC that has been taken out.
constexpr float full_scale = 0.98F;

//! What a receiver hears, whether it can read it or not. Powers are of full scale, without DC.
struct levels {
    float mean = NAN;
    float floor = NAN;   //!< of the quietest times
    float clipped = NAN; //!< the share of short stretches in which a converter was at its limit
};

//! Gathers short stretches of a stream, and gives new levels each time that it has enough.
class level_meter
{
public:
    explicit level_meter(size_t stretches) : d_stretches(stretches) {}

    const levels& latest() const { return d_latest; }

    void add(float power, bool clips)
    {
        d_powers.push_back(power);
        d_clipped += clips;
        if (d_powers.size() >= d_stretches) {
            const auto count = static_cast<float>(d_powers.size());
            d_latest = { mean_up_to(INFINITY),
                         *std::min_element(d_powers.begin(), d_powers.end()),
                         static_cast<float>(d_clipped) / count };
            // The quietest stretch is so by chance. Noise alone stays within 1.4 of its mean.
            for (int pass = 0; pass < 4; ++pass) {
                d_latest.floor = mean_up_to(1.4F * d_latest.floor);
            }
            d_powers.clear();
            d_clipped = 0;
        }
    }

private:
    float mean_up_to(float limit) const
    {
        double sum = 0;
        double count = 0;
        for (const float power : d_powers) {
            sum += power <= limit ? power : 0;
            count += power <= limit;
        }
        return static_cast<float>(sum / count);
    }

    const size_t d_stretches;
    std::vector<float> d_powers;
    size_t d_clipped = 0;
    levels d_latest;
};

} // namespace gr::cooprelay::kernels::air
