# cooprelay plot outage.yaml --metric outage --style ieee --out outage.pdf
scheme: classic
snr_db: 0:4:20
stop: {trials: 100000}
link: {sampling: importance}
params: {outage_rate: 1, payload_bits: 32}
curves:
  Direct: {protocol: direct}
  Amplify-and-forward: {protocol: af}
  Selective DF: {protocol: selective-df}
  Selective DF, best of two: {protocol: selective-df, relays: 2}
