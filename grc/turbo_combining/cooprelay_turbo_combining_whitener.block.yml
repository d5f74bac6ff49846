id: cooprelay_turbo_combining_whitener
label: turbo-combining Equivalent Channel and Whitener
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
  make: cooprelay.turbo_combining_whitener(${network}.config)

documentation: |
  Makes the destination's reception of an AF relay look like one straight from the source: the two
  hops become one channel, and the Cholesky factor of the noise covariance is divided out. Other
  receptions pass unchanged.

file_format: 1
