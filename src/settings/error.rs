//! A mistake in a user's file, and the name that was probably meant.

use std::fmt;
use std::path::PathBuf;

use crate::text::plain;

/// How much of a message is shown, since it may quote a line of any length.
const LONGEST_MESSAGE: usize = 600;

/// A file cannot be used. It reads `path:line: message`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct FileError {
    pub path: PathBuf,
    /// Counted from 1. `None` blames the file as a whole.
    pub line: Option<usize>,
    /// The cause and the remedy.
    pub message: String,
}

impl FileError {
    pub fn new(path: impl Into<PathBuf>, message: impl ToString) -> Self {
        Self { path: path.into(), line: None, message: message.to_string() }
    }

    pub fn at(path: impl Into<PathBuf>, line: usize, message: impl ToString) -> Self {
        Self { line: Some(line), ..Self::new(path, message) }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&plain(&self.path.to_string_lossy()))?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        f.write_str(": ")?;
        let mut message = self.message.chars();
        f.write_str(&plain(&String::from_iter(message.by_ref().take(LONGEST_MESSAGE))))?;
        f.write_str(if message.next().is_some() { "..." } else { "" })
    }
}

/// The candidate that `word` is a likely slip for. Case and punctuation do not count.
pub fn nearest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let letters = |text: &str| -> String {
        text.chars().filter(|c| c.is_alphanumeric()).take(100).flat_map(char::to_lowercase).collect()
    };
    let word = letters(word);
    let distance = |candidate: &str| {
        let candidate = letters(candidate);
        let edits = strsim::osa_distance(&word, &candidate);
        let is_slip = edits <= (candidate.len() / 3).max(1) && edits < candidate.len();
        let is_shortened = word.len() >= 4 && candidate.contains(&word);
        (is_slip || is_shortened).then_some(edits)
    };
    candidates
        .into_iter()
        .filter_map(|candidate| Some((distance(candidate.as_ref())?, candidate)))
        .min_by_key(|(edits, _)| *edits)
        .map(|(_, candidate)| candidate)
}

/// The remedy for an unknown `word`: "did you mean `x`?", or else the list to choose from.
pub fn did_you_mean<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> String {
    let candidates = Vec::from_iter(candidates);
    let names = || candidates.iter().map(S::as_ref);
    match nearest(word, names()) {
        Some(name) => format!("did you mean `{name}`?"),
        None if candidates.is_empty() => "there is none to choose from".to_owned(),
        None => format!("write one of {}", Vec::from_iter(names()).join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_gets_its_word_and_anything_else_the_list() {
        let keys = ["port", "baud", "path_loss_db"];
        assert_eq!(did_you_mean("prot", keys), "did you mean `port`?");
        assert_eq!(did_you_mean("Path-Loss", keys), "did you mean `path_loss_db`?");
        assert_eq!(did_you_mean("colour", keys), "write one of port, baud, path_loss_db");
    }

    #[test]
    fn quoted_text_cannot_work_the_terminal() {
        let error = FileError::at("a.csv", 3, "`\u{1b}[2J` is no item");
        assert_eq!(error.to_string(), r"a.csv:3: `\u{1b}[2J` is no item");
        assert_eq!(FileError::new("a\u{202e}b", "c").to_string(), r"a\u{202e}b: c");
    }
}
