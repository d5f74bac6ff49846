# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_two_hop_network
label: two-hop Network
flags:
- show_id
- python
parameters:
- id: snr_db
  label: snr_db
  dtype: real
  default: '15'
- id: modulation
  label: modulation
  dtype: enum
  default: qpsk
  options:
  - bpsk
  - qpsk
  - 16qam
  - 64qam
- id: symbols
  label: symbols
  dtype: int
  default: '256'
- id: first_hop_db
  label: first_hop_db
  dtype: real
  default: '0.0'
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
value: ${ cooprelay.network('two-hop', snr_db=snr_db, modulation=modulation, symbols=symbols, first_hop_db=first_hop_db,
  nodes=nodes, channels=channels, geometry=geometry).changed(gains_db, off) }
asserts:
- ${ 1 <= symbols <= 8192 }
- ${ -60 <= first_hop_db <= 60 }
templates:
  imports: from gnuradio import cooprelay
  var_make: |-
    cooprelay.canvas.guard_controls(self)
    self.${id} = ${id} = cooprelay.network('two-hop', snr_db=${snr_db}, modulation='${modulation}', symbols=${symbols}, first_hop_db=${first_hop_db}, nodes=${nodes}, channels=${channels}, geometry=${geometry}).changed(${gains_db}, ${off})
  callbacks:
  - 'self.set_${id}(cooprelay.network(''two-hop'', **{''snr_db'': ${snr_db}, ''modulation'': ''${modulation}'',
    ''symbols'': ${symbols}, ''first_hop_db'': ${first_hop_db}, ''nodes'': ${nodes}, ''channels'': ${channels},
    ''geometry'': ${geometry}}).changed(${gains_db}, ${off}))'
documentation: |
  Two-hop decode-and-forward, uncoded. The node blocks and the medium take this variable.
  Set its ID to network, which is the name that they expect.
  With the defaults, the nodes are 0 source, 1 destination, 2 relay.

  modulation: Gray constellation. Must be one of bpsk, qpsk, 16qam, 64qam.
  symbols: Symbols in a slot, under one fading draw. Must be a whole number from 1 to 8192.
  first_hop_db: How much stronger the first hop is. Must be a number from -60 to 60.
  nodes: Your own in their place, as {'relay': '/path/my_relay.py:Threshold'}.
  channels: As in a scenario: {'all': {'fading': 'rician', 'k_factor_db': 6}}.
  geometry: As in a scenario: {'positions': {'relay': [0.3, 0]}}.
  gains_db: Added to links, as {'source>relay': -10}.
  off: Relays that are switched off, as ['relay'].

  A running flowgraph follows any change that keeps the nodes, links, slots and frames.
category: '[Cooperative Relaying]/two-hop'
file_format: 1
