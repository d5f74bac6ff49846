id: cooprelay_packet_receiver
label: Packet Receiver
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
  id: decided
- domain: message
  id: ack_request

outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: ack

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- ${ 0 <= flow < len(network.flows) }
- ${ lanes >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.packet_receiver(${network}.flows[${flow}].bits, ${network}.frame_bits(${network}.flows[${flow}]),
    lanes=${lanes}, lanes_apart=${network}.rounds > 1)

documentation: |
  Reads a destination node's decided bits, and gives the Packet Sender's PDUs on out, whole and in
  order. Lanes must be the Packet Sender's.

  Each message on ack_request is answered on ack. On the air, connect them to the Air
  Transmitter's note_request and note. On the link medium, connect decided to ack_request too, and
  ack to the Packet Sender.

file_format: 1
