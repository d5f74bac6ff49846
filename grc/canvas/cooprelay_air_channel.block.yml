id: cooprelay_air_channel
label: Air Channel
category: '[Cooperative Relaying]/Stations'
flags:
- not_dsp
- throttle
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
  hide: part
- id: air
  label: Air
  dtype: raw
  default: ''
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '1'
- id: real_time
  label: Speed
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Real time, As fast as possible]
- id: doppler_hz
  label: Doppler shift (Hz)
  dtype: raw
  default: None
  hide: ${ 'part' if doppler_hz is None else 'none' }

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"
- ${ seed >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.AirChannel(self, ${network}, ${air or None}, ${seed}, ${real_time},
    ${doppler_hz})
  callbacks:
  - set_network(${network})

documentation: |
  The whole network's channel: its fading links between all Front Ends, which need no wires to it.
  A node that is missing, or there twice, is an error at the start that names it.

  The network's SNR, gains and switched-off relays act while it runs. The Air does not.

  Air: The ID of an Air block. If it is empty, the flowgraph's only one is taken, or the defaults.
  Doppler shift: With a number, all links fade continuously. With None, they are as in the Network.

file_format: 1
