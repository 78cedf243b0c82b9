//! TOML that is read key by key, so that each mistake gets its line and its remedy.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{FileError, did_you_mean};

/// What word processors and web pages put in place of ASCII.
const LOOK_ALIKES: [char; 8] = ['\u{a0}', '\u{200b}', '‘', '’', '“', '”', '–', '−'];

pub struct TomlFile<'a> {
    path: &'a Path,
    text: &'a str,
    line_ends: Vec<usize>,
    root: DeTable<'a>,
}

/// The top level, a `[section]` or an inline table.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    file: &'a TomlFile<'a>,
    /// Its key and where it begins, unless it is the top level.
    heading: Option<(&'a str, usize)>,
    entries: &'a DeTable<'a>,
}

/// A value, with the key that it stands under.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    file: &'a TomlFile<'a>,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> TomlFile<'a> {
    pub fn parse(path: &'a Path, text: &'a str) -> Result<Self, FileError> {
        let line_ends = Vec::from_iter(text.match_indices('\n').map(|(offset, _)| offset));
        // The parser's own rendering quotes the line, which may hold a key or a PIN.
        let root = DeTable::parse(text).map_err(|error| {
            let (cause, line) = (error.message(), error.span().map(|span| line_at(&line_ends, span.start)));
            let written = line.and_then(|line| text.lines().nth(line - 1)).unwrap_or_default();
            let remedy = match cause {
                _ if written.contains(LOOK_ALIKES) => {
                    ": retype the line, which has typographic spaces, quotes or dashes"
                }
                _ if cause.contains("leading zero") => ": put the value in quotes",
                _ if cause.contains("duplicate") => ": keep one of the two",
                _ => "",
            };
            FileError { line, ..FileError::new(path, format!("this is not valid TOML: {cause}{remedy}")) }
        })?;
        Ok(Self { path, text, line_ends, root: root.into_inner() })
    }

    pub fn root(&self) -> Table<'_> {
        Table { file: self, heading: None, entries: &self.root }
    }
}

fn line_at(line_ends: &[usize], offset: usize) -> usize {
    1 + line_ends.partition_point(|&end| end < offset)
}

