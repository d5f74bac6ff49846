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
  default: cooprelay.Air()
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

asserts:
- ${ seed >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.AirChannel(self, ${network}, ${air}, ${seed}, ${real_time})
  callbacks:
  - set_network(${network})

documentation: |
  The whole network's channel: its fading links between all Front Ends, which need no wires to it.
  A node that is missing, or there twice, is an error at the start that names it.

  The network's SNR, gains and switched-off relays act while it runs. The Air does not.

file_format: 1
