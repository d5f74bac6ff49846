// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/span.h>
#include <memory>
#include <vector>

namespace gr::cooprelay {

//! A permutation block of a parity-check matrix. Its row r has its 1 at (r + shift) mod lifting.
struct circulant {
    std::uint32_t column = 0; //!< in blocks
    std::uint32_t shift = 0;
};

//! A quasi-cyclic parity-check matrix. With a lifting of 1 it is any sparse matrix.
struct ldpc_matrix {
    size_t lifting = 1;
    size_t columns = 0;                         //!< in blocks
    std::vector<std::vector<circulant>> layers; //!< each row of blocks, by rising column
    //! The blocks in one position of a spatially coupled chain, or 0 if there is no chain.
    size_t position_layers = 0;
    size_t position_columns = 0;
    std::vector<std::uint32_t> punctured = {}; //!< the columns of blocks that are not sent, rising
};

/*!
 * The code of a parity-check matrix of any rank, with its systematic encoder.
 *
 * It never changes, so blocks and threads share one. The encoder works from the sparse matrix.
 */
class ldpc_code
{
public:
    using sptr = std::shared_ptr<ldpc_code>;
    static constexpr size_t max_side = 1 << 16;                //!< rows or columns of the matrix
    static constexpr size_t max_entries = max_side * max_side; //!< rows times columns
    static constexpr size_t max_row_weight = 512;

    explicit ldpc_code(ldpc_matrix matrix);

    const ldpc_matrix& matrix() const { return d_matrix; }
    size_t columns() const { return d_matrix.columns * d_matrix.lifting; }
    //! The bits that are sent: all columns but the punctured ones.
    size_t coded_bits() const { return d_sent_positions.size(); }
    size_t info_bits() const { return d_info_positions.size(); }
    size_t rank() const { return columns() - info_bits(); }
    //! The columns that hold the information bits: as early as the matrix allows.
    const std::vector<std::uint32_t>& info_positions() const { return d_info_positions; }
    //! The column of each coded bit.
    const std::vector<std::uint32_t>& sent_positions() const { return d_sent_positions; }

    //! Any whole number of frames.
    void encode(span<const bit> info, span<bit> codewords) const;

private:
    struct encoder;

    ldpc_matrix d_matrix;
    std::vector<std::uint32_t> d_info_positions;
    std::vector<std::uint32_t> d_sent_positions;
    std::shared_ptr<const encoder> d_encoder;
};

//! What a check tells its bits. `min_sum` is faster on many frames, and makes more errors.
enum class ldpc_rule { sum_product, min_sum };

struct ldpc_decoding {
    size_t iterations = 25; //!< the most passes over the layers, for each place of the window
    bool early_stop = true; //!< stop once the checks hold
    size_t window = 0;      //!< positions in the sliding window, or 0 to decode all at once
    ldpc_rule rule = ldpc_rule::sum_product;
};

} // namespace gr::cooprelay
