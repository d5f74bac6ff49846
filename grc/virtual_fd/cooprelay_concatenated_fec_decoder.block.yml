id: cooprelay_concatenated_fec_decoder
label: Serial Concatenated Decoder Definition
category: '[Cooperative Relaying]/Coding'
flags:
- show_id
- python

parameters:
- id: code
  label: Code
  dtype: raw
  default: network.config.code
- id: iterations
  label: Iterations
  dtype: int
  default: '8'

value: ${ cooprelay.concatenated_fec_decoder(code, iterations) }

asserts:
- "${ code is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Code field here }"
- ${ 1 <= iterations <= 1000 }

templates:
  imports: from gnuradio import cooprelay
  var_make: self.${id} = ${id} = cooprelay.concatenated_fec_decoder(${code}, ${iterations})

documentation: |
  The decoder as an object for the stock FEC blocks. Its soft values are ln P(1)/P(0), and their
  scale matters.

  A tagged or async packet must hold whole frames; any other is logged as an error.
  Leave the extended decoder's puncture pattern at '11': it cannot take soft values. A Trellis Code
  punctures by itself.

file_format: 1
