// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/binder.h"

#include <gnuradio/cooprelay/message_block.h>

#include <boost/circular_buffer.hpp>
#include <mutex>

namespace gr::cooprelay::bindings {

namespace {

//! For a display: however fast messages come, it takes no GIL, and its memory stays the same.
class recent_messages : public message_block
{
public:
    explicit recent_messages(size_t count) : message_block("recent_messages"), d_kept(count)
    {
        add_input("in", [this](const pmt::pmt_t& message) {
            const std::lock_guard lock(d_mutex);
            d_kept.push_back(message);
        });
    }

    std::vector<pmt::pmt_t> take()
    {
        const std::lock_guard lock(d_mutex);
        std::vector<pmt::pmt_t> taken(d_kept.begin(), d_kept.end());
        d_kept.clear();
        return taken;
    }

private:
    std::mutex d_mutex;
    boost::circular_buffer<pmt::pmt_t> d_kept;
};

const binder recent_bindings(tier::shared, [](py::module_& blocks, py::module_& /*kernels*/) {
    block_class<recent_messages, message_block>(
        blocks, "_recent_messages", "Keeps the latest `count` messages on `in`.")
        .def(py::init(
                 [](size_t count) { return gnuradio::make_block_sptr<recent_messages>(count); }),
             "count"_a)
        .def("take", &recent_messages::take, "Return them, oldest first, and forget them.");
});

} // namespace

} // namespace gr::cooprelay::bindings
