// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// How the models of USRP differ. docs/virtual-usrp.md says where each figure comes from.

#include <array>
#include <string>
#include <vector>

namespace gr::cooprelay::virtual_usrp {

enum direction { rx, tx };

//! What drives a model in UHD. `ideal` has no master clock, no packets and no filters.
enum class family { ideal, b200, usrp2, rfnoc };

struct limits {
    double lowest, highest;
    double step = 0;
};

struct model {
    std::string name;
    family kind;
    std::size_t channels, most_channels;                  //!< of one board
    std::vector<std::string> clock_sources, time_sources; //!< the first is the default
    double tick_rate;                                     //!< Hz, of the master clock at first
    limits tick_rates;
    limits dividers; //!< master clock over sample rate
    limits frequencies;
    std::array<limits, 2> gains; //!< dB, by direction
    std::size_t packet;          //!< the most samples in one
    double delay;                //!< samples, of the transmit and the receive filters together
    std::size_t tail;            //!< a burst's last samples, which stay in the transmit filters

    double socket_bytes; //!< that wait for the host, for each channel; 0 on USB
    double recovery;     //!< seconds without samples after an overflow

    bool is_ideal() const { return kind == family::ideal; }
};

// clang-format off
inline const std::array<model, 4> models = { {
    { "virtual", family::ideal, 4, 4,
      { "internal", "external", "gpsdo" }, { "internal", "external", "gpsdo" },
      200e6, { 200e6, 200e6 }, { 200 / 61.44, 2e4 },
      { 10e6, 6e9 }, { { { 0, 90, 0.25 }, { 0, 90, 0.25 } } }, 8192, 0, 0, 1 << 19, 0 },
    { "B210", family::b200, 2, 2,
      { "internal", "external", "gpsdo" }, { "internal", "none", "external", "gpsdo" },
      16e6, { 220e3, 61.44e6 }, { 1, 512 },
      { 50e6, 6e9 }, { { { 0, 76, 1 }, { 0, 89.75, 0.25 } } }, 2040, 67, 17, 0, 0.01 },
    { "N210", family::usrp2, 1, 1, // with an SBX
      { "internal", "external", "mimo", "gpsdo" }, { "none", "external", "_external_", "mimo", "gpsdo" },
      100e6, { 100e6, 100e6 }, { 4, 512 },
      { 400e6, 4.4e9 }, { { { 0, 31.5, 0.5 }, { 0, 31.5, 0.5 } } }, 363, 72, 17, 50e6, 0 },
    { "X310", family::rfnoc, 2, 4, // with UBXs
      { "internal", "external", "gpsdo" }, { "internal", "external", "gpsdo" },
      200e6, { 184.32e6, 200e6 }, { 1, 1024 },
      { 10e6, 6e9 }, { { { 0, 31.5, 0.5 }, { 0, 31.5, 0.5 } } }, 1996, 88.4, 17, 25e6, 0.05 },
} };
// clang-format on

} // namespace gr::cooprelay::virtual_usrp
