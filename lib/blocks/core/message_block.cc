// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/core/drain.h"
#include "blocks/core/log_limit.h"

#include <gnuradio/cooprelay/message_block.h>
#include <gnuradio/io_signature.h>

namespace gr::cooprelay {

namespace {

const pmt::pmt_t system_port = pmt::intern("system");
const pmt::pmt_t begin_command = pmt::intern("begin");

} // namespace

message_block::message_block(const std::string& name)
    : gr::block(name, io_signature::make(0, 0, 0), io_signature::make(0, 0, 0))
{
    set_msg_handler(system_port, [this](const pmt::pmt_t& message) { handle_system(message); });
}

bool message_block::start()
{
    // In a cycle, the last run's "done" comes back round to blocks that have already ended.
    drain(*this, system_port);
    d_finished_upstream = 0;
    _post(system_port, begin_command);
    return gr::block::start();
}

void message_block::handle_now(const std::string& input, const pmt::pmt_t& message)
{
    const pmt::pmt_t port = pmt::intern(input);
    if (std::find(d_inputs.begin(), d_inputs.end(), port) == d_inputs.end()) {
        throw std::invalid_argument(name() + " has no input '" + input + "'");
    }
    std::string refusal;
    d_refusal = &refusal;
    dispatch_msg(port, message);
    d_refusal = nullptr;
    if (!refusal.empty()) {
        throw std::invalid_argument(name() + " refuses this: " + refusal);
    }
}

void message_block::add_input(const std::string& port, handler handle)
{
    d_inputs.push_back(pmt::intern(port));
    message_port_register_in(d_inputs.back());
    set_msg_handler(d_inputs.back(), [this, handle = std::move(handle)](const pmt::pmt_t& message) {
        guarded([&] { handle(message); });
    });
}

pmt::pmt_t message_block::add_output(const std::string& port)
{
    pmt::pmt_t name = pmt::intern(port);
    message_port_register_out(name);
    return name;
}

bool message_block::is_connected(const pmt::pmt_t& output)
{
    return !pmt::is_null(message_subscribers(output));
}

void message_block::reject(const std::string& reason)
{
    const std::uint64_t count = ++d_rejected;
    if (d_refusal != nullptr) {
        *d_refusal = reason;
    } else if (is_logged(count)) {
        d_logger->warn("rejected a message ({:d} so far): {:s}", count, reason);
    }
}

void message_block::finish() { system_handler(pmt::cons(pmt::intern("done"), pmt::from_long(1))); }

void message_block::catch_up_on(const pmt::pmt_t& input)
{
    for (const pmt::pmt_t& queued : drain(*this, input)) {
        dispatch_msg(input, queued);
    }
}

void message_block::handle_system(const pmt::pmt_t& message)
{
    if (pmt::eq(message, begin_command)) {
        guarded([this] { begin(); });
        return;
    }
    // The scheduler visits ports in no fixed order, so "done" can overtake the last messages.
    for (const pmt::pmt_t& port : d_inputs) {
        catch_up_on(port);
    }
    if (++d_finished_upstream >= d_inputs.size() || !awaits_input()) {
        guarded([&] { system_handler(message); });
    }
}

void message_block::guarded(const std::function<void()>& action)
{
    try {
        action();
    } catch (const std::exception& error) {
        reject(error.what());
    }
}

} // namespace gr::cooprelay
