// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/arrays.h"
#include "kernels/turbo_combining/combiner.h"

#include <gnuradio/cooprelay/turbo_combining/blocks.h>

namespace gr::cooprelay::bindings {

namespace {

void bind_turbo_combining_config(py::module_& blocks)
{
    using config = turbo_combining_config;
    py::enum_<turbo_combining_relaying>(
        blocks,
        "turbo_combining_relaying",
        "How a relay forwards.\n\n"
        "df: decodes and encodes again; silent unless the CRC passes\n"
        "af: amplifies\n"
        "hybrid: as df if it can decode, and else as af")
        .value("df", turbo_combining_relaying::df)
        .value("af", turbo_combining_relaying::af)
        .value("hybrid", turbo_combining_relaying::hybrid);
    py::enum_<turbo_combining_strategy>(
        blocks,
        "turbo_combining_strategy",
        "How the destination combines a round's slots.\n\n"
        "virtual_antenna: one equaliser over all slots, (20) to (22)\n"
        "llr: equalises the newest slot, and adds the last LLRs of those before\n"
        "llr_all: equalises each slot on its own in every iteration, and adds the LLRs")
        .value("virtual_antenna", turbo_combining_strategy::virtual_antenna)
        .value("llr", turbo_combining_strategy::llr)
        .value("llr_all", turbo_combining_strategy::llr_all);
    config_class<config>(
        blocks,
        "turbo_combining_config",
        "Turbo packet combining. The source sends in slot 0, and relay k (from 1) in\n"
        "slot 2k, unless the destination acknowledged in the slot before.\n\n"
        "code: a `trellis_code`, whose information bits are the payload and a CRC\n"
        "crc_bits: 32 or 16\n"
        "interleaver: [coded_bits]; interleaved bit i is coded bit interleaver[i]\n"
        "bits_per_symbol: 2 or 4\n"
        "prefix: the cyclic prefix, in samples\n"
        "source_antennas: M_S; symbol j goes to antenna j mod M_S\n"
        "relay_antennas: a DF relay sends on the first M_S of them\n"
        "destination_antennas: receive antennas\n"
        "relays: a `turbo_combining_relaying` for each, in the order of their slots\n"
        "source_relay_gains: E_SR in (5) for each relay, a linear power gain\n"
        "signalled_taps: of an AF relay's first hop, per antenna pair\n"
        "strategy: a `turbo_combining_strategy`\n"
        "per_bin_whitening: whiten each DFT bin on its own, not all by (10)\n"
        "metric: the decoders' `bcjr_metric`\n"
        "iterations, relay_iterations: turbo iterations at the destination, and at a\n"
        "    relay\n"
        "early_stop: check the CRC after every iteration, not only the last\n"
        "ep_steps: of expectation propagation in each pass of a combiner, or 0\n"
        "payload_bits (read-only): code.info_bits - crc_bits\n"
        "slots (read-only): per round, those for acknowledgements included\n"
        "relay_controls (read-only): how many control values an AF burst has\n"
        "source, destination, first_relay: node numbers; the other relays follow")
        .def_readwrite("code", &config::code)
        .def_readwrite("crc_bits", &config::crc_bits)
        .def_readwrite("interleaver", &config::interleaver)
        .def_readwrite("bits_per_symbol", &config::bits_per_symbol)
        .def_readwrite("prefix", &config::prefix)
        .def_readwrite("source_antennas", &config::source_antennas)
        .def_readwrite("relay_antennas", &config::relay_antennas)
        .def_readwrite("destination_antennas", &config::destination_antennas)
        .def_readwrite("relays", &config::relays)
        .def_readwrite("source_relay_gains", &config::source_relay_gains)
        .def_readwrite("signalled_taps", &config::signalled_taps)
        .def_readwrite("strategy", &config::strategy)
        .def_readwrite("per_bin_whitening", &config::per_bin_whitening)
        .def_readwrite("metric", &config::metric)
        .def_readwrite("iterations", &config::iterations)
        .def_readwrite("relay_iterations", &config::relay_iterations)
        .def_readwrite("early_stop", &config::early_stop)
        .def_readwrite("ep_steps", &config::ep_steps)
        .def_property_readonly("payload_bits", &config::payload_bits)
        .def_property_readonly("slots", &config::slots)
        .def_property_readonly("relay_controls", &config::relay_controls);
    bind_roles<config>({ { "source", config::source },
                         { "destination", config::destination },
                         { "first_relay", config::first_relay } });
}

void bind_turbo_combining_nodes(py::module_& blocks)
{
    block_class<turbo_combining_source, node>(
        blocks,
        "turbo_combining_source",
        "A `node` that sends each round, with a CRC, as one space-time BICM block behind\n"
        "a cyclic prefix.\n\n"
        "payload (in): bits, [lane][payload_bits]")
        .def(py::init(&turbo_combining_source::make), "config"_a);
    block_class<turbo_combining_relay, node>(
        blocks,
        "turbo_combining_relay",
        "A `node` that forwards in its own slot, as config.relays[index] says, unless\n"
        "the destination has acknowledged the packet.\n\n"
        "rx (in): the source's block, and the acknowledgements\n"
        "tx (out): the block. If amplified, its control values are β, the noise\n"
        "    variance, the first signalled tap's delay, and the first hop's taps as\n"
        "    [relay antenna][source antenna][tap][real, imaginary].")
        .def(py::init(&turbo_combining_relay::make), "config"_a, "index"_a);
    block_class<turbo_combining_destination, node>(
        blocks,
        "turbo_combining_destination",
        "A `node` that combines and decodes after each slot.\n\n"
        "tx (out): acknowledgements, a control value of 1 once the CRC passes\n"
        "decided (out): bits, [lane][payload_bits]\n"
        "symbols (out): the last iteration's equalised symbols,\n"
        "    [lane][source antenna][channel use]")
        .def(py::init(&turbo_combining_destination::make), "config"_a);
}

void bind_turbo_combining_stages(py::module_& blocks)
{
    block_class<turbo_combining_encoder, stage>(
        blocks,
        "turbo_combining_encoder",
        "Space-time BICM: CRC, code, interleaver, mapper and prefix.\n\n"
        "in: bits, [lane][payload_bits]; lanes that the metadata `active` does not flag\n"
        "    give zeros\n"
        "out: complex, [source antenna][lane][prefix + channel uses]")
        .def(py::init(&turbo_combining_encoder::make), "config"_a);
    block_class<turbo_combining_amplifier, stage>(
        blocks,
        "turbo_combining_amplifier",
        "The amplifier (5) of relay `index`: β = 1/√(M_S·E_SR + σ²).\n\n"
        "in: the relay's reception of slot 0\n"
        "out: β times its blocks behind a new prefix, [relay antenna][lane][sample],\n"
        "    with the metadata `active` and `control`")
        .def(py::init(&turbo_combining_amplifier::make), "config"_a, "index"_a);
    block_class<turbo_combining_whitener, stage>(
        blocks,
        "turbo_combining_whitener",
        "Makes any of the destination's receptions look like one from the source.\n\n"
        "in: a reception, [antenna][lane][sample]\n"
        "out: the same; an amplified packet gets the equivalent channel (8), and its\n"
        "    noise is whitened (11)")
        .def(py::init(&turbo_combining_whitener::make), "config"_a);
    block_class<turbo_combining_combiner, message_block>(
        blocks,
        "turbo_combining_combiner",
        "One iteration of virtual-antenna soft MMSE combining, as by\n"
        "`kernels.soft_mmse_combine`.\n\n"
        "in: a round's whitened receptions; it gathers them, and answers those of\n"
        "    `last_slot` and later\n"
        "priors (in): a decoder's extrinsic LLRs, with the metadata of any combiner's\n"
        "    `out`\n"
        "out: extrinsic LLRs in the order of the code, [lane][coded_bits]; the metadata\n"
        "    holds what was gathered as `virtual_antennas`")
        .def(py::init(&turbo_combining_combiner::make), "config"_a, "last_slot"_a);
}

array<float> combine(const turbo_combining_config& config,
                     const array<sample>& spectra,
                     const array<sample>& channel,
                     float noise,
                     const std::optional<array<float>>& priors)
{
    kernels::turbo_combining::combiner combiner(config);
    const size_t bins = config.bins();
    const size_t inputs = config.source_antennas;
    require(last_axis(spectra) == bins && last_axis(channel) == bins &&
                (channel.ndim() != 3 || static_cast<size_t>(channel.shape(1)) == inputs) &&
                view(channel).size() == inputs * view(spectra).size(),
            "the spectra must be [antenna][bin], and the channel [antenna][source antenna][bin]");
    require(noise >= 1e-30F && noise <= 1e30F, "the noise must be a variance from 1e-30 to 1e30");
    array<float> llrs(static_cast<py::ssize_t>(config.code.coded_bits()));
    const span<float> out = writable(llrs);
    {
        const py::gil_scoped_release released;
        std::vector<sample> statistics(combiner.statistics_size());
        for (size_t antenna = 0; antenna < view(spectra).size() / bins; ++antenna) {
            kernels::turbo_combining::observation white = {
                1, { view(spectra).row(antenna, bins) }, {}, noise
            };
            for (size_t from = 0; from < inputs; ++from) {
                white.channel[0][from] = view(channel).row(antenna * inputs + from, bins);
            }
            combiner.add(white, statistics);
        }
        combiner.equalise(statistics, priors ? view(*priors) : span<const float>(), out);
    }
    return llrs;
}

const binder turbo_combining_bindings(tier::scheme, [](py::module_& blocks, py::module_& module) {
    bind_turbo_combining_config(blocks);
    bind_turbo_combining_nodes(blocks);
    bind_turbo_combining_stages(blocks);
    module.def("soft_mmse_combine",
               &combine,
               "config"_a,
               "spectra"_a,
               "channel"_a,
               "noise"_a,
               "priors"_a = py::none(),
               "One pass of the soft MMSE combiner (20) over any number of virtual antennas.\n\n"
               "In each bin y = Λ·s + CN(0, σ²), G = ΛᴴΛ/σ² and m = Λᴴy/σ². The priors give the\n"
               "soft symbols s̃, and each antenna's mean variance on the diagonal of Ξ.\n\n"
               "    z = IDFT[(I + G·Ξ)⁻¹·(m - G·DFT s̃)] + μ·s̃\n"
               "    μ = diagonal of the mean over the bins of (I + G·Ξ)⁻¹·G\n\n"
               "Each of `config.ep_steps` renews s̃ and Ξ by expectation propagation, and filters\n"
               "again.\n\n"
               "spectra: [antennas, bins], y, the unitary DFT of each antenna's block; bins =\n"
               "    coded_bits/(source_antennas·bits_per_symbol)\n"
               "channel: [antennas, source_antennas, bins], Λ\n"
               "noise: σ², the variance per complex sample\n"
               "priors: [coded_bits], ln P(0)/P(1) in the order of the code, or None\n"
               "Returns: [coded_bits], the extrinsic LLRs from z, in the same order");
});

} // namespace

} // namespace gr::cooprelay::bindings
