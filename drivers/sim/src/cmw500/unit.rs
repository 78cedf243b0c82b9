//! One instance of a signalling application: its settings, its generator and its event log.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use gmmbench_api::{Cell, CellId, Nmo, Rat};
use gmmbench_wire::auth::Credentials;
use gmmbench_wire::{GprsTimer, Imsi, Lai, Plmn, Rai};

use super::network::Visitor;
use super::parameters::{GSM, Parameter, Role, WCDMA};
use super::syntax::{Error, Value, suffix_in};

const BCCH_FLOOR_DBM: f64 = -95.0;
const NEIGHBOURS: usize = 16;
const LONGEST_LOG: usize = 30;

pub struct Unit {
    pub rat: Rat,
    pub radio: usize,
    /// What was set since the last reset, by header and suffix.
    values: BTreeMap<(&'static str, usize), Vec<Value>>,
    pub is_switched_on: bool,
    /// When the signal follows the switch.
    pub settles_at: Option<Duration>,
    pub on_air: Option<Cell>,
    pub visitor: Visitor,
    log: VecDeque<String>,
}

impl Unit {
    pub fn new(rat: Rat, radio: usize) -> Self {
        Self {
            rat,
            radio,
            values: BTreeMap::new(),
            is_switched_on: false,
            settles_at: None,
            on_air: None,
            visitor: Visitor::default(),
            log: VecDeque::new(),
        }
    }

    fn parameters(&self) -> &'static [Parameter] {
        if self.rat == Rat::Gsm { GSM } else { WCDMA }
    }

    fn find(&self, words: &[&str]) -> Result<(&'static Parameter, usize), Error> {
        let found = self.parameters().iter().find_map(|it| Some((it, suffix_in(words, it.header)?)));
        let (parameter, suffix) = found.ok_or(Error::UndefinedHeader)?;
        let most = if parameter.role == Role::Neighbour { NEIGHBOURS } else { 1 };
        if (1..=most).contains(&suffix) { Ok((parameter, suffix)) } else { Err(Error::SuffixOutOfRange) }
    }

    pub fn query(&self, words: &[&str]) -> Result<String, Error> {
        let (parameter, suffix) = self.find(words)?;
        Ok(Vec::from_iter(self.values_of(parameter, suffix).iter().map(Value::to_string)).join(","))
    }

    pub fn set(&mut self, words: &[&str], arguments: &[&str]) -> Result<(), Error> {
        let (parameter, suffix) = self.find(words)?;
        if arguments.len() > parameter.kinds.len() {
            return Err(Error::ParameterNotAllowed);
        }
        if arguments.len() + parameter.optional < parameter.kinds.len() {
            return Err(Error::MissingParameter);
        }
        let mut values = self.values_of(parameter, suffix);
        for ((value, kind), text) in values.iter_mut().zip(parameter.kinds).zip(arguments) {
            *value = kind.read(text)?;
        }
        use Role::*;
        match parameter.role {
            Mcc | Mnc | MncDigits | Lac | Rac | Identity | Band | Channel | Mode if self.is_switched_on => {
                return Err(Error::SettingsConflict);
            }
            Channel if !self.band_has(values[0].number() as u16) => return Err(Error::OutOfRange),
            _ => self.values.insert((parameter.header, suffix), values),
        };
        Ok(())
    }

    pub fn preset(&mut self) {
        self.values.clear();
    }

    /// TS 45.005 2, and for band I TS 25.101 5.4.4. The other WCDMA bands take any channel.
    fn band_has(&self, channel: u16) -> bool {
        match self.word(Role::Band).as_str() {
            "G085" => (128..=251).contains(&channel),
            "G09" => channel <= 124 || channel >= 940,
            "G18" => (512..=885).contains(&channel),
            "G19" => (512..=810).contains(&channel),
            "OB1" => (10562..=10838).contains(&channel),
            _ => true,
        }
    }

    fn values_of(&self, parameter: &Parameter, suffix: usize) -> Vec<Value> {
        let presets = parameter.kinds.iter().zip(parameter.preset.split(','));
        let presets = || presets.map(|(kind, text)| kind.read(text).expect("a preset is in range")).collect();
        self.values.get(&(parameter.header, suffix)).cloned().unwrap_or_else(presets)
    }

    /// Empty if this application has no such setting.
    fn values(&self, role: Role) -> Vec<Value> {
        let parameter = self.parameters().iter().find(|parameter| parameter.role == role);
        parameter.map(|parameter| self.values_of(parameter, 1)).unwrap_or_default()
    }

    fn number(&self, role: Role) -> f64 {
        self.values(role).first().map_or(0.0, Value::number)
    }

