# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_dd_ofdm_relay
label: dd-ofdm Relay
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
  Amplifies and forwards with a delay, while its own output leaks back.

  Connect tx and rx to the medium at this node's number.
category: '[Cooperative Relaying]/dd-ofdm'
file_format: 1
