// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/arrays.h"
#include "kernels/fec/ldpc_decoder.h"

#include <gnuradio/cooprelay/ldpc_stages.h>

namespace gr::cooprelay::bindings {

namespace {

using layer_list = std::vector<std::vector<std::pair<std::uint32_t, std::uint32_t>>>;

ldpc_code::sptr make_code(const layer_list& layers,
                          size_t columns,
                          size_t lifting,
                          std::pair<size_t, size_t> position,
                          const std::vector<std::uint32_t>& punctured)
{
    ldpc_matrix matrix{ lifting, columns, {}, position.first, position.second, punctured };
    for (const auto& layer : layers) {
        auto& blocks = matrix.layers.emplace_back();
        for (const auto& [column, shift] : layer) {
            blocks.push_back({ column, shift });
        }
    }
    const py::gil_scoped_release released;
    return std::make_shared<ldpc_code>(std::move(matrix));
}

layer_list layers_of(const ldpc_code& code)
{
    layer_list layers;
    for (const auto& blocks : code.matrix().layers) {
        auto& layer = layers.emplace_back();
        for (const circulant& block : blocks) {
            layer.emplace_back(block.column, block.shift);
        }
    }
    return layers;
}

void bind_ldpc_code(py::module_& blocks)
{
    py::class_<ldpc_code, ldpc_code::sptr>(
        blocks,
        "ldpc_code",
        "The code of a binary parity-check matrix H of any rank, with its systematic\n"
        "encoder. `cooprelay.ldpc` builds and reads them. Threads may share one.\n\n"
        "layers: each row of blocks of H, as (column, shift) of its circulants; row r of\n"
        "    a circulant has its 1 at (r + shift) mod lifting\n"
        "lifting: a circulant's size; with 1, H is any sparse matrix\n"
        "position: (layers, columns) of one position in a spatially coupled chain, or\n"
        "    (0, 0)\n"
        "punctured: the columns of blocks that are not sent, rising\n"
        "columns, rank: of H, in bits\n"
        "coded_bits: the columns that are sent\n"
        "info_bits: columns - rank\n"
        "info_positions: [info_bits], the columns that hold the information\n"
        "sent_positions: [coded_bits], the column of each coded bit\n"
        "max_side, max_entries, max_row_weight: limits on the rows or columns of H, on\n"
        "    their product, and on the ones in a row")
        .def(py::init(&make_code),
             "layers"_a,
             "columns"_a,
             "lifting"_a = 1,
             "position"_a = std::pair(0, 0),
             "punctured"_a = std::vector<std::uint32_t>(),
             "H has len(layers) by `columns` blocks, each `lifting` rows and columns large.")
        .def_readonly_static("max_side", &ldpc_code::max_side)
        .def_readonly_static("max_entries", &ldpc_code::max_entries)
        .def_readonly_static("max_row_weight", &ldpc_code::max_row_weight)
        .def("__str__",
             [](const ldpc_code& code) {
                 return py::str("({}, {}) code").format(code.coded_bits(), code.info_bits());
             })
        .def_property_readonly("layers", &layers_of)
        .def_property_readonly("lifting",
                               [](const ldpc_code& code) { return code.matrix().lifting; })
        .def_property_readonly("position",
                               [](const ldpc_code& code) {
                                   return std::pair(code.matrix().position_layers,
                                                    code.matrix().position_columns);
                               })
        .def_property_readonly("punctured",
                               [](const ldpc_code& code) { return code.matrix().punctured; })
        .def_property_readonly("columns", &ldpc_code::columns)
        .def_property_readonly("coded_bits", &ldpc_code::coded_bits)
        .def_property_readonly("info_bits", &ldpc_code::info_bits)
        .def_property_readonly("rank", &ldpc_code::rank)
        .def_property_readonly(
            "info_positions", [](const ldpc_code& code) { return to_array(code.info_positions()); })
        .def_property_readonly(
            "sent_positions", [](const ldpc_code& code) { return to_array(code.sent_positions()); })
        .def(
            "encode",
            [](const ldpc_code& code, const array<bit>& info) {
                return transform<bit>(
                    info, code.coded_bits(), [&](auto in, auto out) { code.encode(in, out); });
            },
            "info"_a,
            "The codewords c with H·c = 0 (mod 2) and c[..., info_positions] = info,\n"
            "without their punctured bits.\n\n"
            "info: [..., info_bits]\n"
            "Returns: [..., coded_bits]");
    py::enum_<ldpc_rule>(
        blocks,
        "ldpc_rule",
        "What a check tells each of its bits, from what its other bits q tell it.\n\n"
        "sum_product: 2·atanh(Π tanh(q/2))\n"
        "min_sum: Π sign(q)·min |q|, less an offset of up to 0.5. It is faster on\n"
        "    many frames at once, and makes a few more errors.")
        .value("sum_product", ldpc_rule::sum_product)
        .value("min_sum", ldpc_rule::min_sum);
    config_class<ldpc_decoding>(
        blocks,
        "ldpc_decoding",
        "How, how long, and how much at once to decode.\n\n"
        "iterations: the most passes over the layers, for each place of the window\n"
        "early_stop: stop once the checks hold\n"
        "window: positions of a coupled chain in the sliding window, or 0 to decode all\n"
        "    at once\n"
        "rule: an `ldpc_rule`; a window needs sum_product")
        .def_readwrite("iterations", &ldpc_decoding::iterations)
        .def_readwrite("early_stop", &ldpc_decoding::early_stop)
        .def_readwrite("window", &ldpc_decoding::window)
        .def_readwrite("rule", &ldpc_decoding::rule);
}

void bind_ldpc_stages(py::module_& blocks)
{
    py::enum_<ldpc_output>(blocks,
                           "ldpc_output",
                           "What an `ldpc_decoder` publishes.\n\n"
                           "info: the information bits\n"
                           "codeword: all coded bits\n"
                           "llrs: the coded bits' a-posteriori LLRs")
        .value("info", ldpc_output::info)
        .value("codeword", ldpc_output::codeword)
        .value("llrs", ldpc_output::llrs);
    block_class<ldpc_encoder, stage>(blocks,
                                     "ldpc_encoder",
                                     "Bits to systematic codewords.\n\n"
                                     "in: bits, [frame][info_bits]\n"
                                     "out: bits, [frame][coded_bits]")
        .def(py::init(&ldpc_encoder::make), "code"_a);
    block_class<ldpc_decoder, stage>(
        blocks,
        "ldpc_decoder",
        "Layered decoding, as by `kernels.LdpcDecoder`.\n\n"
        "in: LLRs at their true scale, [frame][coded_bits]\n"
        "out: as `output` says, bits [frame][info_bits], or bits or LLRs\n"
        "    [frame][coded_bits]")
        .def(py::init(&ldpc_decoder::make), "code"_a, "decoding"_a, "output"_a);
    blocks.def("ldpc_fec_encoder",
               &ldpc_fec_encoder,
               "code"_a,
               "The encoder of an LDPC code, for the stock FEC blocks.");
    blocks.def("ldpc_fec_decoder",
               &ldpc_fec_decoder,
               "code"_a,
               "decoding"_a,
               "llr_scale"_a = 1.0,
               "The LDPC decoder, for the stock FEC blocks.\n\n"
               "Their soft values are positive for a 1. Times `llr_scale` they must have the\n"
               "size of LLRs: it is 2/σ² for ±1 in real noise of variance σ².");
}

//! Binds a method that gives one of the results, \p length(code) values for each frame.
template <typename Out, typename Length>
auto decoding_to(span<Out> kernels::ldpc_results::*result, Length length)
{
    return [=](kernels::ldpc_decoder& decoder, const array<float>& llrs) {
        if (last_axis(llrs) != decoder.code().coded_bits()) {
            throw py::value_error("the last axis must hold the LLRs of one codeword: the " +
                                  std::to_string(decoder.code().coded_bits()) +
                                  " bits that are sent");
        }
        return transform<Out>(llrs, std::invoke(length, decoder.code()), [&](auto in, auto out) {
            kernels::ldpc_results results;
            results.*result = out;
            decoder.decode(in, results);
        });
    };
}

void bind_decoder(py::module_& module)
{
    using results = kernels::ldpc_results;
    const auto one = [](const ldpc_code& /*any*/) { return size_t(1); };
    py::class_<kernels::ldpc_decoder>(
        module,
        "LdpcDecoder",
        "Layered decoding. By sum-product, each check tells each of its bits\n\n"
        "    r = 2·atanh(Π tanh(q/2)), over what its other bits q tell it\n\n"
        "LLRs must have their true scale, and NaN is an erasure. They are rounded to 1/8\n"
        "and limited to ±15.9; a frame that shows harm from that is decoded again in\n"
        "floating point. `ldpc_rule.min_sum` rounds to 1/6, and decodes no frame again.\n"
        "Each method decodes anew. Use one object per thread.\n\n"
        "group (read-only): how many frames it takes to fill the SIMD lanes")
        .def(py::init<ldpc_code::sptr, const ldpc_decoding&>(), "code"_a, "decoding"_a)
        .def_property_readonly(
            "group", &kernels::ldpc_decoder::group, "How many frames it takes to fill the lanes.")
        .def("decode",
             decoding_to(&results::info, &ldpc_code::info_bits),
             "llrs"_a,
             "Decode to the information bits.\n\n"
             "llrs: [..., coded_bits], ln P(0)/P(1)\n"
             "Returns: [..., info_bits]")
        .def("codewords",
             decoding_to(&results::codewords, &ldpc_code::coded_bits),
             "llrs"_a,
             "Decode to all coded bits, which need not satisfy the checks.\n\n"
             "llrs: [..., coded_bits], ln P(0)/P(1)\n"
             "Returns: [..., coded_bits]")
        .def("posteriors",
             decoding_to(&results::posteriors, &ldpc_code::coded_bits),
             "llrs"_a,
             "Decode to the coded bits' a-posteriori LLRs.\n\n"
             "llrs: [..., coded_bits], ln P(0)/P(1)\n"
             "Returns: [..., coded_bits]; under early stop, ±32 in a valid frame")
        .def("valid",
             decoding_to(&results::valid, one),
             "llrs"_a,
             "Whether each frame decodes to a codeword.\n\n"
             "llrs: [..., coded_bits], ln P(0)/P(1)\n"
             "Returns: [..., 1], 1 if the decisions satisfy every check")
        .def("iterations",
             decoding_to(&results::iterations, one),
             "llrs"_a,
             "The iterations that each frame takes.\n\n"
             "llrs: [..., coded_bits], ln P(0)/P(1)\n"
             "Returns: [..., 1], summed over the places of the window");
}

const binder ldpc_bindings(tier::shared, [](py::module_& blocks, py::module_& module) {
    bind_ldpc_code(blocks);
    bind_ldpc_stages(blocks);
    bind_decoder(module);
});

} // namespace

} // namespace gr::cooprelay::bindings
