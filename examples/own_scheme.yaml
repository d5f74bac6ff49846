# cooprelay simulate own_scheme.yaml
scheme: own_scheme.py
snr_db: 0:5:30
stop: {rel_error: 0.1, max_trials: 100000}
link: {sampling: importance}
curves:
  always forward: {threshold_db: -50}
  above 10 dB: {threshold_db: 10}
  never forward: {threshold_db: 100}
