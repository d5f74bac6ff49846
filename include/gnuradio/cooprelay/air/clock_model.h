// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstdint>
#include <gnuradio/block.h>

namespace gr::cooprelay {

//! In the order in which they act. Offsets are in cycles per sample.
struct clock_config {
    double input_offset = 0;
    std::int64_t delay = 0; //!< input samples; negative makes the signal early
    double epsilon = 1;     //!< input samples per output sample
    double output_offset = 0;
    float noise_voltage = 0; //!< RMS
    std::uint64_t seed = 0;
};

/*!
 * A radio's sample clock, carrier and noise, on one stream. Tags do not pass.
 *
 * The stock channel model rounds each sample's time to 1/128, which distorts at about -50 dB: too
 * much for a weak sender beside a strong one. This one stays below -95 dB, if the signal between
 * its two mixers lies within 0.28 cycles per sample.
 */
class clock_model : public gr::block
{
public:
    using sptr = std::shared_ptr<clock_model>;
    static sptr make(const clock_config& config);

    virtual void set_noise_voltage(float voltage) = 0;

protected:
    using gr::block::block;
};

} // namespace gr::cooprelay
