id: cooprelay_soft_network_coder
label: soft-nc Soft Network Coder
category: '[Cooperative Relaying]/soft-nc'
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
- ${ network.config.needs_table }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.soft_network_coder(${network}.config, cooprelay.look_up_table(${network}.config))

documentation: |
  Takes the LLRs of slot 0 and then those of slot 1, each with its reception's metadata. Gives the
  relay's burst: the soft XOR by the network's rule, scaled to unit power, with the input SNR as
  its control value.

  Feed it an LDPC Decoder's LLRs for the relay mode soft, and the demapper's for cf.

file_format: 1
