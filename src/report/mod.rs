//! What people and other programs read. All but the live display is drawn from the store.

mod history;
pub mod json;
mod live;
mod screen;
mod summary;
mod table;
mod words;

pub use history::{write_handsets, write_history};
pub use live::Live;
pub use screen::{LogWriter, Stream, hold_screen};
pub use summary::write_summary;
