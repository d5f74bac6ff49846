# cooprelay simulate buffered.yaml
scheme: buffered.py
snr_db: 3:3:18
stop: {rel_error: 0.1, max_trials: 1000}
params: {rate: 2, symbols: 32}
curves:
  buffers of 1 frame: {buffer: 1}
  of 2: {buffer: 2}
  of 4: {buffer: 4}
