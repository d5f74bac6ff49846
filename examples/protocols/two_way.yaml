# cooprelay simulate two_way.yaml
scheme: two_way.py
snr_db: 0:5:30
stop: {rel_error: 0.05, max_trials: 200000}
channels: {user_b>relay: {gain_db: -3}}
curves:
  analog network coding: {}
  XOR: {relay: xor}
