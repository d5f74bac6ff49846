// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/arrays.h"
#include "bindings/messages.h"
#include "blocks/link/propagation.h"

#include <gnuradio/cooprelay/link_medium.h>
#include <gnuradio/cooprelay/node.h>
#include <gnuradio/cooprelay/stage.h>
#include <gnuradio/cooprelay/traffic.h>

namespace gr::cooprelay::bindings {

namespace {

void bind_bases(py::module_& blocks)
{
    py::class_<message_block, gr::block, gr::basic_block, std::shared_ptr<message_block>>(
        blocks,
        "message_block",
        "The base of blocks that have message ports only.\n\n"
        "It logs and counts a malformed message, and goes on. When a block upstream\n"
        "finishes, it first handles what is still queued.")
        .def("rejected", &message_block::rejected, "How many messages were malformed.");
    const block_class<node, message_block> nodes(
        blocks,
        "node",
        "The base of sources, relays and destinations, whatever the medium.\n\n"
        "rx (in): each slot's reception, complex [antenna][lane][sample]; the metadata\n"
        "    has the noise variance and each sender's channel\n"
        "tx (out): in answer, the next slot's burst in the same layout, or silence\n\n"
        "A lane is one of several independent rounds in a message. A node that sends a\n"
        "payload also has:\n\n"
        "request (out): the position of each round that it needs bits for\n"
        "payload (in): those bits, unpacked, [lane][bit]\n"
        "accepted (out): each payload that it uses\n\n"
        "With several flows, the last two have a port for each: payload0, payload1 and on.");
    const block_class<stage, message_block> stages(
        blocks,
        "stage",
        "The base of blocks that do one step of a node.\n\n"
        "in: a PDU of any whole number of frames\n"
        "out: one PDU for each, with its metadata; empty if it was malformed\n\n"
        "Bits are unpacked u8vectors, LLRs are f32vectors of ln P(0)/P(1), and symbols\n"
        "and samples are c32vectors.");
}

void bind_network(py::module_& blocks)
{
    py::enum_<fading>(blocks,
                      "fading",
                      "How long a link keeps one draw.\n\n"
                      "round, slot, symbol: it draws anew for each of these\n"
                      "none: the gain is constant")
        .value("round", fading::round)
        .value("slot", fading::slot)
        .value("symbol", fading::symbol)
        .value("none", fading::none);
    config_class<node_config>(blocks,
                              "node_config",
                              "A node as the medium sees it.\n\n"
                              "transmit_antennas, receive_antennas: 1 to 4 each\n"
                              "noise: the variance per complex sample at its receiver")
        .def_readwrite("transmit_antennas", &node_config::transmit_antennas)
        .def_readwrite("receive_antennas", &node_config::receive_antennas)
        .def_readwrite("noise", &node_config::noise);
    py::class_<measured_draws, std::shared_ptr<measured_draws>>(
        blocks,
        "measured_draws",
        "Gains to play in place of a law's: [draw][receive][transmit][tap], each tap of\n"
        "mean power 1. Any `scales`, one for each tap, are applied to reach that power.")
        .def(py::init([](const array<sample>& gains, const std::vector<double>& scales) {
                 measured_draws draws{ { gains.data(), gains.data() + gains.size() } };
                 for (size_t i = 0; !scales.empty() && i < draws.gains.size(); ++i) {
                     const std::complex<double> gain = draws.gains[i];
                     draws.gains[i] = sample(gain * scales[i % scales.size()]);
                 }
                 return draws;
             }),
             "gains"_a,
             "scales"_a = std::vector<double>());
    config_class<link_config>(
        blocks,
        "link_config",
        "One direction between two nodes. A link from a node to itself is a full-duplex\n"
        "loop, which is reported and not applied.\n\n"
        "sender, receiver: node numbers\n"
        "taps: mean power of each sample-spaced tap, per antenna pair; linear\n"
        "redraw: a `fading`, how long a draw lasts\n"
        "reciprocal: shares its draw with the opposite link\n"
        "estimation_error: variance of the error in the receiver's estimate of each tap\n"
        "k_factor: line of sight over scattered power in the first tap; linear\n"
        "nakagami_m: of every tap; infinity keeps the magnitude and draws the phase\n"
        "correlation, knowledge_error: on every medium, the estimate of a tap h of mean\n"
        "    power P is ρ·h + CN(0, (1 - ρ² + knowledge_error)·P)\n"
        "measured: `measured_draws`, of which all links take the same one in a round\n"
        "doppler: the largest Doppler shift times a round's duration\n"
        "measured_offset: it takes the measured draw so many after that of the other links")
        .def_readwrite("sender", &link_config::sender)
        .def_readwrite("receiver", &link_config::receiver)
        .def_readwrite("taps", &link_config::taps)
        .def_readwrite("redraw", &link_config::redraw)
        .def_readwrite("reciprocal", &link_config::reciprocal)
        .def_readwrite("estimation_error", &link_config::estimation_error)
        .def_readwrite("k_factor", &link_config::k_factor)
        .def_readwrite("nakagami_m", &link_config::nakagami_m)
        .def_readwrite("correlation", &link_config::correlation)
        .def_readwrite("knowledge_error", &link_config::knowledge_error)
        .def_readwrite("measured", &link_config::measured)
        .def_readwrite("doppler", &link_config::doppler)
        .def_readwrite("measured_offset", &link_config::measured_offset);
    config_class<slot_config>(
        blocks,
        "slot_config",
        "Who may send and who listens in one slot.\n\n"
        "senders: numbers of the nodes that may transmit\n"
        "receivers: those that listen, in the lanes where they do not transmit\n"
        "length: in samples; 0 carries control values alone, over no link\n"
        "controls: the most control values that a sender attaches\n"
        "shares_controls: a lane's control values are all 0, or follow from channels alone,\n"
        "    so that the lanes of a segment on the air share one set\n"
        "simultaneous: it is the same time as the slot before, played apart for a\n"
        "    full-duplex relay\n"
        "optional: it costs no channel uses in a trial in which nobody sends")
        .def_readwrite("senders", &slot_config::senders)
        .def_readwrite("receivers", &slot_config::receivers)
        .def_readwrite("length", &slot_config::length)
        .def_readwrite("controls", &slot_config::controls)
        .def_readwrite("shares_controls", &slot_config::shares_controls)
        .def_readwrite("simultaneous", &slot_config::simultaneous)
        .def_readwrite("optional", &slot_config::optional);
    config_class<network_config>(
        blocks,
        "network_config",
        "A network as a medium plays it.\n\n"
        "nodes: a `node_config` for each; its index is the node's number\n"
        "links: a `link_config` for each direction\n"
        "slots: a `slot_config` for each slot of a round, in order\n"
        "dft_size: a link with several taps is reported on this many bins;\n"
        "    with 0, the symbols ride on 128 subcarriers\n"
        "rounds: in each trial\n"
        "signalling_snr: the link medium loses signalling below this SNR; linear")
        .def_readwrite("nodes", &network_config::nodes)
        .def_readwrite("links", &network_config::links)
        .def_readwrite("slots", &network_config::slots)
        .def_readwrite("dft_size", &network_config::dft_size)
        .def_readwrite("rounds", &network_config::rounds)
        .def_readwrite("signalling_snr", &network_config::signalling_snr);
    py::class_<propagation>(blocks, "_propagation", "The link medium's fading, without any node.")
        .def(py::init<network_config, std::uint64_t, bool>(), "network"_a, "seed"_a, "tilted"_a)
        .def(
            "channel",
            [](propagation& air,
               int sender,
               int receiver,
               std::uint64_t first,
               size_t lanes,
               int slot,
               size_t length) {
                return shown(air.channel(sender, receiver, { first, slot, lanes }, length));
            },
            "sender"_a,
            "receiver"_a,
            "first"_a,
            "lanes"_a,
            "slot"_a,
            "length"_a)
        .def(
            "take_weights",
            [](propagation& air, size_t lanes) { return to_array(air.take_weights(lanes)); },
            "lanes"_a)
        .def(
            "round_weights",
            [](propagation& air, std::uint64_t first, size_t lanes) {
                return to_array(air.round_weights(first, lanes));
            },
            "first"_a,
            "lanes"_a);
    py::class_<ledger>(
        blocks,
        "ledger",
        "What each trial has cost in channel uses, and in the energy of each node.\n\n"
        "A slot costs its length, but an optional one costs nothing if nobody sends.\n"
        "Every sample that is sent costs |x|². Simultaneous slots count once.")
        .def(py::init<const network_config&, std::uint64_t, size_t, bool>(),
             "network"_a,
             "first_trial"_a,
             "trials"_a,
             "counts_energy"_a)
        .def("add", &ledger::add, "other"_a, "Add what other nodes have spent on these trials.")
        .def(
            "channel_uses",
            [](const ledger& costs) { return to_array(costs.channel_uses()); },
            "[trial]: the samples of all slots that count.")
        .def(
            "energy",
            [](const ledger& costs, std::optional<int> node) {
                return to_array(node ? costs.energy(*node) : costs.energy());
            },
            "node"_a = py::none(),
            "[trial]: Σ|x|² of what the node of this number has sent, by default of all nodes.");
    config_class<run_config>(
        blocks,
        "run_config",
        "Which rounds a medium plays, and how.\n\n"
        "seed: of the fading and the noise\n"
        "first_round: the first round's number\n"
        "rounds: how many to play; 0 plays until the flowgraph stops. If a trial has\n"
        "    several rounds, both count whole trials\n"
        "lanes: rounds side by side in one message\n"
        "rounds_per_second: a limit for live displays; 0 is as fast as possible\n"
        "record: keep costs() and weights(), which grow with the rounds\n"
        "importance_sampling: draw deep fades and strong loops more often; results then\n"
        "    need their weights()\n"
        "record_spending: count the energy in costs() too")
        .def_readwrite("seed", &run_config::seed)
        .def_readwrite("first_round", &run_config::first_round)
        .def_readwrite("rounds", &run_config::rounds)
        .def_readwrite("lanes", &run_config::lanes)
        .def_readwrite("rounds_per_second", &run_config::rounds_per_second)
        .def_readwrite("record", &run_config::record)
        .def_readwrite("importance_sampling", &run_config::importance_sampling)
        .def_readwrite("record_spending", &run_config::record_spending);
    block_class<link_medium, message_block>(
        blocks,
        "link_medium",
        "Fading and noise with perfect synchronisation, in lock step.\n\n"
        "    y = Σ h ∗ x + CN(0, noise), summed over a slot's senders\n\n"
        "tx0, tx1, ... (in): each node's bursts, [antenna][lane][sample]\n"
        "rx0, rx1, ... (out): its receptions, in the same layout, once every node has\n"
        "    answered\n\n"
        "A malformed burst counts as silence. The last round ends the flowgraph.")
        .def(py::init(&link_medium::make), "network"_a, "run"_a)
        .def("set_noise",
             &link_medium::set_noise,
             "variances"_a,
             "Set each node's noise variance per complex sample, from the next slot on.")
        .def("set_network",
             &link_medium::set_network,
             "network"_a,
             "Take other links and noise between the same nodes and slots, from the next round on.")
        .def(
            "weights",
            [](const link_medium& medium) { return to_array(medium.weights()); },
            "[round]: each finished round's importance weight. Needs `record`, and is empty\n"
            "under plain sampling.")
        .def("costs", &link_medium::costs, "The `ledger` of all rounds so far. Needs `record`.")
        .def(
            "energy",
            [](const link_medium& medium) { return to_array(medium.spent().energy); },
            "[round]: the energy of all nodes, as in costs().")
        .def(
            "channel_uses",
            [](const link_medium& medium) { return to_array(medium.spent().channel_uses); },
            "[round]: the channel uses, as in costs().")
        .def(
            "slots_used",
            [](const link_medium& medium) { return to_array(medium.slots_used()); },
            "[round]: in how many slots anything but signalling was sent. Needs `record`.");
}

void bind_traffic(py::module_& blocks)
{
    block_class<random_payload, message_block>(
        blocks,
        "random_payload",
        "Answers each request with that round's seeded bits.\n\n"
        "request (in): a slot position, with `round` and `lanes`\n"
        "payload (out): unpacked bits, [lane][bits]\n\n"
        "A destination's `decided` PDU is a request for the frames that it delivers.\n"
        "Two blocks with one seed are independent if their `flow` differs.")
        .def(py::init(&random_payload::make), "bits"_a, "seed"_a, "flow"_a = 0)
        .def("clone", &random_payload::clone, "Another block with the same bits.")
        .def(
            "frame",
            [](const random_payload& payload, std::uint64_t draw) {
                return to_array(payload.frame(draw));
            },
            "draw"_a,
            "[bit]: the frame of a trial's round, for draw = trial · rounds + round.");
    block_class<error_counter, message_block>(
        blocks,
        "error_counter",
        "Counts wrong bits, symbols or frames, round by round.\n\n"
        "sent, decided (in): unpacked bits, [lane][bits], paired by `round`\n"
        "rates (out): the running error rate for each of `unit_bits`\n\n"
        "Each of `unit_bits` must divide `bits`. A unit is wrong if any of its bits is,\n"
        "or if its round is never decided. `record` keeps history().")
        .def(py::init(&error_counter::make), "bits"_a, "unit_bits"_a, "record"_a = false)
        .def("rounds", &error_counter::rounds, "How many rounds were counted, lost ones included.")
        .def("lost_rounds",
             &error_counter::lost_rounds,
             "How many rounds were sent and never decided.")
        .def("errors", &error_counter::errors, "Wrong units so far, for each of `unit_bits`.")
        .def("rates",
             &error_counter::rates,
             "The share of wrong units so far, for each of `unit_bits`.")
        .def("reset", &error_counter::reset, "Clear the counts and the history.")
        .def("reserve_history",
             &error_counter::reserve_history,
             "rounds"_a,
             "Make room for so many rounds, so that the history need not move as it grows.")
        .def("forget_history",
             &error_counter::forget_history,
             "rounds"_a,
             "Drop the oldest rounds from the history, but not from the counts.")
        .def(
            "history_rounds",
            [](const error_counter& counter) { return to_array(counter.history_rounds()); },
            "The number of each round in history(). On the air, a source may miss some.")
        .def(
            "history_delays",
            [](const error_counter& counter) { return to_array(counter.history_delays()); },
            "For each round in history(), by how many rounds its frame was late; -1 for none.")
        .def(
            "history",
            [](const error_counter& counter, size_t unit) {
                return to_array(counter.history(unit));
            },
            "unit"_a,
            "[round]: wrong units of the size unit_bits[unit]. Needs `record`.");
}

const binder core_blocks_bindings(tier::foundation,
                                  [](py::module_& blocks, py::module_& /*kernels*/) {
                                      bind_bases(blocks);
                                      bind_network(blocks);
                                      bind_traffic(blocks);
                                  });

} // namespace

} // namespace gr::cooprelay::bindings
