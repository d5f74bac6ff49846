id: cooprelay_ciod_subtractor
label: ciod Interference Subtractor
category: '[Cooperative Relaying]/ciod'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network

inputs:
- domain: message
  id: in
- domain: message
  id: known

outputs:
- domain: message
  id: out

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.ciod_subtractor(${network}.config)

documentation: |
  Passes a relay's receptions on. Where another relay sends at once with the source, it waits for
  that relay's symbols on known, and subtracts them.

  Feed known with the odd half of this relay's own last decision: the ML detector's output,
  through an interleaver.

file_format: 1
