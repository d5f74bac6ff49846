# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_soft_nc_user
label: soft-nc User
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
  - user_a
  - user_b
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
- domain: message
  id: decided
  optional: true
- domain: message
  id: codeword
  optional: true
- domain: message
  id: decided_codeword
  optional: true
- domain: message
  id: llrs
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
  Sends each payload as one codeword, and decodes the other user's. `codeword` and `decided_codeword` give all the coded bits, and `llrs` the decoder's input.

  Connect tx and rx to the medium at this node's number.
category: '[Cooperative Relaying]/soft-nc'
file_format: 1
