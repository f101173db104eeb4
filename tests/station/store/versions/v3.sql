PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE runs (
    run       INTEGER PRIMARY KEY,
    id        TEXT NOT NULL UNIQUE,
    procedure TEXT NOT NULL,
    serial    TEXT NOT NULL,
    operator  TEXT NOT NULL,
    fixture   TEXT NOT NULL,
    simulated INTEGER NOT NULL,
    started   TEXT NOT NULL,
    header    TEXT NOT NULL,              -- JSON: the rest of what the run began with
    verdict   TEXT,                       -- NULL while it runs
    message   TEXT NOT NULL DEFAULT '',
    finished  TEXT NOT NULL DEFAULT '',
    duration  REAL NOT NULL DEFAULT 0,
    left_safe INTEGER NOT NULL DEFAULT 0  -- every safe state was confirmed at its end
);
INSERT INTO runs VALUES(1,'de1805da-ea71-423d-92a7-d485d4c7c946','resistor','R-1','','bench',1,'2026-12-20T19:42:06.248Z','{"id":"de1805da-ea71-423d-92a7-d485d4c7c946","simulated":true,"serial":"R-1","started":"2026-12-20T19:42:06.248Z","operator":"","station":"bench","laboratory":"","customer":"","ambient":{"temperature":null,"humidity":null},"program_version":"0.1.0","procedure":{"name":"resistor","version":"1","sha256":"6abe15f077975e8b53b500b7c42ef70844770a953e68674898a74a16b2169088","description":"","document":"","sources":[{"name":"r.lua","sha256":"6abe15f077975e8b53b500b7c42ef70844770a953e68674898a74a16b2169088","text":"procedure { name = \"resistor\", version = \"1\", needs = { meter = \"multimeter\" } }\nstep(\"resistance\", function()\n  bench.meter:configure { mode = \"resistance_4w\" }\n  measure(\"r\", bench.meter:reading(), { min = 9900, max = 10100 })\n  attach.waveform(\"ramp\", { rate = 2, channels = { v = { 1, 2, 4 } } })\n  calibration.save(\"line\", fit.poly({ 1, 2, 3 }, { 2, 4.1, 6 }))\n  log(\"done\")\nend)\n"}]},"parameters":{},"fixture":{"name":"bench","sha256":"bc859dcdf03f973511c3b149176576f67828b80eb65900d0c5ec2433620ef34b","text":"station = \"bench\"\n[instruments.meter]\ndriver = \"34401a\"\naddress = \"SIM::34401a::INSTR\"\n"},"instruments":[{"role":"meter","driver":"34401a","address":"SIM::34401a::INSTR","identity":"HEWLETT-PACKARD,34401A,0,6-4-2","firmware":"6-4-2","certificate":"","due":"","serial":"","under_test":false}],"seed":1,"faults":[],"rule":"simple","override":"","continues":""}','pass','','2026-12-20T19:42:06.264Z',0.95770834133333326843,1);
CREATE TABLE steps (
    run     INTEGER NOT NULL REFERENCES runs,
    step    INTEGER NOT NULL,
    kind    TEXT NOT NULL,
    name    TEXT NOT NULL,
    verdict TEXT,                         -- NULL until the run has passed it
    PRIMARY KEY (run, step)
) WITHOUT ROWID;
INSERT INTO steps VALUES(1,0,'step','resistance','pass');
CREATE TABLE attempts (
    run      INTEGER NOT NULL REFERENCES runs,
    step     INTEGER NOT NULL,
    attempt  INTEGER NOT NULL,
    verdict  TEXT NOT NULL,
    message  TEXT NOT NULL,
    started  TEXT NOT NULL,
    duration REAL NOT NULL,
    PRIMARY KEY (run, step, attempt)
) WITHOUT ROWID;
INSERT INTO attempts VALUES(1,0,0,'pass','','2026-12-20T19:42:06.263Z',0.66645833733333337267);
CREATE TABLE measurements (
    run     INTEGER NOT NULL REFERENCES runs,
    step    INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    number  INTEGER NOT NULL,
    json    TEXT NOT NULL,
    name    AS (json_extract(json, '$.name')),
    value   AS (json_extract(json, '$.value')),
    unit    AS (json_extract(json, '$.unit')),
    min     AS (json_extract(json, '$.min')),
    max     AS (json_extract(json, '$.max')),
    verdict AS (json_extract(json, '$.verdict')),
    PRIMARY KEY (run, step, attempt, number)
) WITHOUT ROWID;
INSERT INTO measurements VALUES(1,0,0,0,'{"name":"r","value":9997.07368,"unit":"ohm","min":9900.0,"max":10100.0,"verdict":"pass","margin":97.07367999999951,"uncertainty":{"standard":0.6349163449446149,"expanded":1.2698326898892327,"coverage_factor":2.0000000000000044,"probability":0.954499736103642,"dof":null,"budget":[{"source":"the accuracy of meter on 10000 Ω","distribution":"rectangular","contribution":0.6349163449446149,"dof":null}]},"decision":{"rule":"simple","statement":"pass","guard_band":0.0,"tur":78.75053209468327,"conformance":1.0},"standards":["meter"]}');
CREATE TABLE attachments (
    run     INTEGER NOT NULL REFERENCES runs,
    step    INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    number  INTEGER NOT NULL,
    cbor    BLOB NOT NULL,                -- the attachment's JSON form, with every bit of each sample
    PRIMARY KEY (run, step, attempt, number)
);
INSERT INTO attachments VALUES(1,0,0,0,X'a8646e616d656472616d706763617074696f6e606573686f776ef5646b696e646877617665666f726d66736f75726365606472617465fa40000000657374617274fa00000000686368616e6e656c7381a4646e616d65617664756e6974606773616d706c6573036676616c75657383fa3f800000fa40000000fa40800000');
CREATE TABLE calibrations (
    run  INTEGER NOT NULL REFERENCES runs,
    name TEXT NOT NULL,
    json TEXT NOT NULL,
    PRIMARY KEY (run, name)
);
INSERT INTO calibrations VALUES(1,'line','{"name":"line","model":"poly","names":["c0","c1"],"coefficients":[0.033333333333333215,2.0],"covariance":[[0.015555555555555453,-0.006666666666666623],[-0.006666666666666623,0.0033333333333333114]],"dof":1.0,"range":[1.0,3.0],"x_unit":"","y_unit":"","date":"2026-12-20","due":"","standards":["meter"]}');
CREATE TABLE transcript (
    run    INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL,
    cbor   BLOB NOT NULL,                 -- the exchanges since the row before
    PRIMARY KEY (run, number)
);
INSERT INTO transcript VALUES(1,0,X'982884fa000000006a286c6173742072756e29613d647361666584fa00000000656d65746572616f6673657269616c84fb3e112e0be826d695656d65746572612e6084fb3e112e0be826d695656d65746572613e662a49444e3f0a84fb3fa444444cdb4a38656d65746572613c78204845574c4554542d5041434b4152442c3334343031412c302c362d342d320d0a84fb3fa444444cdb4a38656d65746572613e6a535953543a4552523f0a84fb3fb0ccccd1184fc6656d65746572613c6f2b302c224e6f206572726f72220d0a84fb3fb0ccccd1184fc6656d65746572613e652a434c530a84fb3fb0ccccd563d2c0656d65746572612e6084fb3fb0ccccd563d2c0656d65746572613e69535953543a52454d0a84fb3fb0ccccd563d2c0656d65746572613e6a535953543a4552523f0a84fb3fbb3333377eb62c656d65746572613c6f2b302c224e6f206572726f72220d0a84fb3fbb33333bca3926656d65746572612e6084fb3fbb33333bca3926656d65746572613e72434f4e463a564f4c543a444320313030300a84fb3fbb33333bca3926656d65746572613e6a535953543a4552523f0a84fb3fc72c5f97117c25656d65746572613c6f2b302c224e6f206572726f72220d0a84fb3fc72c5f97117c25656d65746572613e69535953543a4c4f430a84fb3fc72c5f97117c2566286461746529613d6a323032362d31322d323084fb3fc72c5f99373da2656d65746572612e6084fb3fc72c5f99373da2656d65746572613e69535953543a52454d0a84fb3fc72c5f99373da2656d65746572613e6a535953543a4552523f0a84fb3fcce81b52cd37e0656d65746572613c6f2b302c224e6f206572726f72220d0a84fb3fcce81b54f2f95d656d65746572612e6084fb3fcce81b54f2f95d656d65746572613e6a434f4e463a465245530a84fb3fcce81b54f2f95d656d65746572613e6a535953543a4552523f0a84fb3fd2b4e81e8723ef656d65746572613c6f2b302c224e6f206572726f72220d0a84fb3fd2b4e81f9a04ae656d65746572612e6084fb3fd2b4e81f9a04ae656d65746572613e7253454e533a465245533a4e504c432031300a84fb3fd2b4e81f9a04ae656d65746572613e6a535953543a4552523f0a84fb3fd592c5fd77e28c656d65746572613c6f2b302c224e6f206572726f72220d0a84fb3fd592c5fe8ac34b656d65746572612e6084fb3fd592c5fe8ac34b656d65746572613e66524541443f0a84fb3fe85a74105672b7656d65746572613c712b392e3939373037333638452b30330d0a84fb3fe85a74105672b7656d65746572613e6a535953543a4552523f0a84fb3fe92fc965abc80c656d65746572613c6f2b302c224e6f206572726f72220d0a84fb3fe92fc96635386b656d65746572612e6084fb3fe92fc96635386b656d65746572613e7053454e533a465245533a52414e473f0a84fb3fea4962ffced205656d65746572613c712b312e3030303030303030452b30340d0a84fb3fea4962ffced205656d65746572613e6a535953543a4552523f0a84fb3feb1eb85524275a656d65746572613c6f2b302c224e6f206572726f72220d0a');
INSERT INTO transcript VALUES(1,1,X'8984fb3feb1eb855ad97b9656d65746572612e6084fb3feb1eb855ad97b9656d65746572613e69535953543a52454d0a84fb3feb1eb855ad97b9656d65746572613e6a535953543a4552523f0a84fb3fec40da77cfb9db656d65746572613c6f2b302c224e6f206572726f72220d0a84fb3fec40da78592a3a656d65746572612e6084fb3fec40da78592a3a656d65746572613e72434f4e463a564f4c543a444320313030300a84fb3fec40da78592a3a656d65746572613e6a535953543a4552523f0a84fb3feea58bf6a4421f656d65746572613c6f2b302c224e6f206572726f72220d0a84fb3feea58bf6a4421f656d65746572613e69535953543a4c4f430a');
CREATE TABLE notes (
    note        INTEGER PRIMARY KEY,
    run         INTEGER NOT NULL REFERENCES runs,
    kind        TEXT NOT NULL,
    time        TEXT NOT NULL,
    author      TEXT NOT NULL,
    text        TEXT NOT NULL,
    certificate TEXT NOT NULL,
    replaces    TEXT NOT NULL,
    customer    TEXT NOT NULL,
    laboratory  TEXT NOT NULL
);
INSERT INTO notes VALUES(1,1,'approval','2026-12-20T19:42:06.321Z','Quality','','SIM-de1805da-ea71-1','','','{"address":"","contact":"","country":"","factory_authorised":false,"logo":"","name":"","paper":"a4","place":""}');
CREATE TABLE chain (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    run    INTEGER NOT NULL,
    note   INTEGER NOT NULL,              -- 0 for the run itself
    id     TEXT NOT NULL,
    hash   TEXT NOT NULL,                 -- of its rows
    digest TEXT NOT NULL                  -- of that and of the digest before
);
INSERT INTO chain VALUES(1,1,0,'de1805da-ea71-423d-92a7-d485d4c7c946','8d71d566da2e2f60e6abd3050cd5c31ef79bf58694b0e0ca5ea281a0fd976bdd','bc248262bb6d02224df280507fdda6d4880b5168341ccd64ae4f0c205cd915f5');
INSERT INTO chain VALUES(2,1,1,'de1805da-ea71-423d-92a7-d485d4c7c946','b397eac3d300df7d8a797516f9603729823d95a3af92e2aa86740cc339bb4b9e','2b4e021566f03716576a745926da107f0f67fabc583964666d4315735181fa7f');
CREATE TABLE log (
    run     INTEGER NOT NULL REFERENCES runs,
    number  INTEGER NOT NULL,
    time    TEXT NOT NULL,
    elapsed REAL NOT NULL,
    text    TEXT NOT NULL,
    remark  INTEGER NOT NULL,
    PRIMARY KEY (run, number)
) WITHOUT ROWID;
INSERT INTO log VALUES(1,0,'2026-12-20T19:42:06.264Z',0.84750000599999997241,'done',0);
CREATE TABLE receivers (
    receiver   INTEGER PRIMARY KEY,
    fixture    TEXT NOT NULL,             -- the path of the file that says how to reach it
    address    TEXT NOT NULL,             -- only to find it in that file
    failures   INTEGER NOT NULL DEFAULT 0,
    last_try   TEXT NOT NULL DEFAULT '',  -- this and the rest are of the latest of those failures
    next_try   TEXT NOT NULL DEFAULT '',
    was_slow   INTEGER NOT NULL DEFAULT 0,
    last_error TEXT NOT NULL DEFAULT '',
    UNIQUE (fixture, address)
);
INSERT INTO receivers VALUES(1,'/etc/calstation/bench.toml','https://mes.example/results',1,'2026-12-20T19:42:07.100Z','2026-12-20T19:42:08.100Z',0,'HTTP 503');
CREATE TABLE planned_deliveries (         -- only while the run has no verdict
    run      INTEGER NOT NULL REFERENCES runs,
    verdict  TEXT NOT NULL,
    receiver INTEGER NOT NULL REFERENCES receivers,
    entry    INTEGER NOT NULL
);
CREATE TABLE deliveries (
    delivery   INTEGER PRIMARY KEY,
    run        INTEGER NOT NULL REFERENCES runs,
    receiver   INTEGER NOT NULL REFERENCES receivers,
    entry      INTEGER NOT NULL,          -- which of the fixture's entries for that receiver
    queued     TEXT NOT NULL,
    state      TEXT NOT NULL DEFAULT 'waiting',  -- or refused, delivered, given_up
    tries      INTEGER NOT NULL DEFAULT 0,
    doubts     INTEGER NOT NULL DEFAULT 0,       -- failures that may have been this record's fault
    last_try   TEXT NOT NULL DEFAULT '',
    last_error TEXT NOT NULL DEFAULT ''
);
INSERT INTO deliveries VALUES(1,1,1,0,'2026-12-20T19:42:07.000Z','waiting',1,0,'2026-12-20T19:42:07.050Z','HTTP 503');
CREATE TABLE delivery_notes (
    delivery INTEGER NOT NULL REFERENCES deliveries,
    time     TEXT NOT NULL,
    author   TEXT NOT NULL,
    action   TEXT NOT NULL,
    reason   TEXT NOT NULL
);
CREATE TABLE summary_runs (
    run         INTEGER PRIMARY KEY,
    time        INTEGER NOT NULL,            -- of its start, in ms since 1970
    simulated   INTEGER NOT NULL,
    counts      INTEGER NOT NULL,            -- it has ended, and had neither a mock nor chosen steps
    judged      INTEGER NOT NULL,            -- it counts, and passed, failed, or was cut short after a failure
    attempt     INTEGER NOT NULL DEFAULT 0,  -- among the judged runs of its simulated, procedure, part, serial
    is_latest   INTEGER NOT NULL DEFAULT 0,  -- of those attempts
    passed_last INTEGER NOT NULL DEFAULT 0,  -- only in attempt 1: the latest attempt passed
    casts_doubt INTEGER NOT NULL,            -- on a calibration from before: the unit failed, if only as found
    line        INTEGER NOT NULL,            -- a hash of simulated, procedure, part, station, fixture, socket
    plan        INTEGER NOT NULL,            -- a hash of its version and of the tests that it has values of
    is_turn     INTEGER NOT NULL DEFAULT 0,  -- it is judged, and its line's judged run before had not this plan
    duration    REAL NOT NULL,
    verdict     TEXT NOT NULL,               -- 'running' until it has one
    id          TEXT NOT NULL,
    started     TEXT NOT NULL,
    procedure   TEXT NOT NULL,
    version     TEXT NOT NULL,
    serial      TEXT NOT NULL,               -- without one, a run is a unit of its own
    part        TEXT NOT NULL,
    revision    TEXT NOT NULL,
    lot         TEXT NOT NULL,
    work_order  TEXT NOT NULL,
    station     TEXT NOT NULL,
    socket      TEXT NOT NULL,
    fixture     TEXT NOT NULL,
    operator    TEXT NOT NULL,
    debugging   INTEGER NOT NULL,            -- it ran chosen steps
    mocked      INTEGER NOT NULL,
    others      TEXT NOT NULL,               -- the unit's further fields as a JSON object, or empty
    message     TEXT NOT NULL,
    recorded_attempt INTEGER NOT NULL,       -- as its station counted when it began, or 0
    has_condition    INTEGER NOT NULL,       -- it has steps as found or as left
    may_calibrate    INTEGER NOT NULL        -- its text names calibration.save
);
INSERT INTO summary_runs VALUES(1,1797795726248,1,1,1,1,1,1,0,568466664715434798,798388634995718082,1,0.95770834133333326843,'pass','de1805da-ea71-423d-92a7-d485d4c7c946','2026-12-20T19:42:06.248Z','resistor','1','R-1','','','','','bench','','bench','',0,0,'','',0,0,1);
CREATE TABLE summary_tests (             -- one row for each population
    test      INTEGER PRIMARY KEY,           -- a hash of the rest
    procedure TEXT NOT NULL,
    step      TEXT NOT NULL,
    name      TEXT NOT NULL,
    part      TEXT NOT NULL,
    unit      TEXT NOT NULL,
    min       REAL,
    max       REAL,
    equals    REAL                           -- if that limit is a number
);
INSERT INTO summary_tests VALUES(66580418092538336,'resistor','resistance','r','','ohm',9900.0,10100.0,NULL);
CREATE TABLE summary_values (            -- of each step's last try, but for those that were measured again
    run         INTEGER NOT NULL,
    test        INTEGER NOT NULL,
    place       INTEGER NOT NULL,            -- among the run's values, from 0
    time        INTEGER NOT NULL,            -- the run's
    number      REAL,                        -- NULL unless it is a reading; of a series, the worst
    failed      INTEGER NOT NULL,            -- its verdict is fail or error
    verdict     TEXT NOT NULL,
    uncertainty REAL,                        -- expanded
    text        TEXT,                        -- a value that `number` does not hold in full
    expected    TEXT,                        -- an `equals` that the test does not hold in full
    exact       TEXT,                        -- if any is not a plain number: JSON [value, min, max, equals]
    note        TEXT NOT NULL,
    PRIMARY KEY (run, test, place)
) WITHOUT ROWID;
INSERT INTO summary_values VALUES(1,66580418092538336,0,1797795726248,9997.0736799999995129,0,'pass',1.2698326898892327019,NULL,NULL,NULL,'');
CREATE TABLE summary_steps (             -- those that were tried
    run      INTEGER NOT NULL,
    place    INTEGER NOT NULL,               -- among the declared steps, from 0
    time     INTEGER NOT NULL,               -- the run's
    tries    INTEGER NOT NULL,
    duration REAL NOT NULL,                  -- of all its tries
    step     TEXT NOT NULL,
    kind     TEXT NOT NULL,
    verdict  TEXT NOT NULL,
    message  TEXT NOT NULL,                  -- of its last try
    PRIMARY KEY (run, place)
) WITHOUT ROWID;
INSERT INTO summary_steps VALUES(1,0,1797795726248,1,0.66645833733333337267,'resistance','step','pass','');
CREATE TABLE summary_failures (          -- why a judged run did not pass; each step and name once
    run   INTEGER NOT NULL,
    place INTEGER NOT NULL,
    time  INTEGER NOT NULL,                  -- the run's
    step  TEXT NOT NULL,
    name  TEXT NOT NULL,                     -- empty if the step failed without a failed measurement
    PRIMARY KEY (run, place)
) WITHOUT ROWID;
CREATE TABLE summary_calibrations (      -- those in force: the latest that a passed run left
    simulated    INTEGER NOT NULL,
    serial       TEXT NOT NULL,              -- never empty
    name         TEXT NOT NULL,
    run          INTEGER NOT NULL,
    time         INTEGER NOT NULL,           -- the run's
    procedure    TEXT NOT NULL,
    due          TEXT NOT NULL,              -- YYYY-MM-DD, or empty
    failed_since TEXT NOT NULL DEFAULT '',   -- the id of that procedure's first later run that casts doubt
    PRIMARY KEY (serial, simulated, name)
) WITHOUT ROWID;
INSERT INTO summary_calibrations VALUES(1,'R-1','line',1,1797795726248,'resistor','','');
CREATE TABLE summary_instruments (       -- as the latest run that ended, and not of chosen steps, had each
    simulated INTEGER NOT NULL,
    fixture   TEXT NOT NULL,
    role      TEXT NOT NULL,
    run       INTEGER NOT NULL,
    time      INTEGER NOT NULL,              -- the run's
    serial    TEXT NOT NULL,
    identity  TEXT NOT NULL,
    standard  TEXT NOT NULL,                 -- its id in the register, or empty
    due       TEXT NOT NULL,
    PRIMARY KEY (simulated, fixture, role)
) WITHOUT ROWID;
INSERT INTO summary_instruments VALUES(1,'bench','meter',1,1797795726248,'','HEWLETT-PACKARD,34401A,0,6-4-2','','');
CREATE TABLE unsummarised (run INTEGER PRIMARY KEY);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('chain',2);
CREATE INDEX runs_unfinished ON runs (run) WHERE verdict IS NULL;
CREATE INDEX runs_by_serial ON runs (serial);
CREATE INDEX runs_by_fixture ON runs (fixture);
CREATE INDEX notes_by_run ON notes (run);
CREATE INDEX chain_by_run ON chain (run);
CREATE TRIGGER runs_no_INSERT BEFORE INSERT ON runs WHEN (SELECT verdict FROM runs WHERE run = NEW.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER runs_no_UPDATE BEFORE UPDATE ON runs WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER runs_no_DELETE BEFORE DELETE ON runs WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER steps_no_INSERT BEFORE INSERT ON steps WHEN (SELECT verdict FROM runs WHERE run = NEW.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER steps_no_UPDATE BEFORE UPDATE ON steps WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER steps_no_DELETE BEFORE DELETE ON steps WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER attempts_no_INSERT BEFORE INSERT ON attempts WHEN (SELECT verdict FROM runs WHERE run = NEW.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER attempts_no_UPDATE BEFORE UPDATE ON attempts WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER attempts_no_DELETE BEFORE DELETE ON attempts WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER measurements_no_INSERT BEFORE INSERT ON measurements WHEN (SELECT verdict FROM runs WHERE run = NEW.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER measurements_no_UPDATE BEFORE UPDATE ON measurements WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER measurements_no_DELETE BEFORE DELETE ON measurements WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER attachments_no_INSERT BEFORE INSERT ON attachments WHEN (SELECT verdict FROM runs WHERE run = NEW.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER attachments_no_UPDATE BEFORE UPDATE ON attachments WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER attachments_no_DELETE BEFORE DELETE ON attachments WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER calibrations_no_INSERT BEFORE INSERT ON calibrations WHEN (SELECT verdict FROM runs WHERE run = NEW.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER calibrations_no_UPDATE BEFORE UPDATE ON calibrations WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER calibrations_no_DELETE BEFORE DELETE ON calibrations WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER transcript_no_INSERT BEFORE INSERT ON transcript WHEN (SELECT verdict FROM runs WHERE run = NEW.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER transcript_no_UPDATE BEFORE UPDATE ON transcript WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER transcript_no_DELETE BEFORE DELETE ON transcript WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER log_no_INSERT BEFORE INSERT ON log WHEN (SELECT verdict FROM runs WHERE run = NEW.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER log_no_UPDATE BEFORE UPDATE ON log WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER log_no_DELETE BEFORE DELETE ON log WHEN (SELECT verdict FROM runs WHERE run = OLD.run) IS NOT NULL BEGIN SELECT RAISE(ABORT, 'a finished record is never changed'); END;
CREATE TRIGGER notes_no_UPDATE BEFORE UPDATE ON notes BEGIN SELECT RAISE(ABORT, 'this table only grows'); END;
CREATE TRIGGER notes_no_DELETE BEFORE DELETE ON notes BEGIN SELECT RAISE(ABORT, 'this table only grows'); END;
CREATE TRIGGER chain_no_UPDATE BEFORE UPDATE ON chain BEGIN SELECT RAISE(ABORT, 'this table only grows'); END;
CREATE TRIGGER chain_no_DELETE BEFORE DELETE ON chain BEGIN SELECT RAISE(ABORT, 'this table only grows'); END;
CREATE INDEX deliveries_by_state ON deliveries (state, receiver);
CREATE INDEX deliveries_by_run ON deliveries (run);
CREATE INDEX delivery_notes_by_delivery ON delivery_notes (delivery);
CREATE TRIGGER delivery_notes_no_UPDATE BEFORE UPDATE ON delivery_notes
    BEGIN SELECT RAISE(ABORT, 'this table only grows'); END;
CREATE TRIGGER delivery_notes_no_DELETE BEFORE DELETE ON delivery_notes
    BEGIN SELECT RAISE(ABORT, 'this table only grows'); END;
CREATE INDEX summary_runs_by_time ON summary_runs (time);
CREATE INDEX summary_runs_by_id ON summary_runs (id);
CREATE INDEX summary_runs_by_serial ON summary_runs (serial, time);
CREATE INDEX summary_runs_by_lot ON summary_runs (lot, time);
CREATE INDEX summary_runs_by_line ON summary_runs (line, time) WHERE judged = 1;
CREATE INDEX summary_turns ON summary_runs (time) WHERE is_turn = 1;
CREATE INDEX summary_tests_by_name ON summary_tests (name);
CREATE INDEX summary_failures_by_time ON summary_failures (time);
CREATE INDEX summary_calibrations_by_due ON summary_calibrations (simulated, due);
CREATE INDEX summary_calibrations_in_doubt ON summary_calibrations (simulated) WHERE failed_since != '';
CREATE TRIGGER summarise_new_run AFTER INSERT ON runs
    BEGIN INSERT OR IGNORE INTO unsummarised VALUES (NEW.run); END;
CREATE TRIGGER summarise_changed_run AFTER UPDATE ON runs
    BEGIN INSERT OR IGNORE INTO unsummarised VALUES (NEW.run); END;
CREATE VIEW run_results AS
    SELECT id, started, time / 1000.0 AS time, procedure, version, serial, part, revision, lot, work_order,
           station, socket, fixture, operator, simulated, counts, attempt, is_latest, verdict, duration, message
    FROM summary_runs;
CREATE VIEW measurement_results AS
    SELECT id, started, r.time / 1000.0 AS time, r.procedure, version, serial, r.part, revision, lot, work_order,
           station, socket, fixture, operator, simulated, counts, attempt, is_latest, r.verdict AS run_verdict,
           place, step, name, number AS value, text, unit, min, max, equals, expected AS equals_text,
           uncertainty, v.verdict, note
    FROM summary_runs AS r JOIN summary_values AS v USING (run) JOIN summary_tests USING (test);
CREATE VIEW step_results AS
    SELECT id, started, r.time / 1000.0 AS time, procedure, version, serial, part, revision, lot, work_order,
           station, socket, fixture, operator, simulated, counts, attempt, is_latest, r.verdict AS run_verdict,
           place, step, kind, tries, s.duration, s.verdict, s.message
    FROM summary_runs AS r JOIN summary_steps AS s USING (run);
COMMIT;
PRAGMA application_id = 1128352851;
PRAGMA user_version = 3;
