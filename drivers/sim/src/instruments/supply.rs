//! Programmable supplies that speak SCPI. Each model takes only its own maker's forms of a command.

use std::collections::VecDeque;
use std::sync::Mutex;

use gmmbench_api::Wire;

use super::InstrumentFault;
use super::channels::{Channels, lock};
use super::port::{Port, ending_in};

const LONGEST_ERROR_QUEUE: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SupplyModel {
    RigolDp832,
    KeysightE36312a,
    RohdeSchwarzNgl202,
    SiglentSpd3303x,
}

impl SupplyModel {
    fn identity(self) -> &'static str {
        match self {
            Self::RigolDp832 => "RIGOL TECHNOLOGIES,DP832,SIMULATED,00.01.16",
            Self::KeysightE36312a => "Keysight Technologies,E36312A,SIMULATED,2.1.0-1.0.4-1.12",
            Self::RohdeSchwarzNgl202 => "Rohde&Schwarz,NGL202,SIMULATED,03.068",
            Self::SiglentSpd3303x => "Siglent Technologies,SPD3303X,SIMULATED,1.01.01.02.07,V3.0",
        }
    }

    /// The most volts and amperes of each programmable output.
    fn ratings(self) -> &'static [(f64, f64)] {
        match self {
            Self::RigolDp832 => &[(30.0, 3.0), (30.0, 3.0), (5.0, 3.0)],
            Self::KeysightE36312a => &[(6.0, 5.0), (25.0, 1.0), (25.0, 1.0)],
            Self::RohdeSchwarzNgl202 => &[(20.0, 6.0); 2],
            Self::SiglentSpd3303x => &[(32.0, 3.2); 2],
        }
    }
}

/// The errors of SCPI-99 volume 2, 21.8.
#[derive(Debug, Clone, Copy)]
enum Error {
    UndefinedHeader,
    SettingsConflict,
    OutOfRange,
    IllegalValue,
}

/// A supply with all its outputs off, and set to 0 V and 0.1 A, at first.
pub struct BenchSupply {
    model: SupplyModel,
    outputs: Channels<bool>,
    volts: Channels<f64>,
    amps: Channels<f64>,
    load: Box<dyn Fn(u16) -> f64 + Send + Sync>,
    selected: Mutex<u16>,
    errors: Mutex<VecDeque<Error>>,
    port: Port,
}

impl BenchSupply {
    /// `load` gives the amperes that a channel's load would draw. It is asked only while the output is on.
    pub fn new(
        model: SupplyModel,
        on_change: impl Fn(u16, bool) + Send + Sync + 'static,
        load: impl Fn(u16) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let channels = model.ratings().len() as u16;
        Self {
            model,
            outputs: Channels::new(channels, false, on_change),
            volts: Channels::new(channels, 0.0, |_, _| {}),
            amps: Channels::new(channels, 0.1, |_, _| {}),
            load: Box::new(load),
            selected: Mutex::new(1),
            errors: Mutex::default(),
            port: Port::default(),
        }
    }

    pub fn set_fault(&self, fault: Option<InstrumentFault>) {
        self.port.set_fault(fault);
    }

    /// Switches an output behind the driver's back, as a protection that trips does.
    pub fn force(&self, channel: u16, on: bool) {
        self.outputs.set(channel, on);
    }

    /// A bad command or query gets no reply, and leaves an entry in the error queue.
    pub async fn serve(&self, wire: Box<dyn Wire>) {
        let answer = |request: &[u8]| {
            let request = String::from_utf8_lossy(request.trim_ascii()).to_ascii_uppercase();
            let (header, argument) = request.split_once(' ').unwrap_or((&request, ""));
            let header = header.trim_start_matches(':');
            let reply = match header.strip_suffix('?') {
                Some(header) => self.query(header, argument).map(|reply| reply + "\n"),
                None => self.command(header, argument).map(|()| String::new()),
            };
            reply.inspect_err(|&error| self.queue(error)).unwrap_or_default().into_bytes()
        };
        self.port.serve(wire, ending_in(b'\n'), answer).await;
    }

    fn command(&self, header: &str, argument: &str) -> Result<(), Error> {
        use SupplyModel::{RigolDp832, SiglentSpd3303x};
        let (channel, state) = match (header, argument.split_once(','), self.model) {
            ("INST:NSEL", None, model) if model != SiglentSpd3303x => {
                *lock(&self.selected) = self.channel(argument)?;
                return Ok(());
            }
            ("OUTP", Some((name, state)), RigolDp832 | SiglentSpd3303x) => (self.named(name)?, state),
            ("OUTP" | "OUTP:STAT", None, model) if model != SiglentSpd3303x => (*lock(&self.selected), argument),
            _ => {
                let (values, channel, most) = self.setting(header)?;
                let value = argument.parse().map_err(|_| Error::IllegalValue)?;
                if !(0.0..=most).contains(&value) {
                    return Err(Error::OutOfRange);
                }
                return self.apply(|| values.set(channel, value));
            }
        };
        match state {
            "ON" | "1" => self.apply(|| self.outputs.set(channel, true)),
            "OFF" | "0" => self.apply(|| self.outputs.set(channel, false)),
            _ => Err(Error::IllegalValue),
        }
    }

