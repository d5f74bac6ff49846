// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/arrays.h"
#include "kernels/channel/random.h"
#include "kernels/fec/interleaver.h"
#include "kernels/modem/ofdm.h"
#include "kernels/modem/qam.h"
#include "kernels/simd_targets.h"

namespace gr::cooprelay::bindings {

namespace {

using kernels::ofdm;
using kernels::qam;
using kernels::random_stream;

template <typename T, typename Fill>
array<T> generate(size_t count, const Fill& fill)
{
    array<T> values(static_cast<py::ssize_t>(count));
    const span<T> out = writable(values);
    {
        const py::gil_scoped_release released;
        fill(out);
    }
    return values;
}

void bind_random(py::module_& module)
{
    py::class_<random_stream>(
        module,
        "RandomStream",
        "An endless sequence of random values that can be read at any index.\n\n"
        "It has no state: a value depends on the 64-bit `key` and its index alone, so\n"
        "the same call gives the same values again.")
        .def(py::init<std::uint64_t>(), "key"_a)
        .def("fork",
             &random_stream::fork,
             "label"_a,
             "An independent stream, whose key follows from this one's and `label`.")
        .def("word",
             &random_stream::word,
             "index"_a,
             "The 64 random bits at `index`: its Threefry-2x32-20 cipher under the key.")
        .def(
            "bits",
            [](const random_stream& stream, size_t count, std::uint64_t first) {
                return generate<bit>(count, [&](span<bit> out) { stream.bits(first, out); });
            },
            "count"_a,
            "first"_a = 0,
            "Uniform bits, from the bit at index `first` on.\n\n"
            "Returns: [count], each 0 or 1")
        .def(
            "gaussian",
            [](const random_stream& stream, size_t count, float variance, std::uint64_t first) {
                return generate<sample>(
                    count, [&](span<sample> out) { stream.gaussian(first, variance, out); });
            },
            "count"_a,
            "variance"_a = 1.0,
            "first"_a = 0,
            "Values of CN(0, variance), from the one at index `first` on.\n\n"
            "Returns: [count], complex, with variance/2 in each part");
}

void bind_modem_kernels(py::module_& module)
{
    py::class_<qam>(module,
                    "Qam",
                    "BPSK or square QAM with the Gray labels of LTE and unit mean energy.\n\n"
                    "bits_per_symbol: 1, 2, 4 or 6")
        .def(py::init<size_t>(), "bits_per_symbol"_a)
        .def_property_readonly("bits_per_symbol", &qam::bits_per_symbol)
        .def(
            "map",
            [](const qam& modem, const array<bit>& bits) {
                return transform<sample>(bits,
                                         last_axis(bits) / modem.bits_per_symbol(),
                                         [&](auto in, auto out) { modem.map(in, out); });
            },
            "bits"_a,
            "Bits to symbols. With s_k = 1 - 2·b_k for a symbol's bit k:\n\n"
            "    BPSK    x = s0\n"
            "    QPSK    x = (s0 + j·s1)/√2\n"
            "    16-QAM  x = (s0·(2 - s2) + j·s1·(2 - s3))/√10\n"
            "    64-QAM  x = (s0·(4 - s2·(2 - s4)) + j·s1·(4 - s3·(2 - s5)))/√42\n\n"
            "bits: [..., symbols·bits_per_symbol]\n"
            "Returns: [..., symbols], complex")
        .def(
            "demap",
            [](const qam& modem, const array<sample>& matched, const array<float>& snr) {
                require_same_batch(matched, snr);
                const auto gains = view(snr);
                return transform<float>(matched,
                                        last_axis(matched) * modem.bits_per_symbol(),
                                        [&](auto in, auto out) { modem.demap(in, gains, out); });
            },
            "matched"_a,
            "snr"_a,
            "Max-log LLRs of y = h·x + CN(0, σ²). Exact for BPSK and QPSK.\n\n"
            "    L = min(d | bit 1) - min(d | bit 0),  d = |y - h·x|²/σ²\n\n"
            "matched: [..., symbols], conj(h)·y/σ²\n"
            "snr: [..., symbols], |h|²/σ²\n"
            "Returns: [..., symbols·bits_per_symbol], ln P(0)/P(1)\n\n"
            "Summing both arguments over receptions is maximum-ratio combining.");

    py::class_<ofdm>(module,
                     "Ofdm",
                     "CP-OFDM with a unitary DFT and data on every subcarrier.\n\n"
                     "subcarriers: N, in the DFT's order, from DC\n"
                     "prefix: P, the cyclic prefix in samples\n\n"
                     "Use one object per thread.")
        .def(py::init<size_t, size_t>(), "subcarriers"_a, "prefix"_a)
        .def(
            "modulate",
            [](ofdm& modem, const array<sample>& symbols) {
                return transform<sample>(symbols,
                                         modem.samples_for(last_axis(symbols)),
                                         [&](auto in, auto out) { modem.modulate(in, out); });
            },
            "symbols"_a,
            "Each block of N symbols X to its prefix and samples.\n\n"
            "    x[n] = Σ_k X[k]·exp(j2πkn/N)/√N,  n = -P ... N - 1\n\n"
            "symbols: [..., blocks·N]\n"
            "Returns: [..., blocks·(P + N)], complex")
        .def(
            "demodulate",
            [](ofdm& modem, const array<sample>& samples) {
                return transform<sample>(samples,
                                         modem.symbols_in(last_axis(samples)),
                                         [&](auto in, auto out) { modem.demodulate(in, out); });
            },
            "samples"_a,
            "Drop each block's prefix, and transform its other N samples x.\n\n"
            "    X[k] = Σ_n x[n]·exp(-j2πkn/N)/√N\n\n"
            "samples: [..., blocks·(P + N)]\n"
            "Returns: [..., blocks·N], complex");
}

void bind_interleaver(py::module_& module)
{
    py::class_<kernels::interleaver>(module,
                                     "Interleaver",
                                     "A permutation, to apply by indexing.\n\n"
                                     "    interleaved = values[..., order]\n"
                                     "    values = interleaved[..., inverse]\n\n"
                                     "order, inverse: [size], each of 0 ... size - 1 once")
        .def(py::init<std::vector<std::uint32_t>>(), "order"_a)
        .def_static("block",
                    &kernels::interleaver::block,
                    "rows"_a,
                    "columns"_a,
                    "Written by rows, read by columns.\n\n"
                    "    order[i] = (i mod rows)·columns + ⌊i/rows⌋")
        .def_static("random",
                    &kernels::interleaver::random,
                    "size"_a,
                    "seed"_a,
                    "Uniformly random, and the same for one seed on every machine.")
        .def_static("semi_random",
                    &kernels::interleaver::semi_random,
                    "size"_a,
                    "seed"_a,
                    "S-random, with S = ⌊√(size)/2⌋ and a size of up to 262144.\n\n"
                    "    0 < |i - j| < S  implies  |order[i] - order[j]| ≥ S")
        .def_property_readonly(
            "order", [](const kernels::interleaver& self) { return to_array(self.order()); })
        .def_property_readonly(
            "inverse", [](const kernels::interleaver& self) { return to_array(self.inverse()); });
}

const binder
    core_kernels_bindings(tier::foundation, [](py::module_& /*blocks*/, py::module_& module) {
        module.def("simd_targets",
                   &kernels::simd_targets,
                   "The instruction sets that are compiled in and that this CPU runs, best first.");
        module.def("force_simd_target",
                   &kernels::force_simd_target,
                   "name"_a = "",
                   "Dispatch to `name`, one of simd_targets(), or to the best if it is empty. No\n"
                   "kernel may be running.");
        bind_random(module);
        bind_modem_kernels(module);
        bind_interleaver(module);
    });

} // namespace

} // namespace gr::cooprelay::bindings
