id: cooprelay_concatenated_fec_encoder
label: Serial Concatenated Encoder Definition
category: '[Cooperative Relaying]/Coding'
flags:
- show_id
- python

parameters:
- id: code
  label: Code
  dtype: raw
  default: network.config.code

value: ${ cooprelay.concatenated_fec_encoder(code) }

asserts:
- "${ code is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Code field here }"

templates:
  imports: from gnuradio import cooprelay
  var_make: self.${id} = ${id} = cooprelay.concatenated_fec_encoder(${code})

documentation: |
  The encoder as an object for the stock FEC blocks.

  A tagged or async packet must hold whole frames; any other is logged as an error.

file_format: 1
