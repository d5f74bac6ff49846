# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_ciod_network
label: ciod Network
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
  dtype: int
  default: '2'
- id: modulation
  label: modulation
  dtype: enum
  default: qpsk
  options:
  - qpsk
  - 16qam
  - 64qam
- id: relay_decisions
  label: relay_decisions
  dtype: enum
  default: real
  options:
  - real
  - perfect
- id: pilots
  label: pilots
  hide: part
  dtype: raw
  default: None
- id: inter_relay_db
  label: inter_relay_db
  hide: part
  dtype: real
  default: '0.0'
- id: source_relay_db
  label: source_relay_db
  hide: part
  dtype: real
  default: '0.0'
- id: relay_destination_db
  label: relay_destination_db
  hide: part
  dtype: real
  default: '0.0'
- id: rotation_deg
  label: rotation_deg
  hide: part
  dtype: raw
  default: '''auto'''
- id: symbols_per_slot
  label: symbols_per_slot
  hide: part
  dtype: int
  default: '1'
- id: trust
  label: trust
  hide: part
  dtype: enum
  default: full
  options:
  - full
  - reported
- id: ranking
  label: ranking
  hide: part
  dtype: enum
  default: first-hop
  options:
  - first-hop
  - both-hops
- id: k
  label: k
  hide: part
  dtype: raw
  default: '''auto'''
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
value: ${ cooprelay.network('ciod', snr_db=snr_db, relays=relays, modulation=modulation, relay_decisions=relay_decisions,
  pilots=pilots, inter_relay_db=inter_relay_db, source_relay_db=source_relay_db, relay_destination_db=relay_destination_db,
  rotation_deg=rotation_deg, symbols_per_slot=symbols_per_slot, trust=trust, ranking=ranking, k=k, nodes=nodes,
  channels=channels, geometry=geometry).changed(gains_db, off) }
asserts:
- ${ 2 <= relays <= 8 }
- ${ -100 <= inter_relay_db <= 60 }
- ${ -100 <= source_relay_db <= 60 }
- ${ -100 <= relay_destination_db <= 60 }
- ${ 1 <= symbols_per_slot <= 65536 }
templates:
  imports: from gnuradio import cooprelay
  var_make: |-
    cooprelay.canvas.guard_controls(self)
    self.${id} = ${id} = cooprelay.network('ciod', snr_db=${snr_db}, relays=${relays}, modulation='${modulation}', relay_decisions='${relay_decisions}', pilots=${pilots}, inter_relay_db=${inter_relay_db}, source_relay_db=${source_relay_db}, relay_destination_db=${relay_destination_db}, rotation_deg=${rotation_deg}, symbols_per_slot=${symbols_per_slot}, trust='${trust}', ranking='${ranking}', k=${k}, nodes=${nodes}, channels=${channels}, geometry=${geometry}).changed(${gains_db}, ${off})
  callbacks:
  - 'self.set_${id}(cooprelay.network(''ciod'', **{''snr_db'': ${snr_db}, ''relays'': ${relays}, ''modulation'':
    ''${modulation}'', ''relay_decisions'': ''${relay_decisions}'', ''pilots'': ${pilots}, ''inter_relay_db'':
    ${inter_relay_db}, ''source_relay_db'': ${source_relay_db}, ''relay_destination_db'': ${relay_destination_db},
    ''rotation_deg'': ${rotation_deg}, ''symbols_per_slot'': ${symbols_per_slot}, ''trust'': ''${trust}'',
    ''ranking'': ''${ranking}'', ''k'': ${k}, ''nodes'': ${nodes}, ''channels'': ${channels}, ''geometry'':
    ${geometry}}).changed(${gains_db}, ${off}))'
documentation: |
  Successive relaying with coordinate interleaving. The node blocks and the medium take this variable.
  Set its ID to network, which is the name that they expect.
  With the defaults, the nodes are 0 source, 1 destination, 2 relay1, 3 relay2.

  relays: N, for 2N-2 symbols in 2N-1 slots. Must be a whole number from 2 to 8.
  modulation: Gray constellation, before rotation. Must be one of qpsk, 16qam, 64qam.
  relay_decisions: Perfect relays make the classical CIOD, a bound. Must be one of real, perfect.
  pilots: Np: channel estimates are off by CN(0, 1/(Np·Eb/N0)); null is perfect knowledge. Must be null, or a whole number from 1 to 1000000.
  inter_relay_db: Mean power gain between two relays. Must be a number from -100 to 60.
  source_relay_db: Mean power gain from source to relay. Must be a number from -100 to 60.
  relay_destination_db: Mean power gain from relay to destination. Must be a number from -100 to 60.
  rotation_deg: The constellation's rotation θ; auto is atan(2)/2, about 31.7. Must be auto, or a number from 0 to 90.
  symbols_per_slot: Symbols under one fading draw; a radio needs a few hundred. Must be a whole number from 1 to 65536.
  trust: Receivers take a relay's symbols as sent, or (ours) only as far as it says it is right. Must be one of full, reported.
  ranking: Relays rank by |h_SR|, or (ours) by the weaker of their two hops. Must be one of first-hop, both-hops.
  k: What one coordinate is worth against both, for our trust and ranking; auto is the best. Must be auto, or a number from 0.0001 to 1.
  nodes: Your own in their place, as {'relay2': '/path/my_relay.py:Threshold'}.
  channels: As in a scenario: {'all': {'fading': 'rician', 'k_factor_db': 6}}.
  geometry: As in a scenario: {'positions': {'relay': [0.3, 0]}}.
  gains_db: Added to links, as {'source>relay2': -10}.
  off: Relays that are switched off, as ['relay2'].

  A running flowgraph follows any change that keeps the nodes, links, slots and frames.
category: '[Cooperative Relaying]/ciod'
file_format: 1
