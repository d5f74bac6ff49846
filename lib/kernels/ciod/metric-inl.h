// SPDX-License-Identifier: GPL-3.0-or-later

// The decision metric (43) and its minimum. Highway includes this file once per target.

#if defined(COOPRELAY_CIOD_METRIC_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COOPRELAY_CIOD_METRIC_INL_H
#undef COOPRELAY_CIOD_METRIC_INL_H
#else
#define COOPRELAY_CIOD_METRIC_INL_H
#endif

#include "kernels/ciod/rotated_qam.h"
#include "kernels/simd-inl.h"

#include <cmath>
#include <limits>

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

using ciod::branch;

constexpr float infinity = std::numeric_limits<float>::infinity();

//! A point is step·(u + jv), where u and v take `levels` odd values around 0.
struct qam_grid {
    qam_grid(size_t bits_per_symbol, sample unit_rotor)
        : depth(bits_per_symbol / 2),
          levels(1 << depth),
          step(std::sqrt(1.5F / (levels * levels - 1))),
          rotor(step * unit_rotor)
    {
    }

    size_t depth; //!< bits on each axis
    int levels;
    float step;
    sample rotor; //!< from u + jv to the rotated point
};

//! conj(h)·y/σ² and |h|²/σ², with σ² raised until that SNR is within the sender's trust.
template <typename D>
struct matched_branch {
    complex_vector<D> z;
    hn::Vec<D> snr;
};

template <typename D>
HWY_INLINE matched_branch<D> match(D d, const branch& heard, size_t i)
{
    if (heard.samples.empty()) {
        return { { hn::Zero(d), hn::Zero(d) }, hn::Zero(d) };
    }
    auto weight = hn::Set(d, 1 / heard.noise);
    const auto h = load_complex(d, &heard.channel[i]);
    if (!heard.trust.empty()) {
        const auto limit = hn::Div(hn::LoadU(d, &heard.trust[i]), power(h));
        weight = hn::IfThenElse(hn::Lt(limit, weight), limit, weight);
    }
    const auto z = conj_times(h, load_complex(d, &heard.samples[i]));
    return { { hn::Mul(z.re, weight), hn::Mul(z.im, weight) }, hn::Mul(power(h), weight) };
}

//! A symbol's -ln p, but for a constant: uu·u² + vv·v² + 2·(uv·u·v - along_u·u - along_v·v).
template <typename D>
struct quadratic {
    hn::Vec<D> uu, vv, uv, along_u, along_v;
};

//! For the symbol whose real part came over \p real, and its imaginary part over \p imag.
template <typename D>
HWY_INLINE quadratic<D>
metric_of(D d, const matched_branch<D>& real, const matched_branch<D>& imag, sample rotor)
{
    const auto cc = hn::Set(d, rotor.real() * rotor.real());
    const auto ss = hn::Set(d, rotor.imag() * rotor.imag());
    const auto along = conj_times<D>(set_complex(d, rotor), { real.z.re, imag.z.im });
    return { hn::MulAdd(real.snr, cc, hn::Mul(imag.snr, ss)),
             hn::MulAdd(real.snr, ss, hn::Mul(imag.snr, cc)),
             hn::Mul(hn::Sub(imag.snr, real.snr), hn::Set(d, rotor.real() * rotor.imag())),
             along.re,
             along.im };
}

//! Call visit(u, v, metric) for each u with its best v: the level nearest to a parabola's vertex.
template <typename D, typename Visit>
HWY_INLINE void for_each_level(D d, const quadratic<D>& form, int levels, const Visit& visit)
{
    const auto one = hn::Set(d, 1.0F);
    const auto two = hn::Set(d, 2.0F);
    const auto outermost = hn::Set(d, (levels - 1) / 2.0F);
    const auto half_inverse =
        hn::IfThenElseZero(hn::Gt(form.vv, hn::Set(d, 1e-37F)), hn::Div(hn::Set(d, 0.5F), form.vv));
    for (int level = levels - 1; level > -levels; level -= 2) {
        const auto u = hn::Set(d, static_cast<float>(level));
        const auto slope = hn::NegMulAdd(form.uv, u, form.along_v);
        const auto vertex = hn::Clamp(hn::Mul(slope, half_inverse), hn::Neg(outermost), outermost);
        const auto v = hn::MulAdd(hn::Floor(vertex), two, one);
        const auto of_u = hn::Mul(u, hn::NegMulAdd(two, form.along_u, hn::Mul(form.uu, u)));
        visit(level, v, hn::MulAdd(v, hn::NegMulAdd(two, slope, hn::Mul(form.vv, v)), of_u));
    }
}

//! QPSK has u² = v² = 1, so only signs are left to choose. NaN chooses +.
template <typename D>
HWY_INLINE complex_vector<D> best_corner(D d, const quadratic<D>& form, float step)
{
    const auto slope_right = hn::Sub(form.along_v, form.uv);
    const auto slope_left = hn::Add(form.along_v, form.uv);
    const auto is_left = hn::Lt(hn::Add(hn::Abs(slope_right), form.along_u),
                                hn::Sub(hn::Abs(slope_left), form.along_u));
    const auto is_low = hn::Lt(hn::IfThenElse(is_left, slope_left, slope_right), hn::Zero(d));
    return { hn::IfThenElse(is_left, hn::Set(d, -step), hn::Set(d, step)),
             hn::IfThenElse(is_low, hn::Set(d, -step), hn::Set(d, step)) };
}

template <typename D>
HWY_INLINE complex_vector<D> best_point(D d, const quadratic<D>& form, const qam_grid& grid)
{
    if (grid.levels == 2) {
        return best_corner(d, form, grid.step);
    }
    auto least = hn::Set(d, infinity);
    complex_vector<D> best = set_complex(d, { 1, 1 }); // stays if every metric is NaN
    for_each_level(d, form, grid.levels, [&](int u, auto v, auto metric) HWY_ATTR {
        const auto is_better = hn::Lt(metric, least);
        least = hn::IfThenElse(is_better, metric, least);
        best.re = hn::IfThenElse(is_better, hn::Set(d, static_cast<float>(u)), best.re);
        best.im = hn::IfThenElse(is_better, v, best.im);
    });
    return { hn::Mul(best.re, hn::Set(d, grid.step)), hn::Mul(best.im, hn::Set(d, grid.step)) };
}

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
