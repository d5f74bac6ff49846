# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_virtual_fd_relay
label: virtual-fd Relay
flags:
- python
parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: node
  label: Node
  dtype: enum
  options:
  - relay1
  - relay2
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
- '${ not network or node in network.names  # the Network must have this node: raise its relays, or choose
  another }'
templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.LiveNode(self, ${network}, '${node}')
  callbacks:
  - set_network(${network})
documentation: |
  Decodes every second frame through the other relay's interference, and forwards it. Connect `payload` only if forwarding is threshold or perfect.

  Connect tx and rx to the medium at this node's number.
category: '[Cooperative Relaying]/virtual-fd'
file_format: 1
