// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/arrays.h"

#include <gnuradio/cooprelay/air/blocks.h>

namespace gr::cooprelay::bindings {

namespace {

template <typename Block>
using stream_class =
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

void bind_air_config(py::module_& blocks)
{
    py::class_<air_time>(blocks,
                         "air_time",
                         "The samples of a round, by what they are spent on.\n\n"
                         "payload: with its cyclic prefixes\n"
                         "training: chirps, headers and pilots\n"
                         "controls: the schemes' control values, and which lanes are silent\n"
                         "notes: the end nodes' notes, and their repeats\n"
                         "waiting: turnarounds, and the gaps between segments")
        .def_readonly("payload", &air_time::payload)
        .def_readonly("training", &air_time::training)
        .def_readonly("controls", &air_time::controls)
        .def_readonly("notes", &air_time::notes)
        .def_readonly("waiting", &air_time::waiting);
    const py::class_<common_signal, std::shared_ptr<common_signal>> bound(
        blocks, "_common_signal", "One signal that a slot's senders all send, each filtered.");
    config_class<air_config>(
        blocks,
        "air_config",
        "A network on the air. A sample here is one of the radio's: half a symbol.\n\n"
        "network: the nodes, links and slots\n"
        "prefix: cyclic prefix of the nodes' own blocks, in symbols, if the network has\n"
        "    a DFT size\n"
        "master: the node whose clock and carrier all others follow\n"
        "end_nodes: the nodes that write notes; the others repeat them\n"
        "sample_rate: Hz; the signal fills half of it\n"
        "frequency: the carrier in Hz; 0 if it says nothing about the sample clock\n"
        "tolerance: the largest carrier offset that is searched for, in Hz\n"
        "turnaround: samples of silence before every slot\n"
        "guard: samples of cyclic prefix\n"
        "shared_time: the grid follows from the devices' time, not from a beacon\n"
        "amplitude: RMS of a slot of unit power, as a share of full scale\n"
        "advance: samples by which bursts are sent early\n"
        "header_repeats: repetitions of the header and control values, 2 to 32\n"
        "note_bytes: the size of a note, up to 64; 0 leaves the notes' slots out\n"
        "automatic_gain: scale receptions to the links' mean gains\n"
        "start_delay: samples from the first one received to the first round\n"
        "first_round: the first round's number\n"
        "rounds: how many to play; 0 plays until the flowgraph stops\n"
        "automatic_advance: find the radio's delay, starting from `advance`\n"
        "lanes: trials side by side in each round; 0 is one, in a signal whose notes have\n"
        "    slots of their own\n"
        "signature: 15 bytes that say what this node runs, or none. They are sent in\n"
        "    place of absent notes, which must then have 16 bytes or more\n"
        "repeating_ends: end nodes that repeat notes too\n"
        "hops: [node], how far each is from the master; empty if all are within 2\n"
        "note_ranks: [end][node]; a node passes on that end's notes if it has them from a\n"
        "    node of a lower rank. If empty, it repeats only what it hears from the end\n"
        "lead_in: zeros ahead of a burst for a radio, in which its amplifier settles\n"
        "phase_tone: send and follow a tone that shows the oscillators' phase noise")
        .def_readwrite("network", &air_config::network)
        .def_readwrite("prefix", &air_config::prefix)
        .def_readwrite("master", &air_config::master)
        .def_readwrite("end_nodes", &air_config::end_nodes)
        .def_readwrite("sample_rate", &air_config::sample_rate)
        .def_readwrite("frequency", &air_config::frequency)
        .def_readwrite("tolerance", &air_config::tolerance)
        .def_readwrite("turnaround", &air_config::turnaround)
        .def_readwrite("guard", &air_config::guard)
        .def_readwrite("shared_time", &air_config::shared_time)
        .def_readwrite("amplitude", &air_config::amplitude)
        .def_readwrite("advance", &air_config::advance)
        .def_readwrite("header_repeats", &air_config::header_repeats)
        .def_readwrite("note_bytes", &air_config::note_bytes)
        .def_readwrite("automatic_gain", &air_config::automatic_gain)
        .def_readwrite("start_delay", &air_config::start_delay)
        .def_readwrite("first_round", &air_config::first_round)
        .def_readwrite("rounds", &air_config::rounds)
        .def_readwrite("automatic_advance", &air_config::automatic_advance)
        .def_readwrite("lanes", &air_config::lanes)
        .def_readwrite("signature", &air_config::signature)
        .def_readwrite("repeating_ends", &air_config::repeating_ends)
        .def_readwrite("hops", &air_config::hops)
        .def_readwrite("note_ranks", &air_config::note_ranks)
        .def_readwrite("lead_in", &air_config::lead_in)
        .def_readwrite("phase_tone", &air_config::phase_tone)
        .def(
            "_set_common_signal",
            [](air_config& config, const std::shared_ptr<common_signal>& signal) {
                config.common = signal;
            },
            "signal"_a,
            "Let receivers take out the distortion of each sender of this signal.")
        .def("round_samples", &round_samples, "Samples from the start of one round to the next.")
        .def("slot_openings",
             &slot_openings,
             "For each slot, the samples from the master's first turn to the middle of the\n"
             "silence before it.")
        .def("channel_taps", &channel_taps, "The taps of each estimate on the port `channels`.")
        .def("air_time", &air_time_of, "What those samples are spent on.")
        .def("fullest_lanes",
             &fullest_lanes,
             "longest_round"_a,
             "The lanes that carry most in rounds of at most so many samples; 0 if none fit.")
        .def("ample_lanes",
             &ample_lanes,
             "longest_round"_a,
             "longest_slot"_a,
             "The fewest lanes that carry 5/6 of what any number could.\n\n"
             "Fewer are taken, but one at least, if a round or a slot would have more samples.");
    config_class<air_path>(blocks,
                           "air_path",
                           "One direction between two nodes, for `block_fading`.\n\n"
                           "link: a `link_config`, whose taps are a symbol, or two samples, apart\n"
                           "delay: in samples")
        .def_readwrite("link", &air_path::link)
        .def_readwrite("delay", &air_path::delay);
}

void bind_receiver(py::module_& blocks)
{
    py::class_<master_run>(
        blocks,
        "master_run",
        "The rounds that a node has opened between one start of the master and the next.\n\n"
        "first_round, last_round: the first and the latest of them\n"
        "settled_round: the first round in which all relays kept their turns and no\n"
        "    node sought its advance; None unless it is among the first 40 heard\n"
        "heard_round: the latest round in which a payload came, or None\n"
        "master_round: the latest in which the master is known to have sent, or None\n"
        "spoilt_rounds: the latest spans (first, end) of rounds that this host has\n"
        "    spoilt: it lost samples of them, or its node had fallen behind")
        .def_readonly("spoilt_rounds", &master_run::spoilt_rounds)
        .def_readonly("first_round", &master_run::first_round)
        .def_readonly("last_round", &master_run::last_round)
        .def_readonly("settled_round", &master_run::settled_round)
        .def_readonly("heard_round", &master_run::heard_round)
        .def_readonly("master_round", &master_run::master_round);
    using status = air_receiver_status;
    py::class_<status>(
        blocks,
        "air_receiver_status",
        "What an air receiver has heard so far.\n\n"
        "locked: whether it has the slot grid\n"
        "round, rounds: the latest round that was opened, and how many were\n"
        "bursts: bursts heard, from any node\n"
        "bad_headers: bursts whose header or control values were too weak\n"
        "foreign_bursts: bursts from a network with another schedule\n"
        "missed_slots: slots touched by a gap or a NaN\n"
        "gaps: breaks in the stream of samples\n"
        "acquisitions: how often it has found the grid\n"
        "offset_hz: the master's carrier against this node's\n"
        "drift_ppm: this node's sample clock against the master's\n"
        "own_delay: samples from sending to hearing itself, which is the right\n"
        "    `advance`; NaN until measured\n"
        "snr_db: [sender], smoothed; NaN if never heard\n"
        "heard: [sender], bursts heard\n"
        "snr_sums: [sender], the sum of their SNRs as ratios\n"
        "power_sums: [sender], the sum of their powers, of full scale\n"
        "level, noise_floor: the stream's mean power of late, and that at its quietest\n"
        "    times, of full scale; NaN for the first quarter of a second\n"
        "clipped_share: the share of that time with samples at full scale\n"
        "spoilt_rounds: rounds that were lost to this host's own faults\n"
        "seconds: the stream's length so far, with its gaps\n"
        "advance: the one in use, in samples\n"
        "knows_advance: whether that was given, or has been found\n"
        "round_trip_error: samples by which a round trip stays off, because another\n"
        "    node was given a wrong advance\n"
        "stale_rounds: rounds kept from a node that had fallen behind\n"
        "clipped_bursts: bursts heard with a sample at full scale\n"
        "mirrored_bursts: bursts readable only with I and Q swapped\n"
        "turns_due: [relay], its turns for a payload to this node\n"
        "turns_kept: [relay], those that were heard, or silent by choice\n"
        "runs: a `master_run` for each start of the master\n"
        "settled_round, heard_round: those of the latest run\n"
        "signatures: [node], the latest that came from it; empty if none has\n"
        "bulletins: [node], the latest that came from it; empty if none has lately\n"
        "foreign_nodes: the senders of the foreign bursts, as they number themselves")
        .def_readonly("locked", &status::locked)
        .def_readonly("round", &status::round)
        .def_readonly("rounds", &status::rounds)
        .def_readonly("bursts", &status::bursts)
        .def_readonly("bad_headers", &status::bad_headers)
        .def_readonly("foreign_bursts", &status::foreign_bursts)
        .def_readonly("missed_slots", &status::missed_slots)
        .def_readonly("gaps", &status::gaps)
        .def_readonly("acquisitions", &status::acquisitions)
        .def_readonly("offset_hz", &status::offset_hz)
        .def_readonly("drift_ppm", &status::drift_ppm)
        .def_readonly("own_delay", &status::own_delay)
        .def_readonly("snr_db", &status::snr_db)
        .def_readonly("heard", &status::heard)
        .def_readonly("snr_sums", &status::snr_sums)
        .def_readonly("power_sums", &status::power_sums)
        .def_readonly("level", &status::level)
        .def_readonly("noise_floor", &status::noise_floor)
        .def_readonly("clipped_share", &status::clipped_share)
        .def_readonly("spoilt_rounds", &status::spoilt_rounds)
        .def_readonly("seconds", &status::seconds)
        .def_readonly("advance", &status::advance)
        .def_readonly("knows_advance", &status::knows_advance)
        .def_readonly("round_trip_error", &status::round_trip_error)
        .def_readonly("stale_rounds", &status::stale_rounds)
        .def_readonly("clipped_bursts", &status::clipped_bursts)
        .def_readonly("mirrored_bursts", &status::mirrored_bursts)
        .def_readonly("turns_due", &status::turns_due)
        .def_readonly("turns_kept", &status::turns_kept)
        .def_readonly("settled_round", &status::settled_round)
        .def_readonly("heard_round", &status::heard_round)
        .def_readonly("runs", &status::runs)
        .def_readonly("signatures", &status::signatures)
        .def_readonly("bulletins", &status::bulletins)
        .def_readonly("foreign_nodes", &status::foreign_nodes);
    stream_class<air_receiver>(
        blocks,
        "air_receiver",
        "Keeps the slot grid of node number `node`, and turns samples into its\n"
        "receptions.\n\n"
        "Inputs: a complex stream per receive antenna, whose samples and `rx_time` tags\n"
        "    are its only clock\n"
        "rx (out): each slot's reception, [antenna][lane][sample], for the node\n"
        "timing (out): for the node's `air_transmitter`\n"
        "bursts (out): a dictionary of measurements for each burst heard\n"
        "notes (out): the other end nodes' notes\n"
        "channels (out): each round's estimates, [sender][receive][transmit][tap], with\n"
        "    `noise` by sender, which is 0 for one that was not heard")
        .def(py::init(&air_receiver::make), "config"_a, "node"_a)
        .def("status", &air_receiver::status, "A copy of the counts and estimates so far.")
        .def("set_bulletin",
             &air_receiver::set_bulletin,
             "bytes"_a,
             "Give 14 bytes for the other nodes' `bulletins`, or none.");
}

void bind_transmitter(py::module_& blocks)
{
    using status = air_transmitter_status;
    py::class_<status>(blocks,
                       "air_transmitter_status",
                       "What an air transmitter has sent so far.\n\n"
                       "bursts: bursts sent\n"
                       "late: bursts dropped, because the node answered after their time\n"
                       "limited: bursts scaled down to stay within full scale\n"
                       "rejected: malformed messages\n"
                       "unanswered: receptions that the node has yet to answer; 0 if continuous")
        .def_readonly("bursts", &status::bursts)
        .def_readonly("late", &status::late)
        .def_readonly("limited", &status::limited)
        .def_readonly("rejected", &status::rejected)
        .def_readonly("unanswered", &status::unanswered);
    stream_class<air_transmitter>(
        blocks,
        "air_transmitter",
        "Puts the bursts of node number `node` on the air.\n\n"
        "tx (in): the node's bursts, [antenna][lane][sample]\n"
        "timing (in): when to send, from the node's `air_receiver`\n"
        "note_request (out), note (in): with notes, it asks once a round, and waits\n"
        "    for the answer if `note` is connected\n"
        "Outputs: a complex stream per transmit antenna; a burst's first sample has the\n"
        "    tags `tx_time` and `packet_len`\n\n"
        "`continuous` fills the time between bursts with zeros, so that channel models\n"
        "can stand in for radios. `record` keeps costs().")
        .def(py::init(&air_transmitter::make),
             "config"_a,
             "node"_a,
             "continuous"_a = false,
             "record"_a = false)
        .def("status", &air_transmitter::status, "A copy of the counts so far.")
        .def("costs", &air_transmitter::costs, "The `ledger` of its payloads. Needs `record`.")
        .def(
            "used_slots",
            [](const air_transmitter& transmitter) { return to_array(transmitter.used_slots()); },
            "trial·slots + slot of each lane in which a payload was sent. Needs `record`.");
}

const binder air_bindings(tier::shared, [](py::module_& blocks, py::module_& /*kernels*/) {
    bind_air_config(blocks);
    bind_receiver(blocks);
    bind_transmitter(blocks);
    stream_class<block_fading>(
        blocks,
        "block_fading",
        "Fading along `paths`. It holds for a round or a slot, or moves with their Doppler "
        "shift.\n\n"
        "Inputs: a complex stream for each transmit antenna of all nodes, in order\n"
        "Outputs: the same for their receive antennas, on the master's clock\n\n"
        "All lanes of round r have the link medium's draws for trial r - `warm_up`.")
        .def(py::init(&block_fading::make), "config"_a, "paths"_a, "seed"_a, "warm_up"_a = 0)
        .def("set_paths",
             &block_fading::set_paths,
             "paths"_a,
             "Take other gains at once. No path may be longer than the longest so far.");
    block_class<loop_channel, message_block>(
        blocks,
        "loop_channel",
        "Reports the loop of a full-duplex node, which the node then plays itself.\n\n"
        "in: the receptions of node number `node`\n"
        "out: the same, with its link to itself added as a sender\n\n"
        "All lanes of round r have the link medium's draws for trial r - `warm_up`.")
        .def(py::init(&loop_channel::make), "network"_a, "node"_a, "seed"_a, "warm_up"_a = 0);
});

} // namespace

} // namespace gr::cooprelay::bindings
