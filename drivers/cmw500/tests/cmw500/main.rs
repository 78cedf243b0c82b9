//! The driver against the stand-in, and both against the vendor's client.

mod faults;
mod stand_in;
mod support;
mod vendor;
mod watch;
