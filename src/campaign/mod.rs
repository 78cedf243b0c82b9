//! A run: which passes apply, which this bench can do, and taking one handset through them.

mod execute;
mod order;
mod plan;
mod select;
mod succession;

pub use execute::{Campaign, Interrupt, identify, stage_for, stage_of};
pub use order::put_in_order;
pub use plan::{Planned, plan, replan};
pub use select::{Mistakes, read_procedure, select};
pub use succession::Succession;
