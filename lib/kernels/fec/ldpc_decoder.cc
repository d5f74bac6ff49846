// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/fec/ldpc_decoder.h"
#include "kernels/require.h"

#include <algorithm>
#include <limits>

namespace gr::cooprelay::kernels {

using ldpc::llr8;

namespace {

const ldpc_matrix& checked_matrix(const ldpc_code::sptr& code, const ldpc_decoding& settings)
{
    require(code != nullptr, "the decoder needs a code");
    const ldpc_matrix& matrix = code->matrix();
    require(settings.iterations <= 10000, "there may be at most 10000 iterations");
    require(settings.window == 0 || matrix.position_layers > 0,
            "a sliding window needs a spatially coupled code");
    require(settings.window != 1, "a sliding window must hold at least 2 positions");
    require(settings.window == 0 || settings.rule == ldpc_rule::sum_product,
            "a sliding window needs the sum-product rule");
    return matrix;
}

float as_llr(llr8 value, float steps = ldpc::steps_per_llr)
{
    return static_cast<float>(value) / steps;
}

//! Within the range of 8 bits, so that the soft output has one range for all frames.
float as_llr(float value, float /*steps*/)
{
    return std::clamp(value, as_llr(std::numeric_limits<llr8>::min()), as_llr(ldpc::surest));
}

} // namespace

ldpc_decoder::ldpc_decoder(ldpc_code::sptr code, const ldpc_decoding& settings)
    : d_code(std::move(code)), d_settings(settings)
{
    const ldpc_matrix& matrix = checked_matrix(d_code, settings);
    d_info_runs = ldpc::runs_of(d_code->info_positions());
    d_sent_runs = ldpc::runs_of(d_code->sent_positions());
    if (settings.rule == ldpc_rule::min_sum) {
        d_min_sum.emplace(matrix, settings);
    } else {
        d_narrow.emplace(matrix, settings);
    }
}

void ldpc_decoder::decode(span<const float> llrs, const ldpc_results& results)
{
    const size_t length = d_code->coded_bits();
    const size_t frames = llrs.size() / length;
    const auto fits = [frames](const auto& result, size_t per_frame) {
        return result.empty() || result.size() == frames * per_frame;
    };
    require(llrs.size() == frames * length && fits(results.info, d_code->info_bits()) &&
                fits(results.codewords, length) && fits(results.posteriors, length) &&
                fits(results.valid, 1) && fits(results.iterations, 1),
            "the LLRs must fill whole frames");
    if (d_min_sum) {
        d_min_sum->decode(with_erasures(llrs), [&](size_t frame, const auto& outcome) {
            report(frame, outcome, results);
        });
    } else {
        decode_sum_product(with_erasures(llrs), results);
    }
}

span<const float> ldpc_decoder::with_erasures(span<const float> sent)
{
    const size_t length = d_code->columns();
    if (length == d_code->coded_bits()) {
        return sent;
    }
    d_unpunctured.resize(sent.size() / d_code->coded_bits() * length);
    const float* from = sent.data();
    for (size_t start = 0; start < d_unpunctured.size(); start += length) {
        for (const auto& [first, end] : d_sent_runs) {
            std::copy_n(from, end - first, &d_unpunctured[start + first]);
            from += end - first;
        }
    }
    return d_unpunctured;
}

void ldpc_decoder::decode_sum_product(span<const float> llrs, const ldpc_results& results)
{
    const size_t length = d_code->columns();
    const size_t frames = llrs.size() / length;
    d_retries.clear();
    d_retried_llrs.clear();
    for (size_t first = 0; first < frames; first += group()) {
        const size_t count = std::min(group(), frames - first);
        const auto outcomes = d_narrow->decode(llrs.subspan(first * length, count * length));
        for (size_t i = 0; i < count; ++i) {
            const auto& outcome = outcomes[i];
            if (outcome.sound_bits < length) {
                queue_retry(first + i, llrs.row(first + i, length), outcome);
            }
            report(first + i, outcome, results);
            if (!d_retries.empty() &&
                (d_retries.size() == d_wide->group() || first + i + 1 == frames)) {
                retry(results);
            }
        }
    }
}

void ldpc_decoder::queue_retry(size_t frame,
                               span<const float> llrs,
                               const ldpc::outcome<llr8>& outcome)
{
    if (!d_wide) {
        d_wide.emplace(d_code->matrix(), d_settings);
    }
    d_retried_llrs.insert(d_retried_llrs.end(), llrs.begin(), llrs.end());
    // A window takes one frame at a time, and nothing that comes later may change its decisions.
    d_retries.push_back({ frame, outcome.is_valid && d_settings.window == 0 });
    const auto sound = outcome.posteriors.first(outcome.sound_bits);
    d_decided.resize(sound.size());
    std::transform(
        sound.begin(), sound.end(), d_decided.begin(), [](llr8 value) { return as_llr(value); });
}

void ldpc_decoder::retry(const ldpc_results& results)
{
    const auto outcomes = d_wide->decode(d_retried_llrs, d_decided);
    for (size_t i = 0; i < outcomes.size(); ++i) {
        // Clipping also tames an LLR that is wrong and far too sure, so a codeword is kept.
        if (outcomes[i].is_valid || !d_retries[i].has_codeword) {
            report(d_retries[i].frame, outcomes[i], results);
        }
    }
    d_retries.clear();
    d_retried_llrs.clear();
}

template <typename Llr>
void ldpc_decoder::report(size_t frame,
                          const ldpc::outcome<Llr>& outcome,
                          const ldpc_results& results) const
{
    const auto values = outcome.posteriors;
    const auto fill = [=](auto result, size_t length, const auto& runs, const auto& convert) {
        if (!result.empty()) {
            auto* to = &result[frame * length];
            for (const auto& [first, end] : runs) {
                to = std::transform(values.begin() + first, values.begin() + end, to, convert);
            }
        }
    };
    const auto decide = [](Llr value) { return value < 0; };
    const size_t sent = d_code->coded_bits();
    fill(results.info, d_code->info_bits(), d_info_runs, decide);
    fill(results.codewords, sent, d_sent_runs, decide);
    if (outcome.is_valid && d_settings.early_stop) { // where further iterations would lead
        fill(results.posteriors, sent, d_sent_runs, [](Llr value) {
            return ldpc_certainty * static_cast<float>((value > 0) - (value < 0));
        });
    } else {
        const float steps = d_min_sum ? ldpc::min_sum_steps_per_llr : ldpc::steps_per_llr;
        fill(
            results.posteriors, sent, d_sent_runs, [=](Llr value) { return as_llr(value, steps); });
    }
    if (!results.valid.empty()) {
        results.valid[frame] = outcome.is_valid;
    }
    if (!results.iterations.empty()) {
        results.iterations[frame] = outcome.iterations;
    }
}

} // namespace gr::cooprelay::kernels
