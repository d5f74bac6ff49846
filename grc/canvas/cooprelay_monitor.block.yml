id: cooprelay_monitor
label: Monitor
category: '[Cooperative Relaying]/Stations'
flags:
- not_dsp
- need_qt_gui
- python

parameters:
- id: network
  label: Network
  dtype: raw
  default: network
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"

templates:
  imports: |-
    from gnuradio import cooprelay
    from gnuradio.cooprelay.canvas.monitor import Monitor
  make: |-
    <% win = 'self.%s.window' % id %>Monitor(self, ${network})
    ${gui_hint() % win}
  callbacks:
  - set_network(${network})

documentation: |
  Shows a network's nodes or Stations in this flowgraph, without wires: the network with each link's
  SNR, the present goodput, the error rates, the constellation, and which node sent in which slot.

  All of it starts again when the network changes. In a snippet, self.ID.watch.ber reads it, and
  likewise fer and goodput.

file_format: 1
