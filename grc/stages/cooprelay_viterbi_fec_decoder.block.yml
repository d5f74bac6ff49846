id: cooprelay_viterbi_fec_decoder
label: Viterbi Decoder Definition
category: '[Cooperative Relaying]/Coding'
flags:
- show_id
- python

parameters:
- id: code
  label: Code
  dtype: raw
  default: network.config.code

value: ${ cooprelay.viterbi_fec_decoder(code) }

asserts:
- "${ code is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Code field here }"

templates:
  imports: from gnuradio import cooprelay
  var_make: self.${id} = ${id} = cooprelay.viterbi_fec_decoder(${code})

documentation: |
  The decoder as an object for the stock FEC blocks, whose soft values are positive for a 1.

  A tagged or async packet must hold whole frames; any other is logged as an error.
  Leave the extended decoder's puncture pattern at '11': it cannot take soft values. A Trellis Code
  punctures by itself.

file_format: 1
