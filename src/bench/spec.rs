//! A bench that has been read and checked, but not opened.

use std::cell::RefCell;
use std::io;
use std::os::unix::fs::FileTypeExt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gmmbench_api::Pics;

use super::built_in::{BUILT_IN, BuiltIn};
use super::file::{BenchFile, HandsetSpec};
use super::lab::Behaviour;
use super::parts::Parts;
use crate::settings::{FileError, apply_pics_file, did_you_mean, read_text};

/// What the command line adds to a bench.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// Overrides the items that it lists, for every handset.
    pub pics_file: Option<PathBuf>,
    pub sim_fault: Option<String>,
    pub sim_variant: Option<u64>,
}

pub struct BenchSpec {
    /// The name of a built-in bench, or the absolute path of a bench file. [`load`](Self::load) takes it again.
    pub name: String,
    pub(super) file: BenchFile,
    pub(super) built_in: Option<&'static BuiltIn>,
    pub(super) behaviour: Behaviour,
    /// What [`open`](Self::open) made, so that it outlives a panic.
    pub(super) opened: RefCell<Option<Arc<Parts>>>,
}

impl BenchSpec {
    /// Reads and checks everything. It opens no connection.
    pub fn load(name_or_path: impl AsRef<Path>, options: &Options) -> Result<Self, FileError> {
        let path = name_or_path.as_ref();
        let built_in = BUILT_IN.iter().find(|bench| path.as_os_str() == bench.name);
        let behaviour = Behaviour::new(options)?;
        let (name, mut file) = match built_in {
            Some(bench) => (bench.name.to_owned(), BenchFile::parse(path, bench.file, &behaviour.pics())?),
            None => read_file(path, options)?,
        };
        if let Some(pics_file) = &options.pics_file {
            let is_pipe = pics_file.metadata().is_ok_and(|file| file.file_type().is_fifo());
            if is_pipe && built_in.is_some_and(|bench| bench.has_virtual_um) {
                return Err(FileError::new(
                    pics_file,
                    "this bench reads it twice, so it cannot be a pipe: name a file",
                ));
            }
            file.handsets.iter_mut().try_for_each(|handset| apply_pics_file(&mut handset.pics, pics_file))?;
        }
        Ok(Self { name, file, built_in, behaviour, opened: RefCell::default() })
    }

    /// In the order of the file. There is at least one.
    pub fn handsets(&self) -> &[HandsetSpec] {
        &self.file.handsets
    }

    /// To change a PICS or a PIXIT before the bench is opened. The handset of a built-in bench follows them.
    pub fn handsets_mut(&mut self) -> &mut [HandsetSpec] {
        &mut self.file.handsets
    }

    pub fn radios(&self) -> usize {
        self.file.radios.len()
    }

    /// Whether the file says so.
    pub fn is_simulated(&self) -> bool {
        self.file.simulated
    }

    pub fn is_built_in(&self) -> bool {
        self.built_in.is_some()
    }

    /// Whether its runtime must start with the clock paused.
    pub fn has_virtual_clock(&self) -> bool {
        self.built_in.is_some_and(|bench| bench.has_virtual_clock)
    }

    pub(super) fn has_virtual_um(&self) -> bool {
        self.built_in.is_some_and(|bench| bench.has_virtual_um)
    }

    /// Runs `work` on the runtime that this bench needs. If it panics with the bench open, the bench is made safe.
    ///
    /// For virtual Um the program first starts again in a network namespace, so all before this call is done twice.
    pub fn block_on<T>(&self, work: impl Future<Output = T>) -> io::Result<T> {
        if self.has_virtual_um() {
            gmmbench_osmocom::enter_namespace().map_err(io::Error::other)?;
        }
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .start_paused(self.has_virtual_clock())
            .build()?;
        let outcome = catch_unwind(AssertUnwindSafe(|| runtime.block_on(work)));
        if let Some(parts) = self.opened.take()
            && outcome.is_err()
            && let Err(error) = runtime.block_on(parts.make_safe())
        {
            tracing::error!("the bench may not be safe: {error}");
        }
        // A name lookup that hangs must not hold up the exit.
        runtime.shutdown_background();
        Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

fn read_file(path: &Path, options: &Options) -> Result<(String, BenchFile), FileError> {
    let word = path.to_string_lossy();
    if !path.exists() && !word.contains(['/', '.']) {
        let remedy = did_you_mean(&word, BUILT_IN.iter().map(|bench| bench.name));
        return Err(FileError::new(
            path,
            format!("there is no such file, and no built-in bench of that name: {remedy}"),
        ));
    }
    if options.sim_fault.is_some() || options.sim_variant.is_some() {
        let message = "--sim-fault and --sim-variant work only on a built-in bench: for a wired one, give them to `gmmbench sim --dir`";
        return Err(FileError::new(path, message));
    }
    let absolute = std::path::absolute(path).map_err(|error| FileError::new(path, error))?;
    let file = BenchFile::parse(path, &read_text(path)?, &Pics::default())?;
    Ok((absolute.to_string_lossy().into_owned(), file))
}
