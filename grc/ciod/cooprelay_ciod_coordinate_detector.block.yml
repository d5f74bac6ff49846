id: cooprelay_ciod_coordinate_detector
label: ciod Coordinate Detector
category: '[Cooperative Relaying]/ciod'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: soft
  label: Output
  dtype: enum
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - Bits
  - LLRs

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.ciod_coordinate_detector(${network}.config, ${soft})

documentation: |
  The strongest relay's detector: it takes each symbol of a pair from the one coordinate that the
  source has sent. It answers the receptions of the source's slots with bits or max-log LLRs, ln
  P(0)/P(1), and ignores the others.

file_format: 1
