//! The drivers of a bench's instruments, and the lines that they give a handset.

use std::sync::Arc;

use gmmbench_api::BenchError;
use gmmbench_rig::{Attenuator, Instrument, Line, Outputs, Source, Supply, Wiring};

use super::file::{Channel, InstrumentSpec, WiringSpec};
use super::site::Site;

const KIND_IS_CHECKED: &str = "the bench file's reader checks the kind of each instrument";

#[derive(Clone)]
pub enum Device {
    Outputs(Arc<dyn Outputs>),
    Supply(Arc<dyn Supply>),
    Attenuator(Arc<dyn Attenuator>),
}

/// By name, in the order of the file.
pub struct Instruments(Vec<(String, Device)>);

impl Instruments {
    /// Opens nothing.
    pub fn new(specs: &[InstrumentSpec], site: &Site) -> Result<Self, BenchError> {
        let mut links = Vec::new();
        let make = |spec: &InstrumentSpec| Ok((spec.name.clone(), spec.recipe.make(&spec.name, site, &mut links)?));
        specs.iter().map(make).collect::<Result<_, _>>().map(Self)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &dyn Instrument)> {
        self.0.iter().map(|(name, device)| {
            let instrument: &dyn Instrument = match device {
                Device::Outputs(outputs) => &**outputs,
                Device::Supply(supply) => &**supply,
                Device::Attenuator(attenuator) => &**attenuator,
            };
            (name.as_str(), instrument)
        })
    }

    pub fn attenuator(&self, channel: Channel) -> Arc<dyn Attenuator> {
        let Device::Attenuator(attenuator) = &self.0[channel.instrument].1 else { unreachable!("{KIND_IS_CHECKED}") };
        attenuator.clone()
    }

    pub fn wiring(&self, spec: &WiringSpec) -> Wiring {
        let line = |channel: Channel| {
            let Device::Outputs(outputs) = &self.0[channel.instrument].1 else { unreachable!("{KIND_IS_CHECKED}") };
            let line = Line::new(outputs.clone(), channel.number);
            if channel.inverted { line.inverted() } else { line }
        };
        let lines = |channels: &Vec<Channel>| channels.iter().copied().map(line).collect();
        let mut wiring = Wiring::default();
        wiring.source = spec.source.as_ref().map(|spec| {
            let Device::Supply(supply) = &self.0[spec.output.instrument].1 else { unreachable!("{KIND_IS_CHECKED}") };
            let source = Source::new(supply.clone(), spec.output.number, spec.volts, spec.amps);
            spec.off_below_amps.into_iter().fold(source, Source::with_off_below)
        });
        wiring.supply = spec.supply.map(line);
        wiring.usb = spec.usb.map(line);
        wiring.key = spec.key.map(line);
        wiring.sim_contacts = lines(&spec.sim_contacts);
        wiring.sim_detect = spec.sim_detect.map(line);
        wiring.sim_slots = spec.sim_slots.iter().map(lines).collect();
        wiring.delays = spec.delays;
        wiring
    }
}
