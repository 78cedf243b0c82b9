//! What users state in files: the reading of any text or TOML file, the PICS and the PIXIT.

#[cfg(test)]
pub mod damage;
mod error;
mod pics;
mod pixit;
mod text;
mod toml_file;

pub use error::{FileError, did_you_mean, nearest};
pub use pics::{apply_pics_file, apply_pics_table};
pub use pixit::Pixit;
pub use text::read_text;
pub use toml_file::{Table, TomlFile, Value};
