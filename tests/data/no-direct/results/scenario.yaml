format: 1
version: 0.1.0
scheme: dd-ofdm
snr_db: [40.0]
stop:
  trials: 3
seed: 1
medium: waveform
waveform:
  sample_rate: 1000000.0
  frequency: 2400000000.0
  turnaround: 0.00012
  timing: beacon
  guard: 32
  amplitude: 0.15
  tolerance_ppm: 12.0
  advance: 0.0
  header_repeats: 4
  note_bytes: 0
  automatic_gain: false
  start_delay: 0.0
  automatic_advance: false
  lanes: null
  latency: null
  image_db: null
  phase_noise_deg: null
  droop_db: null
  compression_db: null
  ppm: 5.0
  doppler_hz: null
  warm_up: 1
  nodes: {}
  links: {}
params:
  topology: no-direct
  modulation: 16qam
  si_db: -40.0
  gamma: auto
  cp: 4
  rx_taps: all
  relay_snr_db: null
  loop_gain_cap: null
  decisions: soft
  equalizer: zf
  relay_delay: 1
  signalled_taps: 4
  subcarriers: 64
  info_bits: 58
  polynomials: [133, 171]
  interleaver: [8, 16]
  gain_sd: 0.2
  gain_sr: 0.8
  gain_rd: 1.0
  two_path_profile: [0.8, 0.2]
  code: convolutional
  code_file: null
  iterations: 25
curves:
  dd-ofdm: {}
