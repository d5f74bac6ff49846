// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "impairments.h"
#include "kernels/air/resampling.h"
#include "kernels/channel/fading_link.h"

namespace gr::cooprelay::virtual_usrp {

//! The interpolator looks this many samples to either side.
constexpr int reach = kernels::air::sampling::wide_taps / 2;

//! What a radio's receive channels pick up: every emission over its path, noise, DC and clipping.
class antennas
{
public:
    antennas(radio& owner, std::vector<size_t> channels);

    /*!
     * Fill a buffer for each channel with the samples from the air's time \p start on.
     * \returns whether another radio is among them.
     */
    bool listen(const tuning& tuned, double start, const std::vector<span<sample>>& out);

private:
    //! The stretch of time being listened to.
    struct window {
        const tuning& tuned;
        double start;
        const std::vector<span<sample>>& out;
    };

    bool add_emission(const emission& sent, const window& now);
    //! The fading of a sender's path, with the draw that holds for this emission.
    kernels::fading_link& fading_from(const std::string& sender, const emission& sent);
    void resample(const emission& sent, size_t channel, double position, double stride);

    radio& d_radio;
    const std::vector<size_t> d_channels;
    const kernels::random_stream d_noise;
    impairments d_front_end;
    std::map<std::string, kernels::fading_link> d_fading; //!< by sender
    std::uint64_t d_listened = 0;
    std::vector<sample> d_sent;
    std::vector<sample> d_arrived;
};

} // namespace gr::cooprelay::virtual_usrp
