// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/schedule.h"
#include "kernels/modem/dft.h"

namespace gr::cooprelay::kernels::air {

//! How a node's clock and carrier see the master's during one segment.
struct timebase {
    double start = 0;     //!< the segment's first sample
    double drift = 0;     //!< own samples per master's sample, less 1
    double frequency = 0; //!< the master's carrier, in cycles per sample

    double at(double offset) const { return start + offset * (1 + drift); }
};

//! Cells are in the order of DFT bins, and step over DC: 1, 2, ..., then ..., -2, -1.
inline int subcarrier_of(size_t cell, size_t cells)
{
    return static_cast<int>(cell) + (cell < (cells + 1) / 2 ? 1 : -static_cast<int>(cells));
}

//! Σ conj(a)·b
sample correlation(span<const sample> a, span<const sample> b);

//! out[n] = in[n]·exp(j·(phase + step·n)). The two may be the same span.
void rotate(span<const sample> in, double phase, double step, span<sample> out);

//! The cells of a symbol that is later by \p delay samples. The two may be the same span.
void delay_cells(span<const sample> in, double delay, span<sample> out);

//! OFDM symbols with cells around an empty DC bin, at any fraction of a sample.
class subcarriers
{
public:
    subcarriers(size_t cells, size_t size, size_t guard = 0);

    size_t cells() const { return d_cells; }
    size_t size() const { return d_time.size(); }

    //! One period of the signal with these cells, later by \p delay. Valid until the next call.
    span<const sample> synthesise(span<const sample> cells, double delay, float gain);

    //! The cells of one period of a signal, made earlier by \p delay.
    void analyse(span<const sample> period, double delay, float gain, span<sample> cells);

    //! From now on, symbols also have this tone above their cells. The gain does not scale it.
    void set_tone(size_t subcarrier, float amplitude);

    //! Write a symbol and its guard at \p offset of the segment. The carrier is left to the caller.
    void write(span<const sample> cells,
               const timebase& time,
               size_t offset,
               float gain,
               span<sample> signal);

    //! What is taken out of a symbol beyond the timebase.
    struct correction {
        double delay = 0; //!< samples
        double phase = 0; //!< radians at the symbol's centre
        double spin = 0;  //!< radians per sample
        double drift = 0; //!< what each sample adds to the delay
    };

    //! Read the symbol at \p offset. Paths up to half a guard early or late do no harm.
    void read(span<const sample> signal,
              const timebase& time,
              size_t offset,
              const correction& removed,
              float gain,
              span<sample> cells);

    //! The samples that read() takes: size() from `first` on, of which `early` precede the body.
    struct window {
        double first, early;
    };
    window window_of(const timebase& time, size_t offset) const;

    //! What read() gives for conj(x(t))·exp(j·spin·t), if it gives \p cells for x(t). The symbol's
    //! centre has t = 0. The two spans may be the same.
    void mirror(span<const sample> cells, double spin, span<sample> image);

    //! From a symbol's offset to its centre.
    double centre() const { return d_guard + size() / 2.0; }

private:
    double body_position(const timebase& time, size_t offset) const;
    //! Resample d_time about its centre, in steps of 1 + \p drift. A longer \p out gets a prefix.
    void stretch(double drift, span<sample> out);

    size_t d_cells;
    size_t d_guard;
    size_t d_tone_subcarrier = 0;
    float d_tone_amplitude = 0;
    dft d_forward;
    dft d_inverse;
    volk::vector<sample> d_time;
    volk::vector<sample> d_bins;
    std::vector<sample> d_periods; //!< d_time, repeated as far as stretch() reads
};

} // namespace gr::cooprelay::kernels::air
