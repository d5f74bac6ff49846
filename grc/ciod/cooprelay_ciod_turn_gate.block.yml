id: cooprelay_ciod_turn_gate
label: ciod Turn Gate
category: '[Cooperative Relaying]/ciod'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: index
  label: Node
  dtype: enum
  default: '0'
  options:
  - '0'
  - '1'
  - '2'
  - '3'
  - '4'
  - '5'
  - '6'
  - '7'
  option_labels:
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
  id: in
- domain: message
  id: heard

outputs:
- domain: message
  id: out

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- ${ int(index) < network.config.relays }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.ciod_turn_gate(${network}.config, ${index})

documentation: |
  Gives a chain of stages a relay's turns. From the receptions on heard it makes the relay's
  report and works out its rank. It lets the symbols on in through in those lanes where the relay
  is next to send.

  Connect out to a slot adapter that listens in every slot but the last, and sends in every slot
  but the first.

file_format: 1
