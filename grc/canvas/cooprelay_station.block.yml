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
  options: [test bits, packets, bits]
  hide: ${ 'part' if traffic == 'test bits' else 'none' }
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
- '${ node in network.names  # the Network must have this node: raise its relays, or choose another }'
- ${ seed >= 0 and rounds >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.StationBlock(self, ${network}, ${node}, '${traffic}', ${seed}, ${air}, ${rounds})
  callbacks:
  - set_network(${network})

documentation: |
  One node on the air: Air Receiver, node and Air Transmitter in one. Wire rx and tx to a Front End,
  or to a USRP Radio. For another relay, copy both and choose its name here.

  Traffic: Test bits are those of 'cooprelay node' with this seed, and need no wires. Packets are
  PDUs of bytes on in and out, which arrive whole and in order. Bits are the node's own ports.

  Stream ports: One wire each way stands for all antennas. To put blocks of your own in the way of a
  node with several, show a port for each, here and in its Front End.

  Air: Only for a station between other blocks, such as USRP Source and Sink. It then sends timed
  bursts.

file_format: 1
