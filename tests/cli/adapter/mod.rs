//! An SS behind the remote protocol: `check-adapter`, and runs through adapters that are faulty or can do less.

mod blind;
mod check;
mod lab;
mod proxy;
mod runs;
