# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_soft_nc_network
label: soft-nc Network
flags:
- show_id
- python
parameters:
- id: snr_db
  label: snr_db
  dtype: real
  default: '15'
- id: relay
  label: relay
  dtype: enum
  default: soft
  options:
  - soft
  - df
  - sdf
  - af
  - cf
  - adaptive
  - none
- id: rule
  label: rule
  dtype: enum
  default: max
  options:
  - max
  - product
- id: llr_model
  label: llr_model
  dtype: enum
  default: table
  options:
  - table
  - offline
  - histogram
- id: alpha
  label: alpha
  hide: part
  dtype: real
  default: '2.0'
- id: relay_snr_db
  label: relay_snr_db
  hide: part
  dtype: raw
  default: '1.0'
- id: fading
  label: fading
  hide: part
  dtype: enum
  default: block
  options:
  - block
  - symbol
  - awgn
- id: code
  label: code
  hide: part
  dtype: enum
  default: coupled
  options:
  - coupled
  - block
- id: p
  label: p
  hide: part
  dtype: int
  default: '97'
- id: gamma
  label: gamma
  hide: part
  dtype: int
  default: '3'
- id: kappa
  label: kappa
  hide: part
  dtype: int
  default: '5'
- id: coupling_length
  label: coupling_length
  hide: part
  dtype: int
  default: '5'
- id: cut
  label: cut
  hide: part
  dtype: raw
  default: '[5, 4, 2]'
- id: code_file
  label: code_file
  hide: part
  dtype: raw
  default: None
- id: iterations
  label: iterations
  hide: part
  dtype: int
  default: '25'
- id: window
  label: window
  hide: part
  dtype: raw
  default: None
- id: cf_bits
  label: cf_bits
  hide: part
  dtype: int
  default: '2'
- id: training_frames
  label: training_frames
  hide: part
  dtype: int
  default: '128'
- id: training_seed
  label: training_seed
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
value: ${ cooprelay.network('soft-nc', snr_db=snr_db, relay=relay, rule=rule, llr_model=llr_model, alpha=alpha,
  relay_snr_db=relay_snr_db, fading=fading, code=code, p=p, gamma=gamma, kappa=kappa, coupling_length=coupling_length,
  cut=cut, code_file=code_file, iterations=iterations, window=window, cf_bits=cf_bits, training_frames=training_frames,
  training_seed=training_seed, nodes=nodes, channels=channels, geometry=geometry).changed(gains_db, off)
  }
asserts:
- ${ 0 <= alpha <= 1000 }
- ${ 3 <= p <= 32749 }
- ${ 1 <= gamma <= 512 }
- ${ 1 <= kappa <= 512 }
- ${ 1 <= coupling_length <= 10000 }
- ${ 1 <= iterations <= 10000 }
- ${ 1 <= cf_bits <= 4 }
- ${ 1 <= training_frames <= 100000 }
- ${ 0 <= training_seed <= 9223372036854775807 }
templates:
  imports: from gnuradio import cooprelay
  var_make: |-
    cooprelay.canvas.guard_controls(self)
    self.${id} = ${id} = cooprelay.network('soft-nc', snr_db=${snr_db}, relay='${relay}', rule='${rule}', llr_model='${llr_model}', alpha=${alpha}, relay_snr_db=${relay_snr_db}, fading='${fading}', code='${code}', p=${p}, gamma=${gamma}, kappa=${kappa}, coupling_length=${coupling_length}, cut=${cut}, code_file=${code_file}, iterations=${iterations}, window=${window}, cf_bits=${cf_bits}, training_frames=${training_frames}, training_seed=${training_seed}, nodes=${nodes}, channels=${channels}, geometry=${geometry}).changed(${gains_db}, ${off})
  callbacks:
  - 'self.set_${id}(cooprelay.network(''soft-nc'', **{''snr_db'': ${snr_db}, ''relay'': ''${relay}'',
    ''rule'': ''${rule}'', ''llr_model'': ''${llr_model}'', ''alpha'': ${alpha}, ''relay_snr_db'': ${relay_snr_db},
    ''fading'': ''${fading}'', ''code'': ''${code}'', ''p'': ${p}, ''gamma'': ${gamma}, ''kappa'': ${kappa},
    ''coupling_length'': ${coupling_length}, ''cut'': ${cut}, ''code_file'': ${code_file}, ''iterations'':
    ${iterations}, ''window'': ${window}, ''cf_bits'': ${cf_bits}, ''training_frames'': ${training_frames},
    ''training_seed'': ${training_seed}, ''nodes'': ${nodes}, ''channels'': ${channels}, ''geometry'':
    ${geometry}}).changed(${gains_db}, ${off}))'
documentation: |
  Two-way relaying with SC-LDPC codes and soft network coding. The node blocks and the medium take this variable.
  Set its ID to network, which is the name that they expect.
  With the defaults, the nodes are 0 user_a, 1 user_b, 2 relay.

  relay: Soft XOR, hard XOR, XOR only if both decode, amplify, quantise, by what decoded, or none. Must be one of soft, df, sdf, af, cf, adaptive, none.
  rule: The soft XOR: the paper's (9), or (8). Must be one of max, product.
  llr_model: Gaussian by the look-up table (24), Gaussian for the mean SNR, or the trained mixture. Must be one of table, offline, histogram.
  alpha: Variance correction (25) of the Gaussian models. Must be a number from 0 to 1000.
  relay_snr_db: Mean Es/N0 from the users to the relay, or a pair for A and B; null follows the sweep. Must be null, or a number from -100 to 200, or a list of 2, each a number from -100 to 200.
  fading: A Rayleigh draw per slot, per symbol, or none. Must be one of block, symbol, awgn.
  code: The spatially coupled array code, or one block of it. Must be one of coupled, block.
  p: Size of the circulants, an odd prime. Must be a whole number from 3 to 32749.
  gamma: Rows of circulants in a block: the column weight. Must be a whole number from 1 to 512.
  kappa: Columns of circulants in a block: the row weight. Must be a whole number from 1 to 512.
  coupling_length: Blocks in the terminated chain, L. Must be a whole number from 1 to 10000.
  cut: Cutting vector δ: the circulants that each row keeps at its position. Must be a list of 1 to 512, each a whole number from 0 to 512.
  code_file: An alist or qc parity-check matrix, in place of the array code. Must be null, or the path of a file.
  iterations: Most layered iterations; each is worth about two flooding ones. Must be a whole number from 1 to 10000.
  window: Positions in a sliding window; null decodes all at once. Must be null, or a whole number from 2 to 10000.
  cf_bits: Bits of the cf relay's quantiser. Must be a whole number from 1 to 4.
  training_frames: Frames per knot of the table. Must be a whole number from 1 to 100000.
  training_seed: Seed of the table's training frames. Must be a whole number from 0 to 9223372036854775807.
  nodes: Your own in their place, as {'relay': '/path/my_relay.py:Threshold'}.
  channels: As in a scenario: {'all': {'fading': 'rician', 'k_factor_db': 6}}.
  geometry: As in a scenario: {'positions': {'relay': [0.3, 0]}}.
  gains_db: Added to links, as {'user_a>relay': -10}.
  off: Relays that are switched off, as ['relay'].

  A running flowgraph follows any change that keeps the nodes, links, slots and frames.
category: '[Cooperative Relaying]/soft-nc'
file_format: 1
