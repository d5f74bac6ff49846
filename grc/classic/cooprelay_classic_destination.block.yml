# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_classic_destination
label: classic Destination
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
outputs:
- domain: message
  id: tx
  optional: false
- domain: message
  id: decided
  optional: true
- domain: message
  id: outage
  optional: true
asserts:
- '${ isinstance(network, cooprelay.Network)  # set the ID of your scheme''s Network block to network,
  or enter its ID in the Network field here }'
- '${ not network or ''destination'' in network.names  # the Network must have this node: raise its relays,
  or choose another }'
templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.LiveNode(self, ${network}, 'destination')
  callbacks:
  - set_network(${network})
documentation: |
  Calls on the best relay, and combines its copy with the source's.

  Connect tx and rx to the medium at this node's number.
category: '[Cooperative Relaying]/classic'
file_format: 1
