//! The syntax of SCPI-99: headers, values and errors.

use std::fmt;

/// The errors of SCPI-99 volume 2, 21.8.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Error {
    DataType,
    ParameterNotAllowed,
    MissingParameter,
    UndefinedHeader,
    SuffixOutOfRange,
    SettingsConflict,
    OutOfRange,
    InvalidCharacterData,
}

impl Error {
    pub fn entry(self, command: &str) -> String {
        let (code, text) = match self {
            Self::DataType => (-104, "Data type error"),
            Self::ParameterNotAllowed => (-108, "Parameter not allowed"),
            Self::MissingParameter => (-109, "Missing parameter"),
            Self::UndefinedHeader => (-113, "Undefined header"),
            Self::SuffixOutOfRange => (-114, "Header suffix out of range"),
            Self::InvalidCharacterData => (-141, "Invalid character data"),
            Self::SettingsConflict => (-221, "Settings conflict"),
            Self::OutOfRange => (-222, "Data out of range"),
        };
        format!("{code},\"{text};{}\"", command.replace('"', "\"\""))
    }
}

fn short_form(mnemonic: &str) -> &str {
    mnemonic.trim_end_matches(|letter: char| letter.is_ascii_lowercase())
}

/// Whether `word` is the short or the long form of `mnemonic`. Nothing in between is.
pub fn is_form_of(word: &str, mnemonic: &str) -> bool {
    word.eq_ignore_ascii_case(mnemonic) || word.eq_ignore_ascii_case(short_form(mnemonic))
}

/// The numeric suffix with which `words` spell `pattern`. In a pattern, `#` marks a suffix, which is 1 if it is left
/// out, and `[` a last keyword that may be left out.
pub fn suffix_in(words: &[&str], pattern: &str) -> Option<usize> {
    let (mut words, mut suffix) = (words.iter(), 1);
    for mnemonic in pattern.split(':') {
        let Some(mut word) = words.next().copied() else {
            return mnemonic.starts_with('[').then_some(suffix);
        };
        if mnemonic.ends_with('#') {
            let stem = word.trim_end_matches(|digit: char| digit.is_ascii_digit());
            if stem != word {
                suffix = word[stem.len()..].parse().ok()?;
            }
            word = stem;
        }
        if !is_form_of(word, mnemonic.trim_matches(['[', '#'])) {
            return None;
        }
    }
    words.next().is_none().then_some(suffix)
}

/// What one parameter may be.
#[derive(Debug, Clone, Copy)]
pub enum Kind {
    Switch,
    Whole(i64, i64),
    /// From 0 to this, or `OFF`.
    Timer(i64),
    Real(f64, f64),
    /// Taken as `#H`, `#B` or decimal. A query gives it in decimal, the only form that the vendor's client reads.
    Bits(u128, u128),
    Word(&'static [&'static str]),
    /// `OFF`, or `C` and one of these numbers.
    Cause(&'static [u8]),
    /// A string of 15 digits.
    Imsi,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Switch(bool),
    Number(f64),
    Bits(u128),
    Word(&'static str),
    Cause(u8),
    Text(String),
}

impl Kind {
    pub fn read(self, text: &str) -> Result<Value, Error> {
        let is = |word| text.eq_ignore_ascii_case(word);
        let within = |value, fits: bool| if fits { Ok(value) } else { Err(Error::OutOfRange) };
        match self {
            Self::Switch if is("ON") || is("1") => Ok(Value::Switch(true)),
            Self::Switch if is("OFF") || is("0") => Ok(Value::Switch(false)),
            Self::Switch => Err(Error::InvalidCharacterData),
            Self::Timer(_) | Self::Cause(_) if is("OFF") => Ok(Value::Word("OFF")),
            Self::Timer(most) => Self::Whole(0, most).read(text),
            Self::Whole(least, most) => {
                Self::Real(least as f64, most as f64).read(text).map(|value| Value::Number(value.number().round()))
            }
            Self::Real(least, most) => {
                let number = text.parse().map_err(|_| Error::DataType)?;
                within(Value::Number(number), (least..=most).contains(&number))
            }
            Self::Bits(least, most) => {
                bits(text).and_then(|bits| within(Value::Bits(bits), (least..=most).contains(&bits)))
            }
            Self::Word(words) => {
                let word = words.iter().find(|word| is_form_of(text, word));
                word.map(|word| Value::Word(short_form(word))).ok_or(Error::InvalidCharacterData)
            }
            Self::Cause(causes) => {
                let cause = causes.iter().find(|cause| text.eq_ignore_ascii_case(&format!("C{cause}")));
                cause.copied().map(Value::Cause).ok_or(Error::InvalidCharacterData)
            }
            Self::Imsi => {
                let unquoted = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
                let digits = unquoted('\'').or(unquoted('"')).ok_or(Error::DataType)?;
                let fits = digits.len() == 15 && digits.bytes().all(|digit| digit.is_ascii_digit());
                within(Value::Text(digits.to_owned()), fits)
            }
        }
    }
}

fn bits(text: &str) -> Result<u128, Error> {
    let read = match text.split_at_checked(2) {
        Some(("#H" | "#h", digits)) => u128::from_str_radix(digits, 16),
        Some(("#B" | "#b", digits)) => u128::from_str_radix(digits, 2),
        _ => text.parse(),
    };
    read.map_err(|_| Error::DataType)
}

impl Value {
    /// 0 for a word, such as the `OFF` of a timer.
    pub fn number(&self) -> f64 {
        match *self {
            Self::Number(number) => number,
            Self::Bits(bits) => bits as f64,
            _ => 0.0,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch(on) => f.write_str(if *on { "ON" } else { "OFF" }),
            Self::Number(number) => number.fmt(f),
            Self::Bits(bits) => bits.fmt(f),
            Self::Word(word) => f.write_str(word),
            Self::Cause(cause) => write!(f, "C{cause}"),
            Self::Text(text) => write!(f, "\"{text}\""),
        }
    }
}
