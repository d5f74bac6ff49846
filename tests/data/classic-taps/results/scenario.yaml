format: 2
version: 0.1.0
scheme: classic
snr_db: [40.0]
stop:
  trials: 2
seed: 1
medium: waveform
waveform:
  sample_rate: 1000000.0
  frequency: 2400000000.0
  turnaround: 0.0005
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
  protocol: af
  relays: 1
  incremental: false
  modulation: qpsk
  code: none
  code_file: null
  payload_bits: 96
  source_relay_db: 0.0
  relay_destination_db: 0.0
  direct_db: -60.0
  outage_rate: null
channels:
  all:
    taps: [1.0, 1.0]
curves:
  classic: {}
