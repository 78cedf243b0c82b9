//! What people and other programs read. All but the live display is drawn from the store.

mod catalog;
mod comparison;
pub mod csv;
mod history;
pub mod html;
pub mod json;
pub mod junit;
mod ladder;
mod live;
mod matrix;
mod sequence;
mod stream;
mod summary;
mod table;
#[cfg(test)]
mod tests;
pub mod words;

pub use catalog::{write_catalog, write_faults, write_procedures};
pub use comparison::{Change, Comparison};
pub use history::{write_handsets, write_history};
pub use ladder::Ladder;
pub use live::Live;
pub use matrix::Matrix;
pub use stream::Stream;
pub use summary::write_summary;
pub use table::Page;
