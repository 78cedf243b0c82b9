//! Opening the database: whose file it is, its format, and the way up from older formats.

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

use super::error::{Fault, StoreError};
use super::folder;

pub const FILE: &str = "gmmbench.sqlite";

/// "GMMB", in the field of the file's header that SQLite keeps for this.
const APPLICATION_ID: u32 = u32::from_be_bytes(*b"GMMB");

/// Entry N takes a store from format N to N + 1. A released entry never changes: a new format is a new entry.
pub const MIGRATIONS: &[&str] = &[include_str!("format-1.sql")];

/// Writers hold the database for milliseconds, so whoever holds it this long is stuck.
const PATIENCE: Duration = Duration::from_secs(60);

/// Opens the store in `folder`, and makes it first if there is none.
pub fn create(folder: &Path, migrations: &[&str]) -> Result<Connection, Fault> {
    refuse_a_file(folder)?;
    fs::create_dir_all(folder)?;
    let mut database = connect(folder, OpenFlags::SQLITE_OPEN_CREATE)?;
    if format(&database, folder, migrations)? < migrations.len() {
        // SQLite does not wait for others when it changes the journal mode, so benches that start together queue here.
        let queue = File::create(folder.join("setup.lock"))?;
        if !folder::lock_within(&queue, PATIENCE)? {
            return Err(StoreError::Locked(folder.to_owned()).into());
        }
        database.pragma_update(None, "journal_mode", "WAL")?;
        migrate(&mut database, folder, migrations)?;
    }
    Ok(database)
}

/// Opens the store in `folder`. Where there is none, an empty one in memory stands in for it.
pub fn open(folder: &Path) -> Result<Connection, Fault> {
    refuse_a_file(folder)?;
    if folder.join(FILE).try_exists()? {
        let mut database = match connect(folder, OpenFlags::empty()) {
            Err(Fault::Sql(error)) if is_read_only(&error, folder) => connect_read_only(folder)?,
            connected => connected?,
        };
        match format(&database, folder, MIGRATIONS)? {
            0 => {}
            current if current == MIGRATIONS.len() => return Ok(database),
            _ => {
                migrate(&mut database, folder, MIGRATIONS)?;
                return Ok(database);
            }
        }
    }
    let mut empty = Connection::open_in_memory()?;
    migrate(&mut empty, folder, MIGRATIONS)?;
    Ok(empty)
}

fn refuse_a_file(folder: &Path) -> Result<(), StoreError> {
    if folder.is_file() { Err(StoreError::Foreign(folder.to_owned())) } else { Ok(()) }
}

fn connect(folder: &Path, flags: OpenFlags) -> Result<Connection, Fault> {
    let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let database = Connection::open_with_flags(folder.join(FILE), flags)?;
    database.busy_timeout(PATIENCE)?;
    // A run does not read its traces back, so a cache of 256 KiB does as well as one that they fill.
    database.execute_batch("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA cache_size = -256")?;
    Ok(database)
}

/// Whether SQLite failed because it could not make its log beside a database that is complete without one.
fn is_read_only(error: &rusqlite::Error, folder: &Path) -> bool {
    matches!(error.sqlite_error_code(), Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
        && !folder.join(format!("{FILE}-wal")).exists()
}

fn connect_read_only(folder: &Path) -> rusqlite::Result<Connection> {
    let path = folder.join(FILE).into_os_string().into_encoded_bytes();
    let escaped: String = path.iter().map(|byte| format!("%{byte:02x}")).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags)
}

/// The format of a store that this program can use. An empty database has format 0.
fn format(database: &Connection, folder: &Path, migrations: &[&str]) -> Result<usize, Fault> {
    let (application, version, tables): (i64, i64, i64) = database.query_row(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    let known = migrations.len() as u32;
    match u32::try_from(version) {
        Ok(0) if application == 0 && tables == 0 => Ok(0),
        Ok(found @ 1..) if application == i64::from(APPLICATION_ID) => {
            if found > known {
                return Err(StoreError::NewerFormat { folder: folder.to_owned(), found, known }.into());
            }
            Ok(found as usize)
        }
        _ => Err(StoreError::Foreign(folder.join(FILE)).into()),
    }
}

/// Brings the store to the newest format, all the way or not at all.
fn migrate(database: &mut Connection, folder: &Path, migrations: &[&str]) -> Result<(), Fault> {
    let transaction = database.transaction_with_behavior(TransactionBehavior::Immediate)?;
    // Another process may have done it while this one waited.
    for migration in &migrations[format(&transaction, folder, migrations)?..] {
        transaction.execute_batch(migration)?;
    }
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.pragma_update(None, "user_version", migrations.len() as u32)?;
    Ok(transaction.commit()?)
}
