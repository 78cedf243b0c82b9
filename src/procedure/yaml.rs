//! Reads YAML values so that every mistake has a line and a remedy.

use std::str::FromStr;
use std::time::Duration;

use gmmbench_api::Mode;
use marked_yaml::{LoadError, LoaderOptions, Marker, Node, Span};

use super::words::Word;
use crate::settings::{did_you_mean, nearest};

/// The longest time that a file may state. It keeps sums of times far from overflow.
const LONGEST_SPAN: Duration = Duration::from_secs(7 * 24 * 3600);
/// Deeper nesting than this is no procedure, and would strain the stack.
const DEEPEST_NESTING: usize = 200;

/// A mistake in a procedure file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mistake {
    pub line: usize,
    pub message: String,
}

pub type Read<T> = Result<T, Mistake>;

pub fn parse(source: &str) -> Read<Node> {
    // Each level of a block needs a further column. The parser limits brackets itself.
    let indentation = |line: &str| line.trim_end().bytes().take_while(|byte| b" \t-?:".contains(byte)).count();
    if let Some(index) = source.lines().position(|line| indentation(line) > DEEPEST_NESTING) {
        return Err(Mistake {
            line: index + 1,
            message: "this is nested too deeply: check the indentation".to_owned(),
        });
    }
    let options = LoaderOptions::default().error_on_duplicate_keys(true);
    marked_yaml::parse_yaml_with_options(0, source, options).map_err(|error| {
        let at = |marker: Marker, message: String| Mistake { line: marker.line(), message };
        match error {
            LoadError::DuplicateKey(keys) => Mistake {
                line: line_of(keys.key.span()),
                message: format!("`{}` is given twice: remove one", keys.key.as_str()),
            },
            LoadError::ScanError(marker, _) if let Some(line) = no_break_space(source, marker.line()) => {
                let message = "this line has a no-break space: retype it with plain spaces";
                Mistake { line, message: message.to_owned() }
            }
            LoadError::ScanError(marker, error) => Mistake {
                line: unclosed_bracket(source, marker.line()).unwrap_or(marker.line()),
                message: format!("this is not valid YAML ({}): check brackets, quotes and indentation", error.info()),
            },
            LoadError::TopLevelMustBeMapping(marker) | LoadError::TopLevelMustBeSequence(marker) => {
                at(marker, "a procedure is a list of `key: value` lines, beginning with `id:`".to_owned())
            }
            LoadError::UnexpectedAnchor(marker)
            | LoadError::UnexpectedTag(marker)
            | LoadError::MappingKeyMustBeScalar(marker) => {
                at(marker, "anchors, tags and compound keys are not supported: write the value out".to_owned())
            }
        }
    })
}

/// The first line up to `noticed` with a no-break space where YAML needs a plain one, as text from a web page has.
fn no_break_space(source: &str, noticed: usize) -> Option<usize> {
    let is_spoilt = |line: &str| line.trim_start_matches([' ', '-']).starts_with('\u{a0}') || line.contains(":\u{a0}");
    source.lines().take(noticed).position(is_spoilt).map(|index| index + 1)
}

/// The parser notices a missing bracket only some lines on. This is the line before `noticed` that opened it.
fn unclosed_bracket(source: &str, noticed: usize) -> Option<usize> {
    let mut opened_on = Vec::new();
    for (number, line) in (1..noticed).zip(source.lines()) {
        for character in line.chars() {
            match character {
                '{' | '[' => opened_on.push(number),
                '}' | ']' => _ = opened_on.pop(),
                _ => {}
            }
        }
    }
    opened_on.first().copied()
}

fn line_of(span: &Span) -> usize {
    span.start().map_or(1, Marker::line)
}

/// A value with the key that it stands under.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub key: &'a str,
    pub line: usize,
    node: &'a Node,
}

impl<'a> Value<'a> {
    pub fn root(node: &'a Node) -> Self {
        Self { key: "the procedure", line: 1, node }
    }

    pub fn mistake(self, message: impl Into<String>) -> Mistake {
        Mistake { line: self.line, message: message.into() }
    }

    /// The mistake of a value that is not what its key takes.
    pub fn refusal(self, remedy: &str) -> Mistake {
        let text = self.node.as_scalar().map_or("this", |scalar| scalar.as_str());
        self.mistake(format!("`{}` cannot be `{text}`: {remedy}", self.key))
    }

