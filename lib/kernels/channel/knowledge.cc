// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/channel/knowledge.h"
#include "kernels/require.h"

namespace gr::cooprelay::kernels {

namespace {

constexpr std::uint64_t knowledge_purpose = 3; // past those of fading_link

link_config errors_of(const link_config& link)
{
    require(link.correlation >= 0 && link.correlation <= 1, "a correlation must be from 0 to 1");
    require(link.knowledge_error >= 0, "the knowledge error must be a variance");
    require(link.sender != link.receiver, "a loop is played as it is known");
    link_config errors;
    errors.sender = link.sender;
    errors.receiver = link.receiver;
    errors.redraw = link.redraw == fading::none ? fading::round : link.redraw;
    errors.taps = link.taps;
    for (float& power : errors.taps) {
        power *= 1 - link.correlation * link.correlation + link.knowledge_error;
    }
    return errors;
}

} // namespace

channel_knowledge::channel_knowledge(const network_config& network,
                                     const link_config& link,
                                     const random_stream& random)
    : d_correlation(link.correlation),
      d_pairs(network.nodes.at(link.sender).transmit_antennas *
              network.nodes.at(link.receiver).receive_antennas),
      d_errors(network, errors_of(link), random.fork(knowledge_purpose))
{
}

void channel_knowledge::spoil(std::uint64_t round,
                              size_t lanes,
                              int slot,
                              size_t length,
                              span<sample> channel,
                              span<const bit> active)
{
    const size_t rows = d_pairs * lanes;
    const size_t bins = d_errors.bins(length);
    d_reported.resize(rows * bins);
    d_errors.draw(round, lanes, slot, length);
    d_errors.report(d_reported);
    for (size_t row = 0; row < rows; ++row) {
        if (!active.empty() && !active[row % lanes]) {
            continue;
        }
        const span<sample> known = channel.row(row, channel.size() / rows);
        for (size_t bin = 0; bin < known.size(); ++bin) {
            known[bin] = d_correlation * known[bin] + d_reported[row * bins + bin % bins];
        }
    }
}

} // namespace gr::cooprelay::kernels
