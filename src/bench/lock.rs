//! One run holds a device at a time. The kernel frees the locks when their holder dies.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use gmmbench_api::BenchError;
use sha2::{Digest, Sha256};

/// The same for every user of the machine, whatever their `TMPDIR`.
const FOLDER: &str = "/tmp";

pub struct Lock {
    path: PathBuf,
    _file: File,
}

/// Takes every device or none. The fixed order keeps two runs that start together from both being refused.
pub fn take_all(devices: &BTreeSet<String>) -> Result<Vec<Lock>, BenchError> {
    devices.iter().map(|device| take(device)).collect()
}

fn take(device: &str) -> Result<Lock, BenchError> {
    let digest = hex::encode(&Sha256::digest(key_of(device))[..12]);
    let path = Path::new(FOLDER).join(format!("gmmbench-{digest}.lock"));
    match lock_file(&path) {
        Ok(file) => Ok(Lock { path, _file: file }),
        Err(TryLockError::WouldBlock) => Err(BenchError::new(
            "bench",
            format!(
                "it is in use: another gmmbench{} holds the lock on {device}",
                holder(&path).map(|id| format!(" (process {id})")).unwrap_or_default()
            ),
            "Wait for that run to end, or stop it.",
        )),
        Err(TryLockError::Error(error)) => Err(BenchError::new(
            "bench",
            format!("the lock {} cannot be taken: {error}", path.display()),
            format!("Check that {FOLDER} is writable, and that the lock file is readable."),
        )),
    }
}

/// The kernel gives a pseudo-terminal's number out again, so the time at which it was made is part of its key.
fn key_of(device: &str) -> String {
    if device.starts_with("/dev/pts/")
        && let Ok(node) = fs::metadata(device)
    {
        return format!("{device} of {}.{:09}", node.ctime(), node.ctime_nsec());
    }
    device.to_owned()
}

/// The process that has locked `path`, if the kernel tells. A row reads "3: FLOCK ADVISORY WRITE 5706 fe:00:1060 0 EOF".
fn holder(path: &Path) -> Option<u32> {
    let inode = format!(":{}", fs::metadata(path).ok()?.ino());
    fs::read_to_string("/proc/locks").ok()?.lines().find_map(|row| match Vec::from_iter(row.split_whitespace())[..] {
        [_, "FLOCK", _, _, process, file, ..] if file.ends_with(&inode) => process.parse().ok(),
        _ => None,
    })
}

fn lock_file(path: &Path) -> Result<File, TryLockError> {
    // A holder removes its file as it leaves, so the one that was opened may be gone by the time it is locked.
    for _ in 0..10 {
        let file = match open_or_create(path) {
            Err(error) if error.kind() == ErrorKind::NotFound && Path::new(FOLDER).exists() => {
                continue;
            }
            opened => opened.map_err(TryLockError::Error)?,
        };
        file.try_lock()?;
        let locked = file.metadata().map_err(TryLockError::Error)?.ino();
        if fs::metadata(path).is_ok_and(|current| current.ino() == locked) {
            return Ok(file);
        }
    }
    Err(TryLockError::WouldBlock)
}

/// Reading is enough for a lock, and is all that another user's file allows.
fn open_or_create(path: &Path) -> io::Result<File> {
    match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => File::open(path),
        created => created,
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn benches_that_share_one_device_take_turns() {
        let devices =
            |names: [&str; 2]| BTreeSet::from(names.map(|name| format!("{name} of test {}", std::process::id())));
        let first = take_all(&devices(["b", "c"])).unwrap();
        let refusal = take_all(&devices(["a", "b"])).err().unwrap();
        assert!(refusal.cause.contains("holds the lock on b of test"), "{refusal}");
        assert!(take_all(&devices(["a", "d"])).is_ok());
        drop(first);
        assert!(take_all(&devices(["a", "b"])).is_ok());
    }

    #[test]
    fn a_pseudo_terminal_is_locked_as_itself_and_not_by_its_number() {
        use serialport::{SerialPort, TTYPort};
        let (_master, terminal) = TTYPort::pair().unwrap();
        let name = terminal.name().unwrap();
        let _held = take(&name).unwrap();
        let refusal = take(&name).err().unwrap();
        assert!(refusal.cause.ends_with(&format!("holds the lock on {name}")), "{refusal}");

        // A change of mode renews the node's change time, as a new terminal of that number would.
        let (mode, start) = (fs::metadata(&name).unwrap().permissions(), std::time::Instant::now());
        while take(&name).is_err() {
            assert!(start.elapsed().as_secs() < 60, "the old lock still counts");
            fs::set_permissions(&name, mode.clone()).unwrap();
        }
    }
}
