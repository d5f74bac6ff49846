// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/messages.h"
#include "blocks/core/metadata.h"
#include "kernels/require.h"
#include "kernels/vector_math.h"

#include <gnuradio/cooprelay/ledger.h>
#include <gnuradio/cooprelay/node.h>

#include <algorithm>

namespace gr::cooprelay::bindings {

namespace {

//! A node whose hooks are those of a `Driver` in model/python/driver.py.
class python_node : public node
{
public:
    python_node(const std::string& name,
                network_config network,
                int number,
                const std::vector<size_t>& payload_bits,
                const std::vector<std::string>& outputs,
                py::object driver)
        : node(name, shape_of(network, payload_bits)),
          d_network(std::move(network)),
          d_number(number),
          d_driver(std::move(driver))
    {
        for (const std::string& port : outputs) {
            add_output(port);
        }
    }

    ~python_node() override
    {
        // Any thread may hold the last reference to a block.
        if (Py_IsInitialized() != 0) {
            const PyGILState_STATE state = PyGILState_Ensure();
            Py_DECREF(d_driver.ptr());
            PyGILState_Release(state);
        }
        d_driver.release();
    }

private:
    static shape shape_of(const network_config& network, const std::vector<size_t>& payload_bits)
    {
        shape round{ static_cast<int>(network.slots.size()) };
        for (const slot_config& slot : network.slots) {
            round.lane_values = std::max(round.lane_values, slot.length);
        }
        if (!payload_bits.empty()) {
            round.payload_bits = payload_bits[0];
            round.further_payload_bits.assign(payload_bits.begin() + 1, payload_bits.end());
            round.lane_values = std::max(round.lane_values, round.payload_bits);
        }
        return round;
    }

    //! Run \p step under the GIL, and publish what it left. An exception ends this block.
    template <typename Step>
    void in_python(const Step& step)
    {
        if (d_has_failed) {
            return;
        }
        const py::gil_scoped_acquire acquired;
        try {
            step();
            for (const py::handle entry : d_driver.attr("take_published")()) {
                const auto [port, values, delays] =
                    entry.cast<std::tuple<std::string, py::array, py::object>>();
                publish_any(pmt::intern(port), values, delays);
            }
        } catch (py::error_already_set& error) {
            d_has_failed = true;
            const py::object trace = error.trace() ? error.trace() : py::none();
            d_driver.attr("fail")(error.value().attr("with_traceback")(trace));
            finish();
        }
    }

    void publish_any(const pmt::pmt_t& port, const py::array& values, const py::object& delays)
    {
        if (is_connected(port)) {
            pmt::pmt_t metadata = position().to_metadata();
            if (!delays.is_none()) {
                metadata = with(metadata, keys::delays, vector_of(delays));
            }
            message_port_pub(port, pmt::cons(metadata, vector_of(values)));
        }
    }

    void begin() override
    {
        d_spent = d_has_failed ? nullptr : d_spent;
        d_has_failed = false;
    }

    void open_round() override
    {
        const slot_position& at = position();
        const std::uint64_t trial = at.draw() / at.steps;
        // A node may join a trial late, and a master that starts again repeats its numbers.
        const bool is_new = !d_spent || trial != d_opened.draw() / at.steps ||
                            at.step <= d_opened.step || at.lanes != d_opened.lanes;
        d_opened = at;
        in_python([&] {
            if (is_new) {
                const py::object spent = py::cast(ledger(d_network, 0, lanes(), true));
                d_driver.attr("open_trial")(trial, lanes(), spent);
                d_spent = spent.cast<ledger*>();
            }
            py::list flows;
            for (size_t flow = 0; flow < payloads(); ++flow) {
                flows.append(shown(payload(flow)));
            }
            d_driver.attr("open_round")(at.step, flows);
        });
    }

    void receive(const reception& heard) override
    {
        if (!d_network.slots[heard.at.slot].has_receiver(d_number)) {
            return;
        }
        const bool is_missed = heard.senders.empty();
        reception whole = is_missed ? silence(heard.at) : checked(heard);
        in_python([&] { d_driver.attr("receive")(std::move(whole), is_missed); });
    }

