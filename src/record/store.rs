//! Reading a store.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, Row, types::Type};
use serde::de::DeserializeOwned;

use super::error::{Fault, StoreError, within};
use super::folder::RunFolder;
use super::run::{self, Attempt, Run, RunState, StoredPass};
use super::{Trace, schema};
use crate::outcome::{Judgement, PlannedPass, Verdict};

/// A folder of runs. Any number of processes on one machine can use it at once.
pub struct Store {
    pub(super) folder: PathBuf,
    pub(super) database: Connection,
}

/// A handset that the store knows.
#[derive(Debug, Clone, PartialEq)]
pub struct HandsetSummary {
    pub runs: u32,
    pub latest_run: Run,
}

impl Store {
    /// The store's place in the user's data directory.
    pub fn default_folder() -> Result<PathBuf, StoreError> {
        let directories = directories::ProjectDirs::from("", "", "gmmbench");
        Ok(directories.ok_or(StoreError::NoDefaultFolder)?.data_dir().to_owned())
    }

    /// Opens a store and creates nothing: an absent one reads as empty.
    pub fn open(folder: &Path) -> Result<Self, StoreError> {
        within(folder, || {
            let folder = std::path::absolute(folder)?;
            Ok(Self { database: schema::open(&folder)?, folder })
        })
    }

    /// Opens a store, and makes it first if there is none.
    pub fn create(folder: &Path) -> Result<Self, StoreError> {
        within(folder, || {
            let folder = std::path::absolute(folder)?;
            Ok(Self { database: schema::create(&folder, schema::MIGRATIONS)?, folder })
        })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether `file` exists and is the store's database or one of its runs' files.
    pub fn owns(&self, file: &Path) -> bool {
        let (Ok(folder), Ok(file)) = (self.folder.canonicalize(), file.canonicalize()) else {
            return false;
        };
        file.strip_prefix(folder)
            .is_ok_and(|inner| inner.starts_with("runs") || inner.to_string_lossy().starts_with(schema::FILE))
    }

    /// The run that `name` stands for: `last`, an id, the start of an id, or its last group.
    pub fn run(&self, name: &str) -> Result<Run, StoreError> {
        within(&self.folder, || self.load(&self.resolve(name)?))
    }

    /// The runs of one handset or of all, oldest first. Each is read as it is asked for.
    pub fn runs(
        &self,
        imei: Option<&str>,
    ) -> Result<impl Iterator<Item = Result<Run, StoreError>> + use<'_>, StoreError> {
        let ids = within(&self.folder, || match imei {
            Some(imei) => self.ids("SELECT id FROM runs WHERE imei = ?1 ORDER BY number", [imei]),
            None => self.ids("SELECT id FROM runs ORDER BY number", []),
        })?;
        Ok(ids.into_iter().map(|id| within(&self.folder, || self.load(&id))))
    }

    /// Every handset, with the one that was tested last at the end.
    pub fn handsets(&self) -> Result<Vec<HandsetSummary>, StoreError> {
        within(&self.folder, || {
            let mut query = self.database.prepare(
                "SELECT count, id
                 FROM (SELECT max(number) AS number, count(*) AS count FROM runs GROUP BY imei)
                 JOIN runs USING (number) ORDER BY number",
            )?;
            let handsets: Vec<(u32, String)> = query.query_map([], |row| row.try_into())?.collect::<Result<_, _>>()?;
            handsets.into_iter().map(|(runs, id)| Ok(HandsetSummary { runs, latest_run: self.load(&id)? })).collect()
        })
    }

    /// The passes whose latest verdict on a handset is `pass`, each as it was run then.
    ///
    /// `not-run` is no verdict on the handset, and leaves the one before it standing.
    pub fn passed(&self, imei: &str) -> Result<Vec<PlannedPass>, StoreError> {
        let mut latest = BTreeMap::new();
        for run in self.runs(Some(imei))? {
            for result in run?.results() {
                if let Some(attempt) = result.judged().next_back() {
                    let passed = (attempt.judgement.verdict == Verdict::Pass).then(|| result.plan.clone());
                    latest.insert((result.plan.procedure.clone(), result.plan.number), passed);
                }
            }
        }
        Ok(latest.into_values().flatten().collect())
    }

    /// The trace of an attempt, or as much of it as there is if the attempt has not ended.
    pub fn trace(&self, run: &Run, position: usize, attempt: u32) -> Result<Trace, StoreError> {
        within(&self.folder, || {
            // The journal is removed only after the commit, so in this order one of the two is found.
            let journal = RunFolder::new(&self.folder, &run.id).read_journal(position, attempt)?;
            let committed: Option<String> = self
                .database
                .prepare_cached(
                    "SELECT entries FROM traces JOIN runs ON run = number
                     WHERE id = ?1 AND position = ?2 AND attempt = ?3",
                )?
                .query_row((&run.id, position as u32, attempt), |row| row.get(0))
                .optional()?;
            Ok(Trace::parse(&committed.map_or(journal, String::into_bytes))?)
        })
    }

