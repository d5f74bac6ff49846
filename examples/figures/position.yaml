# cooprelay plot position.yaml --x geometry.positions.relay.x --metric ber --style ieee
scheme: two-hop
snr_db: [5, 10, 15]
sweep: {geometry.positions.relay.x: 0.1:0.1:0.9}
stop: {trials: 100000}
params: {symbols: 16}
