# cooprelay simulate noma.yaml
scheme: noma.py
snr_db: 0:5:30
stop: {rel_error: 0.1, max_trials: 200000}
link: {sampling: importance}
channels:
  source>near: {gain_db: 3}
  source>far: {gain_db: -3}
curves:
  with the near user's help: {}
  without: {channels: {near>far: {blocked: true}}}
