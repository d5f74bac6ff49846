id: cooprelay_random_payload
label: Random Payload
category: '[Cooperative Relaying]/Traffic'
flags:
- python

parameters:
- id: bits
  label: Bits per round
  dtype: int
  default: network.flows[0].bits
- id: seed
  label: Seed
  dtype: int
  default: '1'
- id: flow
  label: Flow
  dtype: int
  default: '0'
  hide: part

inputs:
- domain: message
  id: request

outputs:
- domain: message
  id: payload

asserts:
- "${ bits is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Bits per round field here }"
- ${ bits >= 1 and seed >= 0 and flow >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.random_payload(${bits}, ${seed}, ${flow})

documentation: |
  Answers a source's request with that round's random bits, unpacked. Give each direction of a
  two-way network its own flow number.

  A destination on a host of its own connects decided to request, to learn what was sent.

file_format: 1
