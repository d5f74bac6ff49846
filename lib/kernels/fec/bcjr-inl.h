// SPDX-License-Identifier: GPL-3.0-or-later

// The BCJR recursions, with one frame in each lane. Highway includes this file once per target.

#if defined(COOPRELAY_BCJR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COOPRELAY_BCJR_INL_H
#undef COOPRELAY_BCJR_INL_H
#else
#define COOPRELAY_BCJR_INL_H
#endif

#include "kernels/fec/bcjr_job.h"
#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

/*!
 * Decodes the frames of a group that one vector holds.
 *
 * A metric is a log-probability. A bit adds 0 to a path that agrees with its LLR and -|LLR| to one
 * that does not, so a certain bit costs the likely paths no precision.
 */
template <typename Arithmetic, typename Shape>
class recursions
{
    using value = typename Arithmetic::value;
    using D = typename Arithmetic::tag;
    using vector = hn::Vec<D>;
    static constexpr size_t lanes = hn::MaxLanes(D());
    static constexpr value unreachable = Arithmetic::unreachable;
    static constexpr size_t outputs = Shape::outputs;
    static constexpr size_t labels = size_t{ 1 } << outputs; //!< for each value of the input

public:
    recursions(const Shape& shape, const bcjr_job& job, size_t first_frame)
        : d_shape(shape),
          d_job(job),
          d_first(first_frame),
          d_llrs(reinterpret_cast<value*>(job.scratch))
    {
    }

    //! Only each window's first forward metrics are kept. Finding the rest again stays in cache.
    void run() const
    {
        const size_t size = d_shape.states() * lanes;
        value* beta = llrs(d_job.steps);
        value* earlier_beta = beta + size;
        value* const window = earlier_beta + size;
        value* const checkpoints = window + (bcjr_window + 1) * size;
        const size_t last = (d_job.steps - 1) / bcjr_window;

        start(checkpoints, unreachable);
        for (size_t w = 0; w < last; ++w) {
            read(w * bcjr_window, bcjr_window);
            forward(w * bcjr_window, bcjr_window, checkpoints + w * size, window);
            normalise(window + bcjr_window * size, checkpoints + (w + 1) * size);
        }
        read(last * bcjr_window, d_job.steps - last * bcjr_window);
        start(beta, d_job.steps > d_job.info_bits ? unreachable : 0);
        for (size_t w = last + 1; w-- > 0;) {
            const size_t first = w * bcjr_window;
            const size_t count = std::min(bcjr_window, d_job.steps - first);
            forward(first, count - 1, checkpoints + w * size, window);
            for (size_t i = count; i-- > 0;) {
                const value* alpha = i > 0 ? window + i * size : checkpoints + w * size;
                backward(first + i, alpha, beta, earlier_beta);
                std::swap(beta, earlier_beta);
            }
            normalise(beta, beta);
            write(first, count);
        }
    }

private:
    //! What one step's soft inputs add to a path, by the value of a bit or of a label.
    struct step_metrics {
        vector output[outputs][2];
        vector input[2];
        vector all_outputs[labels];
        HWY_ALIGN value branch[2 * labels * lanes]; //!< not vectors, which GCC would copy twice
    };

    static HWY_INLINE vector load(const value* metrics, size_t state)
    {
        return hn::Load(D(), metrics + state * lanes);
    }
    static HWY_INLINE void store(vector metric, value* metrics, size_t state)
    {
        hn::Store(metric, D(), metrics + state * lanes);
    }

    static HWY_INLINE vector plus(vector a, vector b) { return Arithmetic::plus(a, b); }
    static HWY_INLINE vector either(vector a, vector b) { return Arithmetic::either(a, b); }

    //! A step's LLRs: of its outputs, then of its input. Extrinsic ones replace them at last.
    HWY_INLINE value* llrs(size_t step) const { return d_llrs + step * (outputs + 1) * lanes; }

