id: cooprelay_own_node
label: Own Node
category: '[Cooperative Relaying]/Your Own'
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
- id: role
  label: Role
  dtype: enum
  default: relay
  options: [relay, source, destination, both]
  option_labels: [Relay, Source, Destination, Source and destination]
  hide: part

inputs:
- domain: message
  id: rx
- domain: message
  id: payload
  optional: true
  hide: ${ role not in ('source', 'both') }

outputs:
- domain: message
  id: tx
- domain: message
  id: request
  optional: true
  hide: ${ role not in ('source', 'both') }
- domain: message
  id: decided
  optional: true
  hide: ${ role not in ('destination', 'both') }

asserts:
- ${ network.index(node) >= 0 }
- ${ (role in ('source', 'both')) == any(flow.source == node for flow in network.flows) }
- ${ (role in ('destination', 'both')) == any(flow.destination == node for flow in network.flows) }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.LiveNode(self, ${network}, ${node})
  callbacks:
  - set_network(${network})

documentation: |
  Any node of a network, by its name: one of a scheme of your own, or one that a network's `nodes`
  has replaced. The role shows the ports for its payload.

  Connect tx and rx to the medium at this node's number. An exception in a Python node is printed
  with its traceback, and ends that node and the blocks that read from it.

file_format: 1
