BEGIN TRANSACTION;
CREATE TABLE batches (
    curve TEXT, value REAL, first INTEGER, trials INTEGER, code TEXT, tally TEXT NOT NULL,
    PRIMARY KEY (curve, value, first, trials, code));
INSERT INTO "batches" VALUES('two-hop',5.0,0,3000,'[["the C++ sources", "4ce1db86ae8d"], ["the Python package", "776b9f1c77e0"], ["the scheme two-hop", "4875de0e646e"]]','{"trials": 3000, "seconds": 0.022800362999987556, "metrics": {"ber": {"trials": 3000, "errors": 18698, "failures": 2764, "x": 18698.0, "y": 96000.0, "xx": 179432.0, "xy": 598336.0, "yy": 3072000.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "fer": {"trials": 3000, "errors": 2764, "failures": 2764, "x": 2764.0, "y": 3000.0, "xx": 2764.0, "xy": 2764.0, "yy": 3000.0, "heaviest": 0.0, "frames": 1, "dependent": 0}}, "made_by": [[["the C++ sources", "4ce1db86ae8d"], ["the Python package", "776b9f1c77e0"], ["the scheme two-hop", "4875de0e646e"]]]}');
INSERT INTO "batches" VALUES('two-hop',10.0,0,3000,'[["the C++ sources", "4ce1db86ae8d"], ["the Python package", "776b9f1c77e0"], ["the scheme two-hop", "4875de0e646e"]]','{"trials": 3000, "seconds": 0.019026670001039747, "metrics": {"ber": {"trials": 3000, "errors": 8217, "failures": 1746, "x": 8217.0, "y": 96000.0, "xx": 65347.0, "xy": 262944.0, "yy": 3072000.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "fer": {"trials": 3000, "errors": 1746, "failures": 1746, "x": 1746.0, "y": 3000.0, "xx": 1746.0, "xy": 1746.0, "yy": 3000.0, "heaviest": 0.0, "frames": 1, "dependent": 0}}, "made_by": [[["the C++ sources", "4ce1db86ae8d"], ["the Python package", "776b9f1c77e0"], ["the scheme two-hop", "4875de0e646e"]]]}');
CREATE TABLE points (
            curve TEXT, value REAL, tally TEXT NOT NULL, PRIMARY KEY (curve, value));
INSERT INTO "points" VALUES('two-hop',5.0,'{"trials": 3000, "seconds": 0.022800362999987556, "metrics": {"ber": {"trials": 3000, "errors": 18698, "failures": 2764, "x": 18698.0, "y": 96000.0, "xx": 179432.0, "xy": 598336.0, "yy": 3072000.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "fer": {"trials": 3000, "errors": 2764, "failures": 2764, "x": 2764.0, "y": 3000.0, "xx": 2764.0, "xy": 2764.0, "yy": 3000.0, "heaviest": 0.0, "frames": 1, "dependent": 0}}, "made_by": [[["the C++ sources", "4ce1db86ae8d"], ["the Python package", "776b9f1c77e0"], ["the scheme two-hop", "4875de0e646e"]]]}');
INSERT INTO "points" VALUES('two-hop',10.0,'{"trials": 3000, "seconds": 0.019026670001039747, "metrics": {"ber": {"trials": 3000, "errors": 8217, "failures": 1746, "x": 8217.0, "y": 96000.0, "xx": 65347.0, "xy": 262944.0, "yy": 3072000.0, "heaviest": 0.0, "frames": 1, "dependent": 0}, "fer": {"trials": 3000, "errors": 1746, "failures": 1746, "x": 1746.0, "y": 3000.0, "xx": 1746.0, "xy": 1746.0, "yy": 3000.0, "heaviest": 0.0, "frames": 1, "dependent": 0}}, "made_by": [[["the C++ sources", "4ce1db86ae8d"], ["the Python package", "776b9f1c77e0"], ["the scheme two-hop", "4875de0e646e"]]]}');
CREATE TABLE scenario (yaml TEXT NOT NULL, code TEXT);
INSERT INTO "scenario" VALUES('format: 1
version: 0.1.0
scheme: two-hop
snr_db: [5.0, 10.0]
stop:
  trials: 3000
seed: 1
medium: link
link:
  sampling: plain
params:
  modulation: qpsk
  symbols: 16
  first_hop_db: 0.0
curves:
  two-hop: {}
','[["the C++ sources", "4ce1db86ae8d"], ["the Python package", "776b9f1c77e0"], ["the scheme two-hop", "4875de0e646e"]]');
COMMIT;
PRAGMA user_version = 2;