    //! Call body(tag, its floats in the port or null, its LLRs here) for each bit of some steps.
    template <typename Row, typename Body>
    HWY_INLINE void for_each_bit(
        span<Row> coded, span<Row> info, size_t first, size_t count, const Body& body) const
    {
        const hn::CappedTag<float, lanes> d;
        const auto visit = [&](span<Row> port, size_t row, value* values) HWY_ATTR {
            for (size_t lane = 0; lane < lanes; lane += hn::Lanes(d)) {
                body(d,
                     row < port.size() ? port[row].frame + d_first + lane : nullptr,
                     values + lane);
            }
        };
        for (size_t step = first; step < first + count; ++step) {
            for (size_t j = 0; j < outputs; ++j) {
                visit(coded, d_job.positions[step * outputs + j], llrs(step) + j * lanes);
            }
            visit(info, step, llrs(step) + outputs * lanes);
        }
    }

    HWY_INLINE void read(size_t first, size_t count) const
    {
        const auto convert = [](auto d, const float* from, value* to) HWY_ATTR {
            if (from) {
                Arithmetic::from_llrs(d, hn::Load(d, from), to);
            } else {
                std::fill_n(to, hn::Lanes(d), 0);
            }
        };
        for_each_bit(d_job.ports.coded, d_job.ports.prior, first, count, convert);
    }

    HWY_INLINE void write(size_t first, size_t count) const
    {
        const auto convert = [](auto d, float* to, const value* from) HWY_ATTR {
            if (to) {
                hn::Store(Arithmetic::to_llrs(d, from), d, to);
            }
        };
        const auto& ports = d_job.ports;
        for_each_bit(ports.coded_extrinsic, ports.info_extrinsic, first, count, convert);
    }

    //! The metrics of a 0 and of a 1.
    static HWY_INLINE void split(vector llr, vector (&metrics)[2])
    {
        metrics[0] = hn::Min(llr, hn::Zero(D()));
        metrics[1] = hn::Sub(metrics[0], llr);
    }

    //! \p metric plus those of the outputs in \p label from \p first on, except \p skipped.
    HWY_INLINE vector add_outputs(
        vector metric, const step_metrics& step, size_t label, size_t first, size_t skipped) const
    {
        for (size_t j = first; j < outputs; ++j) {
            if (j != skipped) {
                metric = plus(metric, step.output[j][label >> j & 1]);
            }
        }
        return metric;
    }

    HWY_INLINE vector add_prior(vector metric, const step_metrics& step, size_t input) const
    {
        return Shape::takes_priors ? plus(metric, step.input[input]) : metric;
    }

    HWY_INLINE void measure(size_t step, step_metrics& metrics) const
    {
        for (size_t j = 0; j < outputs; ++j) {
            split(load(llrs(step), j), metrics.output[j]);
        }
        split(load(llrs(step), outputs), metrics.input);
#pragma GCC unroll 16
        for (size_t label = 0; label < labels; ++label) {
            const vector sum = add_outputs(metrics.output[0][label & 1], metrics, label, 1, 0);
            metrics.all_outputs[label] = sum;
            store(add_prior(sum, metrics, 0), metrics.branch, label);
            store(add_prior(sum, metrics, 1), metrics.branch, labels + label);
        }
    }

    void start(value* metrics, value other_states) const
    {
        for (size_t state = 0; state < d_shape.states(); ++state) {
            store(hn::Set(D(), state == 0 ? 0 : other_states), metrics, state);
        }
    }

    HWY_INLINE void normalise(const value* from, value* to) const
    {
        vector best = load(from, 0);
        for (size_t state = 1; state < d_shape.states(); ++state) {
            best = hn::Max(best, load(from, state));
        }
        for (size_t state = 0; state < d_shape.states(); ++state) {
            store(Arithmetic::minus(load(from, state), best), to, state);
        }
    }

    //! Leaves the metrics after i steps in entry i of the window.
    HWY_NOINLINE void forward(size_t first, size_t count, const value* from, value* window) const
    {
        const Shape shape = d_shape; // a copy that no store can alias
        const size_t states = shape.states();
        for (size_t i = 0; i < count; ++i) {
            step_metrics metrics;
            measure(first + i, metrics);
            value* const to = window + (i + 1) * states * lanes;
            shape.for_each_kind([&](const auto& kind, auto butterflies) HWY_ATTR {
                const vector even_0 = load(metrics.branch, kind[0]);
                const vector odd_0 = load(metrics.branch, kind[1]);
                const vector even_1 = load(metrics.branch, kind[2]);
                const vector odd_1 = load(metrics.branch, kind[3]);

                for (const size_t j : butterflies) {
                    const vector even = load(from, 2 * j);
                    const vector odd = load(from, 2 * j + 1);
                    store(either(plus(even, even_0), plus(odd, odd_0)), to, j);
                    store(either(plus(even, even_1), plus(odd, odd_1)), to, states / 2 + j);
                }
            });
            from = to;
        }
    }

