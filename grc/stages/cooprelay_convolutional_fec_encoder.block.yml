id: cooprelay_convolutional_fec_encoder
label: Convolutional Encoder Definition
category: '[Cooperative Relaying]/Coding'
flags:
- show_id
- python

parameters:
- id: code
  label: Code
  dtype: raw
  default: network.config.code

value: ${ cooprelay.convolutional_fec_encoder(code) }

asserts:
- "${ code is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Code field here }"

templates:
  imports: from gnuradio import cooprelay
  var_make: self.${id} = ${id} = cooprelay.convolutional_fec_encoder(${code})

documentation: |
  The encoder as an object for the stock FEC blocks, whose soft values are positive for a 1.

  A tagged or async packet must hold whole frames; any other is logged as an error.

file_format: 1
