//! The simulated lab on the far side of the wires. It has no devices yet.

use std::sync::Arc;

use gmmbench_api::{Clock, Pics, Wire};

use super::Options;
use crate::settings::{FileError, Pixit};

#[derive(Debug, Clone, Copy)]
pub struct Behaviour;

impl Behaviour {
    pub fn new(_: &Options) -> Result<Self, FileError> {
        Ok(Self)
    }

    pub fn pics(self) -> Pics {
        Pics::default()
    }
}

pub struct LabSetup;

impl LabSetup {
    pub fn new(_: Pics, _: Pixit, _: Behaviour) -> Self {
        Self
    }
}

pub struct Lab;

impl Lab {
    pub fn start(_: Clock, _: &LabSetup) -> Arc<Self> {
        Arc::new(Self)
    }

    pub fn plug_in(&self, _device: &str, _: Box<dyn Wire>) -> bool {
        false
    }
}
