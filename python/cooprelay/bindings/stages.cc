// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/arrays.h"
#include "kernels/fec/crc.h"
#include "kernels/fec/viterbi.h"

#include <gnuradio/cooprelay/coding_stages.h>
#include <gnuradio/cooprelay/modem_stages.h>
#include <gnuradio/cooprelay/slot_adapter.h>

namespace gr::cooprelay::bindings {

namespace {

void bind_coding(py::module_& blocks)
{
    block_class<viterbi_decoder, stage>(
        blocks,
        "viterbi_decoder",
        "LLRs to the most likely bits, as by `kernels.ViterbiDecoder`.\n\n"
        "in: LLRs of any scale, [frame][coded_bits]\n"
        "out: bits, [frame][info_bits]")
        .def(py::init(&viterbi_decoder::make), "code"_a);
    block_class<interleaver, stage>(
        blocks,
        "interleaver",
        "Permutes each block: out[i] = in[order[i]], or the `inverse` of that.\n\n"
        "in: bits, LLRs or symbols, [block][len(order)]\n"
        "out: the same type and layout")
        .def(py::init(&interleaver::make), "order"_a, "inverse"_a = false);
    blocks.def("viterbi_fec_decoder",
               &viterbi_fec_decoder,
               "code"_a,
               "The Viterbi decoder, for the stock FEC blocks. Their soft values are positive\n"
               "for a 1, and may have any scale.");
}

void bind_coding_kernels(py::module_& module)
{
    py::class_<kernels::viterbi_decoder>(
        module,
        "ViterbiDecoder",
        "Maximum-likelihood decoding of whole frames.\n\n"
        "The code must be terminated, feed-forward and of rate 1/2, without puncturing,\n"
        "with a constraint length of 3 to 9. Use one object per thread.")
        .def(py::init<const trellis_code&>(), "code"_a)
        .def(
            "decode",
            [](kernels::viterbi_decoder& decoder, const array<float>& llrs) {
                return transform<bit>(llrs, decoder.code().info_bits, [&](auto in, auto out) {
                    decoder.decode(in, out);
                });
            },
            "llrs"_a,
            "The information bits whose codeword c maximises Σ (1 - 2·c)·L.\n\n"
            "llrs: [..., coded_bits], L = ln P(0)/P(1) at any scale; NaN is an erasure\n"
            "Returns: [..., info_bits]\n\n"
            "Each frame's LLRs are rounded to 9 bits, unless their sizes are too unequal for\n"
            "that.");
    module.def(
        "append_crc",
        [](const array<bit>& bits) {
            const size_t length = last_axis(bits);
            return transform<bit>(bits, length + kernels::crc_bits, [&](auto in, auto out) {
                for (size_t frame = 0; frame < out.size() / (length + kernels::crc_bits); ++frame) {
                    const auto sealed = out.row(frame, length + kernels::crc_bits);
                    std::copy_n(in.row(frame, length).begin(), length, sealed.begin());
                    kernels::seal_crc(sealed);
                }
            });
        },
        "bits"_a,
        "Each frame, followed by its CRC-16/CCITT-FALSE.\n\n"
        "The generator is x¹⁶ + x¹² + x⁵ + 1, and the register starts as all ones.\n\n"
        "bits: [..., n]\n"
        "Returns: [..., n + 16]");
    module.def(
        "crc_passes",
        [](const array<bit>& frames) {
            const size_t length = last_axis(frames);
            const auto passed = transform<bit>(frames, 1, [&](auto in, auto out) {
                for (size_t frame = 0; frame < out.size(); ++frame) {
                    out[frame] = kernels::crc_passes(in.row(frame, length));
                }
            });
            const py::object flags = passed.attr("view")("?").attr("squeeze")(-1);
            return frames.ndim() == 1 ? flags.attr("item")() : flags;
        },
        "frame"_a,
        "Whether each frame ends in the CRC-16 that append_crc() gives it.\n\n"
        "frame: [..., n + 16]; all zeros do not pass\n"
        "Returns: [...], or for one frame a bool");
}

void bind_modem_stages(py::module_& blocks)
{
    block_class<mapper, stage>(
        blocks,
        "mapper",
        "Bits to Gray BPSK or square QAM of unit energy, as by `kernels.Qam`.\n\n"
        "in: bits, [symbol][bits_per_symbol]\n"
        "out: complex, [symbol]")
        .def(py::init(&mapper::make), "bits_per_symbol"_a);
    block_class<soft_demapper, stage>(
        blocks,
        "soft_demapper",
        "Symbols to max-log LLRs, as by `kernels.Qam`.\n\n"
        "in: a reception, which brings its noise and its first sender's channel, and\n"
        "    whose antennas are combined; or plain symbols, taken to have unit gain and\n"
        "    the variance `noise`\n"
        "out: LLRs, [lane][symbol][bits_per_symbol]; if `hard`, only their signs, as ±1\n"
        "    or 0")
        .def(py::init(&soft_demapper::make), "bits_per_symbol"_a, "noise"_a = 1.0, "hard"_a = false)
        .def("set_noise",
             &soft_demapper::set_noise,
             "noise"_a,
             "Set the variance per complex sample that plain symbols are taken to have.");
    block_class<ofdm_modulator, stage>(
        blocks,
        "ofdm_modulator",
        "Symbols to CP-OFDM samples, as by `kernels.Ofdm`, times √power.\n\n"
        "in: complex, [block][subcarriers]\n"
        "out: complex, [block][prefix + subcarriers]")
        .def(py::init(&ofdm_modulator::make), "subcarriers"_a, "prefix"_a, "power"_a = 1.0)
        .def("set_power",
             &ofdm_modulator::set_power,
             "power"_a,
             "Set the mean power, linear, that symbols of unit energy come out with.");
    block_class<ofdm_demodulator, stage>(
        blocks,
        "ofdm_demodulator",
        "CP-OFDM samples to symbols, as by `kernels.Ofdm`.\n\n"
        "in: complex, [block][prefix + subcarriers]\n"
        "out: complex, [block][subcarriers]; a reception stays one, with its new\n"
        "    `length`")
        .def(py::init(&ofdm_demodulator::make), "subcarriers"_a, "prefix"_a);
}

void bind_adapter(py::module_& blocks)
{
    config_class<slot_adapter_config>(blocks,
                                      "slot_adapter_config",
                                      "When a chain of stages listens and sends.\n\n"
                                      "slots: how many a round has\n"
                                      "listen_slots: the slots whose receptions go out on `heard`\n"
                                      "send_slots: the slots that each wait for one PDU on `send`\n"
                                      "repeat: a round's first PDU serves all its send slots\n"
                                      "paced: a round ends only on a message to `finished`\n"
                                      "antennas: transmit antennas")
        .def_readwrite("slots", &slot_adapter_config::slots)
        .def_readwrite("listen_slots", &slot_adapter_config::listen_slots)
        .def_readwrite("send_slots", &slot_adapter_config::send_slots)
        .def_readwrite("repeat", &slot_adapter_config::repeat)
        .def_readwrite("paced", &slot_adapter_config::paced)
        .def_readwrite("antennas", &slot_adapter_config::antennas);
    block_class<slot_adapter, message_block>(
        blocks,
        "slot_adapter",
        "Makes a node of a chain of stages, by keeping the slot protocol for it.\n\n"
        "rx (in), tx (out): to the medium, as those of a `node`\n"
        "request (out): announces each round, for a source's payload\n"
        "heard (out): the receptions of `listen_slots`\n"
        "send (in): samples, [antenna][lane][sample], or empty for silence; the metadata\n"
        "    `active` and `control` go into the burst\n"
        "finished (in): any message ends a `paced` round; feed it a destination's last\n"
        "    output, or the medium runs ahead of the chain")
        .def(py::init(&slot_adapter::make), "config"_a);
}

const binder stages_bindings(tier::shared, [](py::module_& blocks, py::module_& kernels) {
    bind_coding(blocks);
    bind_coding_kernels(kernels);
    bind_modem_stages(blocks);
    bind_adapter(blocks);
});

} // namespace

} // namespace gr::cooprelay::bindings
