# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_dd_ofdm_network
label: dd-ofdm Network
flags:
- show_id
- python
parameters:
- id: snr_db
  label: snr_db
  dtype: real
  default: '15'
- id: topology
  label: topology
  dtype: enum
  default: full-duplex
  options:
  - full-duplex
  - no-direct
  - two-path
  - half-duplex
- id: modulation
  label: modulation
  dtype: enum
  default: qpsk
  options:
  - qpsk
  - 16qam
  - 64qam
- id: si_db
  label: si_db
  dtype: real
  default: '-40.0'
- id: gamma
  label: gamma
  hide: part
  dtype: raw
  default: '''auto'''
- id: cp
  label: cp
  hide: part
  dtype: int
  default: '16'
- id: rx_taps
  label: rx_taps
  hide: part
  dtype: raw
  default: '''all'''
- id: relay_snr_db
  label: relay_snr_db
  hide: part
  dtype: raw
  default: None
- id: loop_gain_cap
  label: loop_gain_cap
  hide: part
  dtype: raw
  default: None
- id: decisions
  label: decisions
  hide: part
  dtype: enum
  default: soft
  options:
  - soft
  - hard
- id: equalizer
  label: equalizer
  hide: part
  dtype: enum
  default: zf
  options:
  - zf
  - mmse
- id: relay_delay
  label: relay_delay
  hide: part
  dtype: int
  default: '1'
- id: signalled_taps
  label: signalled_taps
  hide: part
  dtype: raw
  default: '''auto'''
- id: subcarriers
  label: subcarriers
  hide: part
  dtype: int
  default: '1024'
- id: info_bits
  label: info_bits
  hide: part
  dtype: int
  default: '8000'
- id: polynomials
  label: polynomials
  hide: part
  dtype: raw
  default: '[''133'', ''171'']'
- id: interleaver
  label: interleaver
  hide: part
  dtype: raw
  default: '[32, 64]'
- id: gain_sd
  label: gain_sd
  hide: part
  dtype: real
  default: '0.2'
- id: gain_sr
  label: gain_sr
  hide: part
  dtype: real
  default: '0.8'
- id: gain_rd
  label: gain_rd
  hide: part
  dtype: real
  default: '1.0'
- id: two_path_profile
  label: two_path_profile
  hide: part
  dtype: raw
  default: '[0.8, 0.2]'
- id: code
  label: code
  hide: part
  dtype: enum
  default: convolutional
  options:
  - convolutional
  - ldpc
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
- id: assumes_direct
  label: assumes_direct
  hide: part
  dtype: bool
  default: 'False'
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
value: ${ cooprelay.network('dd-ofdm', snr_db=snr_db, topology=topology, modulation=modulation, si_db=si_db,
  gamma=gamma, cp=cp, rx_taps=rx_taps, relay_snr_db=relay_snr_db, loop_gain_cap=loop_gain_cap, decisions=decisions,
  equalizer=equalizer, relay_delay=relay_delay, signalled_taps=signalled_taps, subcarriers=subcarriers,
  info_bits=info_bits, polynomials=polynomials, interleaver=interleaver, gain_sd=gain_sd, gain_sr=gain_sr,
  gain_rd=gain_rd, two_path_profile=two_path_profile, code=code, code_file=code_file, iterations=iterations,
  assumes_direct=assumes_direct, nodes=nodes, channels=channels, geometry=geometry).changed(gains_db,
  off) }
