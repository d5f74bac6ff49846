id: cooprelay_ofdm_modulator
label: CP-OFDM Modulator
category: '[Cooperative Relaying]/Modulation'
flags:
- python

parameters:
- id: subcarriers
  label: Subcarriers
  dtype: int
  default: '1024'
- id: prefix
  label: Cyclic prefix
  dtype: int
  default: '16'
- id: power
  label: Power
  dtype: real
  default: '1'

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out

asserts:
- ${ subcarriers >= 1 and 0 <= prefix <= subcarriers }
- ${ power >= 0 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.ofdm_modulator(${subcarriers}, ${prefix}, ${power})
  callbacks:
  - cooprelay.canvas.set_or_keep(self.${id}.set_power, ${power})

documentation: |
  PDUs of symbols to samples: a unitary inverse DFT with data on every subcarrier, and a cyclic
  prefix.

file_format: 1
