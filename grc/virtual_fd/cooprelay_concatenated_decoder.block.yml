id: cooprelay_concatenated_decoder
label: Serial Concatenated Decoder
category: '[Cooperative Relaying]/Coding'
flags:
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
- id: early_stop
  label: Stop on the CRC
  dtype: bool
  default: 'False'
  hide: part

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- "${ code is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Code field here }"
- ${ 1 <= iterations <= 1000 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.concatenated_decoder(${code}, ${iterations}, ${early_stop})

documentation: |
  PDUs of true LLRs, ln P(0)/P(1), to information bits, by iterative MAP decoding. If frames end
  in a CRC, each can stop as soon as it passes with no bit in doubt. The CRC stays in the frame.

file_format: 1
