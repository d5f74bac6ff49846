id: cooprelay_air_transmitter
label: Air Transmitter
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
- id: continuous
  label: Output
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - Timed bursts
  - Continuous

inputs:
- domain: message
  id: tx
- domain: message
  id: timing
- domain: message
  id: note
  optional: true

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ antennas }
- domain: message
  id: note_request
  optional: true

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- '${ not network or node in network.names  # the Network must have this node: raise its relays, or choose another }'
- ${ antennas == network.nodes[network.index(node)].transmit_antennas }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.air_transmitter(self, ${network}, ${air or None}, ${node}, ${continuous})

documentation: |
  Puts the node's bursts on the air, at the times that its Air Receiver gives.

  Timed bursts carry tx_time, for a USRP Sink whose length tag is packet_len. Continuous output
  has zeros between the bursts, for channel models.

  If Air has note_bytes, the latest PDU on note goes to the other end nodes after each round. If
  note_request is connected, each request must be answered with one note.

  Air: The ID of an Air block. If it is empty, the flowgraph's only one is taken, or the defaults.

file_format: 1
