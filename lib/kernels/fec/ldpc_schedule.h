// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/fec/ldpc_layers.h"

#include <algorithm>
#include <hwy/aligned_allocator.h>

namespace gr::cooprelay::kernels::ldpc {

//! Aligned for any vector.
template <typename Llr>
hwy::AlignedFreeUniquePtr<Llr[]> zeros(size_t size)
{
    auto memory = hwy::AllocateAligned<Llr>(size);
    if (!memory) {
        throw std::bad_alloc();
    }
    std::fill_n(memory.get(), size, 0);
    return memory;
}

template <typename Llr>
struct outcome {
    span<const Llr> posteriors;
    bool is_valid = false;
    size_t iterations = 0;
    //! The bits that were decided before the range of 8 bits showed any harm.
    size_t sound_bits = 0;
};

//! The passes over the layers for one group of frames, all at once or through a sliding window.
template <typename Llr>
class schedule
{
public:
    //! \p matrix must outlive it.
    schedule(const ldpc_matrix& matrix, const ldpc_decoding& settings);

    //! How many frames it takes to fill the lanes.
    size_t group() const { return d_group; }

    /*!
     * From 1 to group() frames. The outcomes last until the next call.
     * A sliding window gives out the posteriors in \p decided in place of its own first ones.
     */
    span<const outcome<Llr>> decode(span<const float> llrs, span<const Llr> decided = {});

private:
    void decode_together();
    void decode_sliding(span<const Llr> decided);
    void load_columns(const Llr* from);
    void read_columns(size_t frame, size_t first, size_t end);

    // Signs of harm, which only 8 bits show.
    std::uint64_t short_of_range(std::uint64_t failing, layer_range layers) const;
    bool overrules_input(size_t frame, size_t first, size_t end) const;

    const ldpc_matrix* d_matrix;
    ldpc_decoding d_settings;
    size_t d_length;
    size_t d_group;

    hwy::AlignedFreeUniquePtr<Llr[]> d_memory;
    span<Llr> d_all_messages;
    std::vector<Llr*> d_messages;
    std::vector<column<Llr>> d_columns;
    workspace<Llr> d_work{};
    std::vector<Llr> d_inputs;     //!< [frame][bit]
    std::vector<Llr> d_posteriors; //!< [frame][bit]
    std::vector<outcome<Llr>> d_outcomes;
};

} // namespace gr::cooprelay::kernels::ldpc
