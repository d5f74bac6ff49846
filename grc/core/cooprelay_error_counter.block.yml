id: cooprelay_error_counter
label: Error Counter
category: '[Cooperative Relaying]/Traffic'
flags:
- python

parameters:
- id: bits
  label: Bits per round
  dtype: int
  default: network.flows[0].bits
- id: unit_bits
  label: Unit sizes
  dtype: int_vector
  default: '[1]'
- id: restart_with
  label: Restart with
  dtype: raw
  default: None
  hide: part

inputs:
- domain: message
  id: sent
- domain: message
  id: decided

outputs:
- domain: message
  id: rates
  optional: true

asserts:
- "${ bits is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Bits per round field here }"
- ${ len(unit_bits) > 0 and all(unit > 0 and bits % unit == 0 for unit in unit_bits) }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.error_counter(${bits}, ${unit_bits})
  callbacks:
  - 'reset()  # ${restart_with}'

documentation: |
  Compares the bits sent with those decided, round by round. A unit is wrong if any of its bits
  is: size 1 gives the bit error rate, and a frame's size the frame error rate.

  rates publishes the running rate of each unit as a PDU of floats. In a snippet, rates() and
  errors() read them. They start again whenever the variable in Restart with changes, such as the
  network.

file_format: 1
