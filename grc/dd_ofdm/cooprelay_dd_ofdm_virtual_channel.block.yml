id: cooprelay_dd_ofdm_virtual_channel
label: dd-ofdm Virtual Channel
category: '[Cooperative Relaying]/dd-ofdm'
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
  make: cooprelay.dd_ofdm_virtual_channel(${network}.config)

documentation: |
  Takes the destination's reception after the CP-OFDM demodulator. It merges the direct path, the
  relayed path and its echoes into one channel per subcarrier, and whitens the noise that the
  relay's loop colours.

file_format: 1
