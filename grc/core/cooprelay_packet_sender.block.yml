id: cooprelay_packet_sender
label: Packet Sender
category: '[Cooperative Relaying]/Traffic'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: flow
  label: Flow
  dtype: int
  default: '0'
- id: lanes
  label: Lanes
  dtype: int
  default: '0'

inputs:
- domain: message
  id: in
  optional: true
- domain: message
  id: request
- domain: message
  id: ack
  optional: true
- domain: message
  id: declined
  optional: true
  hide: ${ network.rounds == 1 }

outputs:
- domain: message
  id: payload

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- ${ 0 <= flow < len(network.flows) }
- ${ lanes >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.packet_sender(${network}.flows[${flow}].bits, ${network}.frame_bits(${network}.flows[${flow}]),
    ${network}.index(${network}.flows[${flow}].destination), lanes=${lanes}, lanes_apart=${network}.rounds > 1)

documentation: |
  Cuts the byte PDUs on in into packets with a sequence number and a CRC, and repeats each until
  ack confirms it. With nothing to send it sends idle packets. When the block that feeds in ends, it
  delivers what is left, and then ends the flowgraph.

  Connect request and payload to the source node. On the air, ack comes from the Air Receiver's
  notes, which need note_bytes of 16 or more; on the link medium, straight from the Packet
  Receiver.

  Lanes is 0, or the number that a round of the air carries side by side. Then packets span lanes
  and bundle small PDUs. The Packet Receiver needs the same.

file_format: 1
