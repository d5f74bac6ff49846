# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_ciod_relay
label: ciod Relay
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
  - relay3
  - relay4
  - relay5
  - relay6
  - relay7
  - relay8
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
  Reports its gain, and plays the role that its rank gives it in each round. Only perfect relays take `payload`.

  Connect tx and rx to the medium at this node's number.
category: '[Cooperative Relaying]/ciod'
file_format: 1
