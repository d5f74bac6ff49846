// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/fec/ldpc_parity.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/ldpc_code.h>

#include <algorithm>
#include <functional>

namespace gr::cooprelay {

using kernels::ldpc::slice;
using kernels::ldpc::slice_frames;

namespace {

void check(const ldpc_matrix& matrix)
{
    const size_t most_blocks = ldpc_code::max_side / std::max<size_t>(matrix.lifting, 1);
    require(matrix.lifting >= 1 && matrix.columns >= 1 && matrix.columns <= most_blocks &&
                !matrix.layers.empty() && matrix.layers.size() <= most_blocks,
            "a parity-check matrix must have 1 to 65536 rows and columns");
    for (const auto& layer : matrix.layers) {
        require(layer.size() <= ldpc_code::max_row_weight, "a check may cover at most 512 bits");
        for (size_t i = 0; i < layer.size(); ++i) {
            require(layer[i].column < matrix.columns && layer[i].shift < matrix.lifting,
                    "a circulant lies outside the matrix");
            require(i == 0 || layer[i].column > layer[i - 1].column,
                    "a layer's circulants must come by rising column");
        }
    }
    if (matrix.position_layers > 0 || matrix.position_columns > 0) {
        require(matrix.position_layers > 0 && matrix.position_columns > 0 &&
                    matrix.layers.size() % matrix.position_layers == 0 &&
                    matrix.columns % matrix.position_columns == 0,
                "a coupled matrix must consist of whole positions");
    }
    const auto& unsent = matrix.punctured;
    require(std::adjacent_find(unsent.begin(), unsent.end(), std::greater_equal<>()) ==
                    unsent.end() &&
                (unsent.empty() || unsent.back() < matrix.columns),
            "the punctured columns must rise, and lie within the matrix");
    require(unsent.size() < matrix.columns, "every column is punctured, so nothing would be sent");
}

} // namespace

struct ldpc_code::encoder {
    kernels::ldpc::parity_solver solver;
    std::vector<kernels::ldpc::run> info;
    std::vector<kernels::ldpc::run> sent;
};

ldpc_code::ldpc_code(ldpc_matrix matrix) : d_matrix(std::move(matrix))
{
    check(d_matrix);
    const kernels::ldpc::check_list checks(d_matrix);
    const std::vector<bool> is_parity = kernels::ldpc::find_parity(checks, columns());
    const auto& unsent = d_matrix.punctured;
    for (size_t at = 0; at < columns(); ++at) {
        if (!is_parity[at]) {
            d_info_positions.push_back(at);
        }
        if (!std::binary_search(unsent.begin(), unsent.end(), at / d_matrix.lifting)) {
            d_sent_positions.push_back(at);
        }
    }
    require(info_bits() > 0, "the checks leave no information bits");
    require(info_bits() <= coded_bits(), "the puncturing leaves fewer bits than the information");
    d_encoder = std::make_shared<encoder>(encoder{ { checks, is_parity },
                                                   kernels::ldpc::runs_of(d_info_positions),
                                                   kernels::ldpc::runs_of(d_sent_positions) });
}

void ldpc_code::encode(span<const bit> info, span<bit> codewords) const
{
    const size_t frames = info.size() / info_bits();
    require(info.size() == frames * info_bits() && codewords.size() == frames * coded_bits(),
            "the bits must fill whole frames");
    std::vector<slice> bits;
    const bit* from = info.data();
    bit* to = codewords.data();
    for (size_t done = 0; done < frames; done += slice_frames) {
        const size_t count = std::min(slice_frames, frames - done);
        bits.assign(columns(), 0);
        slice* const all = bits.data();
        for (size_t frame = 0; frame < count; ++frame) {
            const auto own = static_cast<slice>(1U << frame);
            for (const auto& [first, end] : d_encoder->info) {
                std::transform(all + first, all + end, from, all + first, [own](slice rest, bit b) {
                    return static_cast<slice>(rest | (b & 1) * own);
                });
                from += end - first;
            }
        }
        d_encoder->solver.solve(bits);
        for (size_t frame = 0; frame < count; ++frame) {
            const auto own = static_cast<slice>(1U << frame);
            for (const auto& [first, end] : d_encoder->sent) {
                to = std::transform(
                    all + first, all + end, to, [own](slice each) { return (each & own) != 0; });
            }
        }
    }
}

} // namespace gr::cooprelay
