# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_two_hop_source
label: two-hop Source
flags:
- python
parameters:
- id: network
  label: Network
  dtype: raw
  default: network
inputs:
- domain: message
  id: rx
  optional: false
- domain: message
  id: payload
  optional: true
outputs:
- domain: message
  id: tx
  optional: false
- domain: message
  id: request
  optional: true
asserts:
- '${ isinstance(network, cooprelay.Network)  # set the ID of your scheme''s Network block to network,
  or enter its ID in the Network field here }'
- '${ not network or ''source'' in network.names  # the Network must have this node: raise its relays,
  or choose another }'
templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.LiveNode(self, ${network}, 'source')
  callbacks:
  - set_network(${network})
documentation: |
  Sends each payload as uncoded symbols.

  Connect tx and rx to the medium at this node's number.
category: '[Cooperative Relaying]/two-hop'
file_format: 1
