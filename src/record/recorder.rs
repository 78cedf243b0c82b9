//! Writing a run.
//!
//! The database is written only between passes. During a pass the network's answers are timed on this thread, so the trace
//! goes to a journal file of the run's own, with no lock and no wait for the disk.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use gmmbench_api::{Phase, TraceEntry};
use jiff::Timestamp;
use rusqlite::{Transaction, TransactionBehavior, params};
use sha2::{Digest, Sha256};

use super::error::{Fault, StoreError, within};
use super::folder::{Claim, RunFolder};
use super::{PROGRAM, Run, Store, Trace, capture, run, trace};
use crate::outcome::{Judgement, PlannedPass, RunHeader};

/// Records one run, which counts as live for as long as this exists.
pub struct Recorder {
    pub(super) store: Store,
    folder: RunFolder,
    id: String,
    number: i64,
    header: RunHeader,
    current: Option<OpenAttempt>,
    _claim: Claim,
}

struct OpenAttempt {
    position: usize,
    number: u32,
    entries: Vec<TraceEntry>,
    lines: Vec<u8>,
    journal: File,
    /// How much of `lines` is in the journal.
    journalled: usize,
}

/// A run that was taken up again.
pub struct Resumed {
    pub header: RunHeader,
    /// The passes still to be done, as indexes into the plan: those whose latest attempt was cut short, or that have none.
    pub pending: Vec<usize>,
    pub recorder: Recorder,
}

impl Store {
    /// Commits the header and the plan of a new run. It makes the store if there is none.
    pub fn begin_run(&self, header: &RunHeader) -> Result<Recorder, StoreError> {
        let store = Self::create(&self.folder)?;
        within(&self.folder, || {
            let started = Timestamp::now();
            let id = run_id(started, rand::random());
            let folder = RunFolder::new(&store.folder, &id);
            let claim = folder.claim()?.ok_or_else(|| StoreError::RunInProgress(id.clone()))?;
            let transaction = store.write()?;
            let number = insert_run(&transaction, &id, started, header)?;
            transaction.commit()?;
            Ok(Recorder { store, folder, id, number, header: header.clone(), current: None, _claim: claim })
        })
    }

    /// Takes up a run that no process is at work on. `name` is as for [`Store::run`].
    pub fn resume_run(&self, name: &str) -> Result<Resumed, StoreError> {
        let id = within(&self.folder, || self.resolve(name))?;
        let store = Self::create(&self.folder)?;
        within(&self.folder, || {
            let folder = RunFolder::new(&store.folder, &id);
            let claim = folder.claim()?.ok_or_else(|| StoreError::RunInProgress(id.clone()))?;
            let run = store.load(&id)?;
            let number = store.database.query_row("SELECT number FROM runs WHERE id = ?1", [&id], |row| row.get(0))?;
            let pending = run.results().filter(|result| !result.is_finished()).map(|result| result.position).collect();
            let recorder =
                Recorder { store, folder, id, number, header: run.header.clone(), current: None, _claim: claim };
            recorder.close_killed_attempts()?;
            Ok(Resumed { header: run.header, pending, recorder })
        })
    }

    /// A transaction that waits its turn at the start, as one that begins by reading could be refused later.
    pub(super) fn write(&self) -> rusqlite::Result<Transaction<'_>> {
        Transaction::new_unchecked(&self.database, TransactionBehavior::Immediate)
    }
}

impl Recorder {
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Opens the next attempt at the pass that has this place in the plan.
    pub fn pass_started(&mut self, position: usize) -> Result<(), StoreError> {
        self.current = Some(within(&self.store.folder, || {
            // Like the journal, this need only outlast a kill. It reaches the disk with the verdict.
            self.store.database.pragma_update(None, "synchronous", "NORMAL")?;
            let number = self.insert_attempt(position);
            self.store.database.pragma_update(None, "synchronous", "FULL")?;
            let number = number?;
            let journal = File::create(self.folder.journal(position, number))?;
            Ok(OpenAttempt { position, number, entries: Vec::new(), lines: Vec::new(), journal, journalled: 0 })
        })?);
        Ok(())
    }

