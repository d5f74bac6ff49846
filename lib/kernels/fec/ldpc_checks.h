// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/ldpc_code.h>

namespace gr::cooprelay::kernels::ldpc {

//! A parity-check matrix with its circulants written out: for each check, the bits that it covers.
class check_list
{
public:
    using place = std::uint16_t; //!< a column of the matrix
    static_assert(ldpc_code::max_side - 1 == place(-1));

    check_list() = default;
    //! In the order of the rows, without those that are all zeros.
    explicit check_list(const ldpc_matrix& matrix)
    {
        const size_t size = matrix.lifting;
        for (const auto& layer : matrix.layers) {
            for (size_t row = 0; row < size && !layer.empty(); ++row) {
                for (const circulant& block : layer) {
                    d_places.push_back(block.column * size + (row + block.shift) % size);
                }
                d_starts.push_back(d_places.size());
            }
        }
    }

    void append(span<const place> check)
    {
        d_places.insert(d_places.end(), check.begin(), check.end());
        d_starts.push_back(d_places.size());
    }

    size_t size() const { return d_starts.size() - 1; }
    size_t edges() const { return d_places.size(); }
    span<const place> operator[](size_t check) const
    {
        return { d_places.data() + d_starts[check], d_starts[check + 1] - d_starts[check] };
    }

private:
    std::vector<place> d_places;
    std::vector<std::uint32_t> d_starts = { 0 };
};

//! Adjacent positions in a frame.
struct run {
    size_t first;
    size_t end;
};

inline std::vector<run> runs_of(span<const std::uint32_t> rising_positions)
{
    std::vector<run> runs;
    for (const size_t at : rising_positions) {
        if (runs.empty() || runs.back().end != at) {
            runs.push_back({ at, at });
        }
        ++runs.back().end;
    }
    return runs;
}

} // namespace gr::cooprelay::kernels::ldpc
