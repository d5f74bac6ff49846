id: cooprelay_air_receiver
label: Air Receiver
category: '[Cooperative Relaying]/Air Interface'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: air
  label: Air
  dtype: raw
  default: ''
  hide: ${ 'none' if air else 'part' }
- id: node
  label: Node
  dtype: string
  default: source
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: part
- id: rounds
  label: 'Rounds (0: endless)'
  dtype: int
  default: '0'
  hide: part

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ antennas }

outputs:
- domain: message
  id: rx
- domain: message
  id: timing
  optional: true
- domain: message
  id: bursts
  optional: true
- domain: message
  id: notes
  optional: true
- domain: message
  id: channels
  optional: true

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- '${ not network or node in network.names  # the Network must have this node: raise its relays, or choose another }'
- ${ antennas == network.nodes[network.index(node)].receive_antennas }
- ${ rounds >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.air_receiver(self, ${network}, ${air or None}, ${node}, ${rounds})

documentation: |
  Finds the network's bursts in a stream from a USRP Source or a channel model, and gives the node
  its receptions. Connect rx to the node, and timing to the node's Air Transmitter. A node that
  never listens needs one too: the stream is its only clock.

  bursts gives each burst's SNR, carrier offset and delay. notes gives the other end nodes' notes.
  channels gives each round's channel estimates.
  In a snippet, status() reads the counters.

  Air: The ID of an Air block. If it is empty, the flowgraph's only one is taken, or the defaults.

file_format: 1