    pub fn traced(&mut self, entry: &TraceEntry) -> Result<(), StoreError> {
        let Some(attempt) = &mut self.current else { return Ok(()) };
        within(&self.store.folder, || Ok(trace::append_line(&mut attempt.lines, entry)?))?;
        attempt.entries.push(entry.clone());
        Ok(())
    }

    pub fn pass_ended(&mut self, judgement: &Judgement) -> Result<(), StoreError> {
        self.end_pass(judgement, true)
    }

    /// The folder for the SS's own files of the attempt under way. It is not made.
    pub fn ss_folder(&self) -> Option<PathBuf> {
        let OpenAttempt { position, number, .. } = *self.current.as_ref()?;
        Some(self.folder.for_ss(&stem(position, &self.header.plan.get(position)?.procedure, number)))
    }

    /// Puts the trace so far where a kill cannot take it. It is one write that waits for nothing, so call it freely.
    pub fn flush(&mut self) -> Result<(), StoreError> {
        let Some(attempt) = &mut self.current else { return Ok(()) };
        within(&self.store.folder, || {
            let batch = &attempt.lines[attempt.journalled..];
            attempt.journal.write_all(batch)?;
            attempt.journalled += batch.len();
            Ok(())
        })
    }

    /// Ends the pass as [`pass_ended`](Self::pass_ended) does, but leaves it to be done again by a resume.
    pub fn pass_stopped(&mut self, judgement: &Judgement) -> Result<(), StoreError> {
        self.end_pass(judgement, false)
    }

    /// Ends the run, and reads it back. `stop_reason` becomes the reason of each pass that was never started.
    pub fn finish(self, stop_reason: Option<&str>) -> Result<Run, StoreError> {
        within(&self.store.folder, || {
            self.store.database.execute(
                "UPDATE runs SET ended = ?2, stop_reason = ?3 WHERE number = ?1 AND ended IS NULL",
                params![self.number, stamp(Timestamp::now()), stop_reason],
            )?;
            self.store.load(&self.id)
        })
    }

    fn insert_attempt(&self, position: usize) -> rusqlite::Result<u32> {
        let transaction = self.store.write()?;
        transaction.execute("UPDATE runs SET ended = NULL, stop_reason = NULL WHERE number = ?1", [self.number])?;
        let number = transaction.query_row(
            "INSERT INTO attempts (run, position, attempt, program, started)
             SELECT ?1, ?2, count(*) + 1, ?3, ?4 FROM attempts WHERE run = ?1 AND position = ?2
             RETURNING attempt",
            params![self.number, position as u32, PROGRAM, stamp(Timestamp::now())],
            |row| row.get(0),
        )?;
        transaction.commit()?;
        Ok(number)
    }

    fn end_pass(&mut self, judgement: &Judgement, finished: bool) -> Result<(), StoreError> {
        // If the commit fails, the journal is all that is left of the pass. A failure here would recur there.
        let _ = self.flush();
        let Some(OpenAttempt { position, number, entries, lines, .. }) = self.current.take() else {
            return Ok(());
        };
        let ending = Ending { judgement, finished, ended: Some(Timestamp::now()) };
        within(&self.store.folder, || self.commit(position, number, &ending, &Trace::new(entries), &lines))
    }

    /// Moves what a killed process left in its journal into the database.
    fn close_killed_attempts(&self) -> Result<(), Fault> {
        let killed: Vec<(u32, u32)> = self
            .store
            .database
            .prepare("SELECT position, attempt FROM attempts WHERE run = ?1 AND verdict IS NULL")?
            .query_map([self.number], |row| row.try_into())?
            .collect::<Result<_, _>>()?;
        for (position, attempt) in killed {
            let lines = self.folder.read_journal(position as usize, attempt)?;
            let ending = Ending { judgement: &run::interrupted(), finished: false, ended: None };
            self.commit(position as usize, attempt, &ending, &Trace::parse(&lines)?, &lines)?;
        }
        Ok(())
    }

