# Written by `./run generate` from the scheme's parameters and roles.
id: cooprelay_classic_network
label: classic Network
flags:
- show_id
- python
parameters:
- id: snr_db
  label: snr_db
  dtype: real
  default: '15'
- id: protocol
  label: protocol
  dtype: enum
  default: selective-df
  options:
  - direct
  - af
  - df
  - selective-df
- id: relays
  label: relays
  dtype: int
  default: '1'
- id: incremental
  label: incremental
  dtype: bool
  default: 'False'
- id: modulation
  label: modulation
  hide: part
  dtype: enum
  default: qpsk
  options:
  - bpsk
  - qpsk
  - 16qam
  - 64qam
- id: code
  label: code
  hide: part
  dtype: enum
  default: none
  options:
  - none
  - convolutional
  - concatenated
  - ldpc
- id: code_file
  label: code_file
  hide: part
  dtype: raw
  default: None
- id: payload_bits
  label: payload_bits
  hide: part
  dtype: int
  default: '240'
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
- id: direct_db
  label: direct_db
  hide: part
  dtype: real
  default: '0.0'
- id: outage_rate
  label: outage_rate
  hide: part
  dtype: raw
  default: None
- id: reports
  label: reports
  hide: part
  dtype: enum
  default: auto
  options:
  - auto
  - mean
  - subcarriers
  - symbols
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
value: ${ cooprelay.network('classic', snr_db=snr_db, protocol=protocol, relays=relays, incremental=incremental,
  modulation=modulation, code=code, code_file=code_file, payload_bits=payload_bits, source_relay_db=source_relay_db,
  relay_destination_db=relay_destination_db, direct_db=direct_db, outage_rate=outage_rate, reports=reports,
  nodes=nodes, channels=channels, geometry=geometry).changed(gains_db, off) }
asserts:
- ${ 1 <= relays <= 8 }
- ${ 1 <= payload_bits <= 8160 }
- ${ -60 <= source_relay_db <= 60 }
- ${ -60 <= relay_destination_db <= 60 }
- ${ -60 <= direct_db <= 60 }
templates:
  imports: from gnuradio import cooprelay
  var_make: |-
    cooprelay.canvas.guard_controls(self)
    self.${id} = ${id} = cooprelay.network('classic', snr_db=${snr_db}, protocol='${protocol}', relays=${relays}, incremental=${incremental}, modulation='${modulation}', code='${code}', code_file=${code_file}, payload_bits=${payload_bits}, source_relay_db=${source_relay_db}, relay_destination_db=${relay_destination_db}, direct_db=${direct_db}, outage_rate=${outage_rate}, reports='${reports}', nodes=${nodes}, channels=${channels}, geometry=${geometry}).changed(${gains_db}, ${off})
  callbacks:
  - 'self.set_${id}(cooprelay.network(''classic'', **{''snr_db'': ${snr_db}, ''protocol'': ''${protocol}'',
    ''relays'': ${relays}, ''incremental'': ${incremental}, ''modulation'': ''${modulation}'', ''code'':
    ''${code}'', ''code_file'': ${code_file}, ''payload_bits'': ${payload_bits}, ''source_relay_db'':
    ${source_relay_db}, ''relay_destination_db'': ${relay_destination_db}, ''direct_db'': ${direct_db},
    ''outage_rate'': ${outage_rate}, ''reports'': ''${reports}'', ''nodes'': ${nodes}, ''channels'': ${channels},
    ''geometry'': ${geometry}}).changed(${gains_db}, ${off}))'
documentation: |
  Classic relaying with maximum-ratio combining. The node blocks and the medium take this variable.
  Set its ID to network, which is the name that they expect.
  With the defaults, the nodes are 0 source, 1 destination, 2 relay1.

  protocol: No relay; or it amplifies, forwards whatever it decodes, or only what passes the CRC. Must be one of direct, af, df, selective-df.
  relays: The best of these forwards each frame. Must be a whole number from 1 to 8.
  incremental: Forward only if the direct copy fails its CRC. Must be true or false.
  modulation: Gray constellation. Must be one of bpsk, qpsk, 16qam, 64qam.
  code: Uncoded, or a code of rate 1/2: (133, 171), serially concatenated, or array LDPC. Must be one of none, convolutional, concatenated, ldpc.
  code_file: An alist or qc parity-check matrix, in place of the array code. Must be null, or the path of a file.
  payload_bits: In a frame, beside its 32 check bits. Must be a whole number from 1 to 8160.
  source_relay_db: Mean gain from the source to each relay. Must be a number from -60 to 60.
  relay_destination_db: Mean gain from each relay onwards. Must be a number from -60 to 60.
  direct_db: Mean gain from the source to the destination. Must be a number from -60 to 60.
  outage_rate: Bits per symbol of a slot that the metric outage asks for; null is the frame's own. Must be null, or a number from 0.001 to 20.
  reports: Relays' hops are measured as a mean, on each subcarrier, or in each symbol; auto follows the channels. Must be one of auto, mean, subcarriers, symbols.
  nodes: Your own in their place, as {'relay1': '/path/my_relay.py:Threshold'}.
  channels: As in a scenario: {'all': {'fading': 'rician', 'k_factor_db': 6}}.
  geometry: As in a scenario: {'positions': {'relay': [0.3, 0]}}.
  gains_db: Added to links, as {'source>relay1': -10}.
  off: Relays that are switched off, as ['relay1'].

  A running flowgraph follows any change that keeps the nodes, links, slots and frames.
category: '[Cooperative Relaying]/classic'
file_format: 1
