# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_turbo_combining_network
label: turbo-combining Network
flags:
- show_id
- python
parameters:
- id: snr_db
  label: snr_db
  dtype: real
  default: '15'
- id: relays
  label: relays
  dtype: raw
  default: '[''df'', ''af'']'
- id: tx_antennas
  label: tx_antennas
  dtype: int
  default: '2'
- id: rx_antennas
  label: rx_antennas
  dtype: int
  default: '1'
- id: relay_antennas
  label: relay_antennas
  hide: part
  dtype: raw
  default: None
- id: combiner
  label: combiner
  hide: part
  dtype: enum
  default: virtual-antenna
  options:
  - virtual-antenna
  - llr
  - llr-all
- id: whitening
  label: whitening
  hide: part
  dtype: enum
  default: spatial
  options:
  - spatial
  - per-bin
- id: modulation
  label: modulation
  hide: part
  dtype: enum
  default: qpsk
  options:
  - qpsk
  - 16qam
- id: relay_positions
  label: relay_positions
  hide: part
  dtype: raw
  default: '0.5'
- id: path_loss_exponent
  label: path_loss_exponent
  hide: part
  dtype: real
  default: '3.0'
- id: taps
  label: taps
  hide: part
  dtype: raw
  default: '3'
- id: cp
  label: cp
  hide: part
  dtype: int
  default: '3'
- id: signalled_taps
  label: signalled_taps
  hide: part
  dtype: raw
  default: None
- id: decoder
  label: decoder
  hide: part
  dtype: enum
  default: max-log
  options:
  - max-log
  - log-map
- id: iterations
  label: iterations
  hide: part
  dtype: int
  default: '3'
- id: relay_iterations
  label: relay_iterations
  hide: part
  dtype: int
  default: '3'
- id: early_stop
  label: early_stop
  hide: part
  dtype: bool
  default: 'True'
- id: ep_steps
  label: ep_steps
  hide: part
  dtype: int
  default: '0'
- id: crc
  label: crc
  hide: part
  dtype: enum
  default: crc-32
  options:
  - crc-32
  - crc-16
- id: coded_bits
  label: coded_bits
  hide: part
  dtype: int
  default: '2048'
- id: polynomials
  label: polynomials
  hide: part
  dtype: raw
  default: '[''35'', ''23'']'
- id: interleaver
  label: interleaver
  hide: part
  dtype: enum
  default: semi-random
  options:
  - semi-random
  - random
- id: interleaver_seed
  label: interleaver_seed
  hide: part
  dtype: int
  default: '1'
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
value: ${ cooprelay.network('turbo-combining', snr_db=snr_db, relays=relays, tx_antennas=tx_antennas,
  rx_antennas=rx_antennas, relay_antennas=relay_antennas, combiner=combiner, whitening=whitening, modulation=modulation,
  relay_positions=relay_positions, path_loss_exponent=path_loss_exponent, taps=taps, cp=cp, signalled_taps=signalled_taps,
  decoder=decoder, iterations=iterations, relay_iterations=relay_iterations, early_stop=early_stop, ep_steps=ep_steps,
  crc=crc, coded_bits=coded_bits, polynomials=polynomials, interleaver=interleaver, interleaver_seed=interleaver_seed,
  nodes=nodes, channels=channels, geometry=geometry).changed(gains_db, off) }
