//! The simulated lab on the far side of the wires: handsets, their relays and supply, an attenuator and an SS.

#[cfg(test)]
mod damage;
mod pace;
mod relays;
mod setup;
mod wired;

use std::sync::{Arc, OnceLock};

use gmmbench_api::{BenchError, Clock, Wire};
use gmmbench_remote::Simulation;
use gmmbench_sim::instruments::{BenchSupply, MiniCircuitsAttenuator};
use gmmbench_sim::{Air, Antenna, Module, SimulatedCmw500, SimulatedHandset, SimulatedSs, VirtualUm};
use tokio::sync::Mutex;

use super::ss::VIRTUAL_CARRIERS;

#[cfg(test)]
pub use damage::Damage;
pub use pace::keep_pace;
use relays::RelayBoard;
pub use setup::{Behaviour, Equipment, LabSetup};
pub use wired::WiredLab;

const SUPPLY_OUTPUT: u16 = 1;

/// A device of the lab that a wire can lead to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LabDevice {
    /// The first handset, which is the only one of a built-in bench.
    Handset,
    Relays,
    Supply,
    Attenuator,
    Ss,
    Cmw500,
    Clock,
}

impl LabDevice {
    /// By the name of its pipe in a built-in bench.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "handset" => Some(Self::Handset),
            "relays" => Some(Self::Relays),
            "attenuator" => Some(Self::Attenuator),
            "ss" => Some(Self::Ss),
            "cmw500" => Some(Self::Cmw500),
            _ => None,
        }
    }
}

pub struct Lab {
    clock: Clock,
    handsets: Vec<SimulatedHandset>,
    module: Module,
    relays: RelayBoard,
    supply: Option<BenchSupply>,
    attenuator: MiniCircuitsAttenuator,
    network: Network,
    /// Held by the one bench that paces the clock.
    pace: Mutex<()>,
    #[cfg(test)]
    damage: damage::Wires,
}

/// What the handset's antenna leads to.
enum Network {
    Simulated {
        /// It serves one bench at a time, since a bench that leaves takes the cells with it.
        ss: Mutex<Arc<SimulatedSs>>,
        air: Air,
        /// It takes the air over from `ss`, so it starts only when a wire leads to it.
        cmw500: OnceLock<SimulatedCmw500>,
    },
    VirtualUm {
        downlink_port: u16,
    },
}

impl Lab {
    /// Starts it on the current runtime, with every relay at rest.
    pub fn start(clock: Clock, setup: &LabSetup) -> Arc<Self> {
        let (air, antenna) = Air::start(clock, Air::DEFAULT_RADIOS);
        let ss = if setup.equipment.ss_levels { air.ss().with_attenuation() } else { air.ss() };
        let network = Network::Simulated { ss: Mutex::new(Arc::new(ss)), air: air.clone(), cmw500: OnceLock::new() };
        Self::around(clock, setup, antenna, network, move |radio, db| air.set_attenuation(radio, db))
    }

    /// Starts a lab with no SS, whose handset listens for osmo-bts-virtual.
    pub fn on_virtual_um(clock: Clock, setup: &LabSetup) -> Result<Arc<Self>, BenchError> {
        let (um, antenna) = VirtualUm::start(&VIRTUAL_CARRIERS)
            .map_err(|error| BenchError::new("virtual Um", error, "Check that the loopback interface is up."))?;
        let network = Network::VirtualUm { downlink_port: um.downlink_port() };
        Ok(Self::around(clock, setup, antenna, network, move |radio, db| um.set_attenuation(radio, db)))
    }

    pub fn virtual_um_port(&self) -> Option<u16> {
        match self.network {
            Network::Simulated { .. } => None,
            Network::VirtualUm { downlink_port } => Some(downlink_port),
        }
    }

    fn around(
        clock: Clock,
        setup: &LabSetup,
        antenna: Antenna,
        network: Network,
        attenuate: impl Fn(usize, f64) + Send + Sync + 'static,
    ) -> Arc<Self> {
        let Equipment { relays, supply, module, handsets, .. } = setup.equipment;
        let start = |(antenna, sample)| {
            let mut spec = setup.handset.clone();
            spec.sample = sample;
            let handset = SimulatedHandset::start(clock, spec, antenna);
            handset.set_sim(false);
            handset
        };
        let antennas = antenna.split(handsets.unwrap_or(1).into());
        let handsets = Vec::from_iter(antennas.into_iter().zip(0..).map(start));
        (0..Air::DEFAULT_RADIOS).for_each(|radio| attenuate(radio, MiniCircuitsAttenuator::MAX_DB));
        let attenuator = MiniCircuitsAttenuator::four_channels(move |channel, db| {
            tracing::debug!("attenuator {channel} is at {db} dB");
            attenuate(usize::from(channel) - 1, db)
        });
        Arc::new(Self {
            clock,
            module: module.into(),
            relays: RelayBoard::new(relays, handsets.clone(), supply.is_none()),
            supply: supply.map(|maker| {
                let (fed, measured) = (handsets[0].clone(), handsets[0].clone());
                let switch = move |output, on| {
                    if output == SUPPLY_OUTPUT {
                        fed.set_supply(on);
                    }
                };
                BenchSupply::new(maker.into(), switch, move |output| {
                    if output == SUPPLY_OUTPUT { measured.supply_current() } else { 0.0 }
                })
            }),
            handsets,
            attenuator,
            network,
            pace: Mutex::default(),
            #[cfg(test)]
            damage: damage::Wires::default(),
        })
    }

    /// Has `device` answer on `wire` from now on.
    pub fn plug_in(self: &Arc<Self>, device: LabDevice, wire: Box<dyn Wire>) {
        #[cfg(test)]
        let wire = self.damage.interpose(device, wire);
        let lab = self.clone();
        tokio::spawn(async move { lab.serve(device, wire).await });
    }

    async fn serve_handset(&self, index: usize, wire: Box<dyn Wire>) {
        self.module.serve(&self.handsets[index], self.clock, wire).await;
    }

    async fn serve(&self, device: LabDevice, wire: Box<dyn Wire>) {
        match device {
            LabDevice::Handset => self.serve_handset(0, wire).await,
            LabDevice::Relays => self.relays.serve(wire).await,
            LabDevice::Attenuator => self.attenuator.serve(wire).await,
            LabDevice::Clock => {
                let _turn = self.pace.lock().await;
                keep_pace(self.clock, wire).await;
            }
            LabDevice::Cmw500 => {
                let Network::Simulated { air, cmw500, .. } = &self.network else { return };
                cmw500.get_or_init(|| SimulatedCmw500::start(self.clock, air.clone())).serve(wire).await;
            }
            LabDevice::Supply => {
                if let Some(supply) = &self.supply {
                    supply.serve(wire).await;
                }
            }
            LabDevice::Ss => {
                let Network::Simulated { ss, .. } = &self.network else { return };
                let (ss, simulation) = (ss.lock().await, Simulation { speed: self.clock.speed() });
                if let Err(error) = gmmbench_remote::serve(ss.clone(), wire, Some(simulation)).await {
                    tracing::warn!("{error}");
                }
            }
        }
    }
}
