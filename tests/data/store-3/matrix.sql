BEGIN TRANSACTION;
CREATE TABLE batches (
    curve TEXT, value REAL, first INTEGER, trials INTEGER, code TEXT, tally TEXT NOT NULL,
    PRIMARY KEY (curve, value, first, trials, code));
INSERT INTO "batches" VALUES('soft-nc',5.0,0,20,'[["/PROJECT/codes/h.qc", "4b57967157cd"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme soft-nc", "d4f6a8b5f6e0"]]','{"trials": 20, "seconds": 0.0291478859999188, "metrics": {"ber": {"trials": 20, "errors": 18, "failures": 9, "x": 18.0, "y": 400.0, "xx": 60.0, "xy": 360.0, "yy": 8000.0, "heaviest": 0.0, "frames": 2, "dependent": 0}, "fer": {"trials": 20, "errors": 10, "failures": 9, "x": 10.0, "y": 40.0, "xx": 12.0, "xy": 20.0, "yy": 80.0, "heaviest": 0.0, "frames": 2, "dependent": 0}, "coded_ber": {"trials": 20, "errors": 40, "failures": 10, "x": 40.0, "y": 800.0, "xx": 272.0, "xy": 1600.0, "yy": 32000.0, "heaviest": 0.0, "frames": 2, "dependent": 0}}, "made_by": [[["/PROJECT/codes/h.qc", "4b57967157cd"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme soft-nc", "d4f6a8b5f6e0"]]]}');
CREATE TABLE points (
            curve TEXT, value REAL, tally TEXT NOT NULL, PRIMARY KEY (curve, value));
INSERT INTO "points" VALUES('soft-nc',5.0,'{"trials": 20, "seconds": 0.0291478859999188, "metrics": {"ber": {"trials": 20, "errors": 18, "failures": 9, "x": 18.0, "y": 400.0, "xx": 60.0, "xy": 360.0, "yy": 8000.0, "heaviest": 0.0, "frames": 2, "dependent": 0}, "fer": {"trials": 20, "errors": 10, "failures": 9, "x": 10.0, "y": 40.0, "xx": 12.0, "xy": 20.0, "yy": 80.0, "heaviest": 0.0, "frames": 2, "dependent": 0}, "coded_ber": {"trials": 20, "errors": 40, "failures": 10, "x": 40.0, "y": 800.0, "xx": 272.0, "xy": 1600.0, "yy": 32000.0, "heaviest": 0.0, "frames": 2, "dependent": 0}}, "made_by": [[["/PROJECT/codes/h.qc", "4b57967157cd"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme soft-nc", "d4f6a8b5f6e0"]]]}');
CREATE TABLE scenario (yaml TEXT NOT NULL, code TEXT, outline TEXT);
INSERT INTO "scenario" VALUES('format: 1
version: 0.1.0
scheme: soft-nc
snr_db: [5.0]
stop:
  trials: 20
seed: 1
medium: link
link:
  sampling: plain
params:
  relay: none
  rule: max
  llr_model: table
  alpha: 2.0
  relay_snr_db: 1.0
  fading: block
  code: coupled
  p: 97
  gamma: 3
  kappa: 5
  coupling_length: 5
  cut: [5, 4, 2]
  code_file: /PROJECT/codes/h.qc
  iterations: 25
  window: null
  cf_bits: 2
  training_frames: 128
  training_seed: 1
curves:
  soft-nc: {}
','[["/PROJECT/codes/h.qc", "4b57967157cd"], ["the C++ sources", "bf632a9e1308"], ["the Python package", "84b214244e43"], ["the scheme soft-nc", "d4f6a8b5f6e0"]]',NULL);
COMMIT;
PRAGMA user_version = 3;
