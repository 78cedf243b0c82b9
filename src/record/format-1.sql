-- Dates are RFC 3339 in UTC. Paths are relative to the store's folder.

CREATE TABLE runs (
    number      INTEGER PRIMARY KEY,  -- the order in which runs began
    id          TEXT NOT NULL UNIQUE,
    imei        TEXT NOT NULL,
    program     TEXT NOT NULL,
    started     TEXT NOT NULL,
    ended       TEXT,                 -- NULL while it runs, and after a kill
    stop_reason TEXT,                 -- why it ended with passes left
    header      TEXT NOT NULL         -- JSON: handset, bench file, PICS, PIXIT, instruments, people
) STRICT;

CREATE INDEX runs_by_imei ON runs (imei);

CREATE TABLE procedures (
    sha256 TEXT PRIMARY KEY,
    source TEXT NOT NULL
) STRICT;

CREATE TABLE passes (
    run       INTEGER NOT NULL REFERENCES runs,
    position  INTEGER NOT NULL,       -- in the plan, from 0
    procedure TEXT NOT NULL,
    sha256    TEXT NOT NULL REFERENCES procedures,
    plan      TEXT NOT NULL,          -- JSON: title, standard, number, name, mode, deviations
    PRIMARY KEY (run, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE attempts (
    run              INTEGER NOT NULL,
    position         INTEGER NOT NULL,
    attempt          INTEGER NOT NULL,            -- from 1
    program          TEXT NOT NULL,
    started          TEXT NOT NULL,
    ended            TEXT,
    finished         INTEGER NOT NULL DEFAULT 0,  -- 0 if it was cut short, and is still to be done
    verdict          TEXT,                        -- NULL while it runs, and after a kill
    judgement        TEXT,                        -- JSON: verdict, step, reason, expected, seen, seconds, remarks
    capture          TEXT,
    preamble_capture TEXT,
    PRIMARY KEY (run, position, attempt),
    FOREIGN KEY (run, position) REFERENCES passes
) STRICT, WITHOUT ROWID;

CREATE TABLE traces (
    run      INTEGER NOT NULL,
    position INTEGER NOT NULL,
    attempt  INTEGER NOT NULL,
    entries  TEXT NOT NULL,           -- JSON lines
    PRIMARY KEY (run, position, attempt),
    FOREIGN KEY (run, position, attempt) REFERENCES attempts
) STRICT;