    /// The last value, as a query gives it.
    fn word(&self, role: Role) -> String {
        self.values(role).last().map(Value::to_string).unwrap_or_default()
    }

    pub fn is_on(&self, role: Role) -> bool {
        matches!(self.word(role).as_str(), "ON" | "ALW")
    }

    pub fn cause(&self, role: Role) -> Option<u8> {
        match self.values(role)[..] {
            [Value::Cause(cause)] => Some(cause),
            _ => None,
        }
    }

    /// The level of the broadcast channel as the instrument shows it.
    pub fn broadcast_dbm(&self) -> f64 {
        let level = self.number(Role::Level);
        if self.is_on(Role::FloorCheck) { level.max(BCCH_FLOOR_DBM) } else { level }
    }

    /// The generator makes up for the loss that it is told of.
    pub fn connector_dbm(&self) -> f64 {
        self.broadcast_dbm() + self.number(Role::ExternalLoss)
    }

    /// `None` if the MNC has more digits than it should.
    pub fn cell(&self) -> Option<Cell> {
        let is_long = self.word(Role::MncDigits) == "THR" || self.word(Role::Mnc) == "D3";
        let (mnc, digits) = (self.number(Role::Mnc), if is_long { 3 } else { 2 });
        let mnc = Some(format!("{mnc:0digits$}")).filter(|mnc| mnc.len() == digits)?;
        let plmn = Plmn::new(&format!("{:03}", self.number(Role::Mcc)), &mnc).ok()?;
        let (min_level, hysteresis) = match &self.values(Role::Reselection)[..] {
            [_, level, _, hysteresis, _] => (level.number(), hysteresis.number()),
            _ => (self.number(Role::MinLevel), self.number(Role::Hysteresis)),
        };
        Some(Cell {
            id: CellId(self.number(Role::Identity) as u32 as u16),
            radio: self.radio,
            rat: self.rat,
            rai: Rai { lai: Lai { plmn, lac: self.number(Role::Lac) as u16 }, rac: self.number(Role::Rac) as u8 },
            nmo: if self.word(Role::Mode) == "M1" { Nmo::I } else { Nmo::II },
            att: self.is_on(Role::ImsiAttach),
            min_level_dbm: min_level as i16,
            hysteresis_db: hysteresis as u8,
        })
    }

    pub fn t3312(&self) -> GprsTimer {
        let step = Duration::from_secs(if self.rat == Rat::Gsm { 360 } else { 2 });
        let value = Some(step * self.number(Role::T3312) as u32).filter(|value| !value.is_zero());
        // Beyond a minute, the element cannot code every step of 2 s.
        let coded = |value: Duration| {
            GprsTimer::from_duration(value).or(GprsTimer::from_duration(Duration::from_mins(value.as_secs() / 60)))
        };
        value.and_then(coded).unwrap_or(GprsTimer::DEACTIVATED)
    }

    pub fn admits(&self, imsi: &Imsi) -> bool {
        let default = match &self.values(Role::Imsi)[..] {
            [Value::Text(digits)] => vec![digits.clone()],
            [mcc, mnc, msin] => {
                let (mcc, mnc, msin) = (mcc.number(), mnc.number(), msin.number());
                vec![format!("{mcc:03}{mnc:02}{msin:010}"), format!("{mcc:03}{mnc:03}{msin:09}")]
            }
            _ => Vec::new(),
        };
        !self.is_on(Role::Filter) || default.iter().any(|digits| digits == imsi.as_str())
    }

    pub fn credentials(&self) -> Credentials {
        let key = |role| match self.values(role)[..] {
            [Value::Bits(bits)] => bits.to_be_bytes(),
            _ => [0; 16],
        };
        match self.word(Role::Card).as_str() {
            "MIL" => Credentials::Milenage { k: key(Role::Key), opc: key(Role::Opc) },
            _ => Credentials::Xor { k: key(Role::Key) },
        }
    }

    pub fn log(&mut self, now: Duration, text: &str) {
        let seconds = now.as_secs();
        let (hours, minutes) = (seconds / 3600 % 24, seconds / 60 % 60);
        self.log.push_back(format!("\"{hours:02}:{minutes:02}:{:02}\",INFO,\"{text}\"", seconds % 60));
        if self.log.len() > LONGEST_LOG {
            self.log.pop_front();
        }
    }

    pub fn read_log(&mut self) -> String {
        if self.log.is_empty() { "NAV".to_owned() } else { self.log.make_contiguous().join(",") }
    }

    pub fn clear_log(&mut self) {
        self.log.clear();
    }
}
