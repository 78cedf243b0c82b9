//! What users state in files: the PICS and the PIXIT.

mod pixit;

pub use pixit::Pixit;
