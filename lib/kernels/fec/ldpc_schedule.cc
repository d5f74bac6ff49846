// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/fec/ldpc_schedule.h"

#include <algorithm>
#include <hwy/base.h>

namespace gr::cooprelay::kernels::ldpc {

namespace {

template <typename Llr>
size_t frames_together(size_t lifting, const ldpc_decoding& settings)
{
    if (settings.window > 0) {
        return 1;
    }
    // Without early stop no frame waits for another, so they may share partly filled vectors.
    const auto padded = [=](size_t frames) {
        return hwy::RoundUpTo(lifting * frames, vector_lanes<Llr>);
    };
    const size_t fitting = std::max<size_t>(vector_lanes<Llr> / lifting, 1);
    const bool gains = padded(fast_weave) < fast_weave * padded(1);
    return fitting == 1 && !settings.early_stop && gains ? fast_weave : fitting;
}

} // namespace

template <typename Llr>
schedule<Llr>::schedule(const ldpc_matrix& matrix, const ldpc_decoding& settings)
    : d_matrix(&matrix),
      d_settings(settings),
      d_length(matrix.columns * matrix.lifting),
      d_group(frames_together<Llr>(matrix.lifting, settings)),
      d_inputs(d_group * d_length),
      d_posteriors(d_inputs.size()),
      d_outcomes(d_group)
{
    const size_t row = hwy::RoundUpTo(matrix.lifting * d_group, vector_lanes<Llr>);
    size_t circulants = 0;
    for (const auto& layer : matrix.layers) {
        circulants += layer.size();
    }
    d_memory = zeros<Llr>((circulants + 4 * matrix.columns) * row);
    Llr* next = d_memory.get();
    d_all_messages = { next, circulants * row };
    for (const auto& layer : matrix.layers) {
        d_messages.push_back(next);
        next += layer.size() * row;
    }
    for (; d_columns.size() < matrix.columns; next += 4 * row) {
        d_columns.push_back({ next, next + 2 * row, 0 });
    }
}

template <typename Llr>
span<const outcome<Llr>> schedule<Llr>::decode(span<const float> llrs, span<const Llr> decided)
{
    d_work = { d_matrix, llrs.size() / d_length, d_columns.data(), d_messages.data() };
    quantise(llrs, d_inputs);
    load_columns(d_inputs.data());
    std::fill(d_all_messages.begin(), d_all_messages.end(), Llr{});
    if (d_settings.window == 0) {
        decode_together();
    } else {
        decode_sliding(decided);
    }
    return { d_outcomes.data(), d_work.frames };
}

template <typename Llr>
void schedule<Llr>::decode_together()
{
    const layer_range all = { 0, d_messages.size() };
    std::uint64_t open = ~std::uint64_t(0) >> (64 - d_work.frames);
    for (size_t passes = 0;; ++passes) {
        const bool is_last = passes == d_settings.iterations;
        if (is_last || d_settings.early_stop) {
            const std::uint64_t failing = failing_frames(d_work, all);
            const std::uint64_t finished = is_last ? open : open & ~failing;
            const std::uint64_t harmed = short_of_range(finished & failing, all);
            for (size_t frame = 0; frame < d_work.frames; ++frame) {
                if (finished >> frame & 1) {
                    read_columns(frame, 0, d_columns.size());
                    const bool is_harmed =
                        (harmed >> frame & 1) || overrules_input(frame, 0, d_columns.size());
                    d_outcomes[frame] = { span<const Llr>(d_posteriors).row(frame, d_length),
                                          !(failing >> frame & 1),
                                          passes,
                                          is_harmed ? 0 : d_length };
                }
            }
            open &= ~finished;
            if (open == 0) {
                return;
            }
        }
        update(d_work, all);
    }
}

// The window's first position is decided for good before the window moves on.
template <typename Llr>
void schedule<Llr>::decode_sliding(span<const Llr> decided)
{
    const ldpc_matrix& matrix = *d_matrix;
    const size_t layers = matrix.layers.size();
    const size_t step = matrix.position_layers;
    const size_t height = std::min(d_settings.window, layers) * step;
    size_t total = 0;
    size_t sound_bits = d_length;
    for (size_t first = 0, done = 0; done < matrix.columns; first += step) {
        const layer_range window = { first, std::min(first + height, layers) };
        const bool is_last = window.end == layers;
        // A position's bits take part in its own checks and in those of the next.
        const layer_range target = { first, is_last ? layers : first + 2 * step };
        size_t passes = 0;
        for (; passes < d_settings.iterations; ++passes, ++total) {
            if (d_settings.early_stop && failing_frames(d_work, target) == 0) {
                break;
            }
            update(d_work, window);
        }
        const size_t end = is_last ? matrix.columns : done + matrix.position_columns;
        read_columns(0, done, end);
        const std::uint64_t failing =
            passes == d_settings.iterations ? failing_frames(d_work, target) : 0;
        if (short_of_range(failing, target) != 0 || overrules_input(0, done, end)) {
            sound_bits = std::min(sound_bits, done * matrix.lifting);
        }
        done = end;
    }
    std::copy(decided.begin(), decided.end(), d_posteriors.begin());
    // To check the decisions that were given out, not later thoughts on them.
    load_columns(d_posteriors.data());
    d_outcomes[0] = { d_posteriors, failing_frames(d_work, { 0, layers }) == 0, total, sound_bits };
}

template <typename Llr>
void schedule<Llr>::load_columns(const Llr* from)
{
    const size_t lifting = d_matrix->lifting;
    const size_t frames = d_work.frames;
    for (auto& column : d_columns) {
        Llr* to = column.values;
        weave(from, d_length, frames, { to, lifting * frames });
        std::copy_n(to, lifting * frames, to + lifting * frames);
        column.rotation = 0;
        from += lifting;
    }
}

template <typename Llr>
void schedule<Llr>::read_columns(size_t frame, size_t first, size_t end)
{
    const size_t lifting = d_matrix->lifting;
    const size_t frames = d_work.frames;
    Llr* to = &d_posteriors[frame * d_length + first * lifting];
    for (const auto& column : span<column<Llr>>(d_columns).subspan(first, end - first)) {
        const Llr* from = column.values + (lifting - column.rotation) * frames;
        unweave(from, frames, frame, { to, lifting });
        to += lifting;
    }
}

template <typename Llr>
std::uint64_t schedule<Llr>::short_of_range([[maybe_unused]] std::uint64_t failing,
                                            [[maybe_unused]] layer_range layers) const
{
    if constexpr (std::is_same_v<Llr, llr8>) {
        return failing == 0 ? 0 : failing & frames_short_of_range(d_work, layers);
    } else {
        return 0;
    }
}

template <typename Llr>
bool schedule<Llr>::overrules_input(size_t frame, size_t first, size_t end) const
{
    const size_t at = frame * d_length + first * d_matrix->lifting;
    const size_t count = (end - first) * d_matrix->lifting;
    if constexpr (std::is_same_v<Llr, llr8>) {
        return overrules_clipped_input({ &d_inputs[at], count }, { &d_posteriors[at], count });
    }
    return false;
}

template class schedule<llr8>;
template class schedule<float>;

} // namespace gr::cooprelay::kernels::ldpc
