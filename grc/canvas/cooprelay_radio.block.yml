id: cooprelay_radio
label: USRP Radio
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
- id: testbed
  label: Testbed
  dtype: raw
  default: ''
  hide: ${ 'none' if testbed else 'part' }
- id: node
  label: Node
  dtype: string
  default: ''
  hide: part
- id: tx_gain
  label: tx_gain (dB)
  dtype: raw
  default: None
  hide: ${ 'part' if tx_gain is None else 'none' }
- id: rx_gain
  label: rx_gain (dB)
  dtype: raw
  default: None
  hide: ${ 'part' if rx_gain is None else 'none' }
- id: receive_antennas
  label: Receive antennas
  dtype: int
  default: '1'
  hide: part
- id: transmit_antennas
  label: Transmit antennas
  dtype: int
  default: '1'
  hide: part

inputs:
- domain: stream
  label: tx
  dtype: complex
  multiplicity: ${ transmit_antennas }

outputs:
- domain: stream
  label: rx
  dtype: complex
  multiplicity: ${ receive_antennas }

asserts:
- "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to
  network, or enter its ID in the Network field here }"

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.canvas.Radio(self, ${network}, ${testbed or None}, ${node},
    tx_gain=${tx_gain}, rx_gain=${rx_gain})
  callbacks:
  - set_gain('tx_gain', ${tx_gain})
  - set_gain('rx_gain', ${rx_gain})

documentation: |
  The USRP that the testbed has for the Station that rx leads to: the stock USRP Source and Sink, with
  the testbed's device, frequency, gains and lo_offset. It is opened and checked at the start.

  Testbed: The ID of a Testbed block. If it is empty, the flowgraph's only one is taken. Without any,
  the radio is a virtual one, and a note says so.

  tx_gain, rx_gain: None takes the testbed's. A slider changes them while the flowgraph runs, up to the
  testbed's max_tx_gain and max_rx_gain.

  If the radio fails, the reason is printed and the flowgraph stops.

  Node: Only if rx leads to neither a Station nor an Air Receiver. Give an Air Receiver and an Air
  Transmitter the air testbed.air_of('NAME').

file_format: 1
