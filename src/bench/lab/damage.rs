//! Ways for a test to break a built-in bench while it runs.
//!
//! A test wraps the SS by replacing [`Bench::ss`], and changes the SIM's keys through `BenchSpec::handsets_mut`.

use std::collections::BTreeMap;
use std::sync::Arc;

use gmmbench_api::Wire;
use tokio::sync::watch;

use super::{Lab, LabDevice};
use crate::bench::Bench;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Damage {
    /// Every connection ends, as with an unplugged USB device or a dead server.
    Closed,
    /// Nothing gets through, as with a broken serial cable.
    Silent,
}

#[derive(Default)]
pub(super) struct Wires(watch::Sender<BTreeMap<LabDevice, Damage>>);

impl Wires {
    pub fn interpose(&self, device: LabDevice, mut wire: Box<dyn Wire>) -> Box<dyn Wire> {
        let (mut near, far) = tokio::io::duplex(64 * 1024);
        let mut wires = self.0.subscribe();
        tokio::spawn(async move {
            tokio::select! {
                biased;
                _ = wires.wait_for(|wires| wires.contains_key(&device)) => {}
                _ = tokio::io::copy_bidirectional(&mut wire, &mut near) => return,
            }
            let mut void = tokio::io::sink();
            tokio::select! {
                biased;
                _ = wires.wait_for(|wires| wires.get(&device) != Some(&Damage::Silent)) => {}
                _ = tokio::io::copy(&mut wire, &mut void) => {}
            }
        });
        Box::new(far)
    }
}

impl Lab {
    pub fn cut(&self, device: LabDevice, damage: Damage) {
        self.damage.0.send_modify(|wires| _ = wires.insert(device, damage));
    }

    /// The driver has to connect again.
    pub fn mend(&self, device: LabDevice) {
        self.damage.0.send_modify(|wires| _ = wires.remove(&device));
    }

    /// The handset dies without a word, with its supply relay still closed. The next power cycle revives it.
    pub fn kill_handset(&self) {
        self.handsets[0].set_supply(false);
    }

    /// In amperes, whatever the relays claim.
    pub fn handset_current(&self) -> f64 {
        self.handsets[0].supply_current()
    }
}

impl Bench {
    pub fn lab(&self) -> Arc<Lab> {
        self.parts.site.lab.clone().expect("a built-in bench")
    }
}
