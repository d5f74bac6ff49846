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
  multiplicity: ${ max(len(network.flows_from(node)), 1) }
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
  multiplicity: ${ max(len(network.flows_to(node)), 1) }
  optional: true
  hide: ${ role not in ('destination', 'both') }

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- '${ not network or node in network.names  # the Network must have this node: enter one of its names }'
- "${ not network or (role in ('source', 'both')) == any(flow.source == node for flow in network.flows)
  # the Role must be Source if, and only if, a flow of the Network starts at this node }"
- "${ not network or (role in ('destination', 'both')) == any(flow.destination == node for flow in network.flows)
  # the Role must be Destination if, and only if, a flow of the Network ends at this node }"

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.LiveNode(self, ${network}, ${node})
  callbacks:
  - set_network(${network})

documentation: |
  Any node of a network, by its name: one of a scheme of your own, or one that a network's `nodes`
  has replaced. The role shows the ports for its payload: one for each flow, in their order.

  Connect tx and rx to the medium at this node's number. An exception in a Python node is printed
  with its traceback, and ends that node and the blocks that read from it.

file_format: 1