    burst transmit(int slot) override
    {
        burst sent;
        if (d_network.slots[slot].has_sender(d_number)) {
            in_python([&] {
                if (const py::object arrays = d_driver.attr("transmit")(slot); !arrays.is_none()) {
                    sent = burst_of(arrays, d_network.slots[slot].length);
                    sent.at = { 0, slot, lanes(), position().step }; // a trial's rounds add up
                    d_spent->enter(d_number, sent, 0, lanes());
                }
            });
        }
        return sent;
    }

    void close_round() override
    {
        in_python([this] { d_driver.attr("close_round")(); });
    }

    //! The driver has checked the shapes of samples, active and controls.
    burst burst_of(const py::tuple& arrays, size_t length) const
    {
        burst sent;
        sent.antennas = d_network.nodes[d_number].transmit_antennas;
        sent.length = length;
        sent.samples = copied<sample>(arrays[0]);
        sent.active = copied<bit>(arrays[1]);
        sent.control = copied<float>(arrays[2]);
        return sent;
    }

    //! Python's code is shown only what the network allows, and numbers that it can square.
    const reception& checked(const reception& heard) const
    {
        constexpr float most_energy = 1e30F;
        const size_t length = d_network.slots[heard.at.slot].length;
        heard.expect(d_network.nodes[d_number].receive_antennas,
                     length,
                     d_network.dft_size > 0 ? d_network.dft_size : length);
        require(kernels::energy(heard.samples) < most_energy, "the samples must be finite");
        for (const sender& from : heard.senders) {
            require(
                static_cast<size_t>(from.node) < d_network.nodes.size() &&
                    (length == 0 || from.antennas == d_network.nodes[from.node].transmit_antennas),
                "a sender is none of the network's");
            const span<const float> controls = from.control;
            require(kernels::energy(from.channel) < most_energy &&
                        std::all_of(controls.begin(),
                                    controls.end(),
                                    [](float value) { return std::isfinite(value); }),
                    "the channel and the control values must be finite");
        }
        return heard;
    }

    //! A missed slot, as if all senders had been silent. Python's code then needs no special case.
    reception silence(const slot_position& at) const
    {
        const slot_config& slot = d_network.slots[at.slot];
        reception heard;
        heard.at = at;
        heard.antennas = d_network.nodes[d_number].receive_antennas;
        heard.length = slot.length;
        heard.noise = d_network.nodes[d_number].noise;
        heard.samples = shared_array<sample>::filled(heard.antennas * at.lanes * slot.length, 0);
        for (const int from : slot.senders) {
            if (from != d_number) {
                const size_t antennas = d_network.nodes[from].transmit_antennas;
                const auto zeros =
                    shared_array<sample>::filled(heard.antennas * antennas * at.lanes, 0);
                heard.senders.push_back({ from, at.lanes, antennas, 1, zeros, {}, {} });
            }
        }
        return heard;
    }

    const network_config d_network;
    const int d_number;
    py::object d_driver;
    bool d_has_failed = false;
    slot_position d_opened;
    ledger* d_spent = nullptr; //!< in this trial; the driver owns it
};

const binder python_node_bindings(tier::scheme, [](py::module_& blocks, py::module_& /*kernels*/) {
    block_class<python_node, node>(blocks, "_python_node", "A `node` that calls a Python object.")
        .def(py::init([](const std::string& name,
                         const network_config& network,
                         int number,
                         const std::vector<size_t>& payload_bits,
                         const std::vector<std::string>& outputs,
                         const py::object& driver) {
                 require(number >= 0 && static_cast<size_t>(number) < network.nodes.size(),
                         "the network has no such node");
                 return gnuradio::make_block_sptr<python_node>(
                     name, network, number, payload_bits, outputs, driver);
             }),
             "name"_a,
             "network"_a,
             "number"_a,
             "payload_bits"_a,
             "outputs"_a,
             "driver"_a);
});

} // namespace

} // namespace gr::cooprelay::bindings
