# cooprelay simulate harvesting.yaml
scheme: harvesting.py
snr_db: 20
sweep: {split: 0.05:0.1:0.95}
stop: {trials: 40000}
params: {rate: 2}
curves:
  efficiency 0.8: {}
  efficiency 0.4: {efficiency: 0.4}
