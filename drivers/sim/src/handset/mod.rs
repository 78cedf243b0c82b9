//! The simulated handset: a TS 24.008 state machine behind its AT port, its supply, key and SIM lines, and the air.

mod capabilities;
mod dice;
mod fault;
mod machine;
mod sim;
mod task;
mod variant;

use gmmbench_api::{Clock, Pics, Wire};
use gmmbench_wire::Imsi;
use gmmbench_wire::auth::{Card, Credentials};
use tokio::sync::{mpsc, watch};

use crate::radio::Antenna;
pub use fault::{Fault, UnknownFault};
use machine::{Input, Machine};
use task::Control;
pub use variant::pics_of;

/// Which handset to simulate, and the SIM in it. The default is a lawful one with every feature.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct HandsetSpec {
    /// The features that it has.
    pub pics: Pics,
    pub fault: Option<Fault>,
    /// Picks its habits and its SIM's history.
    pub variant: Option<u64>,
    /// Tells handsets of one variant apart: a digit of the IMEI, from 0 to 8.
    pub sample: u8,
    pub imsi: Imsi,
    pub credentials: Credentials,
    /// A SIM answers every challenge as a GSM one.
    pub card: Card,
}

impl HandsetSpec {
    /// The lawful handset with this variant number and the PICS that goes with it.
    pub fn of_variant(variant: Option<u64>) -> Self {
        Self {
            pics: pics_of(variant),
            fault: None,
            variant,
            sample: 0,
            imsi: "001010123456063".parse().expect("15 digits are an IMSI"),
            credentials: Credentials::Xor { k: 0x0001_0203_0405_0607_0809_0a0b_0c0d_0e0f_u128.to_be_bytes() },
            card: Card::Usim,
        }
    }
}

impl Default for HandsetSpec {
    fn default() -> Self {
        Self::of_variant(None)
    }
}

/// What a handset's supply current shows. It is on from the start of its boot.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PowerState {
    Unpowered,
    Off,
    On,
}

/// A handle on the wires of a simulated handset, which lasts as long as any handle on it.
#[derive(Debug, Clone)]
pub struct SimulatedHandset {
    clock: Clock,
    controls: mpsc::UnboundedSender<Control>,
    amperes: watch::Receiver<f64>,
}

impl SimulatedHandset {
    /// Starts a handset on the current runtime, with no supply, its key up and its SIM in.
    pub fn start(clock: Clock, spec: HandsetSpec, antenna: Antenna) -> Self {
        let (controls, inbox) = mpsc::unbounded_channel();
        let (meter, amperes) = watch::channel(0.0);
        tokio::spawn(task::run(clock, Machine::new(spec), antenna, inbox, meter));
        Self { clock, controls, amperes }
    }

    pub fn set_supply(&self, on: bool) {
        self.set_line(Input::Supply(on));
    }

    pub fn set_key(&self, pressed: bool) {
        self.set_line(Input::Key(pressed));
    }

    pub fn set_sim(&self, inserted: bool) {
        self.set_line(Input::Sim(inserted));
    }

    /// What it draws from its supply, in amperes: 0.1 mA while it is off, and 30 mA or more while it is on.
    pub fn supply_current(&self) -> f64 {
        *self.amperes.borrow()
    }

    /// Returns its state as soon as that is a `wanted` one.
    pub async fn wait_for_power(&self, wanted: impl Fn(PowerState) -> bool) -> PowerState {
        let state = |amperes: f64| match amperes {
            ..=0.0 => PowerState::Unpowered,
            ..0.001 => PowerState::Off,
            _ => PowerState::On,
        };
        let found = self.amperes.clone().wait_for(|&now| wanted(state(now))).await.map(|now| state(*now));
        match found {
            Ok(state) => state,
            Err(_) => std::future::pending().await,
        }
    }

    /// Serves AT commands on `wire` until that closes or a later call replaces it.
    pub fn serve_at(&self, wire: Box<dyn Wire>) {
        let _ = self.controls.send(Control::Serve(wire));
    }

    fn set_line(&self, line: Input) {
        let _ = self.controls.send(Control::Line(self.clock.now(), line));
    }
}