    fn query(&self, header: &str, argument: &str) -> Result<String, Error> {
        use SupplyModel::{RigolDp832, SiglentSpd3303x};
        let channel = match (argument, self.model) {
            ("", _) => *lock(&self.selected),
            (name, RigolDp832 | SiglentSpd3303x) => self.named(name)?,
            _ => return Err(Error::IllegalValue),
        };
        let on = self.outputs.get(channel) == Some(true);
        Ok(match (header, self.model) {
            ("*IDN", _) => self.model.identity().to_owned(),
            ("SYST:ERR", _) => self.next_error(),
            ("SYSTEM:STATUS", SiglentSpd3303x) => {
                // Bit 2 says that the channels are independent, and bits 4 and 5 are their outputs.
                let outputs = (4..).zip(self.outputs.all()).map(|(bit, on)| u8::from(on) << bit);
                format!("{:#x}", 0x04 + outputs.sum::<u8>())
            }
            ("OUTP" | "OUTP:STAT", RigolDp832) => if on { "ON" } else { "OFF" }.to_owned(),
            ("OUTP" | "OUTP:STAT", model) if model != SiglentSpd3303x => u8::from(on).to_string(),
            ("MEAS:CURR", _) => {
                let limit = self.amps.get(channel).filter(|_| on);
                self.number(limit.map_or(0.0, |limit| (self.load)(channel).min(limit)))
            }
            _ => {
                let (values, channel, _) = self.setting(header)?;
                self.number(values.get(channel).unwrap_or_default())
            }
        })
    }

    /// The voltages or current limits that `header` names, with the channel and its rating.
    fn setting(&self, header: &str) -> Result<(&Channels<f64>, u16, f64), Error> {
        let (channel, quantity) = if self.model == SupplyModel::SiglentSpd3303x {
            let (name, quantity) = header.split_once(':').ok_or(Error::UndefinedHeader)?;
            (self.named(name).map_err(|_| Error::UndefinedHeader)?, quantity)
        } else {
            (*lock(&self.selected), header.strip_prefix("SOUR:").unwrap_or(header))
        };
        let (volts, amps) = self.model.ratings()[usize::from(channel - 1)];
        match quantity {
            "VOLT" => Ok((&self.volts, channel, volts)),
            "CURR" => Ok((&self.amps, channel, amps)),
            _ => Err(Error::UndefinedHeader),
        }
    }

    fn apply(&self, change: impl FnOnce()) -> Result<(), Error> {
        if self.port.obeys() {
            change();
        }
        if self.port.refuses() { Err(Error::SettingsConflict) } else { Ok(()) }
    }

    fn named(&self, name: &str) -> Result<u16, Error> {
        self.channel(name.strip_prefix("CH").ok_or(Error::IllegalValue)?)
    }

    fn channel(&self, number: &str) -> Result<u16, Error> {
        let channel = number.parse().map_err(|_| Error::IllegalValue)?;
        self.outputs.get(channel).map(|_| channel).ok_or(Error::OutOfRange)
    }

    fn number(&self, value: f64) -> String {
        match self.model {
            SupplyModel::RigolDp832 | SupplyModel::SiglentSpd3303x => format!("{value:.3}"),
            SupplyModel::KeysightE36312a => format!("{value:+.8E}"),
            SupplyModel::RohdeSchwarzNgl202 => format!("{value:.6E}"),
        }
    }

    fn queue(&self, error: Error) {
        let mut errors = lock(&self.errors);
        if errors.len() < LONGEST_ERROR_QUEUE {
            errors.push_back(error);
        }
    }

    fn next_error(&self) -> String {
        let (code, text) = match lock(&self.errors).pop_front() {
            None => (0, "No error"),
            Some(Error::UndefinedHeader) => (-113, "Undefined header"),
            Some(Error::SettingsConflict) => (-221, "Settings conflict"),
            Some(Error::OutOfRange) => (-222, "Data out of range"),
            Some(Error::IllegalValue) => (-224, "Illegal parameter value"),
        };
        match self.model {
            SupplyModel::KeysightE36312a => format!("{code:+},\"{text}\""),
            SupplyModel::SiglentSpd3303x => format!("{code}  {text}"),
            _ => format!("{code},\"{text}\""),
        }
    }
}
