// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/span.h>

namespace gr::cooprelay::kernels {

/*!
 * An endless sequence of random values that can be read at any index (Threefry-2x32-20).
 *
 * It has no state, so a trial's values depend on its number alone: not on timing, the worker
 * or the trials that share its batch.
 */
class random_stream
{
public:
    explicit random_stream(std::uint64_t key) : d_key(key) {}

    //! An independent stream for one purpose, link, slot or antenna.
    random_stream fork(std::uint64_t label) const;

    //! The 64 random bits at \p index.
    std::uint64_t word(std::uint64_t index) const;

    //! A value from 0 to below 1.
    double uniform(std::uint64_t index) const
    {
        return static_cast<double>(word(index) >> 11) * 0x1p-53;
    }

    //! Bits [first, first + out.size()).
    void bits(std::uint64_t first, span<bit> out) const;

    //! Values [first, first + out.size()) of CN(0, variance). The tail ends at probability 2^-41.
    void gaussian(std::uint64_t first, float variance, span<sample> out) const;

    //! The same for rows of \p length values: the rows \p first, first + \p stride, and so on.
    void gaussian_rows(
        std::uint64_t first, size_t stride, size_t length, float variance, span<sample> out) const
    {
        const size_t piece = stride == 1 ? out.size() : length;
        for (size_t done = 0; done < out.size(); done += piece) {
            gaussian(first * length + done * stride, variance, out.subspan(done, piece));
        }
    }

private:
    std::uint64_t d_key;
};

} // namespace gr::cooprelay::kernels
