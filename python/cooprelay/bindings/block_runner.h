// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "blocks/core/drain.h"

#include <gnuradio/cooprelay/message_block.h>
#include <map>

namespace gr::cooprelay::bindings {

//! Runs a block outside any flowgraph, and keeps what it publishes.
class block_runner : public message_block
{
public:
    using sptr = std::shared_ptr<block_runner>;
    using published = std::map<std::string, std::vector<pmt::pmt_t>>;

    explicit block_runner(std::shared_ptr<message_block> block)
        : message_block("block_runner"), d_block(std::move(block))
    {
        const pmt::pmt_t outputs = d_block->message_ports_out();
        for (size_t index = 0; index < pmt::length(outputs); ++index) {
            d_ports.push_back(pmt::vector_ref(outputs, index));
            message_port_register_in(d_ports.back());
            d_block->message_port_sub(d_ports.back(), pmt::cons(alias_pmt(), d_ports.back()));
        }
    }

    static sptr make(std::shared_ptr<message_block> block)
    {
        return gnuradio::make_block_sptr<block_runner>(std::move(block));
    }

    message_block& block() const { return *d_block; }
    const std::vector<pmt::pmt_t>& outputs() const { return d_ports; }

    //! What the block has published since the last call, by port.
    published take()
    {
        published taken;
        for (const pmt::pmt_t& port : d_ports) {
            taken[pmt::symbol_to_string(port)] = drain(*this, port);
        }
        return taken;
    }

private:
    const std::shared_ptr<message_block> d_block;
    std::vector<pmt::pmt_t> d_ports;
};

} // namespace gr::cooprelay::bindings
