id: cooprelay_viterbi_decoder
label: Viterbi Decoder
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
  make: cooprelay.viterbi_decoder(${code})

documentation: |
  PDUs of LLRs, ln P(0)/P(1) at any scale, to the most likely information bits.

file_format: 1
