//! What can go wrong with a store.

use std::io;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("this user has no data directory for the store. Name a folder with --store.")]
    NoDefaultFolder,
    #[error("{0} is not a gmmbench store, and was left as it is. Name another folder with --store.")]
    Foreign(PathBuf),
    #[error(
        "the store in {folder} has format {found}, and this gmmbench knows formats up to {known}. \
         Use a newer gmmbench, or name another folder with --store."
    )]
    NewerFormat { folder: PathBuf, found: u32, known: u32 },
    #[error("the store in {folder} has no run {name:?}. `gmmbench history IMEI` lists a handset's runs.")]
    UnknownRun { folder: PathBuf, name: String },
    #[error("{name:?} fits several runs, such as {first} and {second}. Give more of the id.")]
    AmbiguousRun { name: String, first: String, second: String },
    #[error("run {0} is in progress in another process. Let it end, or stop it first.")]
    RunInProgress(String),
    #[error(
        "the disk that holds {0} is full. Every verdict shown so far is stored. \
         Free some space, then finish a run that was under way with `gmmbench resume`."
    )]
    DiskFull(PathBuf),
    #[error("another process keeps the store in {0} locked. Close whatever has it open, and try again.")]
    Locked(PathBuf),
    #[error("the store in {folder} is damaged: {cause}. Restore it from a copy, or name another folder with --store.")]
    Damaged { folder: PathBuf, cause: String },
    #[error(
        "cannot use the store in {folder}: {cause}. Check the folder and its permissions, or name another with --store."
    )]
    Unusable { folder: PathBuf, cause: String },
}

impl StoreError {
    /// Whether the user named the wrong thing. Otherwise the machine is at fault.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::DiskFull(_) | Self::Locked(_))
    }
}

/// A failure on its way up, before it is told which store it concerns.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Sql(#[from] rusqlite::Error),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
}

impl Fault {
    fn in_store(self, folder: &Path) -> StoreError {
        use rusqlite::Error::{FromSqlConversionFailure, InvalidColumnType};

        let (folder, cause) = (folder.to_owned(), self.to_string());
        match self {
            Self::Store(error) => error,
            Self::Io(error) => match error.kind() {
                io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => StoreError::DiskFull(folder),
                _ => StoreError::Unusable { folder, cause },
            },
            Self::Json(_) | Self::Sql(FromSqlConversionFailure(..) | InvalidColumnType(..)) => {
                StoreError::Damaged { folder, cause }
            }
            Self::Sql(error) => {
                match error.sqlite_error().map(|error| (error.code, error.extended_code.get())) {
                    // SQLite reports a disk with no room for its shared index as an I/O error.
                    Some((ErrorCode::DiskFull, _) | (_, rusqlite::ffi::SQLITE_IOERR_SHMSIZE)) => {
                        StoreError::DiskFull(folder)
                    }
                    Some((ErrorCode::DatabaseBusy, _)) => StoreError::Locked(folder),
                    Some((ErrorCode::DatabaseCorrupt, _)) => StoreError::Damaged { folder, cause },
                    Some((ErrorCode::NotADatabase, _)) => StoreError::Foreign(folder.join(super::schema::FILE)),
                    _ => StoreError::Unusable { folder, cause },
                }
            }
        }
    }
}

/// Does `work` on the store in `folder`, and puts any failure in the user's terms.
pub(super) fn within<T>(folder: &Path, work: impl FnOnce() -> Result<T, Fault>) -> Result<T, StoreError> {
    work().map_err(|fault| fault.in_store(folder))
}
