BEGIN TRANSACTION;
CREATE TABLE batches (
    curve TEXT, value REAL, first INTEGER, trials INTEGER, code TEXT, tally TEXT NOT NULL,
    PRIMARY KEY (curve, value, first, trials, code));
INSERT INTO "batches" VALUES('mine',5.0,0,20,'[["own_relay.py as relay", "285ab371e887"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme two-hop", "decdec0c7bfb"]]','{"trials": 20, "seconds": 0.06576673099971231, "metrics": {"ber": {"trials": 20, "errors": 4097, "failures": 20, "x": 4097.0, "y": 10240.0, "xx": 986427.0, "xy": 2097664.0, "yy": 5242880.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "fer": {"trials": 20, "errors": 20, "failures": 20, "x": 20.0, "y": 20.0, "xx": 20.0, "xy": 20.0, "yy": 20.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "forwarded": {"trials": 20, "errors": 14, "failures": 14, "x": 6.0, "y": 20.0, "xx": 6.0, "xy": 6.0, "yy": 20.0, "heaviest": 0.0, "frames": 1, "dependent": 0}}, "made_by": [[["own_relay.py as relay", "285ab371e887"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme two-hop", "decdec0c7bfb"]]]}');
CREATE TABLE points (
            curve TEXT, value REAL, tally TEXT NOT NULL, PRIMARY KEY (curve, value));
INSERT INTO "points" VALUES('mine',5.0,'{"trials": 20, "seconds": 0.06576673099971231, "metrics": {"ber": {"trials": 20, "errors": 4097, "failures": 20, "x": 4097.0, "y": 10240.0, "xx": 986427.0, "xy": 2097664.0, "yy": 5242880.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "fer": {"trials": 20, "errors": 20, "failures": 20, "x": 20.0, "y": 20.0, "xx": 20.0, "xy": 20.0, "yy": 20.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "forwarded": {"trials": 20, "errors": 14, "failures": 14, "x": 6.0, "y": 20.0, "xx": 6.0, "xy": 6.0, "yy": 20.0, "heaviest": 0.0, "frames": 1, "dependent": 0}}, "made_by": [[["own_relay.py as relay", "285ab371e887"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme two-hop", "decdec0c7bfb"]]]}');
CREATE TABLE scenario (yaml TEXT NOT NULL, code TEXT, outline TEXT);
INSERT INTO "scenario" VALUES('format: 1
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
curves:
  mine:
    nodes:
      relay:
        class: /PROJECT/own_relay.py:Threshold
        params:
          threshold_db: 5.0
','[["own_relay.py as relay", "285ab371e887"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme two-hop", "decdec0c7bfb"]]','{"scheme": {"name": "two-hop", "title": "Two-hop decode-and-forward, uncoded", "snr_label": "Es/N0 (dB)"}, "identity": {"scheme": "two-hop", "seed": "1", "medium": "link", "link.sampling": "plain", "link.energy": "false", "the swept axis": "snr_db", "snr_db": "null", "the list of curves": "[mine]", "modulation": "qpsk", "symbols": "256", "first_hop_db": "0", "nodes": "relay: own_relay.py:Threshold", "relay.threshold_db": "5", "channels": "null", "geometry": "null"}, "params": {"modulation": "qpsk", "symbols": 256, "first_hop_db": 0.0}, "curves": {"mine": {"params": {"modulation": "qpsk", "symbols": 256, "first_hop_db": 0.0}, "metrics": {"ber": ["Bit error rate", 1.0, true], "fer": ["Frame error rate", 1.0, true], "forwarded": ["Share of frames forwarded", 1.0, false]}, "theory": {}}}, "stop": {"trials": 20, "rel_error": null, "max_trials": null, "max_seconds": null}, "medium": ["link", {"sampling": "plain"}], "axis": "snr_db", "values": [5.0], "snr_db": null, "seed": 1}');
COMMIT;
PRAGMA user_version = 3;
