// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/subcarriers.h"
#include "kernels/air/resampling.h"
#include "kernels/require.h"

#include <algorithm>
#include <cmath>
#include <volk/volk.h>

namespace gr::cooprelay::kernels::air {

sample correlation(span<const sample> a, span<const sample> b)
{
    sample sum = 0;
    for (size_t i = 0; i < a.size(); ++i) {
        sum += std::conj(a[i]) * b[i];
    }
    return sum;
}

void rotate(span<const sample> in, double phase, double step, span<sample> out)
{
    // The rotator's step is a float, so the phase is set anew before its error can build up.
    constexpr size_t stretch = 2048;
    const sample increment(std::polar(1.0, step));
    for (size_t first = 0; first < in.size(); first += stretch) {
        sample phasor(std::polar(1.0, phase + step * first));
        const size_t count = std::min(stretch, in.size() - first);
#if 100 * VOLK_VERSION_MAJOR + VOLK_VERSION_MINOR >= 301
        volk_32fc_s32fc_x2_rotator2_32fc(&out[first], &in[first], &increment, &phasor, count);
#else
        volk_32fc_s32fc_x2_rotator_32fc(&out[first], &in[first], increment, &phasor, count);
#endif
    }
}

void delay_cells(span<const sample> in, double delay, span<sample> out)
{
    const size_t above = (in.size() + 1) / 2;
    const double step = -2 * M_PI * delay / static_cast<double>(oversampling * in.size());
    rotate(in.first(above), step, step, out.first(above));
    rotate(in.subspan(above), -step * (in.size() - above), step, out.subspan(above));
}

subcarriers::subcarriers(size_t cells, size_t size, size_t guard)
    : d_cells(cells),
      d_guard(guard),
      d_forward(size, dft::direction::forward),
      d_inverse(size, dft::direction::inverse),
      d_time(size),
      d_bins(size)
{
    require(cells >= 2 && cells < size, "the cells must leave room for DC");
}

span<const sample> subcarriers::synthesise(span<const sample> cells, double delay, float gain)
{
    const size_t above = (d_cells + 1) / 2;
    const size_t below = d_cells - above;
    const double step = -2 * M_PI * delay / size();
    const span<sample> bins = d_bins;
    std::fill(bins.begin(), bins.end(), sample());
    rotate(cells.first(above), step, step, bins.subspan(1, above));
    rotate(cells.subspan(above), -step * below, step, bins.subspan(size() - below));
    if (d_tone_amplitude > 0) {
        bins[d_tone_subcarrier] =
            std::polar(d_tone_amplitude / gain, static_cast<float>(step * d_tone_subcarrier));
    }
    d_inverse.transform(bins, d_time, gain);
    return d_time;
}

void subcarriers::analyse(span<const sample> period, double delay, float gain, span<sample> cells)
{
    const size_t above = (d_cells + 1) / 2;
    const size_t below = d_cells - above;
    const double step = 2 * M_PI * delay / size();
    const span<sample> bins = d_bins;
    d_forward.transform(period, bins, gain);
    rotate(bins.subspan(1, above), step, step, cells.first(above));
    rotate(bins.subspan(size() - below), -step * below, step, cells.subspan(above));
}

void subcarriers::set_tone(size_t subcarrier, float amplitude)
{
    d_tone_subcarrier = subcarrier;
    d_tone_amplitude = amplitude;
}

void subcarriers::mirror(span<const sample> cells, double spin, span<sample> image)
{
    const double early = d_guard / 2.0;
    synthesise(cells, early, 1);
    for (sample& value : d_time) {
        value = std::conj(value);
    }
    rotate(d_time, -spin * (early + size() / 2.0), spin, d_time);
    analyse(d_time, early, 1, image);
}

subcarriers::window subcarriers::window_of(const timebase& time, size_t offset) const
{
    const double position = body_position(time, offset);
    const double first = std::round(position - d_guard / 2.0);
    return { first, position - first };
}

double subcarriers::body_position(const timebase& time, size_t offset) const
{
    return time.at(offset + centre()) - size() / 2.0;
}

void subcarriers::stretch(double drift, span<sample> out)
{
    // A symbol that slips by less than this has its subcarriers 100 dB apart as it is.
    constexpr double harmless_samples = 3e-5;
    drift = std::abs(drift) * size() > harmless_samples ? std::clamp(drift, -0.1, 0.1) : 0;
    const auto period = static_cast<std::int64_t>(size());
    const auto count = static_cast<std::int64_t>(out.size());
    const auto prefix = static_cast<double>(count - period);
    const sampling clock{ -prefix - drift * (prefix + size() / 2.0), drift };
    const std::int64_t first = clock.position(0) - sampling::reach;
    const std::int64_t end = clock.position(count - 1) + sampling::reach + 1;
    d_periods.resize(end - first);
    for (std::int64_t at = first; at < end;) {
        const std::int64_t skipped = (at % period + period) % period;
        const std::int64_t taken = std::min(period - skipped, end - at);
        std::copy_n(&d_time[skipped], taken, &d_periods[at - first]);
        at += taken;
    }
    resample(d_periods, first, clock, 0, out);
}

void subcarriers::write(
    span<const sample> cells, const timebase& time, size_t offset, float gain, span<sample> signal)
{
    const double position = body_position(time, offset);
    const double first = std::round(position);
    require(first >= d_guard && first + size() <= signal.size(), "the symbol must fit the burst");
    synthesise(cells, position - first, gain);
    stretch(1 / (1 + time.drift) - 1,
            signal.subspan(static_cast<size_t>(first) - d_guard, d_guard + size()));
}

void subcarriers::read(span<const sample> signal,
                       const timebase& time,
                       size_t offset,
                       const correction& removed,
                       float gain,
                       span<sample> cells)
{
    const auto [first, early] = window_of(time, offset);
    if (!(first >= 0 && first + size() <= signal.size())) {
        std::fill(cells.begin(), cells.end(), sample());
        return;
    }
    const double spin = 2 * M_PI * time.frequency;
    const double to_centre = early + size() / 2.0;
    rotate(signal.subspan(static_cast<size_t>(first), size()),
           removed.spin * to_centre - removed.phase - spin * first,
           -spin - removed.spin,
           d_time);
    if (const double drift = time.drift + removed.drift; drift != 0) {
        stretch(drift, d_time);
    }
    analyse(d_time, early + removed.delay, gain, cells);
}

} // namespace gr::cooprelay::kernels::air
