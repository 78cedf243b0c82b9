//! The instrument as its SCPI port shows it: the command tree, the status registers and the error queue.

use std::collections::VecDeque;
use std::time::Duration;

use gmmbench_api::{Command, Event, Rat};

use super::network::Network;
use super::syntax::{Error, Kind, Value, is_form_of, suffix_in};
use super::unit::Unit;
use crate::Air;

const IDENTITY: &str = "Rohde&Schwarz,CMW,SIMULATED,3.7.30";
const OPTIONS: &str = "KS200,KS400";
const INSTANCES: usize = 2;
const LONGEST_ERROR_QUEUE: usize = 20;
/// The loss between each connector and the handset, which the bench `cmw500-simulated` states too.
const PATH_LOSS_DB: f64 = 10.0;
/// How long the signal takes to follow the switch.
const SETTLING_TIME: Duration = Duration::from_millis(1500);

// IEEE 488.2 11.2 and 11.5.1.
const OPERATION_COMPLETE: u8 = 1;
const ERROR_AVAILABLE: u8 = 4;
const EVENT_SUMMARY: u8 = 32;

pub struct Panel {
    air: Air,
    units: Vec<Unit>,
    network: Network,
    errors: VecDeque<String>,
    event_status: u8,
    event_enable: u8,
    request_enable: u8,
}

/// One command or query of a line.
struct Request<'a> {
    words: Vec<&'a str>,
    is_query: bool,
    arguments: Vec<&'a str>,
}

impl Panel {
    pub fn new(air: Air) -> Self {
        let units =
            [Rat::Gsm, Rat::Umts].into_iter().flat_map(|rat| (0..INSTANCES).map(move |radio| Unit::new(rat, radio)));
        Self {
            air,
            units: units.collect(),
            network: Network::default(),
            errors: VecDeque::new(),
            event_status: 0,
            event_enable: 0,
            request_enable: 0,
        }
    }

    /// A bad command or query gets no reply, and leaves an entry in the error queue. Each header starts at the root.
    pub fn obey(&mut self, line: &str, now: Duration) -> Option<String> {
        let mut replies = Vec::new();
        for text in line.split(';').map(str::trim).filter(|text| !text.is_empty()) {
            let (header, arguments) = text.split_once(' ').unwrap_or((text, ""));
            let request = Request {
                words: header.strip_suffix('?').unwrap_or(header).trim_start_matches(':').split(':').collect(),
                is_query: header.ends_with('?'),
                arguments: arguments.split_terminator(',').map(str::trim).collect(),
            };
            match self.carry_out(&request, now) {
                Ok(reply) => replies.extend(reply),
                Err(error) => self.queue(error.entry(text)),
            }
        }
        (!replies.is_empty()).then(|| replies.join(";"))
    }

    pub fn report_conflict(&mut self) {
        self.queue(Error::SettingsConflict.entry("another instance has this cell identity"));
    }

    fn queue(&mut self, entry: String) {
        if self.errors.len() < LONGEST_ERROR_QUEUE {
            self.errors.push_back(entry);
        }
    }

    fn carry_out(&mut self, request: &Request<'_>, now: Duration) -> Result<Option<String>, Error> {
        let Request { words, is_query, arguments } = request;
        if *is_query && !arguments.is_empty() {
            return Err(Error::ParameterNotAllowed);
        }
        let (root, application, instance, rest) = match &words[..] {
            [common] => return self.common(&common.to_ascii_uppercase(), request, now),
            _ if *is_query && suffix_in(words, "SYSTem:ERRor:[NEXT").is_some() => {
                return Ok(Some(self.errors.pop_front().unwrap_or_else(|| "0,\"No error\"".to_owned())));
            }
            [root, application, instance, rest @ ..] => (*root, *application, *instance, rest),
            _ => return Err(Error::UndefinedHeader),
        };
        let index = self.unit_named(application, instance)?;
        let at = |subsystem, pattern| is_form_of(root, subsystem) && suffix_in(rest, pattern).is_some();
        let unit = &mut self.units[index];
        let is_gsm = unit.rat == Rat::Gsm;
        let is_bcch_level = is_gsm && at("CONFigure", "RFSettings:LEVel:BCCH");
        if !is_query {
            match () {
                () if at("SOURce", "CELL:STATe") => {
                    self.switch(index, one(Kind::Switch, arguments)? == Value::Switch(true), now)?
                }
                () if at("CLEan", if is_gsm { "ELOG" } else { "ELOGging" }) => unit.clear_log(),
                // Only a scenario with two transmitters has a level for the BCCH alone.
                () if is_bcch_level => return Err(Error::SettingsConflict),
                () if is_form_of(root, "CONFigure") => {
                    unit.set(rest, arguments)?;
                    self.radiate(index);
                }
                () => return Err(Error::UndefinedHeader),
            }
            return Ok(None);
        }
        let switch = Value::Switch(unit.is_switched_on);
        let imsi = |unit: &Unit| format!("\"{}\"", unit.visitor.imsi.as_ref().map_or("", |imsi| imsi.as_str()));
        Ok(Some(match () {
            () if at("FETCh", "PSWitched:STATe") => unit.packet_state().to_owned(),
            () if at("FETCh", "CSWitched:STATe") => unit.circuit_state().to_owned(),
            () if at("SENSe", if is_gsm { "ELOG:ALL" } else { "ELOGging:ALL" }) => unit.read_log(),
            () if at("SENSe", if is_gsm { "MSSinfo:IMSI" } else { "UESinfo:RIDentity" }) => imsi(unit),
            () if !is_gsm && at("SENSe", "UESinfo:RITYpe") => {
                if unit.visitor.imsi.is_some() { "\"IMSI\"" } else { "\"UNKN\"" }.to_owned()
            }
            () if at("SOURce", "CELL:STATe") => switch.to_string(),
            () if at("SOURce", "CELL:STATe:ALL") => {
                format!("{switch},{}", if unit.settles_at.is_some() { "PEND" } else { "ADJ" })
            }
            () if is_bcch_level => unit.broadcast_dbm().to_string(),
            () if is_form_of(root, "CONFigure") => unit.query(rest)?,
            () => return Err(Error::UndefinedHeader),
        }))
    }