    pub fn text(self) -> Read<&'a str> {
        let text = self.node.as_scalar().map(|scalar| scalar.as_str().trim());
        match text {
            None => Err(self.mistake(format!("`{}` takes a single value", self.key))),
            Some("" | "~") => Err(self.mistake(format!("`{}` has no value: give one", self.key))),
            Some(text) if text.contains(char::is_control) => {
                Err(self
                    .mistake(format!("`{}` holds a line break or control character: keep it on one line", self.key)))
            }
            Some(text) => Ok(text),
        }
    }

    /// The items of a list. A single value is a list of one.
    pub fn items(self) -> Vec<Self> {
        match self.node.as_sequence() {
            Some(items) => items.iter().map(|node| Self { key: self.key, line: line_of(node.span()), node }).collect(),
            None => vec![self],
        }
    }

    /// A list of at least one item, each read by `read`.
    pub fn list<T>(self, read: impl FnMut(Self) -> Read<T>) -> Read<Vec<T>> {
        let items = self.items();
        if items.is_empty() {
            return Err(self.mistake(format!("`{}` is empty: list at least one item", self.key)));
        }
        items.into_iter().map(read).collect()
    }

    pub fn entries(self) -> Read<Vec<Self>> {
        let mapping = self.node.as_mapping().filter(|mapping| !mapping.is_empty());
        let mapping = mapping.ok_or_else(|| self.mistake(format!("`{}` takes `key: value` pairs", self.key)))?;
        Ok(mapping.iter().map(|(key, node)| Self { key: key.as_str(), line: line_of(key.span()), node }).collect())
    }

    pub fn fields(self) -> Read<Fields<'a>> {
        Ok(Fields { line: self.line, unread: self.entries()?, known: Vec::new() })
    }

    pub fn try_word<T: Word>(self) -> Option<T> {
        let text = self.text().ok()?;
        T::WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|&(_, value)| value)
    }

    pub fn word<T: Word>(self) -> Read<T> {
        let text = self.text()?;
        self.try_word().ok_or_else(|| self.refusal(&did_you_mean(text, words_of::<T>())))
    }

    pub fn symbol<T: FromStr<Err = &'static str>>(self) -> Read<T> {
        self.text()?.parse().map_err(|allowed| self.refusal(&format!("write {allowed}")))
    }

    pub fn span(self) -> Read<Duration> {
        parse_span(self.text()?).ok_or_else(|| self.refusal("write a time with its unit, as in `30 s` or `5 min`"))
    }

    /// The value for `mode`, where there may be one for each, as in `{ B: combined, C: GPRS }`.
    pub fn for_mode(self, mode: Mode) -> Read<Option<Self>> {
        if self.node.as_mapping().is_none() {
            return Ok(Some(self));
        }
        let entries = self.entries()?;
        if let Some(entry) = entries.iter().find(|entry| !words_of::<Mode>().contains(&entry.key)) {
            return Err(entry.mistake(format!("`{}` is no operation mode: write `A`, `B` or `C`", entry.key)));
        }
        Ok(entries.into_iter().find(|entry| entry.key == mode.to_string()).map(|entry| Self { key: self.key, ..entry }))
    }

    pub fn required_for_mode(self, mode: Mode) -> Read<Self> {
        self.for_mode(mode)?
            .ok_or_else(|| self.mistake(format!("`{}` has no value for mode {mode}: add one", self.key)))
    }
}

pub fn words_of<T: Word>() -> Vec<&'static str> {
    T::WORDS.iter().map(|&(word, _)| word).collect()
}

pub fn parse_span(text: &str) -> Option<Duration> {
    humantime::parse_duration(text).ok().filter(|span| !span.is_zero() && *span <= LONGEST_SPAN)
}

/// The keys of one mapping. Each is taken once, and [`finish`](Self::finish) refuses what is left.
pub struct Fields<'a> {
    pub line: usize,
    unread: Vec<Value<'a>>,
    known: Vec<&'static str>,
}

impl<'a> Fields<'a> {
    pub fn optional(&mut self, key: &'static str) -> Option<Value<'a>> {
        self.known.push(key);
        let index = self.unread.iter().position(|value| value.key == key)?;
        Some(self.unread.remove(index))
    }

    pub fn required(&mut self, key: &'static str) -> Read<Value<'a>> {
        self.optional(key).ok_or_else(|| self.missing(&[key]))
    }

    pub fn for_mode(&mut self, key: &'static str, mode: Mode) -> Read<Option<Value<'a>>> {
        self.optional(key).map_or(Ok(None), |value| value.for_mode(mode))
    }

    pub fn required_for_mode(&mut self, key: &'static str, mode: Mode) -> Read<Value<'a>> {
        self.required(key)?.required_for_mode(mode)
    }

    /// The mistake of lacking every one of `keys`, which points at a misspelt key if there is one.
    pub fn missing(&self, keys: &[&str]) -> Mistake {
        let misspelt = self.unread.iter().find_map(|value| {
            let near = nearest(value.key, keys.iter().copied())?;
            Some(value.mistake(format!("`{}` is not known here: did you mean `{near}`?", value.key)))
        });
        let message = match keys {
            [key] => format!("`{key}` is missing: add it"),
            _ => format!("one of `{}` is missing: add it", keys.join("`, `")),
        };
        misspelt.unwrap_or(Mistake { line: self.line, message })
    }

    pub fn finish(self) -> Read<()> {
        match self.unread.first() {
            None => Ok(()),
            Some(value) => Err(value.mistake(format!(
                "`{}` is not known here: {}",
                value.key,
                did_you_mean(value.key, &self.known)
            ))),
        }
    }
}
