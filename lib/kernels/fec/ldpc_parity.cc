// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/fec/ldpc_parity.h"

#include <algorithm>
#include <optional>
#include <set>

namespace gr::cooprelay::kernels::ldpc {

namespace {

using place = check_list::place;
using word = std::uint64_t;
//! A vector over GF(2). What lies past its end is 0.
using packed_bits = std::vector<word>;
constexpr size_t word_bits = 64;

constexpr size_t words_for(size_t bits) { return (bits + word_bits - 1) / word_bits; }

void flip(packed_bits& bits, size_t index)
{
    bits.resize(std::max(bits.size(), words_for(index + 1)));
    bits[index / word_bits] ^= word(1) << index % word_bits;
}

void add(const packed_bits& term, packed_bits& sum, size_t first_word = 0)
{
    const size_t words = term.size();
    sum.resize(std::max(sum.size(), words));
    for (size_t i = first_word; i < words; ++i) {
        sum[i] ^= term[i];
    }
}

template <typename Visit>
void for_each_one(span<const word> bits, const Visit& visit)
{
    for (size_t i = 0; i < bits.size(); ++i) {
        for (word rest = bits[i]; rest != 0; rest &= rest - 1) {
            visit(i * word_bits + __builtin_ctzll(rest));
        }
    }
}

slice sum_of(span<const place> places, span<const slice> bits)
{
    slice sum = 0;
    for (const place at : places) {
        sum ^= bits[at];
    }
    return sum;
}

//! Gaussian elimination on the first bits of vectors. Their further bits go along.
class echelon
{
public:
    explicit echelon(size_t bits) : d_words(words_for(bits)), d_starting_at(bits) {}

    //! Where the further bits begin.
    size_t words() const { return d_words; }

    //! Keep \p vector, and give the place of its first 1. If it depends on those before, what
    //! remains of it is its further bits.
    std::optional<size_t> take(packed_bits& vector)
    {
        for (size_t i = 0; i < std::min(d_words, vector.size()); ++i) {
            while (vector[i] != 0) {
                const size_t first = i * word_bits + __builtin_ctzll(vector[i]);
                if (d_starting_at[first].empty()) {
                    d_starting_at[first].swap(vector);
                    return first;
                }
                add(d_starting_at[first], vector, i);
            }
        }
        return {};
    }

