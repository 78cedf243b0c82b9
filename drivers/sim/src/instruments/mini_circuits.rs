//! A Mini-Circuits attenuator on its Telnet port.

use gmmbench_api::Wire;
use tokio::io::AsyncWriteExt;

use super::InstrumentFault;
use super::channels::Channels;
use super::port::{Port, ending_in};

const FAILED: &str = "0";
const DONE: &str = "1";
const SET_TO_MAXIMUM: &str = "2";

/// 0 to 95 dB in steps of 0.25 dB, with every channel at the maximum at first.
pub struct MiniCircuitsAttenuator {
    model: &'static str,
    password: Option<String>,
    levels: Channels<f64>,
    port: Port,
}

impl MiniCircuitsAttenuator {
    pub const MAX_DB: f64 = 95.0;
    const STEP_DB: f64 = 0.25;

    pub fn one_channel(on_change: impl Fn(u16, f64) + Send + Sync + 'static) -> Self {
        Self::new("RCDAT-6000-95", Channels::new(1, Self::MAX_DB, on_change))
    }

    pub fn four_channels(on_change: impl Fn(u16, f64) + Send + Sync + 'static) -> Self {
        Self::new("RC4DAT-6G-95", Channels::new(4, Self::MAX_DB, on_change))
    }

    fn new(model: &'static str, levels: Channels<f64>) -> Self {
        Self { model, password: None, levels, port: Port::default() }
    }

    pub fn with_password(self, password: impl Into<String>) -> Self {
        Self { password: Some(password.into()), ..self }
    }

    pub fn set_fault(&self, fault: Option<InstrumentFault>) {
        self.port.set_fault(fault);
    }

    pub async fn serve(&self, mut wire: Box<dyn Wire>) {
        if wire.write_all(b"\n").await.is_err() {
            return;
        }
        let mut admitted = self.password.is_none();
        let answer = |request: &[u8]| {
            let request = String::from_utf8_lossy(request.trim_ascii());
            let reply = if let Some(given) = request.strip_prefix("PWD=") {
                admitted |= given.strip_suffix(';') == self.password.as_deref();
                admitted.then(|| DONE.to_owned())
            } else if admitted {
                self.answer(&request.trim_start_matches(':').to_ascii_uppercase())
            } else {
                None
            };
            format!("{}\r\n", reply.as_deref().unwrap_or(FAILED)).into_bytes()
        };
        self.port.serve(wire, ending_in(b'\n'), answer).await;
    }

    fn answer(&self, request: &str) -> Option<String> {
        let levels = self.levels.all();
        let show = |db: &f64| format!("{db:?}");
        match (&request.split(':').collect::<Vec<_>>()[..], levels.len()) {
            (["MN?"], _) => Some(format!("MN={}", self.model)),
            (["SN?"], _) => Some("SN=SIMULATED".to_owned()),
            (["FIRMWARE?"], _) => Some("B1".to_owned()),
            (["ATT?"], _) => Some(levels.iter().map(show).collect::<Vec<_>>().join(" ")),
            ([command], 1) => self.set(&["1"], command.strip_prefix("SETATT=")?),
            (["CHAN", channel, "ATT?"], 2..) => Some(show(&self.levels.get(channel.parse().ok()?)?)),
            (["CHAN", channels @ .., "SETATT", db], 2..) => self.set(channels, db),
            _ => None,
        }
    }

    fn set(&self, channels: &[&str], db: &str) -> Option<String> {
        let existing = |text: &&str| text.parse().ok().filter(|&n| self.levels.get(n).is_some());
        let channels: Vec<u16> = channels.iter().map(existing).collect::<Option<_>>()?;
        let db = db.parse::<f64>().ok().filter(|db| *db >= 0.0 && !self.port.refuses())?;
        if self.port.obeys() {
            let level = (db.min(Self::MAX_DB) / Self::STEP_DB).round() * Self::STEP_DB;
            channels.into_iter().for_each(|channel| self.levels.set(channel, level));
        }
        Some(if db > Self::MAX_DB { SET_TO_MAXIMUM } else { DONE }.to_owned())
    }
}
