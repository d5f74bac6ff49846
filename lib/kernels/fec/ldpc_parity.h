// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Encoding from the sparse matrix itself, by Richardson and Urbanke's approximate triangulation.

#include "kernels/fec/ldpc_checks.h"

namespace gr::cooprelay::kernels::ldpc {

//! One position of several frames, a bit for each.
using slice = std::uint16_t;
constexpr size_t slice_frames = 16;

//! For each of the \p columns, whether it is independent of all later ones: a parity bit.
std::vector<bool> find_parity(const check_list& checks, size_t columns);

//! An order in which each check gives one unknown bit, once a few others have been guessed.
struct triangle {
    triangle(const check_list& checks, std::vector<bool> is_unknown);

    //! Work out the bits of the steps from \p first on.
    void substitute(span<slice> bits, size_t first = 0) const;

    check_list steps; //!< each has the bit that it gives in its first place
    check_list spare; //!< the other checks, which tell whether the guesses were right
    std::vector<check_list::place> guessed;
    size_t steps_before_guess = 0;
};

//! Its only dense part is square in the guesses: none for a staircase, 5% of a random code's bits.
class parity_solver
{
public:
    //! \p is_parity must come from find_parity().
    parity_solver(const check_list& checks, const std::vector<bool>& is_parity);

    //! Fill in the parity bits, which must be 0 so far.
    void solve(span<slice> bits) const;

private:
    triangle d_triangle;
    //! For each spare check, the guesses to flip if it fails, packed.
    std::vector<std::vector<std::uint64_t>> d_corrections;
};

} // namespace gr::cooprelay::kernels::ldpc
