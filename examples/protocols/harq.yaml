# cooprelay simulate harq.yaml
scheme: harq.py
snr_db: 0:3:18
stop: {rel_error: 0.1, max_trials: 200000}
link: {sampling: importance}
params: {rate: 2}
channels:
  source>relay: {gain_db: 6}
  relay>destination: {gain_db: 3}
curves:
  1 transmission: {transmissions: 1}
  up to 2: {transmissions: 2}
  up to 3: {transmissions: 3}