asserts:
- ${ 1 <= tx_antennas <= 4 }
- ${ 1 <= rx_antennas <= 4 }
- ${ 0 <= path_loss_exponent <= 6 }
- ${ 0 <= cp <= 1024 }
- ${ 1 <= iterations <= 100 }
- ${ 1 <= relay_iterations <= 100 }
- ${ 0 <= ep_steps <= 20 }
- ${ 128 <= coded_bits <= 65536 }
- ${ 0 <= interleaver_seed <= 2147483647 }
templates:
  imports: from gnuradio import cooprelay
  var_make: |-
    cooprelay.canvas.guard_controls(self)
    self.${id} = ${id} = cooprelay.network('turbo-combining', snr_db=${snr_db}, relays=${relays}, tx_antennas=${tx_antennas}, rx_antennas=${rx_antennas}, relay_antennas=${relay_antennas}, combiner='${combiner}', whitening='${whitening}', modulation='${modulation}', relay_positions=${relay_positions}, path_loss_exponent=${path_loss_exponent}, taps=${taps}, cp=${cp}, signalled_taps=${signalled_taps}, decoder='${decoder}', iterations=${iterations}, relay_iterations=${relay_iterations}, early_stop=${early_stop}, ep_steps=${ep_steps}, crc='${crc}', coded_bits=${coded_bits}, polynomials=${polynomials}, interleaver='${interleaver}', interleaver_seed=${interleaver_seed}, nodes=${nodes}, channels=${channels}, geometry=${geometry}).changed(${gains_db}, ${off})
  callbacks:
  - 'self.set_${id}(cooprelay.network(''turbo-combining'', **{''snr_db'': ${snr_db}, ''relays'': ${relays},
    ''tx_antennas'': ${tx_antennas}, ''rx_antennas'': ${rx_antennas}, ''relay_antennas'': ${relay_antennas},
    ''combiner'': ''${combiner}'', ''whitening'': ''${whitening}'', ''modulation'': ''${modulation}'',
    ''relay_positions'': ${relay_positions}, ''path_loss_exponent'': ${path_loss_exponent}, ''taps'':
    ${taps}, ''cp'': ${cp}, ''signalled_taps'': ${signalled_taps}, ''decoder'': ''${decoder}'', ''iterations'':
    ${iterations}, ''relay_iterations'': ${relay_iterations}, ''early_stop'': ${early_stop}, ''ep_steps'':
    ${ep_steps}, ''crc'': ''${crc}'', ''coded_bits'': ${coded_bits}, ''polynomials'': ${polynomials},
    ''interleaver'': ''${interleaver}'', ''interleaver_seed'': ${interleaver_seed}, ''nodes'': ${nodes},
    ''channels'': ${channels}, ''geometry'': ${geometry}}).changed(${gains_db}, ${off}))'
documentation: |
  Virtual-antenna turbo combining for hybrid AF/DF MIMO relaying. The node blocks and the medium take this variable.
  Set its ID to network, which is the name that they expect.
  With the defaults, the nodes are 0 source, 1 destination, 2 relay1, 3 relay2.

  relays: The relays in slot order; df is silent unless it decoded, and hybrid then amplifies. Must be a list of 0 to 8, each one of df, af, hybrid.
  tx_antennas: Antennas of the source, one stream on each. Must be a whole number from 1 to 4.
  rx_antennas: Antennas of the destination. Must be a whole number from 1 to 4.
  relay_antennas: Antennas of each relay; null is as many as the source has. Must be null, or a whole number from 1 to 4.
  combiner: Equalise all slots jointly; or add LLRs, equalising the newest slot or all of them. Must be one of virtual-antenna, llr, llr-all.
  whitening: Of an AF relay's noise: the paper's, or exact. Must be one of spatial, per-bin.
  modulation: Gray constellation. Must be one of qpsk, 16qam.
  relay_positions: Distance from the source on the line to the destination at 1; for all relays, or each. Must be a number from 0.01 to 0.99, or a list of 1 to 8, each a number from 0.01 to 0.99.
  path_loss_exponent: κ: a link of length l has the mean energy l^-κ. Must be a number from 0 to 6.
  taps: Rayleigh taps of every link: how many of equal power, or their relative powers. Must be a whole number from 1 to 64, or a list of 1 to 64, each a number from 0 to 1e+09.
  cp: Cyclic prefix, in symbols. Must be a whole number from 0 to 1024.
  signalled_taps: Taps of its first hop that an AF relay tells the destination; null is as many as it has. Must be null, or a whole number from 1 to 64.
  decoder: The BCJR decoder: the paper's, or the exact one. Must be one of max-log, log-map.
  iterations: Turbo iterations of the destination, per slot. Must be a whole number from 1 to 100.
  relay_iterations: Turbo iterations of a decoding relay. Must be a whole number from 1 to 100.
  early_stop: Check the CRC after every iteration, not only after the last. Must be true or false.
  ep_steps: Ours: steps of expectation propagation in each iteration; 3 do well. Must be a whole number from 0 to 20.
  crc: The check among the information bits. Must be one of crc-32, crc-16.
  coded_bits: Bits in a codeword with its tail; rounded up to whole symbols. Must be a whole number from 128 to 65536.
  polynomials: Generators of the convolutional code of rate 1/n. Must be a list of 2 to 4, each an octal string from "1" to "777".
  interleaver: S-random with S = √N/2, or uniform. Must be one of semi-random, random.
  interleaver_seed: Picks the interleaver. Must be a whole number from 0 to 2147483647.
  nodes: Your own in their place, as {'relay2': '/path/my_relay.py:Threshold'}.
  channels: As in a scenario: {'all': {'fading': 'rician', 'k_factor_db': 6}}.
  geometry: As in a scenario: {'positions': {'relay': [0.3, 0]}}.
  gains_db: Added to links, as {'source>relay2': -10}.
  off: Relays that are switched off, as ['relay2'].

  A running flowgraph follows any change that keeps the nodes, links, slots and frames.
category: '[Cooperative Relaying]/turbo-combining'
file_format: 1
