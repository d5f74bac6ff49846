// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/ciod/config.h>
#include <gnuradio/cooprelay/node.h>

namespace gr::cooprelay {

//! Sends the odd half of each pair of symbols in its `payload`.
class ciod_source : public node
{
public:
    using sptr = std::shared_ptr<ciod_source>;
    static sptr make(const ciod_config& config);

protected:
    using node::node;
};

/*!
 * Reports its gain, and plays the role that its rank among the reports gives it in each lane.
 * It decides each pair, and cancels the other relays with those decisions.
 */
class ciod_relay : public node
{
public:
    using sptr = std::shared_ptr<ciod_relay>;
    //! \p index counts the relays from 0. It breaks ties, and has no other bearing on the role.
    static sptr make(const ciod_config& config, size_t index);

protected:
    using node::node;
};

/*!
 * Publishes the detected bits on `decided`, the equalised rotated symbols on `symbols`, and each
 * relay's rank, [relay][lane] from 0, on `ranks`.
 */
class ciod_destination : public node
{
public:
    using sptr = std::shared_ptr<ciod_destination>;
    static sptr make(const ciod_config& config);

protected:
    using node::node;
};

} // namespace gr::cooprelay
