# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_virtual_fd_network
label: virtual-fd Network
flags:
- show_id
- python
parameters:
- id: snr_db
  label: snr_db
  dtype: real
  default: '15'
- id: location
  label: location
  dtype: enum
  default: A
  options:
  - A
  - B
- id: forwarding
  label: forwarding
  dtype: enum
  default: always
  options:
  - always
  - crc
  - threshold
  - perfect
- id: pe
  label: pe
  dtype: enum
  default: paper
  options:
  - paper
  - none
  - em
- id: knows_silence
  label: knows_silence
  hide: part
  dtype: bool
  default: 'True'
- id: relay_detector
  label: relay_detector
  hide: part
  dtype: enum
  default: qr
  options:
  - qr
  - mmse
  - ml
- id: antennas
  label: antennas
  hide: part
  dtype: int
  default: '2'
- id: modulation
  label: modulation
  hide: part
  dtype: enum
  default: qpsk
  options:
  - qpsk
  - 16qam
- id: frames
  label: frames
  hide: part
  dtype: int
  default: '20'
- id: frame_bits
  label: frame_bits
  hide: part
  dtype: int
  default: '512'
- id: polynomials
  label: polynomials
  hide: part
  dtype: raw
  default: '[''3'', ''2'']'
- id: doping
  label: doping
  hide: part
  dtype: int
  default: '2'
- id: interleaver_seed
  label: interleaver_seed
  hide: part
  dtype: int
  default: '1'
- id: outer_iterations
  label: outer_iterations
  hide: part
  dtype: int
  default: '5'
- id: inner_iterations
  label: inner_iterations
  hide: part
  dtype: int
  default: '4'
- id: relay_iterations
  label: relay_iterations
  hide: part
  dtype: int
  default: '8'
- id: early_stop
  label: early_stop
  hide: part
  dtype: bool
  default: 'True'
- id: initial_pe
  label: initial_pe
  hide: part
  dtype: raw
  default: None
- id: em_steps
  label: em_steps
  hide: part
  dtype: int
  default: '4'
- id: threshold
  label: threshold
  hide: part
  dtype: real
  default: '0.15'
- id: path_loss_exponent
  label: path_loss_exponent
  hide: part
  dtype: real
  default: '3.52'
- id: gain_sr_db
  label: gain_sr_db
  hide: part
  dtype: raw
  default: None
- id: gain_rd_db
  label: gain_rd_db
  hide: part
  dtype: raw
  default: None
- id: gain_rr_db
  label: gain_rr_db
  hide: part
  dtype: raw
  default: None
- id: nodes
  label: nodes
  dtype: raw
  default: '{}'
  hide: part
- id: channels
  label: channels
  dtype: raw
  default: '{}'
  hide: part
- id: geometry
  label: geometry
  dtype: raw
  default: '{}'
  hide: part
- id: gains_db
  label: gains_db
  dtype: raw
  default: '{}'
  hide: part
- id: 'off'
  label: 'off'
  dtype: raw
  default: '[]'
  hide: part
value: ${ cooprelay.network('virtual-fd', snr_db=snr_db, location=location, forwarding=forwarding, pe=pe,
  knows_silence=knows_silence, relay_detector=relay_detector, antennas=antennas, modulation=modulation,
  frames=frames, frame_bits=frame_bits, polynomials=polynomials, doping=doping, interleaver_seed=interleaver_seed,
  outer_iterations=outer_iterations, inner_iterations=inner_iterations, relay_iterations=relay_iterations,
  early_stop=early_stop, initial_pe=initial_pe, em_steps=em_steps, threshold=threshold, path_loss_exponent=path_loss_exponent,
  gain_sr_db=gain_sr_db, gain_rd_db=gain_rd_db, gain_rr_db=gain_rr_db, nodes=nodes, channels=channels,
  geometry=geometry).changed(gains_db, off) }
