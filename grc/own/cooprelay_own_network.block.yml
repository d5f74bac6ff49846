id: cooprelay_own_network
label: Own Network
category: '[Cooperative Relaying]/Your Own'
flags:
- show_id
- python

parameters:
- id: scheme
  label: Scheme
  dtype: file_open
  default: two-hop
- id: snr_db
  label: snr_db
  dtype: real
  default: '15'
- id: params
  label: params
  dtype: raw
  default: '{}'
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

value: ${ cooprelay.network(scheme, snr_db=snr_db, nodes=nodes, channels=channels,
  geometry=geometry, **params).changed(gains_db, off) }

templates:
  imports: from gnuradio import cooprelay
  var_make: |-
    cooprelay.canvas.guard_controls(self)
    self.${id} = ${id} = cooprelay.network(${scheme}, snr_db=${snr_db}, nodes=${nodes},
        channels=${channels}, geometry=${geometry}, **${params}).changed(${gains_db}, ${off})
  callbacks:
  - "self.set_${id}(cooprelay.network(${scheme}, ${snr_db}, **{'nodes': ${nodes},
    'channels': ${channels}, 'geometry': ${geometry}}, **${params}).changed(${gains_db},
    ${off}))"

documentation: |
  The network of a scheme of your own: a Python file that defines SCHEME, or any scheme's name.
  Own Node blocks, Stations and the medium take this variable. Set its ID to network, which is the
  name that they expect.

  params: The scheme's parameters, as {'threshold_db': 8}.
  nodes: Other classes in place of its nodes, as {'relay': '/path/my_relay.py:Threshold'}.
  channels, geometry: As in a scenario, such as {'positions': {'relay': [0.3, 0]}}.
  gains_db: Added to links, as {'source>relay': -10}.
  off: Relays that are switched off, as ['relay'].

  GRC runs the file to evaluate this block. The nodes are numbered from 0 in the order in which the
  file lists them. A relative path starts at the folder in which GRC or the flowgraph was started.

file_format: 1
