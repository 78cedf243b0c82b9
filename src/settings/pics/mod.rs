//! Reads PICS files onto a [`Pics`]. A file overrides the items that it lists.

mod sheet;
#[cfg(test)]
mod tests;
mod workbook;

use std::collections::BTreeMap;
use std::path::Path;

use gmmbench_api::Pics;

use super::{FileError, Table, TomlFile, nearest, text};

/// One answer, as the file spells it.
struct Answer {
    line: usize,
    item: String,
    value: String,
}

/// What a name in a PICS file stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Item(&'static str),
    SlipFor(&'static str),
    /// One of the hundreds of `TSPC_` items of TS 51.010-2 on which no procedure here depends.
    OtherStandardItem,
    Unknown,
}

/// Applies a PICS in TOML, or a table of `mnemonic,value` rows as text or xlsx. After an error `pics` is as it was.
pub fn apply_pics_file(pics: &mut Pics, path: &Path) -> Result<(), FileError> {
    let bytes = text::read_bytes(path)?;
    if workbook::is_workbook(&bytes) {
        return apply(pics, path, workbook::answers(path, &bytes)?);
    }
    let text = text::decode(path, &bytes)?;
    if !text.trim().is_empty() && is_toml(path, &text) {
        apply_pics_table(pics, TomlFile::parse(path, &text)?.root())
    } else {
        apply(pics, path, sheet::answers_in_text(path, &text)?)
    }
}

/// Applies the items of a TOML table. Sections only group them.
pub fn apply_pics_table(pics: &mut Pics, table: Table<'_>) -> Result<(), FileError> {
    apply(pics, table.path(), answers_in_table(table)?)
}

fn is_toml(path: &Path, text: &str) -> bool {
    let is_assignment = |line: &str| {
        line.split_once('=').is_some_and(|(key, _)| key.trim() != "sep" && is_name(key.trim().trim_matches('"')))
    };
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) || text.lines().any(is_assignment)
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
}

fn answers_in_table(table: Table<'_>) -> Result<Vec<Answer>, FileError> {
    let mut answers = Vec::new();
    for value in table.values() {
        match value.table() {
            Ok(section) if !matches!(meaning(value.key()), Meaning::Item(_)) => {
                answers.extend(answers_in_table(section)?)
            }
            _ if value.key() == "format" => value.choice(&[("1", ())])?,
            _ => {
                let words: Result<Vec<_>, _> = value.list().into_iter().map(|word| word.spelling()).collect();
                answers.push(Answer { line: value.line(), item: value.key().to_owned(), value: words?.join(" ") });
            }
        }
    }
    Ok(answers)
}

fn apply(pics: &mut Pics, path: &Path, answers: Vec<Answer>) -> Result<(), FileError> {
    let mut updated = pics.clone();
    let mut lines = BTreeMap::new();
    let mut unused = Vec::new();
    for Answer { line, item, value } in &answers {
        let refuse = |message: String| FileError::at(path, *line, message);
        let name = match meaning(item) {
            Meaning::Item(name) => name,
            Meaning::OtherStandardItem => {
                unused.push((line, item));
                continue;
            }
            Meaning::SlipFor(name) => {
                return Err(refuse(format!("`{item}` is no PICS item: did you mean `{name}`?")));
            }
            Meaning::Unknown => {
                return Err(refuse(format!(
                    "`{item}` is no PICS item: `gmmbench init` writes a PICS that lists them all"
                )));
            }
        };
        if value.trim().is_empty() {
            return Err(refuse(format!("`{name}` has no answer: give one, or remove the item")));
        }
        let before = updated.clone();
        updated.set(name, value).map_err(|error| refuse(error.to_string()))?;
        if let Some(earlier) = lines.insert(name, line)
            && updated != before
        {
            return Err(refuse(format!("`{name}` contradicts its answer in line {earlier}: keep one of the two")));
        }
    }
    if let Some((line, item)) = unused.first() {
        if lines.is_empty() {
            let remedy = "`gmmbench init` writes a PICS that lists those that do";
            return Err(FileError::at(
                path,
                **line,
                format!("neither `{item}` nor any other item here bears on the procedures: {remedy}"),
            ));
        }
        let count = unused.len();
        tracing::warn!(
            "{}",
            FileError::at(path, **line, format!("no procedure depends on `{item}`; items passed over: {count}"))
        );
    }
    updated.validate().map_err(|error| FileError::new(path, error))?;
    *pics = updated;
    Ok(())
}

fn meaning(name: &str) -> Meaning {
    if let Some(item) = Pics::mnemonics().find(|item| item.eq_ignore_ascii_case(name)) {
        return Meaning::Item(item);
    }
    let lower = name.to_ascii_lowercase();
    match lower.strip_prefix("tspc_") {
        Some(rest) if is_name(rest) => Pics::mnemonics()
            .filter_map(|item| Some((slip_distance(rest, item)?, item)))
            .min()
            .map_or(Meaning::OtherStandardItem, |(_, item)| Meaning::SlipFor(item)),
        _ => nearest(name, Pics::mnemonics()).map_or(Meaning::Unknown, Meaning::SlipFor),
    }
}

/// How far `TSPC_<rest>` is from `item`, if it is too near to be another item of the standard. Those share long
/// beginnings, so the bound is tighter than that of [`nearest`].
fn slip_distance(rest: &str, item: &str) -> Option<usize> {
    let letters = |text: &str| text.to_ascii_lowercase().replace(['_', '-', '.'], "");
    let (typed, ours) = (letters(rest), letters(item.trim_start_matches("TSPC_")));
    if typed.len().abs_diff(ours.len()) > 40 {
        return None;
    }
    let edits = strsim::osa_distance(&typed, &ours);
    let is_near = edits <= (ours.len() / 8).max(2)
        || typed.starts_with(&ours)
        || typed.len() >= 5 && ours.ends_with(&typed)
        || typed.len() * 2 > ours.len() && ours.starts_with(&typed);
    (edits == 0 || is_near && item.starts_with("TSPC_")).then_some(edits)
}
