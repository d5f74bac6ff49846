id: cooprelay_qr_canceller
label: virtual-fd QR Interference Canceller
category: '[Cooperative Relaying]/virtual-fd'
flags:
- python

parameters:
- id: mmse
  label: Filter
  dtype: enum
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - QR
  - MMSE
- id: source
  label: Source's node number
  dtype: int
  default: '0'
  hide: part

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- ${ source >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.qr_canceller(${source}, ${mmse})

documentation: |
  Takes a reception of the source and at most one other sender on several antennas, and gives a
  reception of the source alone on one antenna, for the soft demapper. The noise keeps its
  variance, and the channel becomes the last diagonal value of R.

  QR nulls the other sender even where it is silent. MMSE leaves as much of it as gives the best
  SINR.

file_format: 1
