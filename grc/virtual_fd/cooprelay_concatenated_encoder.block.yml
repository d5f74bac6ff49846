id: cooprelay_concatenated_encoder
label: Serial Concatenated Encoder
category: '[Cooperative Relaying]/Coding'
flags:
- python

parameters:
- id: code
  label: Code
  dtype: raw
  default: network.config.code

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- "${ code is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Code field here }"

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.concatenated_encoder(${code})

documentation: |
  PDUs of unpacked bits to twice as many coded bits. A PDU may hold any whole number of frames.

file_format: 1