asserts:
- ${ 1 <= antennas <= 4 }
- ${ 1 <= frames <= 256 }
- ${ 24 <= frame_bits <= 16384 }
- ${ 1 <= doping <= 1024 }
- ${ 0 <= interleaver_seed <= 2147483647 }
- ${ 1 <= outer_iterations <= 100 }
- ${ 1 <= inner_iterations <= 100 }
- ${ 1 <= relay_iterations <= 100 }
- ${ 1 <= em_steps <= 100 }
- ${ 0.0001 <= threshold <= 1 }
- ${ 0 <= path_loss_exponent <= 10 }
templates:
  imports: from gnuradio import cooprelay
  var_make: |-
    cooprelay.canvas.guard_controls(self)
    self.${id} = ${id} = cooprelay.network('virtual-fd', snr_db=${snr_db}, location='${location}', forwarding='${forwarding}', pe='${pe}', knows_silence=${knows_silence}, relay_detector='${relay_detector}', antennas=${antennas}, modulation='${modulation}', frames=${frames}, frame_bits=${frame_bits}, polynomials=${polynomials}, doping=${doping}, interleaver_seed=${interleaver_seed}, outer_iterations=${outer_iterations}, inner_iterations=${inner_iterations}, relay_iterations=${relay_iterations}, early_stop=${early_stop}, initial_pe=${initial_pe}, em_steps=${em_steps}, threshold=${threshold}, path_loss_exponent=${path_loss_exponent}, gain_sr_db=${gain_sr_db}, gain_rd_db=${gain_rd_db}, gain_rr_db=${gain_rr_db}, nodes=${nodes}, channels=${channels}, geometry=${geometry}).changed(${gains_db}, ${off})
  callbacks:
  - 'self.set_${id}(cooprelay.network(''virtual-fd'', **{''snr_db'': ${snr_db}, ''location'': ''${location}'',
    ''forwarding'': ''${forwarding}'', ''pe'': ''${pe}'', ''knows_silence'': ${knows_silence}, ''relay_detector'':
    ''${relay_detector}'', ''antennas'': ${antennas}, ''modulation'': ''${modulation}'', ''frames'': ${frames},
    ''frame_bits'': ${frame_bits}, ''polynomials'': ${polynomials}, ''doping'': ${doping}, ''interleaver_seed'':
    ${interleaver_seed}, ''outer_iterations'': ${outer_iterations}, ''inner_iterations'': ${inner_iterations},
    ''relay_iterations'': ${relay_iterations}, ''early_stop'': ${early_stop}, ''initial_pe'': ${initial_pe},
    ''em_steps'': ${em_steps}, ''threshold'': ${threshold}, ''path_loss_exponent'': ${path_loss_exponent},
    ''gain_sr_db'': ${gain_sr_db}, ''gain_rd_db'': ${gain_rd_db}, ''gain_rr_db'': ${gain_rr_db}, ''nodes'':
    ${nodes}, ''channels'': ${channels}, ''geometry'': ${geometry}}).changed(${gains_db}, ${off}))'
documentation: |
  Virtual full-duplex relaying with reliability-aware iterative decoding. The node blocks and the medium take this variable.
  Set its ID to network, which is the name that they expect.
  With the defaults, the nodes are 0 source, 1 destination, 2 relay1, 3 relay2.

  location: A: all links equally long. B: the relays 1/2 from the source and 3/4 from the destination. Must be one of A, B.
  forwarding: When a relay sends; threshold and perfect are bounds that know the payload. Must be one of always, crc, threshold, perfect.
  pe: How the destination estimates a relay's errors: by (16), not at all, or by EM. Must be one of paper, none, em.
  knows_silence: Whether the destination knows that a relay kept quiet. Must be true or false.
  relay_detector: How a relay rejects the other; ml is joint MAP. Must be one of qr, mmse, ml.
  antennas: Receive antennas of relays and destination. Must be a whole number from 1 to 4.
  modulation: Gray constellation. Must be one of qpsk, 16qam.
  frames: Frames in a round, which takes one slot more. Must be a whole number from 1 to 256.
  frame_bits: Information bits in a frame, with its 16-bit CRC. Must be a whole number from 24 to 16384.
  polynomials: Generators of the outer code. Must be a list of 2, each an octal string from "1" to "177".
  doping: One coded bit in this many is the accumulator's state. Must be a whole number from 1 to 1024.
  interleaver_seed: Picks the random interleaver. Must be a whole number from 0 to 2147483647.
  outer_iterations: Between detector and decoder. Must be a whole number from 1 to 100.
  inner_iterations: Of the decoder, in each outer iteration. Must be a whole number from 1 to 100.
  relay_iterations: Of a relay's decoder. Must be a whole number from 1 to 100.
  early_stop: Whether a frame that passes its CRC with no bit in doubt is final. Must be true or false.
  initial_pe: Where pe starts; null is 0.25 for paper and 0.02 for em. Must be null, or a number from 0 to 0.5.
  em_steps: Steps of EM in each outer iteration. Must be a whole number from 1 to 100.
  threshold: The share of wrong bits that silences a threshold relay. Must be a number from 0.0001 to 1.
  path_loss_exponent: Turns the location into gains. Must be a number from 0 to 10.
  gain_sr_db: Source to relay, over the direct link; null follows the location. Must be null, or a number from -90 to 90.
  gain_rd_db: Relay to destination, over the direct link; null follows the location. Must be null, or a number from -90 to 90.
  gain_rr_db: Relay to relay, over the direct link; null is as source to relay. Must be null, or a number from -90 to 90.
  nodes: Your own in their place, as {'relay2': '/path/my_relay.py:Threshold'}.
  channels: As in a scenario: {'all': {'fading': 'rician', 'k_factor_db': 6}}.
  geometry: As in a scenario: {'positions': {'relay': [0.3, 0]}}.
  gains_db: Added to links, as {'source>relay2': -10}.
  off: Relays that are switched off, as ['relay2'].

  A running flowgraph follows any change that keeps the nodes, links, slots and frames.
category: '[Cooperative Relaying]/virtual-fd'
file_format: 1
