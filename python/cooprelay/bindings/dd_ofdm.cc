// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/arrays.h"
#include "kernels/dd_ofdm/relay.h"

#include <gnuradio/cooprelay/dd_ofdm/blocks.h>

namespace gr::cooprelay::bindings {

namespace {

void bind_dd_ofdm_config(py::module_& blocks)
{
    using config = dd_ofdm_config;
    py::enum_<dd_ofdm_topology>(
        blocks,
        "dd_ofdm_topology",
        "The paths from the source to the destination.\n\n"
        "full_duplex: the direct and the relayed path at once\n"
        "no_direct: the full-duplex relay's path alone\n"
        "two_path: a direct link of two taps, with no relay and one slot\n"
        "half_duplex: the direct and the relayed path in a slot each, with no loop")
        .value("full_duplex", dd_ofdm_topology::full_duplex)
        .value("no_direct", dd_ofdm_topology::no_direct)
        .value("two_path", dd_ofdm_topology::two_path)
        .value("half_duplex", dd_ofdm_topology::half_duplex);
    config_class<config>(
        blocks,
        "dd_ofdm_config",
        "Delay-diversity OFDM relaying. Powers and gains are linear.\n\n"
        "topology: a `dd_ofdm_topology`\n"
        "code: a `convolutional_code`, whose coded bits fill whole OFDM symbols and\n"
        "    interleaver blocks\n"
        "interleaver_rows, interleaver_columns: of the bit interleaver, which is written\n"
        "    by rows\n"
        "bits_per_symbol: of the QAM on each subcarrier\n"
        "subcarriers, prefix: the DFT's size, and the cyclic prefix in samples\n"
        "source_power, relay_power: mean transmit powers\n"
        "source_relay_gain: the first hop's mean power gain\n"
        "self_interference: variance of the loop's gain Δh\n"
        "loop_gain_cap: c in β ≤ c/|Δh|, or 0 for none\n"
        "relay_delay: τ in (5), in samples\n"
        "signalled_taps: by which the relay describes a first hop that is not flat;\n"
        "    up to `max_signalled_taps`\n"
        "receiver_taps: J, the relayed taps that the destination models; or `all_taps`;\n"
        "    or `taps_by_energy`, as many as hold 99.9% of the energy\n"
        "hard_decisions: decode from hard decisions, not from LLRs\n"
        "mmse: equalise by MMSE, not by zero forcing\n"
        "ldpc: an `ldpc_code`, or None. As many of its codewords as hold code.info_bits\n"
        "    take the place of `code`; they are filled with known bits, and repeated to\n"
        "    fill the last OFDM symbol\n"
        "decoding: the `ldpc_decoding` for it\n"
        "coded_bits (read-only): that a trial sends\n"
        "source, destination, relay: node numbers")
        .def_readonly_static("max_signalled_taps", &config::max_signalled_taps)
        .def_readonly_static("all_taps", &config::all_taps)
        .def_readonly_static("taps_by_energy", &config::taps_by_energy)
        .def_readwrite("topology", &config::topology)
        .def_readwrite("code", &config::code)
        .def_readwrite("interleaver_rows", &config::interleaver_rows)
        .def_readwrite("interleaver_columns", &config::interleaver_columns)
        .def_readwrite("bits_per_symbol", &config::bits_per_symbol)
        .def_readwrite("subcarriers", &config::subcarriers)
        .def_readwrite("prefix", &config::prefix)
        .def_readwrite("source_power", &config::source_power)
        .def_readwrite("relay_power", &config::relay_power)
        .def_readwrite("source_relay_gain", &config::source_relay_gain)
        .def_readwrite("self_interference", &config::self_interference)
        .def_readwrite("loop_gain_cap", &config::loop_gain_cap)
        .def_readwrite("relay_delay", &config::relay_delay)
        .def_readwrite("signalled_taps", &config::signalled_taps)
        .def_readwrite("receiver_taps", &config::receiver_taps)
        .def_readwrite("hard_decisions", &config::hard_decisions)
        .def_readwrite("mmse", &config::mmse)
        .def_readwrite("ldpc", &config::ldpc)
        .def_readwrite("decoding", &config::decoding)
        .def_property_readonly("coded_bits", &config::coded_bits);
    bind_roles<config>({ { "source", config::source },
                         { "destination", config::destination },
                         { "relay", config::relay } });
}

const binder dd_ofdm_bindings(tier::scheme, [](py::module_& blocks, py::module_& module) {
    bind_dd_ofdm_config(blocks);
    block_class<dd_ofdm_source, node>(
        blocks,
        "dd_ofdm_source",
        "A `node` that sends each round as one codeword of bit-interleaved coded OFDM.\n\n"
        "payload (in): bits, [lane][code.info_bits]")
        .def(py::init(&dd_ofdm_source::make), "config"_a);
    block_class<dd_ofdm_relay, node>(
        blocks,
        "dd_ofdm_relay",
        "A `node` that amplifies and forwards with a delay, through its own loop: see\n"
        "`kernels.amplify_with_loop`.\n\n"
        "rx (in): the source's samples in slot 0, and the loop's gain Δh\n"
        "tx (out): its burst for slot 1. The control values are β·h_SR and β·Δh (real,\n"
        "    imaginary) and β²·σ_R², then (delay, real, imaginary) of any further taps\n"
        "    of the first hop.")
        .def(py::init(&dd_ofdm_relay::make), "config"_a);
    block_class<dd_ofdm_destination, node>(
        blocks,
        "dd_ofdm_destination",
        "A `node` that equalises all paths as one channel, and decodes.\n\n"
        "decided (out): bits, [lane][code.info_bits]\n"
        "symbols (out): equalised symbols, [lane][OFDM symbol][subcarrier]")
        .def(py::init(&dd_ofdm_destination::make), "config"_a);
    block_class<dd_ofdm_virtual_channel, stage>(
        blocks,
        "dd_ofdm_virtual_channel",
        "Merges the direct path, the relayed one and its echoes into one channel.\n\n"
        "in: a destination's reception after the `ofdm_demodulator`,\n"
        "    [lane][OFDM symbol][subcarrier]\n"
        "out: the same with white noise of variance 1 and a single sender, whose channel\n"
        "    is the virtual multipath channel")
        .def(py::init(&dd_ofdm_virtual_channel::make), "config"_a);

    blocks.def("_dd_ofdm_common_signal",
               &dd_ofdm_common_signal,
               "config"_a,
               "The source's symbols, which the relay sends too, through a filter.");

    module.def(
        "amplify_with_loop",
        [](const array<sample>& heard, float gain, sample self_channel, size_t delay) {
            const size_t length = last_axis(heard);
            return transform<sample>(heard, length, [&](auto in, auto out) {
                kernels::dd_ofdm::amplify_with_loop(in, gain, self_channel, delay, length, out);
            });
        },
        "heard"_a,
        "gain"_a,
        "self_channel"_a,
        "delay"_a = 1,
        "A full-duplex relay whose output leaks back to its input, (2) and (5).\n\n"
        "    t(i) = β·(heard(i - τ) + Δh·t(i - τ))\n\n"
        "heard: [..., samples]; the relay starts empty in each row\n"
        "gain: β, an amplitude gain\n"
        "self_channel: Δh\n"
        "delay: τ in samples, 1 or more and less than a row\n"
        "Returns: [..., samples], t; if |β·Δh| ≥ 1 it saturates at a finite value");
});

} // namespace

} // namespace gr::cooprelay::bindings
