id: cooprelay_turbo_combining_encoder
label: turbo-combining ST-BICM Encoder
category: '[Cooperative Relaying]/turbo-combining'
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

outputs:
- domain: message
  id: out

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.turbo_combining_encoder(${network}.config)

documentation: |
  Payload bits to one block per source antenna: CRC, convolutional code, interleaver, mapper,
  spatial multiplexer and cyclic prefix.

  The output is [antenna][lane][sample], as a Slot Adapter with that many antennas takes it. Lanes
  that the metadata `active` marks with 0, as a CRC Checker does, stay silent.

file_format: 1
