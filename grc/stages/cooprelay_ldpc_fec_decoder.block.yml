id: cooprelay_ldpc_fec_decoder
label: LDPC Decoder Definition
category: '[Cooperative Relaying]/Coding'
flags:
- show_id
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
- id: llr_scale
  label: LLR scale
  dtype: real
  default: '1'

value: ${ cooprelay.ldpc_fec_decoder(code, cooprelay.ldpc_decoding(iterations=iterations, early_stop=early_stop,
  window=window, rule=getattr(cooprelay.ldpc_rule, rule)), llr_scale) }

asserts:
- ${ 0 <= iterations <= 10000 }
- ${ window == 0 or (window >= 2 and code.position[0] > 0) }
- ${ window == 0 or rule == 'sum_product' }
- ${ llr_scale > 0 }

templates:
  imports: from gnuradio import cooprelay
  var_make: self.${id} = ${id} = cooprelay.ldpc_fec_decoder(${code}, cooprelay.ldpc_decoding(iterations=${iterations},
    early_stop=${early_stop}, window=${window}, rule=cooprelay.ldpc_rule.${rule}), ${llr_scale})

documentation: |
  The layered or sliding-window decoder as an object for the stock FEC blocks, whose soft values
  are positive for a 1. Times the scale they must have the size of LLRs: 2/σ² for ±1 in real noise
  of variance σ². These blocks pass one frame at a time, on which min-sum is the slower rule.

  A tagged or async packet must hold whole frames; any other is logged as an error.
  Leave the extended decoder's puncture pattern at '11': it cannot take soft values. A Trellis Code
  punctures by itself.

file_format: 1
