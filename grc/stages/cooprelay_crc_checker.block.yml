id: cooprelay_crc_checker
label: CRC Checker
category: '[Cooperative Relaying]/Coding'
flags:
- python

parameters:
- id: payload_bits
  label: Payload bits
  dtype: int
  default: network.flows[0].bits
- id: width
  label: CRC
  dtype: enum
  default: '16'
  options:
  - '16'
  - '32'
  option_labels:
  - CRC-16/CCITT-FALSE
  - CRC-32/MPEG-2

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- "${ payload_bits is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Payload bits field here }"
- ${ payload_bits >= 1 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.crc_checker(${payload_bits}, ${width})

documentation: |
  Strips the check bits from each frame of unpacked bits. The metadata `active` flags the frames
  that pass, so that a Slot Adapter downstream is silent for the others: a selective relay.

file_format: 1
