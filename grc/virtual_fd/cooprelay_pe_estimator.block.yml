id: cooprelay_pe_estimator
label: virtual-fd Relay Error Estimator
category: '[Cooperative Relaying]/virtual-fd'
flags:
- python

parameters:
- id: coded_bits
  label: Coded bits
  dtype: int
  default: network.config.code.coded_bits
- id: rule
  label: Rule
  dtype: enum
  default: em
  options:
  - em
  - paper
  - none
  option_labels:
  - EM
  - Equation (16)
  - None
- id: initial_pe
  label: Initial pe
  dtype: real
  default: '0.02'
  hide: ${ 'part' if rule == 'em' else 'all' }
- id: em_steps
  label: EM steps
  dtype: int
  default: '20'
  hide: ${ 'part' if rule == 'em' else 'all' }

inputs:
- domain: message
  id: source
- domain: message
  id: relay

outputs:
- domain: message
  id: pe
  optional: true
- domain: message
  id: out
  optional: true

asserts:
- "${ coded_bits is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Coded bits field here }"
- ${ coded_bits >= 1 }
- ${ 0 <= initial_pe <= 0.5 and 1 <= em_steps <= 1000 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.pe_estimator(${coded_bits}, cooprelay.pe_rule.${rule}, ${initial_pe}, ${em_steps})

documentation: |
  Estimates pe, the share of a relay's coded bits that are wrong, from the LLRs of a frame's two
  copies. Detect the relay's copy with pe = 0. pe gives one value for each frame, and out the sum
  of the copies, with the relay's trusted that far.

  PDUs from the joint MAP detector pair up by round and slot, the relay's one slot later. Others
  pair up in order.

file_format: 1
