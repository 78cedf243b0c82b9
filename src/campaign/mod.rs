//! A run: which passes apply, which this bench can do, and taking one handset through them.

mod execute;
mod plan;
mod select;

pub use execute::{Campaign, Interrupt, identify, stage_for};
pub use plan::{Planned, plan, replan};
pub use select::{Mistakes, read_procedure, select};
