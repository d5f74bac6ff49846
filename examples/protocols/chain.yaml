# cooprelay simulate chain.yaml
scheme: chain.py
snr_db: 0:5:30
stop: {rel_error: 0.05, max_trials: 200000}
link: {sampling: importance}
# The ends stay in place, so with a path loss exponent of 3, n hops are each 30·log10(n) dB stronger.
curves:
  1 hop: {hops: 1}
  2 hops: {hops: 2, channels: {all: {gain_db: 9.03}}}
  4 hops: {hops: 4, channels: {all: {gain_db: 18.06}}}
