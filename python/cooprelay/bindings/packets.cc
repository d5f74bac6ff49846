// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/binder.h"

#include <gnuradio/cooprelay/packets.h>

namespace gr::cooprelay::bindings {

namespace {

const binder packets_bindings(tier::shared, [](py::module_& blocks, py::module_& /*kernels*/) {
    blocks.def("packet_bytes_per_round",
               &packet_bytes_per_round,
               "bits"_a,
               "frame_bits"_a,
               "lanes"_a = 0,
               "lanes_apart"_a = false,
               "The bytes of long PDUs that a round carries if nothing is lost.\n\n"
               "The arguments are a `packet_sender`'s. With `lanes`, it is a round of the air.");
    py::class_<packet_sender_status>(
        blocks,
        "packet_sender_status",
        "A packet sender's counts.\n\n"
        "rounds: rounds that it has filled; with `lanes`, those of the air\n"
        "busy_rounds: those in which anything was waiting\n"
        "packets: packets sent for the first time\n"
        "retransmissions: of packets that the receiver reported missing\n"
        "delivered_bytes: acknowledged, with all before them\n"
        "waiting_bytes: taken from `in`, and not yet delivered\n"
        "acknowledgements: how many it has taken from `ack`\n"
        "receivers: above 1, the receiver was restarted and has forgotten the past\n"
        "is_finished: the block that fed `in` has ended, and all is acknowledged")
        .def_readonly("rounds", &packet_sender_status::rounds)
        .def_readonly("busy_rounds", &packet_sender_status::busy_rounds)
        .def_readonly("packets", &packet_sender_status::packets)
        .def_readonly("retransmissions", &packet_sender_status::retransmissions)
        .def_readonly("delivered_bytes", &packet_sender_status::delivered_bytes)
        .def_readonly("waiting_bytes", &packet_sender_status::waiting_bytes)
        .def_readonly("acknowledgements", &packet_sender_status::acknowledgements)
        .def_readonly("receivers", &packet_sender_status::receivers)
        .def_readonly("is_finished", &packet_sender_status::is_finished);
    py::class_<packet_receiver_status>(
        blocks,
        "packet_receiver_status",
        "A packet receiver's counts.\n\n"
        "rounds: rounds that it has read; with `lanes`, those of the air\n"
        "good_packets, bad_packets: packets that passed their check, and that failed\n"
        "delivered_bytes: received, with all before them\n"
        "sender_is_idle: its last packet said that it waits for nothing")
        .def_readonly("rounds", &packet_receiver_status::rounds)
        .def_readonly("good_packets", &packet_receiver_status::good_packets)
        .def_readonly("bad_packets", &packet_receiver_status::bad_packets)
        .def_readonly("delivered_bytes", &packet_receiver_status::delivered_bytes)
        .def_readonly("sender_is_idle", &packet_receiver_status::sender_is_idle);
    block_class<packet_sender, message_block>(
        blocks,
        "packet_sender",
        "Carries PDUs over a flow, and repeats each packet until it is confirmed.\n\n"
        "in: PDUs of bytes; one that finds over `queue_bytes` waiting is rejected\n"
        "request (in): from the source node\n"
        "payload (out): packets, or idle ones, as unpacked bits [lane][bits]\n"
        "declined (in): [lane] flags for payloads that the node has not taken\n"
        "ack (in): the receiver's acknowledgements; unless `peer` is -1, those whose\n"
        "    metadata name another `node` are ignored\n\n"
        "`bits` is the flow's per round, and `frame_bits` the part of it that fails as\n"
        "one. `session` tells this sender from an earlier one; 0 draws it at random.\n"
        "Unless `lanes` is 0, each request must be one round of the air with so many\n"
        "lanes, and packets have the bundled format. With `lanes_apart` each packet\n"
        "stays within one frame, so that frames may be declined or delivered late.")
        .def(py::init(&packet_sender::make),
             "bits"_a,
             "frame_bits"_a,
             "peer"_a = -1,
             "queue_bytes"_a = 1 << 26,
             "session"_a = 0,
             "lanes"_a = 0,
             "lanes_apart"_a = false)
        .def("packet_bytes",
             &packet_sender::packet_bytes,
             "The bytes of a long PDU in one packet. Without `lanes`, each PDU begins a new one.")
        .def("bytes_per_round",
             &packet_sender::bytes_per_round,
             "The bytes of long PDUs that a round carries if nothing is lost.")
        .def("lanes", &packet_sender::lanes, "The lanes that it was made for, or 0.")
        .def("outlive_input",
             &packet_sender::outlive_input,
             "marks_end"_a = false,
             "Keep the node running after the input has ended and is delivered.\n\n"
             "With `marks_end`, an empty PDU after the last one tells the receiver of the end.")
        .def("status", &packet_sender::status, "A copy of the counts so far.");
    block_class<packet_receiver, message_block>(
        blocks,
        "packet_receiver",
        "Gives a `packet_sender`'s PDUs back, whole and in order.\n\n"
        "decided (in): the destination node's unpacked bits, [lane][bits]\n"
        "out: the PDUs of bytes\n"
        "ack_request (in): any message\n"
        "ack (out): in answer to each, one PDU for the sender\n\n"
        "`session` tells the sender of a restart; 0 draws it at random. The other\n"
        "arguments are the sender's.")
        .def(py::init(&packet_receiver::make),
             "bits"_a,
             "frame_bits"_a,
             "session"_a = 0,
             "lanes"_a = 0,
             "lanes_apart"_a = false)
        .def("status", &packet_receiver::status, "A copy of the counts so far.");
});

} // namespace

} // namespace gr::cooprelay::bindings
