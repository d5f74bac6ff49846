// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/codes.h"
#include "kernels/virtual_fd/concatenated.h"
#include "kernels/virtual_fd/reliability.h"

#include <gnuradio/cooprelay/virtual_fd/blocks.h>
#include <gnuradio/cooprelay/virtual_fd/stages.h>

namespace gr::cooprelay::bindings {

namespace {

void bind_virtual_fd_config(py::module_& blocks)
{
    using code = concatenated_code;
    code_class<code>(
        blocks,
        "concatenated_code",
        "A serial concatenated code of rate 1/2: an unterminated feed-forward code, a\n"
        "random interleaver and a doped accumulator.\n\n"
        "polynomials: the outer code's two, as octal strings; the highest bit multiplies\n"
        "    the newest input\n"
        "info_bits: per frame\n"
        "doping: of each `doping` outputs, the last is the accumulator's state and the\n"
        "    others are its input\n"
        "interleaver_seed: as for `kernels.Interleaver.random`\n"
        "coded_bits (read-only): 2·info_bits")
        .def_readwrite("info_bits", &code::info_bits)
        .def_readwrite("doping", &code::doping)
        .def("__str__",
             [](const code& self) {
                 return py::str("{} to {} bits").format(self.info_bits, self.coded_bits());
             })
        .def_readwrite("interleaver_seed", &code::interleaver_seed)
        .def_property_readonly("coded_bits", &code::coded_bits);
    py::enum_<virtual_fd_forwarding>(
        blocks,
        "virtual_fd_forwarding",
        "When a relay sends the frame that it has decoded.\n\n"
        "always: right or wrong\n"
        "crc: if its CRC passes\n"
        "threshold: if the share of wrong payload bits is below the threshold; a bound,\n"
        "    which needs the true payload\n"
        "perfect: it always sends the true payload; a bound")
        .value("always", virtual_fd_forwarding::always)
        .value("crc", virtual_fd_forwarding::crc)
        .value("threshold", virtual_fd_forwarding::threshold)
        .value("perfect", virtual_fd_forwarding::perfect);
    py::enum_<virtual_fd_detector>(blocks,
                                   "virtual_fd_detector",
                                   "How a relay separates the source from the other relay.\n\n"
                                   "qr: nulls the other relay, even where that is silent\n"
                                   "mmse: leaves as much of it as gives the best SINR\n"
                                   "ml: joint MAP detection of both")
        .value("qr", virtual_fd_detector::qr)
        .value("mmse", virtual_fd_detector::mmse)
        .value("ml", virtual_fd_detector::ml);
    py::enum_<pe_rule>(blocks,
                       "pe_rule",
                       "How pe, the share of a relay's coded bits that are wrong, is estimated.\n\n"
                       "paper: by (16), with a-posteriori LLRs between detector and decoder\n"
                       "none: pe = 0, with extrinsic LLRs\n"
                       "em: the most likely pe by expectation maximisation, with extrinsic LLRs")
        .value("paper", pe_rule::paper)
        .value("none", pe_rule::none)
        .value("em", pe_rule::em);

    using config = virtual_fd_config;
    config_class<config>(
        blocks,
        "virtual_fd_config",
        "Virtual full-duplex relaying. The source sends frame l in slot l, and the two\n"
        "relays take turns to forward it in slot l + 1.\n\n"
        "code: a `concatenated_code`, whose last 16 information bits are the CRC\n"
        "frames: per round\n"
        "bits_per_symbol: of every sender's QAM\n"
        "antennas: receive antennas of the relays and the destination\n"
        "forwarding: a `virtual_fd_forwarding`, when a relay sends\n"
        "threshold: the share of wrong payload bits from which a `threshold` relay keeps\n"
        "    quiet\n"
        "relay_detector: a `virtual_fd_detector`\n"
        "relay_iterations: of a relay's decoder\n"
        "knows_silence: the destination knows when a relay keeps quiet\n"
        "pe: a `pe_rule`, how the destination estimates a relay's errors\n"
        "initial_pe: where that estimate starts\n"
        "em_steps: under `em`, in each outer iteration\n"
        "outer_iterations: between the destination's detector and decoder\n"
        "inner_iterations: of that decoder, in each outer one\n"
        "early_stop: a frame that passes its CRC with no doubtful bit is final\n"
        "source, destination, relay1, relay2: node numbers")
        .def_readwrite("code", &config::code)
        .def_readwrite("frames", &config::frames)
        .def_readwrite("bits_per_symbol", &config::bits_per_symbol)
        .def_readwrite("antennas", &config::antennas)
        .def_readwrite("forwarding", &config::forwarding)
        .def_readwrite("threshold", &config::threshold)
        .def_readwrite("relay_detector", &config::relay_detector)
        .def_readwrite("relay_iterations", &config::relay_iterations)
        .def_readwrite("knows_silence", &config::knows_silence)
        .def_readwrite("pe", &config::pe)
        .def_readwrite("initial_pe", &config::initial_pe)
        .def_readwrite("em_steps", &config::em_steps)
        .def_readwrite("outer_iterations", &config::outer_iterations)
        .def_readwrite("inner_iterations", &config::inner_iterations)
        .def_readwrite("early_stop", &config::early_stop);
    bind_roles<config>({ { "source", config::source },
                         { "destination", config::destination },
                         { "relay1", config::relay1 },
                         { "relay2", config::relay2 } });
}

void bind_virtual_fd_nodes(py::module_& blocks)
{
    block_class<virtual_fd_source, node>(
        blocks,
        "virtual_fd_source",
        "A `node` that sends a frame with its CRC in every slot but the last.\n\n"
        "payload (in): bits, [lane][frames][code.info_bits - 16]")
        .def(py::init(&virtual_fd_source::make), "config"_a);
    block_class<virtual_fd_relay, node>(
        blocks,
        "virtual_fd_relay",
        "A `node` that decodes every second frame through the other relay's\n"
        "interference, and encodes it again for the next slot.\n\n"
        "Relay `number` 1 starts with the first frame, and 2 with the second. Beside\n"
        "`rx` and `tx` it has `request` and `payload` only if its forwarding is a bound.")
        .def(py::init(&virtual_fd_relay::make), "config"_a, "number"_a);
    block_class<virtual_fd_destination, node>(
        blocks,
        "virtual_fd_destination",
        "A `node` that detects and decodes a round's frames together, and trusts each\n"
        "relayed copy as far as its estimate of pe allows.\n\n"
        "decided (out): bits, [lane][frames][code.info_bits - 16]\n"
        "pe (out): the last estimates, [lane][frames]; 0.5 where it heard no relay")
        .def(py::init(&virtual_fd_destination::make), "config"_a);
}

void bind_virtual_fd_stages(py::module_& blocks)
{
    block_class<concatenated_encoder, stage>(
        blocks,
        "concatenated_encoder",
        "Encodes a `concatenated_code`, as `kernels.ConcatenatedEncoder` does.\n\n"
        "in: bits, [frame][info_bits]\n"
        "out: bits, [frame][coded_bits]")
        .def(py::init(&concatenated_encoder::make), "code"_a);
    block_class<concatenated_decoder, stage>(
        blocks,
        "concatenated_decoder",
        "Iterative MAP decoding, as by `kernels.ConcatenatedDecoder`.\n\n"
        "in: LLRs at their true scale, [frame][coded_bits]\n"
        "out: bits, [frame][info_bits]\n\n"
        "`early_stop` is for frames that end in a CRC-16, which stays in them.")
        .def(py::init(&concatenated_decoder::make),
             "code"_a,
             "iterations"_a = 8,
             "early_stop"_a = false);
    blocks.def("concatenated_fec_encoder",
               &concatenated_fec_encoder,
               "code"_a,
               "The encoder of a `concatenated_code`, for the stock FEC blocks.");
    blocks.def("concatenated_fec_decoder",
               &concatenated_fec_decoder,
               "code"_a,
               "iterations"_a = 8,
               "The iterative MAP decoder, for the stock FEC blocks. Their soft values are\n"
               "positive for a 1, and must have the size of LLRs.");
    block_class<qr_canceller, stage>(
        blocks,
        "qr_canceller",
        "Nulls the sender beside node number `source`: the second row of (3).\n\n"
        "in: a reception of the source and at most one other sender,\n"
        "    [antenna][lane][sample]\n"
        "out: a reception of the source alone on one antenna, [lane][sample]\n\n"
        "The other sender is nulled even where it is silent. `mmse` leaves as much of it\n"
        "as gives the best SINR, and counts that as noise.")
        .def(py::init(&qr_canceller::make), "source"_a = 0, "mmse"_a = false);
    block_class<joint_map_detector, stage>(
        blocks,
        "joint_map_detector",
        "The extrinsic LLRs of node number `source` and a fallible relay that overlap.\n\n"
        "in: a reception of at most these two; the metadata may hold LLRs as\n"
        "    `source_priors` and `relay_priors`\n"
        "pe (in): the share of the relay's bits that are wrong, as a number or a PDU of\n"
        "    one value or one per lane; it holds until the next\n"
        "out: the source's LLRs (11), [lane][bit]; empty if it is not in the reception\n"
        "relay (out): those of the bits that the relay should have sent (13), if it is\n"
        "    in the reception")
        .def(py::init(&joint_map_detector::make), "bits_per_symbol"_a, "pe"_a = 0.0, "source"_a = 0)
        .def("set_pe",
             &joint_map_detector::set_pe,
             "pe"_a,
             "Set the share of the relay's bits that are wrong, 0 to 1, for all lanes.");
    block_class<pe_estimator, message_block>(
        blocks,
        "pe_estimator",
        "Estimates pe, the share of a relay's coded bits that are wrong.\n\n"
        "source, relay (in): LLRs of the same frames as heard from each,\n"
        "    [frame][coded_bits]; the relay's detected with pe = 0\n"
        "pe (out): the estimates, [frame]; 0.5 if the relay's copy was lost\n"
        "out: source + `kernels.discount_llrs`(relay, pe), [frame][coded_bits]\n\n"
        "PDUs with `round` and `slot` pair up when the relay's slot follows the\n"
        "source's, and others in order. `initial_pe` and `em_steps` matter to the rule\n"
        "`em` alone.")
        .def(py::init(&pe_estimator::make),
             "coded_bits"_a,
             py::arg_v("rule", pe_rule::em, "pe_rule.em"),
             "initial_pe"_a = 0.02,
             "em_steps"_a = 20);
}

void bind_virtual_fd_kernels(py::module_& module)
{
    using encoder = kernels::concatenated_encoder;
    py::class_<encoder>(module,
                        "ConcatenatedEncoder",
                        "The encoder of a `concatenated_code`. Use one object per thread.")
        .def(py::init<const concatenated_code&>(), "code"_a)
        .def(
            "encode",
            [](encoder& self, const array<bit>& info) {
                return transform<bit>(info, self.code().coded_bits(), [&](auto in, auto out) {
                    self.encode(in, out);
                });
            },
            "info"_a,
            "Encode by the outer code, interleave that to v, and accumulate.\n\n"
            "    a[i] = a[i - 1] ⊕ v[i]\n"
            "    c[i] = a[i] if (i + 1) mod doping = 0, else v[i]\n\n"
            "info: [..., info_bits]\n"
            "Returns: [..., coded_bits], c");

    using decoder = kernels::concatenated_decoder;
    py::class_<decoder>(
        module,
        "ConcatenatedDecoder",
        "Passes extrinsic values between the MAP decoders of a `concatenated_code`'s\n"
        "accumulator and outer code, `iterations` times.\n\n"
        "With `early_stop`, a frame ends once it passes a CRC-16 in its last bits with\n"
        "no bit in doubt. Use one object per thread.")
        .def(py::init<const concatenated_code&, size_t, bool>(),
             "code"_a,
             "iterations"_a = 8,
             "early_stop"_a = false)
        .def(
            "decode",
            [](decoder& self, const array<float>& llrs) {
                return transform<bit>(
                    llrs, self.code().info_bits, [&](auto in, auto out) { self.decode(in, out); });
            },
            "llrs"_a,
            "The more likely value of each information bit, after the last iteration.\n\n"
            "llrs: [..., coded_bits], ln P(0)/P(1) at its true scale; NaN is an erasure\n"
            "Returns: [..., info_bits], with any CRC still in them");

    module.def(
        "discount_llrs",
        [](const array<float>& llrs, float pe) {
            return transform<float>(llrs, last_axis(llrs), [&](auto in, auto out) {
                kernels::virtual_fd::discount(in, pe, out);
            });
        },
        "llrs"_a,
        "pe"_a,
        "What LLRs say of their bits after each is flipped with probability pe.\n\n"
        "    L' = ln[((1 - pe)·exp(L) + pe)/((1 - pe) + pe·exp(L))]\n\n"
        "llrs: [..., bits], L = ln P(0)/P(1)\n"
        "pe: from 0 to 1\n"
        "Returns: [..., bits], L'");
}

const binder virtual_fd_bindings(tier::scheme, [](py::module_& blocks, py::module_& module) {
    bind_virtual_fd_config(blocks);
    bind_virtual_fd_nodes(blocks);
    bind_virtual_fd_stages(blocks);
    bind_virtual_fd_kernels(module);
});

} // namespace

} // namespace gr::cooprelay::bindings
