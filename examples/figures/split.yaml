# cooprelay plot split.yaml --best ber --over far_share --metric far_share --style ieee
scheme: ../protocols/noma.py
snr_db: 0:5:25
sweep: {far_share: 0.6:0.025:0.95}
stop: {trials: 20000}
link: {sampling: importance}
params: {symbols: 32}
channels:
  source>near: {gain_db: 6}
  source>far: {gain_db: -6}