    //! For each place, the further bits of the sum that has a 1 there and at no other start.
    std::vector<packed_bits> inverse() &&
    {
        for (size_t first = d_starting_at.size(); first-- > 0;) {
            packed_bits vector;
            vector.swap(d_starting_at[first]);
            if (!vector.empty()) {
                packed_bits further(&vector[d_words], vector.data() + vector.size());
                for_each_one(span<const word>(vector).first(d_words),
                             [&](size_t later) { add(d_starting_at[later], further); });
                d_starting_at[first].swap(further);
            }
        }
        return std::move(d_starting_at);
    }

private:
    size_t d_words;
    std::vector<packed_bits> d_starting_at;
};

//! For each bit that no step gives, the spare checks that it flips, itself or through the steps.
std::vector<packed_bits> find_effects(const triangle& order, size_t columns)
{
    std::vector<packed_bits> effects(columns);
    for (size_t check = 0; check < order.spare.size(); ++check) {
        for (const place at : order.spare[check]) {
            flip(effects[at], check);
        }
    }
    for (size_t step = order.steps.size(); step-- > 0;) {
        const packed_bits given = std::move(effects[order.steps[step][0]]);
        for (const place at : order.steps[step].subspan(1)) {
            add(given, effects[at]);
        }
    }
    return effects;
}

//! Give \p basis the guesses' effects, each marked with its guess. \returns the sets of guesses
//! that have no effect together.
std::vector<packed_bits>
take_guesses(const triangle& order, std::vector<packed_bits>& effects, echelon& basis)
{
    std::vector<packed_bits> idle;
    for (size_t guess = 0; guess < order.guessed.size(); ++guess) {
        packed_bits effect = std::move(effects[order.guessed[guess]]);
        flip(effect, basis.words() * word_bits + guess);
        if (!basis.take(effect)) {
            idle.emplace_back(&effect[basis.words()], effect.data() + effect.size());
        }
    }
    return idle;
}

//! The codewords, from column \p first on, that up to slice_frames sets of guesses lead to.
std::vector<packed_bits>
expand(const triangle& order, span<const packed_bits> guesses, size_t first, size_t columns)
{
    std::vector<slice> bits(columns);
    for (size_t frame = 0; frame < guesses.size(); ++frame) {
        for_each_one(guesses[frame],
                     [&](size_t guess) { bits[order.guessed[guess]] |= 1U << frame; });
    }
    order.substitute(bits);
    std::vector<packed_bits> codewords(guesses.size());
    for (size_t at = columns; at-- > first;) {
        const word frames = bits[at];
        for_each_one({ &frames, 1 }, [&](size_t frame) { flip(codewords[frame], at - first); });
    }
    return codewords;
}

} // namespace

triangle::triangle(const check_list& checks, std::vector<bool> is_unknown)
{
    std::vector<std::vector<std::uint32_t>> checks_on(is_unknown.size());
    std::vector<size_t> unknowns(checks.size());
    std::set<std::pair<size_t, size_t>> waiting; // checks, by how many unknown bits they have
    for (size_t check = 0; check < checks.size(); ++check) {
        for (const place at : checks[check]) {
            checks_on[at].push_back(check);
            unknowns[check] += static_cast<size_t>(is_unknown[at]);
        }
        waiting.emplace(unknowns[check], check);
    }
    const auto learn = [&](place at) {
        is_unknown[at] = false;
        for (const size_t check : checks_on[at]) {
            if (waiting.erase({ unknowns[check], check }) > 0) {
                waiting.emplace(--unknowns[check], check);
            }
        }
    };
    while (!waiting.empty()) {
        const auto [count, check] = *waiting.begin();
        std::vector<place> places(checks[check].begin(), checks[check].end());
        // The unknown bit in the most checks comes first: to guess it helps the most.
        const auto worth = [&](place at) { return is_unknown[at] ? checks_on[at].size() : 0; };
        std::iter_swap(places.begin(),
                       std::max_element(places.begin(), places.end(), [&](place a, place b) {
                           return worth(a) < worth(b);
                       }));
        if (count > 1) {
            guessed.push_back(places[0]);
        } else {
            waiting.erase(waiting.begin());
            (count == 1 ? steps : spare).append(places);
        }
        if (count > 0) {
            learn(places[0]);
        }
        steps_before_guess = guessed.empty() ? steps.size() : steps_before_guess;
    }
    for (size_t at = 0; at < is_unknown.size(); ++at) {
        if (is_unknown[at]) { // no check covers it
            guessed.push_back(at);
        }
    }
}

void triangle::substitute(span<slice> bits, size_t first) const
{
    for (size_t step = first; step < steps.size(); ++step) {
        bits[steps[step][0]] = sum_of(steps[step].subspan(1), bits);
    }
}

std::vector<bool> find_parity(const check_list& checks, size_t columns)
{
    // Most codes have their parity at the end, so start from there and mend the difference.
    const size_t first = columns - std::min(checks.size(), columns);
    std::vector<bool> is_parity(first, false);
    is_parity.resize(columns, true);
    const triangle order(checks, is_parity);
    std::vector<packed_bits> idle;
    {
        auto effects = find_effects(order, columns);
        echelon basis(order.spare.size());
        idle = take_guesses(order, effects, basis);
        for (size_t at = first, missing = idle.size(); at-- > 0 && missing > 0;) {
            packed_bits effect = std::move(effects[at]);
            is_parity[at] = basis.take(effect).has_value();
            missing -= static_cast<size_t>(is_parity[at]);
        }
    }
    // A column depends on later ones just if a codeword starts at it.
    echelon codewords(columns - first);
    for (size_t done = 0; done < idle.size(); done += slice_frames) {
        const auto some =
            span<const packed_bits>(idle).subspan(done, std::min(slice_frames, idle.size() - done));
        for (packed_bits& codeword : expand(order, some, first, columns)) {
            if (const auto start = codewords.take(codeword)) {
                is_parity[first + *start] = false;
            }
        }
    }
    return is_parity;
}

parity_solver::parity_solver(const check_list& checks, const std::vector<bool>& is_parity)
    : d_triangle(checks, is_parity)
{
    auto effects = find_effects(d_triangle, is_parity.size());
    echelon basis(d_triangle.spare.size());
    take_guesses(d_triangle, effects, basis);
    d_corrections = std::move(basis).inverse();
}

void parity_solver::solve(span<slice> bits) const
{
    d_triangle.substitute(bits);
    std::vector<slice> guesses(d_triangle.guessed.size());
    for (size_t check = 0; check < d_corrections.size(); ++check) {
        if (const slice failing = sum_of(d_triangle.spare[check], bits); failing != 0) {
            for_each_one(d_corrections[check], [&](size_t guess) { guesses[guess] ^= failing; });
        }
    }
    for (size_t guess = 0; guess < guesses.size(); ++guess) {
        bits[d_triangle.guessed[guess]] = guesses[guess];
    }
    d_triangle.substitute(bits, d_triangle.steps_before_guess);
}

} // namespace gr::cooprelay::kernels::ldpc
