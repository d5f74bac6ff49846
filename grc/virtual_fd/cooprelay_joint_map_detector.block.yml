id: cooprelay_joint_map_detector
label: virtual-fd Joint MAP Detector
category: '[Cooperative Relaying]/virtual-fd'
flags:
- python

parameters:
- id: bits_per_symbol
  label: Modulation
  dtype: int
  default: '2'
  options:
  - '2'
  - '4'
  option_labels:
  - QPSK
  - 16-QAM
- id: error_share
  label: pe
  dtype: real
  default: '0'
- id: source
  label: Source's node number
  dtype: int
  default: '0'
  hide: part

inputs:
- domain: message
  id: in
- domain: message
  id: pe
  optional: true

outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: relay
  optional: true

asserts:
- ${ bits_per_symbol in (2, 4) }
- ${ 0 <= error_share <= 1 and source >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.joint_map_detector(${bits_per_symbol}, ${error_share}, ${source})
  callbacks:
  - cooprelay.canvas.set_or_keep(self.${id}.set_pe, ${error_share})

documentation: |
  Takes a reception of the source and at most one other sender, the relay. out gives the extrinsic
  LLRs of the source's bits. relay gives those of the bits that the relay should have sent, if it
  gets each wrong with probability pe.

  The pe port takes a number, or a PDU with one value for all lanes or one for each. A reception's
  metadata may hold LLRs under source_priors and relay_priors.

file_format: 1
