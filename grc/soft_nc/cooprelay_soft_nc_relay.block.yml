# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_soft_nc_relay
label: soft-nc Relay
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
  id: symbols
  optional: true
asserts:
- '${ isinstance(network, cooprelay.Network)  # set the ID of your scheme''s Network block to network,
  or enter its ID in the Network field here }'
- '${ not network or ''relay'' in network.names  # the Network must have this node: raise its relays,
  or choose another }'
templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.LiveNode(self, ${network}, 'relay')
  callbacks:
  - set_network(${network})
documentation: |
  Hears both users, and broadcasts one burst that helps each. `symbols` shows it.

  Connect tx and rx to the medium at this node's number.
category: '[Cooperative Relaying]/soft-nc'
file_format: 1
