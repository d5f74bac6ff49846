id: cooprelay_soft_nc_llr_former
label: soft-nc LLR Former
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
- ${ network.config.relaying.name not in ('af', 'adaptive') }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.soft_nc_llr_former(${network}.config, cooprelay.look_up_table(${network}.config))
  callbacks:
  - set_alpha(${network}.config.alpha)

documentation: |
  Turns a user's receptions into LLRs. Those from the relay become LLRs of the XOR, by the
  network's LLR model and its variance correction alpha, which may change while it runs. Those
  from the other user are plain BPSK.

  It serves the relay modes soft, cf, df and sdf.

file_format: 1
