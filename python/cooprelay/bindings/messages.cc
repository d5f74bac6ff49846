// SPDX-License-Identifier: GPL-3.0-or-later

// What a Python node needs of messages. schemes/python/ gives it the form that users see.

#include "bindings/messages.h"
#include "bindings/block_runner.h"
#include "blocks/core/matched_filter.h"

namespace gr::cooprelay::bindings {

pmt::pmt_t vector_of(const py::array& values)
{
    switch (values.dtype().kind()) {
    case 'c':
        return copied<sample>(values).to_pmt();
    case 'f':
        return copied<float>(values).to_pmt();
    default:
        return copied<bit>(values).to_pmt();
    }
}

namespace {

py::array array_of(const pmt::pmt_t& vector)
{
    if (pmt::is_c32vector(vector)) {
        return shown(shared_array<sample>(vector, "the values"));
    }
    if (pmt::is_u8vector(vector)) {
        return shown(shared_array<bit>(vector, "the values"));
    }
    return shown(shared_array<float>(vector, "the values"));
}

py::dict senders_of(const reception& heard)
{
    py::dict senders;
    for (const sender& from : heard.senders) {
        senders[py::int_(from.node)] = py::make_tuple(
            from.antennas, from.bins, shown(from.channel), shown(from.active), shown(from.control));
    }
    return senders;
}

py::tuple matched(const reception& heard, const std::vector<int>& nodes)
{
    matched_filter filter;
    {
        const py::gil_scoped_release released;
        filter.clear(heard.at.lanes * heard.length);
        for (const int node : nodes) {
            if (const sender* from = heard.from(node)) {
                filter.add(heard, *from);
            }
        }
    }
    const span<const sample> output = filter.output;
    const span<const float> snr = filter.snr;
    return py::make_tuple(array_on(std::move(filter.output), output.data(), output.size()),
                          array_on(std::move(filter.snr), snr.data(), snr.size()));
}

block_runner::published
run_once(block_runner& runner, const std::string& input, const pmt::pmt_t& message)
{
    runner.take(); // what a refused message left
    runner.block().handle_now(input, message);
    return runner.take();
}

const binder messages_bindings(tier::shared, [](py::module_& blocks, py::module_& /*kernels*/) {
    blocks.def("_array_of", &array_of, "vector"_a, "A read-only view of a PMT vector.");
    blocks.def("_vector_of", &vector_of, "values"_a, "A PMT vector with these values.");
    py::class_<reception>(blocks, "_reception", "What a node heard in one slot.")
        .def(py::init(&reception::from_pdu), "pdu"_a)
        .def("to_pdu", &reception::to_pdu)
        .def_property_readonly("slot", [](const reception& heard) { return heard.at.slot; })
        .def_property_readonly("shape",
                               [](const reception& heard) {
                                   return std::tuple(heard.antennas, heard.at.lanes, heard.length);
                               })
        .def_readonly("noise", &reception::noise)
        .def_readonly("segment_lanes", &reception::segment_lanes)
        .def("samples", [](const reception& heard) { return shown(heard.samples); })
        .def("senders", &senders_of, "By number: antennas, bins, channel, active and control.")
        .def("matched", &matched, "nodes"_a, "Σ conj(h)·y/σ² and Σ |h|²/σ², flat.");
    py::class_<block_runner, std::shared_ptr<block_runner>>(
        blocks, "_block_runner", "Runs a block outside any flowgraph.")
        .def(py::init(&block_runner::make), "block"_a)
        .def("run",
             &run_once,
             "port"_a,
             "message"_a,
             py::call_guard<py::gil_scoped_release>(),
             "Give the block a message, and return what it published, by port.");
});

} // namespace

} // namespace gr::cooprelay::bindings
