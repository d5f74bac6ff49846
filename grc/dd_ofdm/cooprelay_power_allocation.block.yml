id: cooprelay_power_allocation
label: dd-ofdm Power Allocation
category: '[Cooperative Relaying]/dd-ofdm'
flags:
- show_id
- python

parameters:
- id: relay_snr_db
  label: Relay SNR (dB)
  dtype: real
  default: '15'
- id: si_db
  label: Self-interference (dB)
  dtype: real
  default: '-40'
- id: gain_sd
  label: Gain S-D
  dtype: real
  default: '0.2'
  hide: part
- id: gain_sr
  label: Gain S-R
  dtype: real
  default: '0.8'
  hide: part
- id: gain_rd
  label: Gain R-D
  dtype: real
  default: '1.0'
  hide: part

value: ${ cooprelay.power_allocation(10 ** (-relay_snr_db / 10), 10 ** (si_db / 10), gain_sd, gain_sr,
  gain_rd) }

asserts:
- ${ min(gain_sd, gain_sr, gain_rd) > 0 }

templates:
  imports: from gnuradio import cooprelay
  var_make: |-
    cooprelay.canvas.guard_controls(self)
    self.${id} = ${id} = cooprelay.power_allocation(10 ** (-(${relay_snr_db}) / 10),
        10 ** ((${si_db}) / 10), ${gain_sd}, ${gain_sr}, ${gain_rd})
  callbacks:
  - self.set_${id}(cooprelay.power_allocation(10 ** (-(${relay_snr_db}) / 10), 10 ** ((${si_db}) / 10),
    ${gain_sd}, ${gain_sr}, ${gain_rd}))

documentation: |
  The source's share gamma of the total power, by the paper's equation (28). It makes the direct
  tap and the first relayed tap equally strong on average.

file_format: 1
