// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/channel/fading_link.h"

namespace gr::cooprelay::kernels {

/*!
 * Imperfect CSI, on any medium.
 *
 * The estimate of a tap h of mean power P is ρ·h + CN(0, (1 - ρ² + knowledge_error)·P).
 */
class channel_knowledge
{
public:
    static bool is_needed(const link_config& link)
    {
        return link.correlation != 1 || link.knowledge_error != 0;
    }

    channel_knowledge(const network_config& network,
                      const link_config& link,
                      const random_stream& random);

    /*!
     * \p channel is [pair][lane][bins] in a slot of \p length. Lanes that are not \p active stay as
     * they are, unless that is empty.
     */
    void spoil(std::uint64_t round,
               size_t lanes,
               int slot,
               size_t length,
               span<sample> channel,
               span<const bit> active = {});

private:
    float d_correlation;
    size_t d_pairs;
    fading_link d_errors;
    std::vector<sample> d_reported;
};

} // namespace gr::cooprelay::kernels
