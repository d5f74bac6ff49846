id: cooprelay_station
label: Station
category: '[Cooperative Relaying]/Stations'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
  hide: part
- id: node
  label: Node
  dtype: string
  default: source
  options: [source, destination, relay, relay1, relay2, relay3, relay4, relay5, relay6, relay7, relay8,
    user_a, user_b]
- id: traffic
  label: Traffic
  dtype: enum
  default: test bits
  options: [test bits, byte stream, packets, bits]
  hide: ${ 'part' if traffic == 'test bits' else 'none' }
- id: flow
  label: Flow
  dtype: string
  default: ''
  hide: ${ 'none' if flow else 'part' }
- id: measurements
  label: Measurement ports
  dtype: enum
  default: hide
  options: [hide, show]
  option_labels: [Hide, 'Show symbols, snr, ber and fer']
  hide: part
- id: snr_from
  label: SNR from
  dtype: string
  default: ''
  hide: ${ 'all' if measurements == 'hide' else 'none' if snr_from else 'part' }
- id: seed
  label: Seed
  dtype: int
  default: '1'
  hide: part
- id: streams
  label: Stream ports
  dtype: enum
  default: one
  options: [one, each]
  option_labels: [One for all antennas, One for each antenna]
  hide: part
- id: air
  label: Air
  dtype: raw
  default: None
  hide: part
- id: rounds
  label: 'Rounds (0: endless)'
  dtype: int
  default: '0'
  hide: part

inputs:
- domain: stream
  label: rx
  dtype: complex
  multiplicity: ${ network.nodes[network.index(node)].receive_antennas if streams == 'each' else 1 }
- domain: stream
  id: bytes_in
  dtype: byte
  optional: true
  hide: ${ traffic != 'byte stream' or all(flow.source != node for flow in network.flows) }
- domain: message
  id: in
  optional: true
  hide: ${ traffic != 'packets' or all(flow.source != node for flow in network.flows) }
- domain: message
  id: payload
  hide: ${ traffic != 'bits' or all(flow.source != node for flow in network.flows) }

outputs:
- domain: stream
  label: tx
  dtype: complex
  multiplicity: ${ network.nodes[network.index(node)].transmit_antennas if streams == 'each' else 1 }
- domain: stream
  id: bytes_out
  dtype: byte
  optional: true
  hide: ${ traffic != 'byte stream' or all(flow.destination != node for flow in network.flows) }
- domain: stream
  id: symbols
  dtype: complex
  optional: true
  hide: ${ measurements == 'hide' or all(node not in slot.receivers for slot in network.slots) }
- domain: stream
  id: snr
  dtype: float
  optional: true
  hide: ${ measurements == 'hide' or all(node not in slot.receivers for slot in network.slots) }
- domain: stream
  id: ber
  dtype: float
  optional: true
  hide: ${ measurements == 'hide' or traffic in ('byte stream', 'packets') or all(flow.destination != node for flow in network.flows) }
- domain: stream
  id: fer
  dtype: float
  optional: true
  hide: ${ measurements == 'hide' or all(flow.destination != node for flow in network.flows) }
- domain: message
  id: out
  optional: true
  hide: ${ traffic != 'packets' or all(flow.destination != node for flow in network.flows) }
- domain: message
  id: request
  optional: true
  hide: ${ traffic != 'bits' or all(flow.source != node for flow in network.flows) }
- domain: message
  id: decided
  optional: true
  hide: ${ traffic != 'bits' or all(flow.destination != node for flow in network.flows) }

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- '${ not network or node in network.names  # the Network must have this node: raise its relays, or choose another }'
- ${ seed >= 0 and rounds >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.StationBlock(self, ${network}, ${node}, '${traffic}', ${seed}, ${air}, ${rounds},
    ${snr_from}, ${flow})
  callbacks:
  - set_network(${network})

documentation: |
  One node on the air: Air Receiver, node and Air Transmitter in one. Wire rx and tx to a Front End,
  or to a USRP Radio. For another relay, copy both and choose its name here.

  Traffic: Test bits are those of 'cooprelay node' with this seed, and need no wires. A byte stream
  goes from bytes_in to bytes_out, as from a File Source to a File Sink. Packets are PDUs of bytes on
  in and out. Both arrive whole and in order, and the flowgraph ends once their source has ended and
  all has arrived. Bits are the node's own ports.

  Flow: If several flows start or end at this node, the name of the one that the ports serve. By
  default it is the first. The others carry test bits.

  Measurement ports: Streams for stock sinks. symbols are those that the node has received. snr, in
  dB, and the error rates so far, ber and fer, give one value for each round. SNR from names the
  sender; if it is empty, snr is that of each round's strongest.

  Stream ports: One wire each way stands for all antennas. To put blocks of your own in the way of a
  node with several, show a port for each, here and in its Front End.

  Air: Only for a station between other blocks, such as USRP Source and Sink. It then sends timed
  bursts. Enter the testbed's, as testbed.air_of('relay').

file_format: 1
