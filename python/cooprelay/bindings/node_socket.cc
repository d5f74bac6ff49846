// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/binder.h"
#include "bindings/block_runner.h"
#include "blocks/core/metadata.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/cooprelay/slot.h>

#include <mutex>

namespace gr::cooprelay::bindings {

namespace {

/*!
 * Stands for a node in a running flowgraph, and lets another take its place between two rounds.
 *
 * It has the node's ports, and `heard`, which repeats the receptions. With no \p slots it holds a
 * block without state, which may change at any message.
 */
class node_socket : public message_block
{
public:
    node_socket(const std::shared_ptr<message_block>& block, int slots)
        : message_block(block->name()),
          d_slots(slots),
          d_heard(add_output("heard")),
          d_running(block_runner::make(block))
    {
        const pmt::pmt_t inputs = block->message_ports_in();
        for (size_t index = 0; index < pmt::length(inputs); ++index) {
            const std::string port = pmt::symbol_to_string(pmt::vector_ref(inputs, index));
            if (port != "system") {
                add_input(port, [this, port](const pmt::pmt_t& message) { pass(port, message); });
            }
        }
        for (const pmt::pmt_t& port : d_running->outputs()) {
            message_port_register_out(port);
        }
    }

    void plug(std::shared_ptr<message_block> block)
    {
        block_runner::sptr next = block_runner::make(std::move(block));
        const std::lock_guard lock(d_mutex);
        d_next.swap(next);
    }

private:
    void pass(const std::string& port, const pmt::pmt_t& message)
    {
        if (d_is_between_rounds) {
            take_next();
        }
        d_is_between_rounds = d_slots == 0; // also a payload opens a round: a genie's comes first
        if (port == "rx") {
            ++d_unanswered;
            message_port_pub(d_heard, message);
        }
        try {
            d_running->block().handle_now(port, message);
        } catch (const std::invalid_argument& refusal) {
            reject(refusal.what());
        }
        for (const auto& [output, messages] : d_running->take()) {
            for (const pmt::pmt_t& published : messages) {
                if (output == "tx") {
                    d_is_between_rounds = --d_unanswered == 0 && ends_round(published);
                }
                forward(pmt::intern(output), published);
            }
        }
    }

    void take_next()
    {
        block_runner::sptr old; // ends outside the lock: a Python node needs the GIL for that
        const std::lock_guard lock(d_mutex);
        if (d_next) {
            old = std::exchange(d_running, std::exchange(d_next, nullptr));
        }
    }

    bool ends_round(const pmt::pmt_t& answer) const
    {
        const pmt::pmt_t metadata = pmt::car(answer);
        return has(metadata, keys::slot) && slot_position::from_metadata(metadata).slot == d_slots;
    }

    //! A later node may have ports that the first one lacked.
    void forward(const pmt::pmt_t& port, const pmt::pmt_t& message)
    {
        if (has_msg_port(port)) {
            message_port_pub(port, message);
        }
    }

    const int d_slots;
    const pmt::pmt_t d_heard;
    block_runner::sptr d_running;
    size_t d_unanswered = 0;
    bool d_is_between_rounds = true;
    std::mutex d_mutex; //!< for d_next
    block_runner::sptr d_next;
};

const binder socket_bindings(tier::scheme, [](py::module_& blocks, py::module_& /*kernels*/) {
    block_class<node_socket, message_block>(
        blocks, "_node_socket", "Holds a node that can be exchanged.")
        .def(py::init([](const std::shared_ptr<message_block>& block, int slots) {
                 return gnuradio::make_block_sptr<node_socket>(block, slots);
             }),
             "block"_a,
             "slots"_a)
        .def("plug", &node_socket::plug, "block"_a, "Use this one from the next round on.");
    blocks.def(
        "_has_lost_reader",
        [](const gr::block_sptr& running) { return running->detail()->output(0)->done(); },
        "running"_a,
        "Whether a reader of a block's stream has ended. GNU Radio itself notices that only once\n"
        "the buffer is full, which takes minutes at one value for each round.");
});

} // namespace

} // namespace gr::cooprelay::bindings
