id: cooprelay_ldpc_decoder
label: LDPC Decoder
category: '[Cooperative Relaying]/Coding'
flags:
- python

parameters:
- id: code
  label: Code
  dtype: raw
  default: cooprelay.ldpc.coupled_code(97, 5, 5, [5, 4, 2])
- id: rule
  label: Rule
  dtype: enum
  default: sum_product
  options:
  - sum_product
  - min_sum
  option_labels:
  - Sum-product
  - Min-sum
  hide: ${ 'none' if rule == 'min_sum' else 'part' }
- id: iterations
  label: Iterations
  dtype: int
  default: '25'
- id: early_stop
  label: Early stop
  dtype: bool
  default: 'True'
  hide: part
- id: window
  label: 'Window (0: none)'
  dtype: int
  default: '0'
  hide: ${ 'none' if window else 'part' }
- id: output
  label: Output
  dtype: enum
  default: info
  options:
  - info
  - codeword
  - llrs
  option_labels:
  - Information bits
  - Codeword
  - LLRs

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- ${ 0 <= iterations <= 10000 }
- ${ window == 0 or (window >= 2 and code.position[0] > 0) }
- ${ window == 0 or rule == 'sum_product' }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.ldpc_decoder(${code}, cooprelay.ldpc_decoding(iterations=${iterations}, early_stop=${early_stop},
    window=${window}, rule=cooprelay.ldpc_rule.${rule}), cooprelay.ldpc_output.${output})

documentation: |
  Layered decoding of PDUs of LLRs, ln P(0)/P(1) at their true scale. Under early
  stop, the output LLRs of a frame that satisfies every check are all ±32.

  A spatially coupled code can be decoded through a sliding window of 2 or more positions.
  Min-sum has no window. It is faster if a PDU holds many frames, best 64 or more.

file_format: 1
