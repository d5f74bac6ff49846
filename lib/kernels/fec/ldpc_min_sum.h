// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/fec/ldpc_checks.h"
#include "kernels/fec/ldpc_schedule.h"

#include <functional>

namespace gr::cooprelay::kernels::ldpc {

//! Fewer than sum-product's, for more range: compressed messages cannot make up for saturation.
constexpr float min_sum_steps_per_llr = 6;

/*!
 * Layered offset min-sum on 8 bits, with a frame in each lane of a vector.
 *
 * A check keeps its two smallest sizes, and two bits for each of its bits, in place of its
 * messages. A frame that ends gives its lane to the next at once, so none waits for a slow one.
 */
class min_sum
{
public:
    //! The frames of the widest vector.
    static constexpr size_t group = vector_bytes;
    //! The outcome lasts for the call.
    using reporter = std::function<void(size_t frame, const outcome<llr8>&)>;

    min_sum(const ldpc_matrix& matrix, const ldpc_decoding& settings);

    //! Any whole number of frames. Each is reported after its LLRs were read, in no fixed order.
    void decode(span<const float> llrs, const reporter& report);

    //! The vectors are those of the instruction set in use.
    struct memory {
        check_list checks;
        std::vector<run> equal_weights; //!< of checks
        size_t length = 0;              //!< of a frame, padded to whole vectors
        llr8* posteriors = nullptr;     //!< [bit][lane]
        llr8* sizes = nullptr;          //!< [check][smallest, next][lane]
        std::uint8_t* marks = nullptr;  //!< [edge][is negative, gets the next][lane, packed]
        llr8* passing = nullptr;        //!< [frame][bit], on their way into or out of a lane
    };

private:
    ldpc_decoding d_settings;
    size_t d_length;
    hwy::AlignedFreeUniquePtr<llr8[]> d_bytes;
    memory d_memory;
};

} // namespace gr::cooprelay::kernels::ldpc
