// SPDX-License-Identifier: GPL-3.0-or-later

// GNU Radio waits for ever for a block whose start() throws, and aborts if its stop() does. UHD
// throws from both once a radio is gone. Python cannot stand in between: it would hold the
// interpreter while the driver waits.

#include "bindings/binder.h"

#include <gnuradio/sync_block.h>

#include <atomic>
#include <optional>

namespace gr::cooprelay::bindings {

namespace {

class driver_guard : public gr::sync_block
{
public:
    explicit driver_guard(std::shared_ptr<gr::sync_block> driver)
        : gr::sync_block(driver->name(), driver->input_signature(), driver->output_signature()),
          d_driver(std::move(driver))
    {
        for (const pmt::pmt_t& port : message_outputs()) {
            message_port_register_out(port);
        }
    }

    bool start() override
    {
        d_driver->set_detail(detail()); // its tags and counts are then those of our streams
        for (const pmt::pmt_t& port : message_outputs()) {
            for (auto rest = message_subscribers(port); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
                d_driver->message_port_sub(port, pmt::car(rest));
            }
        }
        attempt([&] { d_driver->start(); });
        return true;
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        int done = WORK_DONE;
        if (!d_has_failed) {
            attempt([&] { done = d_driver->work(count, in, out); });
        }
        return done;
    }

    bool stop() override
    {
        attempt([&] { d_driver->stop(); });
        return true;
    }

    std::optional<std::string> failure() const
    {
        return d_has_failed ? std::optional(d_failure) : std::nullopt;
    }

private:
    std::vector<pmt::pmt_t> message_outputs() const
    {
        const pmt::pmt_t ports = d_driver->message_ports_out();
        std::vector<pmt::pmt_t> listed(pmt::length(ports));
        for (size_t index = 0; index < listed.size(); ++index) {
            listed[index] = pmt::vector_ref(ports, index);
        }
        return listed;
    }

    template <typename Call>
    void attempt(Call call)
    {
        try {
            call();
        } catch (const std::exception& error) {
            if (!d_has_failed) {
                d_failure = error.what();
                d_has_failed = true;
            }
        }
    }

    const std::shared_ptr<gr::sync_block> d_driver;
    std::string d_failure; //!< written once, before d_has_failed
    std::atomic<bool> d_has_failed = false;
};

const binder driver_guard_bindings(tier::shared, [](py::module_& blocks, py::module_& /*kernels*/) {
    block_class<driver_guard, gr::sync_block>(
        blocks,
        "_driver_guard",
        "Stands in a flowgraph for a driver's source or sink, and ends its stream if that throws.")
        .def(py::init([](const std::shared_ptr<gr::sync_block>& driver) {
                 return gnuradio::make_block_sptr<driver_guard>(driver);
             }),
             "driver"_a)
        .def("failure", &driver_guard::failure, "What the driver threw first, or None.");
});

} // namespace

} // namespace gr::cooprelay::bindings
