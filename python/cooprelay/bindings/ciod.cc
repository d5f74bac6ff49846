// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/arrays.h"
#include "kernels/ciod/rotated_qam.h"

#include <gnuradio/cooprelay/ciod/blocks.h>
#include <gnuradio/cooprelay/ciod/stages.h>

namespace gr::cooprelay::bindings {

namespace {

using kernels::ciod::heard_pair;
using kernels::ciod::rotated_qam;

void bind_ciod_config(py::module_& blocks)
{
    py::enum_<ciod_half>(
        blocks,
        "ciod_half",
        "The two coordinate-interleaved symbols (4) of a rotated pair (s1, s2).\n\n"
        "odd: Re s1 + j·Im s2\n"
        "even: Re s2 + j·Im s1")
        .value("odd", ciod_half::odd)
        .value("even", ciod_half::even);
    py::enum_<ciod_listener>(blocks,
                             "ciod_listener",
                             "Where a `ciod_detector` sits.\n\n"
                             "relay: hears a pair from the source and the strongest relay\n"
                             "destination: hears it from two relays")
        .value("relay", ciod_listener::relay)
        .value("destination", ciod_listener::destination);
    config_class<ciod_config>(
        blocks,
        "ciod_config",
        "Successive relaying with a coordinate interleaved orthogonal design.\n\n"
        "relays: N, up to 8\n"
        "bits_per_symbol: 2, 4 or 6\n"
        "symbols_per_slot: the positions in a slot, each with pairs of its own\n"
        "rotation: θ in radians; atan(2)/2 by default\n"
        "perfect_relays: a bound, in which the relays forward the payload itself\n"
        "reports_trust: each burst of a relay says up to which SNR it deserves trust\n"
        "ranks_by_both_hops: rank by min(k·|h_SR|², 2·|h_RD|²); the destination sends\n"
        "    zeros in slot 0, on which the relays measure h_RD\n"
        "coordinate_worth: k for both, above 0 and up to 1\n"
        "pairs (read-only): N - 1, for each position\n"
        "payload_bits (read-only): a round's, as [position][pair][symbol][bit]\n"
        "source, destination, first_relay: node numbers; the other relays follow")
        .def_readwrite("relays", &ciod_config::relays)
        .def_readwrite("bits_per_symbol", &ciod_config::bits_per_symbol)
        .def_readwrite("symbols_per_slot", &ciod_config::symbols_per_slot)
        .def_readwrite("rotation", &ciod_config::rotation)
        .def_readwrite("perfect_relays", &ciod_config::perfect_relays)
        .def_readwrite("reports_trust", &ciod_config::reports_trust)
        .def_readwrite("ranks_by_both_hops", &ciod_config::ranks_by_both_hops)
        .def_readwrite("coordinate_worth", &ciod_config::coordinate_worth)
        .def_property_readonly("pairs", &ciod_config::pairs)
        .def_property_readonly("payload_bits", &ciod_config::payload_bits);
    bind_roles<ciod_config>({ { "source", ciod_config::source },
                              { "destination", ciod_config::destination },
                              { "first_relay", ciod_config::first_relay } });
}

void bind_ciod_nodes(py::module_& blocks)
{
    block_class<ciod_source, node>(blocks,
                                   "ciod_source",
                                   "A `node` that sends the odd half of each pair of symbols.\n\n"
                                   "payload (in): bits, [lane][position][pair][symbol][bit]")
        .def(py::init(&ciod_source::make), "config"_a);
    block_class<ciod_relay, node>(
        blocks,
        "ciod_relay",
        "A `node` that reports its gain, and forwards in the turn that its rank gives it.\n"
        "It decides each pair, and cancels the other relays with those decisions.\n\n"
        "`index` counts the relays from 0, and only breaks ties. Beside `rx` and `tx` it\n"
        "has `request` and `payload` only under `perfect_relays`.")
        .def(py::init(&ciod_relay::make), "config"_a, "index"_a);
    block_class<ciod_destination, node>(
        blocks,
        "ciod_destination",
        "A `node` that detects symbol by symbol, from both halves of each pair.\n\n"
        "decided (out): bits, [lane][position][pair][symbol][bit]\n"
        "symbols (out): equalised rotated symbols, [lane][position][pair][symbol]\n"
        "ranks (out): each relay's rank from 0, [relay][lane]")
        .def(py::init(&ciod_destination::make), "config"_a);
}

void bind_ciod_stages(py::module_& blocks)
{
    block_class<ciod_interleaver, message_block>(
        blocks,
        "ciod_interleaver",
        "Bits to one `half` (4) of each pair of rotated QAM symbols.\n\n"
        "in: bits, [lane][position][pair][symbol][bit], with `slots` pairs at each\n"
        "    position\n"
        "out: one PDU for each of those pairs, complex [lane][position]")
        .def(py::init(&ciod_interleaver::make), "config"_a, "half"_a, "slots"_a = 1);
    block_class<ciod_coordinate_detector, message_block>(
        blocks,
        "ciod_coordinate_detector",
        "The strongest relay's detector (16): a pair from its odd half alone.\n\n"
        "in: receptions; it answers those of the source's slots\n"
        "out: bits, or max-log LLRs if `soft`, [lane][position][symbol][bit]; empty if\n"
        "    nothing was heard")
        .def(py::init(&ciod_coordinate_detector::make), "config"_a, "soft"_a = false);
    block_class<ciod_detector, message_block>(
        blocks,
        "ciod_detector",
        "Single-symbol ML detection (43) from both halves.\n\n"
        "in: a round's receptions\n"
        "out: bits, or max-log LLRs if `soft`, [lane][position][pair][symbol][bit]; a\n"
        "    PDU for each pair at a relay, and for each round at the destination")
        .def(py::init(&ciod_detector::make), "config"_a, "listener"_a, "soft"_a = false);
    block_class<ciod_subtractor, message_block>(
        blocks,
        "ciod_subtractor",
        "Cancels another relay that sends at once with the source.\n\n"
        "in: a relay's receptions; one of a shared slot waits for `known`\n"
        "known (in): the half that the other relay is thought to send, complex\n"
        "    [lane][position], with the metadata of the slot before\n"
        "out: the receptions, less that half times its channel")
        .def(py::init(&ciod_subtractor::make), "config"_a);
    block_class<ciod_turn_gate, message_block>(
        blocks,
        "ciod_turn_gate",
        "Gives a chain of stages the turns of relay `index`, counted from 0.\n\n"
        "heard (in): receptions, from which it makes the report and the ranking\n"
        "in: a half, complex [lane][position], with the metadata of the reception that\n"
        "    it stems from\n"
        "out: bursts: the report, and then each half in those lanes where this relay is\n"
        "    next to send")
        .def(py::init(&ciod_turn_gate::make), "config"_a, "index"_a);
}

//! Run kernel(pairs, out) on arrays [half][...][pair].
template <typename Out, typename Kernel>
array<Out> from_halves(const rotated_qam& qam,
                       const array<sample>& received,
                       const array<sample>& channel,
                       float noise,
                       const Kernel& kernel)
{
    if (received.ndim() < 2 || received.shape(0) != 2 ||
        !channel.attr("shape").equal(received.attr("shape"))) {
        throw py::value_error("the samples and the channel must both be [odd, even][...][pair]");
    }
    std::vector<py::ssize_t> shape(received.shape() + 1, received.shape() + received.ndim());
    shape.back() *= static_cast<py::ssize_t>(2 * qam.bits_per_symbol());
    array<Out> out(shape);
    const size_t count = received.size() / 2;
    const heard_pair heard{ { view(received).row(0, count), view(channel).row(0, count), noise },
                            { view(received).row(1, count), view(channel).row(1, count), noise } };
    const span<Out> to = writable(out);
    {
        const py::gil_scoped_release released;
        kernel(span<const heard_pair>(&heard, 1), to);
    }
    return out;
}

array<sample> interleave(const rotated_qam& qam, const array<bit>& bits, ciod_half half)
{
    const size_t pair_bits = 2 * qam.bits_per_symbol();
    if (last_axis(bits) % pair_bits != 0) {
        throw py::value_error("the bits must fill whole pairs of symbols");
    }
    return transform<sample>(bits, last_axis(bits) / pair_bits, [&](auto in, auto out) {
        std::vector<sample> symbols(2 * out.size());
        qam.map(in, symbols);
        qam.interleave(symbols, 0, half, out);
    });
}

array<bit>
detect(const rotated_qam& qam, const array<sample>& received, const array<sample>& channel)
{
    return from_halves<bit>(
        qam, received, channel, 1, [&](auto pairs, auto bits) { qam.detect(pairs, bits); });
}

array<float> demap(const rotated_qam& qam,
                   const array<sample>& received,
                   const array<sample>& channel,
                   float noise)
{
    return from_halves<float>(
        qam, received, channel, noise, [&](auto pairs, auto llrs) { qam.demap(pairs, llrs); });
}

const binder ciod_bindings(tier::scheme, [](py::module_& blocks, py::module_& module) {
    bind_ciod_config(blocks);
    bind_ciod_nodes(blocks);
    bind_ciod_stages(blocks);
    py::class_<rotated_qam>(
        module,
        "RotatedQam",
        "Coordinate interleaving of square QAM, rotated so that either coordinate alone\n"
        "tells the symbol.\n\n"
        "bits_per_symbol: 2, 4 or 6, labelled as by `Qam`\n"
        "rotation: θ in radians; each symbol is s = exp(jθ)·x")
        .def(py::init<size_t, double>(), "bits_per_symbol"_a, "rotation"_a = ciod_config().rotation)
        .def("interleave",
             &interleave,
             "bits"_a,
             "half"_a,
             "One half (4) of each pair of rotated symbols (s1, s2).\n\n"
             "    odd = Re s1 + j·Im s2,  even = Re s2 + j·Im s1\n\n"
             "bits: [..., pairs·2·bits_per_symbol]\n"
             "Returns: [..., pairs], complex")
        .def("detect",
             &detect,
             "received"_a,
             "channel"_a,
             "The bits (43) that minimise Σ|y - h·c|² over a pair's two halves c.\n\n"
             "received: [2, ..., pairs], y of the odd halves and of the even ones\n"
             "channel: the same shape, h; 0 for a half that was not heard\n"
             "Returns: [..., pairs·2·bits_per_symbol]")
        .def("demap",
             &demap,
             "received"_a,
             "channel"_a,
             "noise"_a,
             "Max-log LLRs, whose signs are the bits of detect().\n\n"
             "    L = min(d | bit 1) - min(d | bit 0),  d = Σ|y - h·c|²/σ²\n\n"
             "received, channel: [2, ..., pairs], as for detect()\n"
             "noise: σ², the variance per complex sample\n"
             "Returns: [..., pairs·2·bits_per_symbol], ln P(0)/P(1)");
});

} // namespace

} // namespace gr::cooprelay::bindings
