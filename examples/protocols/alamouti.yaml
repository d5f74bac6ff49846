# cooprelay simulate alamouti.yaml
scheme: alamouti.py
snr_db: 5:5:35
stop: {rel_error: 0.1, max_trials: 200000}
link: {sampling: importance}
curves:
  two relays: {}
  one relay: {channels: {source>relay2: {blocked: true}}}
