id: cooprelay_soft_demapper
label: Soft Demapper
category: '[Cooperative Relaying]/Modulation'
flags:
- python

parameters:
- id: bits_per_symbol
  label: Modulation
  dtype: int
  default: '2'
  options:
  - '1'
  - '2'
  - '4'
  - '6'
  option_labels:
  - BPSK
  - QPSK
  - 16-QAM
  - 64-QAM
- id: noise
  label: Noise of plain PDUs
  dtype: real
  default: '1'
  hide: part
- id: hard
  label: Hard decisions
  dtype: bool
  default: 'False'
  hide: part

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- ${ bits_per_symbol in (1, 2, 4, 6) }
- ${ noise > 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.soft_demapper(${bits_per_symbol}, ${noise}, ${hard})
  callbacks:
  - cooprelay.canvas.set_or_keep(self.${id}.set_noise, ${noise})

documentation: |
  PDUs of symbols to max-log LLRs, ln P(0)/P(1). A reception brings its own noise and its first
  sender's channel, and its antennas are combined. A plain PDU is taken to have unit gain and the
  noise variance given here.

file_format: 1
