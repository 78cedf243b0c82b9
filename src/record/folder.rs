//! The files of one run beside the database: its lock, the journal of the pass under way, and captures.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

/// The folder `runs/ID` of a store.
pub struct RunFolder {
    store: PathBuf,
    relative: String,
}

/// The mark of a live run. A kill releases it too.
pub struct Claim(File);

impl Drop for Claim {
    /// Closing is not enough while a child process that is being started shares the file.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

impl RunFolder {
    pub fn new(store: &Path, run: &str) -> Self {
        Self { store: store.to_owned(), relative: format!("runs/{}", file_name(run)) }
    }

    fn path(&self) -> PathBuf {
        self.store.join(&self.relative)
    }

    /// Marks the run as live. `None` if it is live already.
    pub fn claim(&self) -> io::Result<Option<Claim>> {
        fs::create_dir_all(self.path())?;
        let lock = File::create(self.path().join("lock"))?;
        // A reader that asks whether the run is live holds the lock for an instant.
        Ok(lock_within(&lock, Duration::from_secs(1))?.then(|| Claim(lock)))
    }

    pub fn is_claimed(&self) -> bool {
        File::open(self.path().join("lock"))
            .is_ok_and(|lock| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    /// Where the trace of an attempt grows until its verdict is committed.
    pub fn journal(&self, position: usize, attempt: u32) -> PathBuf {
        self.path().join(format!("{:02}-{attempt}.journal", position + 1))
    }

    /// Where the SS may keep its own logs and captures of an attempt.
    pub fn for_ss(&self, stem: &str) -> PathBuf {
        self.path().join(file_name(&format!("{stem}-ss")))
    }

    /// What a journal holds, without a last line that a kill cut short.
    pub fn read_journal(&self, position: usize, attempt: u32) -> io::Result<Vec<u8>> {
        let mut lines = match fs::read(self.journal(position, attempt)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            read => read?,
        };
        // After a power cut, a file can hold zeros where its data never reached the disk.
        lines.truncate(lines.iter().position(|&byte| byte == 0).unwrap_or(lines.len()));
        lines.truncate(lines.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        Ok(lines)
    }

    /// Writes files through to the disk, and gives their paths from the store's folder.
    pub fn keep<const N: usize>(&self, files: [(String, Vec<u8>); N]) -> io::Result<[String; N]> {
        let mut written = Vec::new();
        for (name, content) in &files {
            let mut file = File::create(self.path().join(file_name(name)))?;
            file.write_all(content)?;
            written.push(file);
        }
        written.push(File::open(self.path())?);
        sync_together(&written)?;
        Ok(files.map(|(name, _)| format!("{}/{}", self.relative, file_name(&name))))
    }
}

/// Side by side, so that the file system can serve them all with one wait for the disk.
fn sync_together(files: &[File]) -> io::Result<()> {
    thread::scope(|scope| {
        let start = |file| thread::Builder::new().spawn_scoped(scope, move || File::sync_all(file));
        let syncs = files.iter().map(start).collect::<io::Result<Vec<_>>>()?;
        syncs.into_iter().try_for_each(|sync| sync.join().unwrap_or_else(|panic| resume_unwind(panic)))
    })
}

/// `text` as one harmless part of a path. A procedure's id comes from a user's file.
fn file_name(text: &str) -> String {
    let keep = |(at, c): (usize, char)| c.is_ascii_alphanumeric() || c == '-' || (c == '.' && at > 0);
    text.char_indices().map(|each| if keep(each) { each.1 } else { '_' }).collect()
}

/// Takes the lock on `file`, unless another holder keeps it beyond `limit`.
pub fn lock_within(file: &File, limit: Duration) -> io::Result<bool> {
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(true),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) if start.elapsed() >= limit => return Ok(false),
            // The system's own wait for a lock has no limit.
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(5)),
        }
    }
}
