// SPDX-License-Identifier: GPL-3.0-or-later

// GNU Radio waits for ever for a block whose start() throws, and aborts if its stop() does. UHD
// throws from both once a radio is gone. Python cannot stand in between: it would hold the
// interpreter while the driver waits.

#include "bindings/binder.h"

#include <gnuradio/sync_block.h>

#include <atomic>
#include <map>
#include <mutex>
#include <optional>

namespace gr::cooprelay::bindings {

namespace {

/*!
 * Hands each driver's messages to its guard, while that runs. It is never destroyed.
 *
 * UHD publishes from a thread that lasts as long as its block, and GNU Radio aborts if a subscriber
 * has gone. Nor may subscribers change under that thread, so a driver has only this one.
 */
class switchboard : public gr::block
{
public:
    switchboard()
        : gr::block("cooprelay_switchboard",
                    gr::io_signature::make(0, 0, 0),
                    gr::io_signature::make(0, 0, 0))
    {
    }

    static switchboard& instance()
    {
        static const auto* const kept = new auto(gnuradio::make_block_sptr<switchboard>());
        return **kept;
    }

    //! Messages for \p line go out on the \p guard's \p port, or without a guard nowhere.
    void route(const pmt::pmt_t& line, gr::basic_block* guard, const pmt::pmt_t& port)
    {
        const std::lock_guard lock(d_mutex);
        if (guard) {
            d_routes[line] = { guard, port };
        } else {
            d_routes.erase(line);
        }
    }

    void post(pmt::pmt_t line, pmt::pmt_t message) override
    {
        const std::lock_guard lock(d_mutex);
        if (const auto found = d_routes.find(line); found != d_routes.end()) {
            found->second.first->message_port_pub(found->second.second, message);
        }
    }

private:
    std::mutex d_mutex;
    std::map<pmt::pmt_t, std::pair<gr::basic_block*, pmt::pmt_t>> d_routes;
};

class driver_guard : public gr::sync_block
{
public:
    explicit driver_guard(std::shared_ptr<gr::sync_block> driver)
        : gr::sync_block(driver->name(), driver->input_signature(), driver->output_signature()),
          d_driver(std::move(driver))
    {
        for (const pmt::pmt_t& port : message_outputs()) {
            message_port_register_out(port);
            d_driver->message_port_sub(
                port, pmt::cons(switchboard::instance().alias_pmt(), line_of(port)));
        }
    }

    bool start() override
    {
        d_driver->set_detail(detail()); // its tags and counts are then those of our streams
        route_messages(this);
        attempt([&] { d_driver->start(); });
        return true;
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        int done = WORK_DONE;
        if (!d_has_failed) {
            attempt([&] { done = d_driver->work(count, in, out); });
        }
        d_most_at_once = std::max<int>(d_most_at_once, done);
        return done;
    }

    bool stop() override
    {
        route_messages(nullptr);
        attempt([&] { d_driver->stop(); });
        return true;
    }

    std::optional<std::string> failure() const
    {
        return d_has_failed ? std::optional(d_failure) : std::nullopt;
    }

    int most_at_once() const { return d_most_at_once; }

private:
    pmt::pmt_t line_of(const pmt::pmt_t& port) const
    {
        // A driver's later guards share its line, so they leave its subscribers as they are.
        return pmt::intern(std::to_string(d_driver->unique_id()) + '/' +
                           pmt::symbol_to_string(port));
    }

    void route_messages(gr::basic_block* guard) const
    {
        for (const pmt::pmt_t& port : message_outputs()) {
            switchboard::instance().route(line_of(port), guard, port);
        }
    }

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
    std::atomic<int> d_most_at_once = 0;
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
        .def("most_at_once",
             &driver_guard::most_at_once,
             "The most samples of one call so far. A USRP's source gives a packet in each.")
        .def("failure", &driver_guard::failure, "What the driver threw first, or None.");
});

} // namespace

} // namespace gr::cooprelay::bindings
