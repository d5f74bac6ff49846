id: cooprelay_link_medium
label: Link Medium
category: '[Cooperative Relaying]/Media'
flags:
- throttle
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: nodes
  label: Nodes
  dtype: int
  default: '3'
- id: seed
  label: Seed
  dtype: int
  default: '1'
- id: rounds
  label: 'Rounds (0: endless)'
  dtype: int
  default: '0'
- id: lanes
  label: Lanes
  dtype: int
  default: '1'
  hide: part
- id: rounds_per_second
  label: 'Rounds per second (0: no limit)'
  dtype: real
  default: '0'
  hide: part

inputs:
- domain: message
  id: tx
  multiplicity: ${ nodes }

outputs:
- domain: message
  id: rx
  multiplicity: ${ nodes }

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- '${ not network or nodes == len(network.nodes)  # set Nodes to the number that the Network block shows }'
- ${ seed >= 0 and rounds >= 0 and rounds_per_second >= 0 }
- ${ 1 <= lanes <= 65536 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.LinkMedium(self, ${network}, cooprelay.run_config(seed=${seed}, rounds=${rounds},
    lanes=${lanes}, rounds_per_second=${rounds_per_second}))
  callbacks:
  - set_network(${network})

documentation: |
  The papers' medium: fading and noise, with perfect synchronisation. Connect node k's tx to
  tx<k>, and rx<k> to its rx. The network's documentation gives the nodes' order.

  Lanes are trials side by side in one message. After the last round the flowgraph ends. When the
  network changes, its noise and links follow from the next round on. A node on another's ports is
  an error at the start.

file_format: 1
