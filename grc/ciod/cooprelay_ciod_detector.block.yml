id: cooprelay_ciod_detector
label: ciod ML Detector
category: '[Cooperative Relaying]/ciod'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: listener
  label: At
  dtype: enum
  default: destination
  options:
  - destination
  - relay
  option_labels:
  - Destination
  - Relay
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
  make: cooprelay.ciod_detector(${network}.config, cooprelay.ciod_listener.${listener}, ${soft})

documentation: |
  Single-symbol maximum-likelihood detection from the receptions of both halves of a pair, to bits
  or max-log LLRs, ln P(0)/P(1). If one half was missed, the other serves alone.

  At a relay it gives one PDU for each pair. At the destination it gives one for each round, in
  the payload's order.

file_format: 1