    pub(super) fn resolve(&self, name: &str) -> Result<String, Fault> {
        let mut ids = match name {
            "" => Vec::new(),
            "last" => self.ids("SELECT id FROM runs ORDER BY number DESC LIMIT 1", [])?,
            _ => self.ids("SELECT id FROM runs WHERE id >= ?1 AND id < ?1 || '~' LIMIT 2", [name])?,
        };
        if ids.is_empty() {
            ids = self.ids("SELECT id FROM runs WHERE substr(id, -4) = ?1 LIMIT 2", [name])?;
        }
        let (name, mut ids) = (name.to_owned(), ids.into_iter());
        match (ids.next(), ids.next()) {
            (Some(id), None) => Ok(id),
            (Some(first), Some(second)) => Err(StoreError::AmbiguousRun { name, first, second }.into()),
            (None, _) => Err(StoreError::UnknownRun { folder: self.folder.clone(), name }.into()),
        }
    }

    fn ids(&self, sql: &str, parameters: impl rusqlite::Params) -> Result<Vec<String>, Fault> {
        let mut query = self.database.prepare_cached(sql)?;
        Ok(query.query_map(parameters, |row| row.get(0))?.collect::<Result<_, _>>()?)
    }

    pub(super) fn load(&self, id: &str) -> Result<Run, Fault> {
        // Asked first, so that a run that ends meanwhile is not taken for one that died.
        let claimed = RunFolder::new(&self.folder, id).is_claimed();
        let snapshot = self.database.unchecked_transaction()?;
        let (number, mut run) = snapshot
            .prepare_cached("SELECT number, program, started, ended, stop_reason, header FROM runs WHERE id = ?1")?
            .query_row([id], |row| {
                let ended = optional_date(row, 3)?;
                let (state, reason) = match row.get::<_, Option<String>>(4)? {
                    _ if claimed && ended.is_none() => {
                        (RunState::Running, "the run has not come to this pass yet".into())
                    }
                    Some(reason) => (RunState::Interrupted, reason),
                    None => (RunState::Interrupted, "the run was interrupted before this pass".into()),
                };
                let run = Run {
                    id: id.to_owned(),
                    store: self.folder.clone(),
                    program: row.get(1)?,
                    started: date(row, 2)?,
                    ended,
                    state,
                    header: json(row, 5)?,
                    passes: Vec::new(),
                    unstarted: Judgement::without_steps(Verdict::NotRun, reason),
                };
                Ok((row.get::<_, i64>(0)?, run))
            })?;
        self.load_plan(number, &mut run)?;
        self.load_attempts(number, &mut run)?;
        if run.state == RunState::Interrupted && run.results().all(|result| result.is_finished()) {
            run.state = RunState::Complete;
        }
        Ok(run)
    }

    fn load_plan(&self, number: i64, run: &mut Run) -> Result<(), Fault> {
        let mut query = self.database.prepare_cached(
            "SELECT plan, sha256, source FROM passes JOIN procedures USING (sha256) WHERE run = ?1 ORDER BY position",
        )?;
        let mut rows = query.query([number])?;
        while let Some(row) = rows.next()? {
            run.header.plan.push(PlannedPass { source: row.get(2)?, ..json(row, 0)? });
            run.passes.push(StoredPass { sha256: row.get(1)?, attempts: Vec::new() });
        }
        Ok(())
    }

    fn load_attempts(&self, number: i64, run: &mut Run) -> Result<(), Fault> {
        let mut query = self.database.prepare_cached(
            "SELECT position, attempt, program, started, ended, finished, judgement, capture, preamble_capture
             FROM attempts WHERE run = ?1 ORDER BY position, attempt",
        )?;
        let mut rows = query.query([number])?;
        while let Some(row) = rows.next()? {
            let path =
                |column| row.get::<_, Option<String>>(column).map(|path| path.map(|path| self.folder.join(path)));
            let judgement = match row.get_ref(6)?.data_type() {
                Type::Null if run.state == RunState::Running => {
                    Judgement::without_steps(Verdict::NotRun, "this pass is still running")
                }
                Type::Null => run::interrupted(),
                _ => json(row, 6)?,
            };
            let attempt = Attempt {
                number: row.get(1)?,
                program: row.get(2)?,
                started: date(row, 3)?,
                ended: optional_date(row, 4)?,
                finished: row.get(5)?,
                judgement,
                capture: path(7)?,
                preamble_capture: path(8)?,
            };
            let pass = run.passes.get_mut(row.get::<_, u32>(0)? as usize).ok_or_else(|| StoreError::Damaged {
                folder: self.folder.clone(),
                cause: format!("run {} has an attempt at a pass that is not in its plan", run.id),
            })?;
            pass.attempts.push(attempt);
        }
        Ok(())
    }
}

fn json<T: DeserializeOwned>(row: &Row, column: usize) -> rusqlite::Result<T> {
    serde_json::from_str(&row.get::<_, String>(column)?).map_err(|error| unreadable(column, error))
}

fn date(row: &Row, column: usize) -> rusqlite::Result<Timestamp> {
    row.get::<_, String>(column)?.parse().map_err(|error| unreadable(column, error))
}

fn optional_date(row: &Row, column: usize) -> rusqlite::Result<Option<Timestamp>> {
    (row.get_ref(column)?.data_type() != Type::Null).then(|| date(row, column)).transpose()
}

fn unreadable(column: usize, error: impl std::error::Error + Send + Sync + 'static) -> rusqlite::Error {
    rusqlite::Error::FromSqlConversionFailure(column, Type::Text, Box::new(error))
}
