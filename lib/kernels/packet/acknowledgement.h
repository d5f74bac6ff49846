// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// What a receiver tells its sender, in 16 bytes.

#include "kernels/packet/layout.h"

#include <array>
#include <bitset>

namespace gr::cooprelay::kernels {

struct acknowledgement {
    static constexpr size_t reach = window_of(packet_format::bundled);

    std::uint16_t sender = 0;   //!< its session
    std::uint16_t receiver = 0; //!< its session
    std::uint16_t round = 0;    //!< the last one read
    std::uint16_t next = 0;     //!< all packets before this number have arrived, and it has not
    std::bitset<reach> held{};  //!< bit k: packet next + k has arrived
    size_t told = reach;        //!< as read: the bits of `held` from here on did not fit

    using wire = std::array<std::uint8_t, 16>;
    wire to_bytes(packet_format format) const;
    static acknowledgement from_bytes(span<const std::uint8_t> bytes, packet_format format);
};

} // namespace gr::cooprelay::kernels
