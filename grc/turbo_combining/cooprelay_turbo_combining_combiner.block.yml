id: cooprelay_turbo_combining_combiner
label: turbo-combining Soft MMSE Combiner
category: '[Cooperative Relaying]/turbo-combining'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: last_slot
  label: Answer from slot
  dtype: int
  default: len(network.slots) - 1
  hide: part

inputs:
- domain: message
  id: in
  optional: true
- domain: message
  id: priors
  optional: true

outputs:
- domain: message
  id: out

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- ${ 0 <= last_slot < len(network.slots) }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.turbo_combining_combiner(${network}.config, ${last_slot})

documentation: |
  One iteration of virtual-antenna soft MMSE combining. It gives deinterleaved extrinsic LLRs,
  ready for the BCJR Decoder.

  For the first iteration, send a round's whitened receptions to `in`. The block gathers them, and
  answers those of the given slot and later. For each further iteration, send the decoder's
  extrinsic LLRs of the coded bits to `priors` of another combiner: the gathered slots travel in
  the metadata.

file_format: 1