asserts:
- ${ -200 <= si_db <= 30 }
- ${ 0 <= cp <= 8192 }
- ${ 1 <= relay_delay <= 8191 }
- ${ 8 <= subcarriers <= 8192 }
- ${ 1 <= info_bits <= 100000 }
- ${ 1e-09 <= gain_sd <= 1000000000.0 }
- ${ 1e-09 <= gain_sr <= 1000000000.0 }
- ${ 1e-09 <= gain_rd <= 1000000000.0 }
- ${ 1 <= iterations <= 10000 }
templates:
  imports: from gnuradio import cooprelay
  var_make: |-
    cooprelay.canvas.guard_controls(self)
    self.${id} = ${id} = cooprelay.network('dd-ofdm', snr_db=${snr_db}, topology='${topology}', modulation='${modulation}', si_db=${si_db}, gamma=${gamma}, cp=${cp}, rx_taps=${rx_taps}, relay_snr_db=${relay_snr_db}, loop_gain_cap=${loop_gain_cap}, decisions='${decisions}', equalizer='${equalizer}', relay_delay=${relay_delay}, signalled_taps=${signalled_taps}, subcarriers=${subcarriers}, info_bits=${info_bits}, polynomials=${polynomials}, interleaver=${interleaver}, gain_sd=${gain_sd}, gain_sr=${gain_sr}, gain_rd=${gain_rd}, two_path_profile=${two_path_profile}, code='${code}', code_file=${code_file}, iterations=${iterations}, assumes_direct=${assumes_direct}, nodes=${nodes}, channels=${channels}, geometry=${geometry}).changed(${gains_db}, ${off})
  callbacks:
  - 'self.set_${id}(cooprelay.network(''dd-ofdm'', **{''snr_db'': ${snr_db}, ''topology'': ''${topology}'',
    ''modulation'': ''${modulation}'', ''si_db'': ${si_db}, ''gamma'': ${gamma}, ''cp'': ${cp}, ''rx_taps'':
    ${rx_taps}, ''relay_snr_db'': ${relay_snr_db}, ''loop_gain_cap'': ${loop_gain_cap}, ''decisions'':
    ''${decisions}'', ''equalizer'': ''${equalizer}'', ''relay_delay'': ${relay_delay}, ''signalled_taps'':
    ${signalled_taps}, ''subcarriers'': ${subcarriers}, ''info_bits'': ${info_bits}, ''polynomials'':
    ${polynomials}, ''interleaver'': ${interleaver}, ''gain_sd'': ${gain_sd}, ''gain_sr'': ${gain_sr},
    ''gain_rd'': ${gain_rd}, ''two_path_profile'': ${two_path_profile}, ''code'': ''${code}'', ''code_file'':
    ${code_file}, ''iterations'': ${iterations}, ''assumes_direct'': ${assumes_direct}, ''nodes'': ${nodes},
    ''channels'': ${channels}, ''geometry'': ${geometry}}).changed(${gains_db}, ${off}))'
documentation: |
  Full-duplex relaying with delay-diversity OFDM. The node blocks and the medium take this variable.
  Set its ID to network, which is the name that they expect.
  With the defaults, the nodes are 0 source, 1 destination, 2 relay.

  topology: The scheme, or a baseline: no direct link, no relay but two taps, or two slots with MRC. Must be one of full-duplex, no-direct, two-path, half-duplex.
  modulation: Gray constellation. Must be one of qpsk, 16qam, 64qam.
  si_db: Variance of the residual loop gain Δh. Must be a number from -200 to 30.
  gamma: The source's share of the power; auto is the paper's (28), or best for the two hops alone. Must be auto, or a number from 0.001 to 0.999.
  cp: Cyclic prefix, in samples. Must be a whole number from 0 to 8192.
  rx_taps: Relayed taps that the receiver models; auto keeps 99.9% of their energy. Must be one of all, auto, or a whole number from 1 to 8192.
  relay_snr_db: P/σ² at the relay; null follows the sweep. Must be null, or a number from -100 to 200.
  loop_gain_cap: c in β ≤ c/|Δh|, which keeps the loop stable. Must be null, or a number from 0.001 to 1.
  decisions: What the decoder is given. Must be one of soft, hard.
  equalizer: Zero forcing or MMSE; soft decisions come out the same. Must be one of zf, mmse.
  relay_delay: The relay's delay τ, in samples. Must be a whole number from 1 to 8191.
  signalled_taps: Taps by which the relay describes a first hop that is not flat; auto follows that hop. Must be auto, or a whole number from 1 to 64.
  subcarriers: DFT size; all subcarriers carry data. Must be a whole number from 8 to 8192.
  info_bits: Counted bits in a trial. Must be a whole number from 1 to 100000.
  polynomials: Generators of the convolutional code. Must be a list of 2, each an octal string from "1" to "777".
  interleaver: Rows and columns; written by rows. Must be a list of 2, each a whole number from 1 to 1024.
  gain_sd: Mean power gain from source to destination. Must be a number from 1e-09 to 1e+09.
  gain_sr: Mean power gain from source to relay. Must be a number from 1e-09 to 1e+09.
  gain_rd: Mean power gain from relay to destination. Must be a number from 1e-09 to 1e+09.
  two_path_profile: Tap powers of the two-path baseline. Must be a list of 2 to 8, each a number from 0 to 1e+09.
  code: The paper's code, or (ours) an LDPC code of rate 1/2. Must be one of convolutional, ldpc.
  code_file: An alist or qc parity-check matrix for code: ldpc, in place of the built one. Must be null, or the path of a file.
  iterations: Most iterations of the LDPC decoder. Must be a whole number from 1 to 10000.
  assumes_direct: Without a direct link, gamma: auto still uses (28) with gain_sd. Must be true or false.
  nodes: Your own in their place, as {'relay': '/path/my_relay.py:Threshold'}.
  channels: As in a scenario: {'all': {'fading': 'rician', 'k_factor_db': 6}}.
  geometry: As in a scenario: {'positions': {'relay': [0.3, 0]}}.
  gains_db: Added to links, as {'source>relay': -10}.
  off: Relays that are switched off, as ['relay'].

  A running flowgraph follows any change that keeps the nodes, links, slots and frames.
category: '[Cooperative Relaying]/dd-ofdm'
file_format: 1