    fn unit_named(&self, application: &str, instance: &str) -> Result<usize, Error> {
        let rat = [("GSM", Rat::Gsm), ("WCDMa", Rat::Umts)].into_iter().find(|(name, _)| is_form_of(application, name));
        let ((_, rat), number) = rat.zip(suffix_in(&[instance], "SIGNaling#")).ok_or(Error::UndefinedHeader)?;
        self.units.iter().position(|unit| unit.rat == rat && unit.radio + 1 == number).ok_or(Error::SuffixOutOfRange)
    }

    fn common(&mut self, header: &str, request: &Request<'_>, now: Duration) -> Result<Option<String>, Error> {
        let mask = || one(Kind::Whole(0, 255), &request.arguments).map(|mask| mask.number() as u8);
        if request.is_query {
            return Ok(Some(match header {
                "*IDN" => IDENTITY.to_owned(),
                "*OPT" => OPTIONS.to_owned(),
                "*OPC" => "1".to_owned(),
                "*ESE" => self.event_enable.to_string(),
                "*SRE" => self.request_enable.to_string(),
                "*ESR" => std::mem::take(&mut self.event_status).to_string(),
                "*STB" => {
                    let errors = u8::from(!self.errors.is_empty()) * ERROR_AVAILABLE;
                    (errors + u8::from(self.event_status & self.event_enable != 0) * EVENT_SUMMARY).to_string()
                }
                _ => return Err(Error::UndefinedHeader),
            }));
        }
        match header {
            "*CLS" => (self.errors, self.event_status) = Default::default(),
            "*OPC" => self.event_status |= OPERATION_COMPLETE,
            "*ESE" => self.event_enable = mask()?,
            "*SRE" => self.request_enable = mask()?,
            "*RST" => {
                for index in 0..self.units.len() {
                    self.switch(index, false, now)?;
                    self.units[index].preset();
                }
            }
            _ => return Err(Error::UndefinedHeader),
        }
        Ok(None)
    }

    fn switch(&mut self, index: usize, on: bool, now: Duration) -> Result<(), Error> {
        let unit = &self.units[index];
        // The instances of one number share a signalling unit.
        let is_taken = |other: &Unit| {
            other.radio == unit.radio && other.rat != unit.rat && (other.is_switched_on || other.on_air.is_some())
        };
        if on && (unit.cell().is_none() || self.units.iter().any(is_taken)) {
            return Err(Error::SettingsConflict);
        }
        let unit = &mut self.units[index];
        if unit.is_switched_on != on {
            (unit.is_switched_on, unit.settles_at) = (on, Some(now + SETTLING_TIME));
        }
        Ok(())
    }

    fn radiate(&self, index: usize) {
        let unit = &self.units[index];
        if unit.on_air.is_some() {
            let at_handset = unit.connector_dbm() - PATH_LOSS_DB;
            self.air.set_attenuation(unit.radio, Air::FULL_LEVEL_DBM - at_handset);
        }
    }

    pub fn is_off_the_air(&self) -> bool {
        self.units.iter().all(|unit| unit.on_air.is_none())
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.units.iter().flat_map(|unit| [unit.settles_at, unit.visitor.next_deadline()]).flatten().min()
    }

    pub fn advance_to(&mut self, now: Duration) {
        for index in 0..self.units.len() {
            let unit = &mut self.units[index];
            if unit.settles_at.take_if(|at| *at <= now).is_some() {
                self.network.follow_switch(unit, now);
                self.radiate(index);
            }
            self.network.advance_to(&mut self.units[index], now);
        }
    }

    pub fn hear(&mut self, event: Event, now: Duration) {
        for unit in &mut self.units {
            self.network.hear(unit, &event, now);
        }
    }

    /// What the network wants of the air since the last call.
    pub fn take_commands(&mut self) -> Vec<Command> {
        std::mem::take(&mut self.network.commands)
    }
}

fn one(kind: Kind, arguments: &[&str]) -> Result<Value, Error> {
    match arguments {
        [] => Err(Error::MissingParameter),
        [text] => kind.read(text),
        _ => Err(Error::ParameterNotAllowed),
    }
}
