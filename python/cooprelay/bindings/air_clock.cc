// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/arrays.h"

#include <gnuradio/cooprelay/air/clock_model.h>

namespace gr::cooprelay::bindings {

namespace {

const binder air_clock_bindings(tier::shared, [](py::module_& blocks, py::module_& /*kernels*/) {
    config_class<clock_config>(blocks,
                               "clock_config",
                               "How one stream's clock is off. The fields act in this order.\n\n"
                               "input_offset: a frequency shift, in cycles per input sample\n"
                               "delay: in input samples; negative makes the signal early\n"
                               "epsilon: input samples per output sample\n"
                               "output_offset: a frequency shift, in cycles per output sample\n"
                               "noise_voltage: RMS of the added complex noise\n"
                               "seed: of that noise")
        .def_readwrite("input_offset", &clock_config::input_offset)
        .def_readwrite("delay", &clock_config::delay)
        .def_readwrite("epsilon", &clock_config::epsilon)
        .def_readwrite("output_offset", &clock_config::output_offset)
        .def_readwrite("noise_voltage", &clock_config::noise_voltage)
        .def_readwrite("seed", &clock_config::seed);
    py::class_<clock_model, gr::block, gr::basic_block, std::shared_ptr<clock_model>>(
        blocks,
        "clock_model",
        "A radio's sample clock, carrier and noise: one complex stream in, one out.\n\n"
        "Tags do not pass. Distortion stays below -95 dB, if the signal between the two\n"
        "frequency shifts lies within 0.28 cycles per sample.")
        .def(py::init(&clock_model::make), "config"_a)
        .def("set_noise_voltage",
             &clock_model::set_noise_voltage,
             "voltage"_a,
             "Set the RMS of the added noise.");
});

} // namespace

} // namespace gr::cooprelay::bindings
