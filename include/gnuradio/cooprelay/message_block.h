// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <atomic>
#include <functional>
#include <gnuradio/block.h>
#include <string>
#include <vector>

namespace gr::cooprelay {

/*!
 * A block with message ports only, which survives bad messages and loses none at the end.
 *
 * Whatever a handler throws is logged and counted. When a block upstream finishes, this one first
 * handles what is still queued.
 */
class message_block : public gr::block
{
public:
    //! How many messages were malformed, and so not used.
    std::uint64_t rejected() const { return d_rejected; }

    bool start() override;

    /*!
     * Handle a message in the caller's thread, for a block that is in no flowgraph.
     * \throws std::invalid_argument with the reason, if the block rejects it.
     */
    void handle_now(const std::string& input, const pmt::pmt_t& message);

protected:
    using handler = std::function<void(const pmt::pmt_t&)>;

    explicit message_block(const std::string& name);

    void add_input(const std::string& port, handler handle);
    //! \returns the port, for message_port_pub().
    pmt::pmt_t add_output(const std::string& port);
    //! Whether anything reads an output, for those that cost time to fill.
    bool is_connected(const pmt::pmt_t& output);

    void reject(const std::string& reason);

    //! Handle all that waits on an input now. The scheduler visits ports in no fixed order.
    void catch_up_on(const pmt::pmt_t& input);
    //! End this block, and with it all that read from it.
    void finish();

    //! Runs in the block's own thread once the flowgraph has started.
    virtual void begin() {}
    //! While true, the block outlives its upstream blocks until each input's has finished.
    virtual bool awaits_input() const { return false; }

private:
    void handle_system(const pmt::pmt_t& message);
    void guarded(const std::function<void()>& action);

    std::vector<pmt::pmt_t> d_inputs;
    size_t d_finished_upstream = 0;
    std::atomic<std::uint64_t> d_rejected = 0;
    std::string* d_refusal = nullptr; //!< during handle_now(), takes the place of the log
};

} // namespace gr::cooprelay
