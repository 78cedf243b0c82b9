//! From the ids and files on a command line to procedures.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::procedure::{Procedure, catalog};
use crate::settings::{FileError, nearest, read_text};
use crate::text;

#[derive(Debug, thiserror::Error)]
pub enum SelectionError {
    #[error("there is no procedure and no file `{name}`: {remedy}")]
    Unknown { name: String, remedy: String },
    #[error("two different procedures have the id {0}: give each its own")]
    SameId(String),
    #[error(transparent)]
    File(#[from] Mistakes),
}

/// All that is wrong with one file, a line for each mistake.
#[derive(Debug, thiserror::Error)]
pub struct Mistakes(Vec<FileError>);

impl From<FileError> for Mistakes {
    fn from(error: FileError) -> Self {
        Self(vec![error])
    }
}

impl fmt::Display for Mistakes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.0.iter().map(FileError::to_string)).join("\n"))
    }
}

/// The procedures in the order given, each once. With no name it is the whole catalog.
pub fn select(names: &[PathBuf]) -> Result<Vec<Procedure>, SelectionError> {
    if names.is_empty() {
        return Ok(catalog::all());
    }
    let mut selected: Vec<Procedure> = Vec::new();
    for name in names {
        for procedure in named(name)? {
            match selected.iter().find(|earlier| earlier.id == procedure.id) {
                None => selected.push(procedure),
                Some(earlier) if earlier.source == procedure.source => {}
                Some(_) => return Err(SelectionError::SameId(procedure.id)),
            }
        }
    }
    Ok(selected)
}

fn named(name: &Path) -> Result<Vec<Procedure>, SelectionError> {
    let word = name.to_string_lossy();
    let built_in = catalog::select(&word);
    if !built_in.is_empty() {
        return Ok(built_in);
    }
    if name.exists() || word.contains('/') || word.ends_with(".yaml") || word.ends_with(".yml") {
        return Ok(vec![read_procedure(name)?]);
    }
    let guess = nearest(&word, catalog::ids()).map(|id| format!("did you mean {id}? ")).unwrap_or_default();
    let remedy = format!("{guess}`gmmbench list` shows the ids");
    Err(SelectionError::Unknown { name: text::plain(&word).into_owned(), remedy })
}

pub fn read_procedure(path: &Path) -> Result<Procedure, Mistakes> {
    let mut procedure = Procedure::parse(&read_text(path)?).map_err(|mistakes| {
        Mistakes(mistakes.into_iter().map(|mistake| FileError::at(path, mistake.line, mistake.message)).collect())
    })?;
    // Its verdicts will stand in the history under a standard's clause number.
    if catalog::source_of(&procedure.id).is_some_and(|source| source.trim_end() != procedure.source.trim_end()) {
        procedure
            .deviations
            .push("This is a user's file, which differs from the built-in procedure of the same id.".into());
    }
    Ok(procedure)
}
