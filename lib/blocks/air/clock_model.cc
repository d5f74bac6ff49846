// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/resampling.h"
#include "kernels/channel/random.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/air/clock_model.h>
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>

namespace gr::cooprelay {

namespace {

using kernels::air::sampling;

//! Turns each sample by a phase that follows from its number, however the stream is sliced.
class mixer
{
public:
    explicit mixer(double frequency) : d_frequency(frequency)
    {
        for (size_t n = 0; n < d_turns.size(); ++n) {
            d_turns[n] = turn_at(n);
        }
    }

    void mix(size_t first, span<sample> signal) const
    {
        for (size_t done = 0; d_frequency != 0 && done < signal.size();) {
            const size_t skipped = (first + done) % d_turns.size();
            const sample start = turn_at(first + done - skipped);
            const size_t count = std::min(d_turns.size() - skipped, signal.size() - done);
            for (size_t n = 0; n < count; ++n) {
                signal[done + n] *= start * d_turns[skipped + n];
            }
            done += count;
        }
    }

private:
    sample turn_at(size_t n) const
    {
        const double cycles = d_frequency * static_cast<double>(n);
        return sample(std::polar(1.0, 2 * M_PI * (cycles - std::floor(cycles))));
    }

    double d_frequency;
    std::array<sample, 1024> d_turns;
};

class clock_model_impl : public clock_model
{
public:
    explicit clock_model_impl(const clock_config& config)
        : clock_model("clock_model",
                      io_signature::make(1, 1, sizeof(sample)),
                      io_signature::make(1, 1, sizeof(sample))),
          d_clock{ -static_cast<double>(config.delay), config.epsilon - 1 },
          d_before(config.input_offset),
          d_after(config.output_offset),
          d_random(config.seed)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_noise_voltage(float voltage) override
    {
        require(voltage >= 0 && voltage <= 1e18F, "the noise voltage must be from 0 to 1e18");
        d_variance = voltage * voltage;
    }

    //! A restart has dropped the samples on their way, so the stream is a new one. The noise is
    //! not.
    bool start() override
    {
        d_made = 0;
        d_first_kept = std::min<std::int64_t>(d_clock.position(0) - sampling::reach, 0);
        d_kept.assign(-d_first_kept, sample());
        return clock_model::start();
    }

    void forecast(int /*room*/, gr_vector_int& required) override
    {
        required[0] = needed_for(1) > 0;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const auto taken = std::clamp<std::int64_t>(needed_for(room), 0, available[0]);
        keep({ static_cast<const sample*>(inputs[0]), static_cast<size_t>(taken) });
        consume_each(static_cast<int>(taken));

        // An output takes fewer than two inputs, so this never gives up one that can be made.
        std::int64_t count = room;
        while (count > 0 && needed_for(count) > 0) {
            count = std::max<std::int64_t>(count - (needed_for(count) + 1) / 2, 0);
        }
        const span<sample> out(static_cast<sample*>(outputs[0]), count);
        kernels::air::resample(d_kept, d_first_kept, d_clock, d_made, out);
        d_after.mix(d_made, out);
        add_noise(out);
        d_made += count;
        return static_cast<int>(count);
    }

private:
    std::int64_t end_kept() const
    {
        return d_first_kept + static_cast<std::int64_t>(d_kept.size());
    }

    //! How many more inputs the next \p count outputs take.
    std::int64_t needed_for(std::int64_t count) const
    {
        return d_clock.position(d_made + count - 1) + sampling::reach + 1 - end_kept();
    }

    void keep(span<const sample> in)
    {
        const std::int64_t end = end_kept();
        const std::int64_t first = std::min(d_clock.position(d_made) - sampling::reach, end);
        d_kept.erase(d_kept.begin(), d_kept.begin() + (first - d_first_kept));
        d_first_kept = first;
        d_kept.insert(d_kept.end(), in.begin(), in.end());
        d_before.mix(end, span<sample>(d_kept).subspan(end - first));
    }

    void add_noise(span<sample> signal)
    {
        if (d_variance > 0) {
            d_noise.resize(signal.size());
            d_random.gaussian(d_drawn, d_variance, d_noise);
            d_drawn += signal.size();
            for (size_t n = 0; n < signal.size(); ++n) {
                signal[n] += d_noise[n];
            }
        }
    }

    const sampling d_clock;
    const mixer d_before;
    const mixer d_after;
    std::atomic<float> d_variance = 0;
    const kernels::random_stream d_random;

    std::vector<sample> d_kept; //!< the input from d_first_kept on
    std::int64_t d_first_kept = 0;
    std::int64_t d_made = 0;
    std::uint64_t d_drawn = 0;
    std::vector<sample> d_noise;
};

} // namespace

clock_model::sptr clock_model::make(const clock_config& config)
{
    require(std::abs(config.epsilon - 1) <= 0.01, "epsilon must be from 0.99 to 1.01");
    require(std::isfinite(config.input_offset) && std::isfinite(config.output_offset),
            "the carrier offsets must be finite");
    require(config.delay >= -100'000 && config.delay <= 100'000,
            "the delay must be within 100000 samples");
    sptr made = gnuradio::make_block_sptr<clock_model_impl>(config);
    made->set_noise_voltage(config.noise_voltage);
    return made;
}

} // namespace gr::cooprelay
