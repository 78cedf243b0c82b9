//! The traits and events between the engine and the drivers.
