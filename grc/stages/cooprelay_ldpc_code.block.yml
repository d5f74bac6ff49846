id: cooprelay_ldpc_code
label: LDPC Code
category: '[Cooperative Relaying]/Coding'
flags:
- show_id
- python

parameters:
- id: kind
  label: Kind
  dtype: enum
  default: coupled
  options:
  - coupled
  - block
  - accumulate
  - file
  option_labels:
  - Spatially coupled
  - Array block code
  - Repeat-accumulate, rate 1/2
  - alist or qc file
- id: p
  label: Circulant size p
  dtype: int
  default: '97'
  hide: ${ 'none' if kind in ['coupled', 'block'] else 'all' }
- id: gamma
  label: Column weight
  dtype: int
  default: '3'
  hide: ${ 'none' if kind in ['block'] else 'all' }
- id: kappa
  label: Row weight
  dtype: int
  default: '5'
  hide: ${ 'none' if kind in ['coupled', 'block'] else 'all' }
- id: coupling_length
  label: Coupling length
  dtype: int
  default: '5'
  hide: ${ 'none' if kind in ['coupled'] else 'all' }
- id: cut
  label: Cutting vector
  dtype: int_vector
  default: '[5, 4, 2]'
  hide: ${ 'none' if kind in ['coupled'] else 'all' }
- id: info_bits
  label: Information bits
  dtype: int
  default: '1200'
  hide: ${ 'none' if kind in ['accumulate'] else 'all' }
- id: path
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'none' if kind in ['file'] else 'all' }

value: ${ cooprelay.ldpc.read_code(path) if kind == 'file' else cooprelay.ldpc.block_code(p, gamma, kappa)
  if kind == 'block' else cooprelay.ldpc.repeat_accumulate_code(info_bits) if kind == 'accumulate'
  else cooprelay.ldpc.coupled_code(p, kappa, coupling_length, cut) }

templates:
  imports: from gnuradio import cooprelay
  var_make: |-
    % if kind == 'file':
    self.${id} = ${id} = cooprelay.ldpc.read_code(${path})
    % elif kind == 'block':
    self.${id} = ${id} = cooprelay.ldpc.block_code(${p}, ${gamma}, ${kappa})
    % elif kind == 'accumulate':
    self.${id} = ${id} = cooprelay.ldpc.repeat_accumulate_code(${info_bits})
    % else:
    self.${id} = ${id} = cooprelay.ldpc.coupled_code(${p}, ${kappa}, ${coupling_length}, ${cut})
    % endif

documentation: |
  An LDPC code for the encoder, the decoder and their FEC definitions: array-based, with an odd
  prime p; repeat-accumulate, whose information is rounded up to a multiple of 12 bits; or read from
  a parity-check matrix of any rank. Its coded_bits and info_bits give the frame sizes.

file_format: 1
