id: cooprelay_loop_channel
label: Loop Channel
category: '[Cooperative Relaying]/Air Interface'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: node
  label: Node
  dtype: string
  default: relay
- id: seed
  label: Seed
  dtype: int
  default: '1'

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- ${ any(link.sender == link.receiver == node for link in network.links) and seed >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.loop_channel(cooprelay.link_network(${network}), ${network}.index(${node}), ${seed})

documentation: |
  Goes between the Air Receiver and a full-duplex node, and reports the network's link from that
  node to itself. The node then plays the loop sample by sample. Leave it out on radios.

file_format: 1
