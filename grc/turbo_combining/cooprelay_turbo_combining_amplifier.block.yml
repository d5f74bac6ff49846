id: cooprelay_turbo_combining_amplifier
label: turbo-combining AF Amplifier
category: '[Cooperative Relaying]/turbo-combining'
flags:
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
- id: relay
  label: Relay (from 1)
  dtype: int
  default: '1'

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- ${ 1 <= relay <= len(network.config.relays) }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.turbo_combining_amplifier(${network}.config, ${relay} - 1)

documentation: |
  Takes a relay's reception of slot 0, scales it to unit mean power, and renews the cyclic prefix.
  The metadata `control` tells the destination the gain, the relay's noise and the first hop's
  taps.

  The network must list this relay as af or hybrid, or its slot has no room for those values.

file_format: 1