impl<'a> Table<'a> {
    pub fn path(self) -> &'a Path {
        self.file.path
    }

    /// In the order of the file.
    pub fn values(self) -> Vec<Value<'a>> {
        let value = |(key, value): (&'a Spanned<_>, _)| Value {
            file: self.file,
            key: AsRef::<str>::as_ref(key.get_ref()),
            value,
        };
        let mut values = Vec::from_iter(self.entries.iter().map(value));
        values.sort_by_key(|value| value.span().start);
        values
    }

    /// Refuses any key but these.
    pub fn allow(self, keys: &[&str]) -> Result<(), FileError> {
        match self.values().into_iter().find(|value| !keys.contains(&value.key)) {
            Some(Value { key, .. }) => {
                Err(self.error_at(key, format!("{} has no key `{key}`: {}", self.name(), did_you_mean(key, keys))))
            }
            None => Ok(()),
        }
    }

    pub fn get(self, key: &str) -> Option<Value<'a>> {
        let (key, value) = self.entries.get_key_value(key)?;
        Some(Value { file: self.file, key: key.get_ref(), value })
    }

    /// `example` is a value to show if the key is missing.
    pub fn required(self, key: &str, example: &str) -> Result<Value<'a>, FileError> {
        self.get(key)
            .ok_or_else(|| self.error(format!("{} lacks `{key}`: add a line such as {key} = {example}", self.name())))
    }

    pub fn optional<T>(
        self,
        key: &str,
        read: impl FnOnce(Value<'a>) -> Result<T, FileError>,
    ) -> Result<Option<T>, FileError> {
        self.get(key).map(read).transpose()
    }

    /// Replaces `target` if the key is there.
    pub fn update<T>(
        self,
        key: &str,
        target: &mut T,
        read: impl FnOnce(Value<'a>) -> Result<T, FileError>,
    ) -> Result<(), FileError> {
        if let Some(value) = self.optional(key, read)? {
            *target = value;
        }
        Ok(())
    }

    pub fn error(self, message: impl ToString) -> FileError {
        let line = self.heading.map(|(_, offset)| line_at(&self.file.line_ends, offset));
        FileError { line, ..FileError::new(self.file.path, message) }
    }

    /// An error at the line of `key`, or else of this table.
    pub fn error_at(self, key: &str, message: impl ToString) -> FileError {
        match self.get(key) {
            Some(value) => value.error(message),
            None => self.error(message),
        }
    }

    fn name(self) -> String {
        self.heading.map_or_else(|| "the file".to_owned(), |(key, _)| format!("`{key}`"))
    }
}

impl<'a> Value<'a> {
    pub fn key(self) -> &'a str {
        self.key
    }

    pub fn span(self) -> Range<usize> {
        self.value.span()
    }

    pub fn line(self) -> usize {
        line_at(&self.file.line_ends, self.span().start)
    }

    pub fn error(self, message: impl ToString) -> FileError {
        FileError::at(self.file.path, self.line(), message)
    }

    /// The error for a value of the wrong form. It does not quote the value, which may be a secret.
    pub fn must_be(self, form: impl Display) -> FileError {
        self.error(format!("`{}` must be {form}", self.key))
    }

    pub fn text(self) -> Result<&'a str, FileError> {
        self.value.get_ref().as_str().ok_or_else(|| self.must_be("text in quotes"))
    }

    /// A string, number or boolean as it was written, without quotes.
    pub fn spelling(self) -> Result<&'a str, FileError> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text),
            DeValue::Array(_) | DeValue::Table(_) => Err(self.must_be("a single value")),
            _ => Ok(self.file.text.get(self.span()).unwrap_or_default()),
        }
    }

    pub fn parse<T: FromStr<Err: Display>>(self) -> Result<T, FileError> {
        self.spelling()?.parse().map_err(|error| self.error(format!("`{}`: {error}", self.key)))
    }

    pub fn flag(self) -> Result<bool, FileError> {
        self.value.get_ref().as_bool().ok_or_else(|| self.must_be("true or false, without quotes"))
    }

    pub fn integer<T>(self, range: RangeInclusive<T>) -> Result<T, FileError>
    where
        T: TryFrom<i64> + PartialOrd + Display,
    {
        self.whole_number()
            .and_then(|number| T::try_from(number).ok())
            .filter(|number| range.contains(number))
            .ok_or_else(|| self.must_be(format!("a whole number from {} to {}", range.start(), range.end())))
    }

    pub fn number(self, range: RangeInclusive<f64>) -> Result<f64, FileError> {
        let fraction = || self.value.get_ref().as_float()?.as_str().parse().ok();
        (self.whole_number().map(|number| number as f64).or_else(fraction))
            .filter(|number| range.contains(number))
            .ok_or_else(|| self.must_be(format!("a number from {} to {}", range.start(), range.end())))
    }

    fn whole_number(self) -> Option<i64> {
        let digits = self.value.get_ref().as_integer()?;
        i64::from_str_radix(digits.as_str(), digits.radix()).ok()
    }

    pub fn duration(self, range: RangeInclusive<Duration>) -> Result<Duration, FileError> {
        let [shortest, longest] = [range.start(), range.end()].map(|&end| humantime::format_duration(end));
        (self.text().ok().and_then(|text| humantime::parse_duration(text).ok()))
            .filter(|span| range.contains(span))
            .ok_or_else(|| self.must_be(format!("a time with its unit, from \"{shortest}\" to \"{longest}\"")))
    }

    /// What the word stands for in `choices`. Case does not matter.
    pub fn choice<T: Clone>(self, choices: &[(&str, T)]) -> Result<T, FileError> {
        let word = self.spelling()?;
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        chosen.map(|(_, meaning)| meaning.clone()).ok_or_else(|| {
            let remedy = did_you_mean(word, choices.iter().map(|(name, _)| name));
            self.error(format!("`{}` cannot be `{word}`: {remedy}", self.key))
        })
    }

    /// A path, which counts from the folder of the file.
    pub fn path(self) -> Result<PathBuf, FileError> {
        match self.text()? {
            "" => Err(self.must_be("a path")),
            path => Ok(self.file.path.parent().unwrap_or(Path::new("")).join(path)),
        }
    }

    /// The elements of a list. Any other value is a list of one.
    pub fn list(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Array(elements) => elements.iter().map(|value| Self { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    pub fn table(self) -> Result<Table<'a>, FileError> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.must_be("one table of keys"))?;
        Ok(Table { file: self.file, heading: Some((self.key, self.span().start)), entries })
    }
}
