BEGIN TRANSACTION;
CREATE TABLE batches (
    curve TEXT, value REAL, first INTEGER, trials INTEGER, code TEXT, tally TEXT NOT NULL,
    PRIMARY KEY (curve, value, first, trials, code));
INSERT INTO "batches" VALUES('own-scheme',5.0,0,20,'[["own_scheme.py", "f4742fedf113"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"]]','{"trials": 20, "seconds": 0.07798632399999406, "metrics": {"ber": {"trials": 20, "errors": 625, "failures": 18, "x": 625.0, "y": 5120.0, "xx": 35565.0, "xy": 160000.0, "yy": 1310720.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "fer": {"trials": 20, "errors": 18, "failures": 18, "x": 18.0, "y": 20.0, "xx": 18.0, "xy": 18.0, "yy": 20.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "forwarded": {"trials": 20, "errors": 20, "failures": 20, "x": 0.0, "y": 20.0, "xx": 0.0, "xy": 0.0, "yy": 20.0, "heaviest": 0.0, "frames": 1, "dependent": 0}}, "made_by": [[["own_scheme.py", "f4742fedf113"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"]]]}');
CREATE TABLE points (
            curve TEXT, value REAL, tally TEXT NOT NULL, PRIMARY KEY (curve, value));
INSERT INTO "points" VALUES('own-scheme',5.0,'{"trials": 20, "seconds": 0.07798632399999406, "metrics": {"ber": {"trials": 20, "errors": 625, "failures": 18, "x": 625.0, "y": 5120.0, "xx": 35565.0, "xy": 160000.0, "yy": 1310720.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "fer": {"trials": 20, "errors": 18, "failures": 18, "x": 18.0, "y": 20.0, "xx": 18.0, "xy": 18.0, "yy": 20.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "forwarded": {"trials": 20, "errors": 20, "failures": 20, "x": 0.0, "y": 20.0, "xx": 0.0, "xy": 0.0, "yy": 20.0, "heaviest": 0.0, "frames": 1, "dependent": 0}}, "made_by": [[["own_scheme.py", "f4742fedf113"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"]]]}');
CREATE TABLE scenario (yaml TEXT NOT NULL, code TEXT, outline TEXT);
INSERT INTO "scenario" VALUES('format: 1
version: 0.1.0
scheme: /PROJECT/own_scheme.py
snr_db: [5.0]
stop:
  trials: 20
seed: 1
medium: link
link:
  sampling: plain
params:
  threshold_db: 10.0
  symbols: 128
curves:
  own-scheme: {}
','[["own_scheme.py", "f4742fedf113"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"]]','{"scheme": {"name": "own-scheme", "title": "Threshold decode-and-forward", "snr_label": "SNR (dB)"}, "identity": {"scheme": "own_scheme.py", "seed": "1", "medium": "link", "link.sampling": "plain", "link.energy": "false", "the swept axis": "snr_db", "snr_db": "null", "the list of curves": "[own-scheme]", "threshold_db": "10", "symbols": "128", "nodes": "null", "channels": "null", "geometry": "null"}, "params": {"threshold_db": 10.0, "symbols": 128}, "curves": {"own-scheme": {"params": {"threshold_db": 10.0, "symbols": 128}, "metrics": {"ber": ["Bit error rate", 1.0, true], "fer": ["Frame error rate", 1.0, true], "forwarded": ["Share of frames forwarded", 1.0, false]}, "theory": {}}}, "stop": {"trials": 20, "rel_error": null, "max_trials": null, "max_seconds": null}, "medium": ["link", {"sampling": "plain"}], "axis": "snr_db", "values": [5.0], "snr_db": null, "seed": 1}');
COMMIT;
PRAGMA user_version = 3;
