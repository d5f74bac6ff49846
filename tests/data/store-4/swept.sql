BEGIN TRANSACTION;
CREATE TABLE batches (
    curve TEXT, value REAL, first INTEGER, trials INTEGER, code TEXT, tally TEXT NOT NULL,
    PRIMARY KEY (curve, value, first, trials, code));
INSERT INTO "batches" VALUES('two-hop',8.0,0,200,'[["the C++ sources", "6f2a3270ba2c"], ["the Python package", "6c1a43801536"], ["the scheme two-hop", "ef19c994f783"]]','{"trials": 200, "seconds": 0.008140420999552589, "metrics": {"ber": {"trials": 200, "errors": 272, "failures": 96, "x": 272.0, "y": 3200.0, "xx": 1226.0, "xy": 4352.0, "yy": 51200.0, "heaviest": 0.0, "frames": 1, "dependent": 0, "lowest": Infinity, "highest": -Infinity}, "fer": {"trials": 200, "errors": 96, "failures": 96, "x": 96.0, "y": 200.0, "xx": 96.0, "xy": 96.0, "yy": 200.0, "heaviest": 0.0, "frames": 1, "dependent": 0, "lowest": Infinity, "highest": -Infinity}}, "made_by": [[["the C++ sources", "6f2a3270ba2c"], ["the Python package", "6c1a43801536"], ["the scheme two-hop", "ef19c994f783"]]]}');
INSERT INTO "batches" VALUES('two-hop',16.0,0,200,'[["the C++ sources", "6f2a3270ba2c"], ["the Python package", "6c1a43801536"], ["the scheme two-hop", "ef19c994f783"]]','{"trials": 200, "seconds": 0.0019613539989222772, "metrics": {"ber": {"trials": 200, "errors": 495, "failures": 109, "x": 495.0, "y": 6400.0, "xx": 3841.0, "xy": 15840.0, "yy": 204800.0, "heaviest": 0.0, "frames": 1, "dependent": 0, "lowest": Infinity, "highest": -Infinity}, "fer": {"trials": 200, "errors": 109, "failures": 109, "x": 109.0, "y": 200.0, "xx": 109.0, "xy": 109.0, "yy": 200.0, "heaviest": 0.0, "frames": 1, "dependent": 0, "lowest": Infinity, "highest": -Infinity}}, "made_by": [[["the C++ sources", "6f2a3270ba2c"], ["the Python package", "6c1a43801536"], ["the scheme two-hop", "ef19c994f783"]]]}');
CREATE TABLE points (
            curve TEXT, value REAL, tally TEXT NOT NULL, PRIMARY KEY (curve, value));
INSERT INTO "points" VALUES('two-hop',8.0,'{"trials": 200, "seconds": 0.008140420999552589, "metrics": {"ber": {"trials": 200, "errors": 272, "failures": 96, "x": 272.0, "y": 3200.0, "xx": 1226.0, "xy": 4352.0, "yy": 51200.0, "heaviest": 0.0, "frames": 1, "dependent": 0, "lowest": Infinity, "highest": -Infinity}, "fer": {"trials": 200, "errors": 96, "failures": 96, "x": 96.0, "y": 200.0, "xx": 96.0, "xy": 96.0, "yy": 200.0, "heaviest": 0.0, "frames": 1, "dependent": 0, "lowest": Infinity, "highest": -Infinity}}, "made_by": [[["the C++ sources", "6f2a3270ba2c"], ["the Python package", "6c1a43801536"], ["the scheme two-hop", "ef19c994f783"]]]}');
INSERT INTO "points" VALUES('two-hop',16.0,'{"trials": 200, "seconds": 0.0019613539989222772, "metrics": {"ber": {"trials": 200, "errors": 495, "failures": 109, "x": 495.0, "y": 6400.0, "xx": 3841.0, "xy": 15840.0, "yy": 204800.0, "heaviest": 0.0, "frames": 1, "dependent": 0, "lowest": Infinity, "highest": -Infinity}, "fer": {"trials": 200, "errors": 109, "failures": 109, "x": 109.0, "y": 200.0, "xx": 109.0, "xy": 109.0, "yy": 200.0, "heaviest": 0.0, "frames": 1, "dependent": 0, "lowest": Infinity, "highest": -Infinity}}, "made_by": [[["the C++ sources", "6f2a3270ba2c"], ["the Python package", "6c1a43801536"], ["the scheme two-hop", "ef19c994f783"]]]}');
CREATE TABLE scenario (yaml TEXT NOT NULL, code TEXT, outline TEXT);
INSERT INTO "scenario" VALUES('format: 1
version: 0.1.0
scheme: two-hop
snr_db: 10.0
sweep:
  symbols: [8, 16]
stop:
  trials: 200
seed: 1
medium: link
link:
  sampling: plain
params:
  modulation: qpsk
  symbols: 256
  first_hop_db: 0.0
curves:
  two-hop: {}
','[["the C++ sources", "6f2a3270ba2c"], ["the Python package", "6c1a43801536"], ["the scheme two-hop", "ef19c994f783"]]',NULL);
COMMIT;
PRAGMA user_version = 4;
