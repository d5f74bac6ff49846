id: cooprelay_block_fading
label: Block Fading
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
- id: senders
  label: Transmit antennas
  dtype: int
  default: sum(node.transmit_antennas for node in network.nodes)
  hide: part
- id: receivers
  label: Receive antennas
  dtype: int
  default: sum(node.receive_antennas for node in network.nodes)
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '1'

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ senders }

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ receivers }

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- ${ senders == sum(node.transmit_antennas for node in network.nodes) }
- ${ receivers == sum(node.receive_antennas for node in network.nodes) }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.block_fading(cooprelay.canvas.chosen_air(self, ${air or None}, 'Block Fading').config(${network}),
    cooprelay.air_paths(${network}), ${seed})

documentation: |
  The network's links on sample streams: fading that holds for a round or a slot, with
  the draws of the Link Medium. The inputs are the transmit antennas of all nodes in order, and
  the outputs their receive antennas.

  Put a stock Channel Model before each input and after each output, for the nodes' clocks and
  noise. The paths make up for the six samples by which two of those make a signal early.

  Air: The ID of an Air block. If it is empty, the flowgraph's only one is taken, or the defaults.

file_format: 1
