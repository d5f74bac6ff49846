id: cooprelay_ciod_interleaver
label: ciod Interleaver
category: '[Cooperative Relaying]/ciod'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: half
  label: Half
  dtype: enum
  default: odd
  options:
  - odd
  - even
  option_labels:
  - Odd
  - Even
- id: slots
  label: Slots
  dtype: int
  default: '1'

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- ${ 1 <= slots <= network.config.pairs }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.ciod_interleaver(${network}.config, cooprelay.ciod_half.${half}, ${slots})

documentation: |
  PDUs of unpacked bits to one half of each pair (s1, s2) of rotated QAM symbols. The odd half is
  Re s1 + j Im s2, and the even half Re s2 + j Im s1.

  The pairs are dealt out in turn to as many PDUs as there are slots. A source has
  network.config.pairs of them, and a relay one.

file_format: 1
