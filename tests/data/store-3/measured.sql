BEGIN TRANSACTION;
CREATE TABLE batches (
    curve TEXT, value REAL, first INTEGER, trials INTEGER, code TEXT, tally TEXT NOT NULL,
    PRIMARY KEY (curve, value, first, trials, code));
INSERT INTO "batches" VALUES('two-hop',5.0,0,20,'[["/PROJECT/lab", "342287898072"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme two-hop", "decdec0c7bfb"]]','{"trials": 20, "seconds": 0.027458549000130006, "metrics": {"ber": {"trials": 20, "errors": 484, "failures": 13, "x": 484.0, "y": 10240.0, "xx": 56226.0, "xy": 247808.0, "yy": 5242880.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "fer": {"trials": 20, "errors": 13, "failures": 13, "x": 13.0, "y": 20.0, "xx": 13.0, "xy": 13.0, "yy": 20.0, "heaviest": 0.0, "frames": 1, "dependent": 0}}, "made_by": [[["/PROJECT/lab", "342287898072"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme two-hop", "decdec0c7bfb"]]]}');
CREATE TABLE points (
            curve TEXT, value REAL, tally TEXT NOT NULL, PRIMARY KEY (curve, value));
INSERT INTO "points" VALUES('two-hop',5.0,'{"trials": 20, "seconds": 0.027458549000130006, "metrics": {"ber": {"trials": 20, "errors": 484, "failures": 13, "x": 484.0, "y": 10240.0, "xx": 56226.0, "xy": 247808.0, "yy": 5242880.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "fer": {"trials": 20, "errors": 13, "failures": 13, "x": 13.0, "y": 20.0, "xx": 13.0, "xy": 13.0, "yy": 20.0, "heaviest": 0.0, "frames": 1, "dependent": 0}}, "made_by": [[["/PROJECT/lab", "342287898072"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme two-hop", "decdec0c7bfb"]]]}');
CREATE TABLE scenario (yaml TEXT NOT NULL, code TEXT, outline TEXT);
INSERT INTO "scenario" VALUES('format: 2
version: 0.1.0
scheme: two-hop
snr_db: [5.0]
stop:
  trials: 20
seed: 1
medium: link
link:
  sampling: plain
params:
  modulation: qpsk
  symbols: 256
  first_hop_db: 0.0
channels:
  all:
    measured: /PROJECT/lab
curves:
  two-hop: {}
','[["/PROJECT/lab", "342287898072"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme two-hop", "decdec0c7bfb"]]','{"scheme": {"name": "two-hop", "title": "Two-hop decode-and-forward, uncoded", "snr_label": "Es/N0 (dB)"}, "identity": {"scheme": "two-hop", "seed": "1", "medium": "link", "link.sampling": "plain", "link.energy": "false", "the swept axis": "snr_db", "snr_db": "null", "the list of curves": "[two-hop]", "modulation": "qpsk", "symbols": "256", "first_hop_db": "0", "nodes": "null", "channels": "all.measured=/PROJECT/lab", "geometry": "null"}, "params": {"modulation": "qpsk", "symbols": 256, "first_hop_db": 0.0}, "curves": {"two-hop": {"params": {"modulation": "qpsk", "symbols": 256, "first_hop_db": 0.0}, "metrics": {"ber": ["Bit error rate", 1.0, true], "fer": ["Frame error rate", 1.0, true]}, "theory": {}}}, "stop": {"trials": 20, "rel_error": null, "max_trials": null, "max_seconds": null}, "medium": ["link", {"sampling": "plain"}], "axis": "snr_db", "values": [5.0], "snr_db": null, "seed": 1}');
COMMIT;
PRAGMA user_version = 3;