    HWY_INLINE void backward(size_t step, const value* alpha, const value* beta, value* to) const
    {
        const Shape shape = d_shape;
        const size_t states = shape.states();
        step_metrics metrics;
        measure(step, metrics);
        HWY_ALIGN value paths[2 * labels * lanes]; // by label, without this step's own metric
#pragma GCC unroll 32
        for (size_t label = 0; label < 2 * labels; ++label) {
            store(hn::Set(D(), unreachable), paths, label);
        }
        shape.for_each_kind([&](const auto& kind, auto butterflies) HWY_ATTR {
            const vector even_0 = load(metrics.branch, kind[0]);
            const vector odd_0 = load(metrics.branch, kind[1]);
            const vector even_1 = load(metrics.branch, kind[2]);
            const vector odd_1 = load(metrics.branch, kind[3]);

            vector best[4] = {};
            for (size_t member = 0; member < butterflies.size(); ++member) {
                const size_t j = butterflies[member];
                const vector after_0 = load(beta, j);
                const vector after_1 = load(beta, states / 2 + j);
                store(either(plus(after_0, even_0), plus(after_1, even_1)), to, 2 * j);
                store(either(plus(after_0, odd_0), plus(after_1, odd_1)), to, 2 * j + 1);
#pragma GCC unroll 4
                for (size_t k = 0; k < 4; ++k) {
                    const vector path = plus(load(alpha, 2 * j + k % 2), k < 2 ? after_0 : after_1);
                    best[k] = member == 0 ? path : either(best[k], path);
                }
            }
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; ++k) {
                store(either(load(paths, kind[k]), best[k]), paths, kind[k]);
            }
        });
        if (step < d_job.ports.info_extrinsic.size()) {
            write_info(step, metrics, paths);
        }
        if (!d_job.ports.coded_extrinsic.empty()) {
            write_coded(step, metrics, paths);
        }
    }

    HWY_INLINE void write_info(size_t step, const step_metrics& metrics, const value* paths) const
    {
        vector zero = plus(load(paths, 0), metrics.all_outputs[0]);
        vector one = plus(load(paths, labels), metrics.all_outputs[0]);
        for (size_t label = 1; label < labels; ++label) {
            zero = either(zero, plus(load(paths, label), metrics.all_outputs[label]));
            one = either(one, plus(load(paths, labels + label), metrics.all_outputs[label]));
        }
        store(Arithmetic::minus(zero, one), llrs(step), outputs);
    }

    HWY_INLINE void write_coded(size_t step, const step_metrics& metrics, const value* paths) const
    {
        vector by_outputs[labels];
#pragma GCC unroll 16
        for (size_t label = 0; label < labels; ++label) {
            by_outputs[label] = either(add_prior(load(paths, label), metrics, 0),
                                       add_prior(load(paths, labels + label), metrics, 1));
        }
#pragma GCC unroll 4
        for (size_t j = 0; j < outputs; ++j) {
            const size_t own = size_t{ 1 } << j;
            vector zero = add_outputs(by_outputs[0], metrics, 0, 0, j);
            vector one = add_outputs(by_outputs[own], metrics, 0, 0, j);
#pragma GCC unroll 16
            for (size_t others = 1; others < labels; ++others) {
                if ((others & own) == 0) {
                    zero = either(zero, add_outputs(by_outputs[others], metrics, others, 0, j));
                    one = either(one, add_outputs(by_outputs[others + own], metrics, others, 0, j));
                }
            }
            store(Arithmetic::minus(zero, one), llrs(step), j);
        }
    }

    const Shape d_shape;
    const bcjr_job d_job;
    const size_t d_first;
    value* const d_llrs;
};

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