    /// The captures reach the disk first, so that no verdict names a file that is not there.
    fn commit(&self, position: usize, attempt: u32, ending: &Ending, trace: &Trace, lines: &[u8]) -> Result<(), Fault> {
        let [capture, preamble_capture] = match trace.entries() {
            [] => [None, None],
            _ => self.write_captures(position, attempt, trace)?.map(Some),
        };
        let transaction = self.store.write()?;
        transaction.execute(
            "UPDATE attempts
             SET ended = ?4, finished = ?5, verdict = ?6, judgement = ?7, capture = ?8, preamble_capture = ?9
             WHERE run = ?1 AND position = ?2 AND attempt = ?3",
            params![
                self.number,
                position as u32,
                attempt,
                ending.ended.map(stamp),
                ending.finished,
                ending.judgement.verdict.word(),
                serde_json::to_string(ending.judgement)?,
                capture,
                preamble_capture,
            ],
        )?;
        transaction.execute(
            "INSERT INTO traces VALUES (?1, ?2, ?3, ?4)",
            params![self.number, position as u32, attempt, String::from_utf8_lossy(lines)],
        )?;
        transaction.commit()?;
        // A journal that stays behind is never read again.
        let _ = fs::remove_file(self.folder.journal(position, attempt));
        Ok(())
    }

    fn write_captures(&self, position: usize, attempt: u32, trace: &Trace) -> Result<[String; 2], Fault> {
        let (pass, handset) = (&self.header.plan[position], &self.header.handset);
        let title = format!(
            "{} {}, mode {}, attempt {attempt} of run {}. {} handset {} {}, IMEI {}.{}",
            pass.standard,
            pass.procedure,
            pass.mode,
            self.id,
            if self.header.simulated { "Simulated" } else { "Real" },
            handset.maker,
            handset.model,
            handset.imei,
            match self.header.speed {
                ..=1 => String::new(),
                speed => format!(" Time was scaled by {speed}."),
            },
        );
        let entries = |steps: bool| {
            trace.phased().filter(move |(phase, _)| (*phase == Phase::Steps) == steps).map(|(_, entry)| entry)
        };
        let stem = stem(position, &pass.procedure, attempt);
        Ok(self.folder.keep([
            (format!("{stem}.pcapng"), capture::pcapng(&title, entries(true))?),
            (
                format!("{stem}-preamble.pcapng"),
                capture::pcapng(&format!("Preamble and postamble of {title}"), entries(false))?,
            ),
        ])?)
    }
}

struct Ending<'a> {
    judgement: &'a Judgement,
    finished: bool,
    ended: Option<Timestamp>,
}

/// How the names of an attempt's files begin.
fn stem(position: usize, procedure: &str, attempt: u32) -> String {
    format!("{:02}-{procedure:.60}-attempt-{attempt}", position + 1)
}

pub(super) fn insert_run(
    transaction: &Transaction,
    id: &str,
    started: Timestamp,
    header: &RunHeader,
) -> Result<i64, Fault> {
    let without_plan = serde_json::to_string(&RunHeader { plan: Vec::new(), ..header.clone() })?;
    transaction.execute(
        "INSERT INTO runs (id, imei, program, started, header) VALUES (?1, ?2, ?3, ?4, ?5)",
        params![id, header.handset.imei, PROGRAM, stamp(started), without_plan],
    )?;
    let number = transaction.last_insert_rowid();
    for (position, pass) in header.plan.iter().enumerate() {
        let sha256 = hex::encode(Sha256::digest(pass.source.as_bytes()));
        let without_source = serde_json::to_string(&PlannedPass { source: "".into(), ..pass.clone() })?;
        transaction
            .prepare_cached("INSERT OR IGNORE INTO procedures VALUES (?1, ?2)")?
            .execute(params![sha256, pass.source])?;
        transaction.prepare_cached("INSERT INTO passes VALUES (?1, ?2, ?3, ?4, ?5)")?.execute(params![
            number,
            position as u32,
            pass.procedure,
            sha256,
            without_source
        ])?;
    }
    Ok(number)
}

/// The date and time in UTC, then two characters for the millisecond and two by chance: `20260314-093005-k3f9`.
pub(super) fn run_id(started: Timestamp, chance: u16) -> String {
    /// In ASCII order, and without the letters that look like digits.
    const DIGITS: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";
    let bits = (started.subsec_millisecond() as usize) << 10 | usize::from(chance & 0x3ff);
    let tail: String = [15, 10, 5, 0].iter().map(|shift| char::from(DIGITS[bits >> shift & 31])).collect();
    format!("{}-{tail}", started.strftime("%Y%m%d-%H%M%S"))
}

fn stamp(date: Timestamp) -> String {
    format!("{date:.3}")
}
