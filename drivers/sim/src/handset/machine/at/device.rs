//! The commands that concern the device and its SIM.

use gmmbench_api::PicsFlag;
use gmmbench_wire::auth::Card;

use super::{Error, Form, Pending, Reply, Terminal, one_of, text};
use crate::handset::machine::Machine;
use crate::handset::machine::power::After;
use crate::handset::sim::ICCID;

const MAKER: &str = "gmmbench";
const MODEL: &str = "Simulated handset";

const READ_BINARY: u8 = 176;
const UPDATE_BINARY: u8 = 214;
const SUCCESS: &str = "144,0";
const WRONG_LENGTH: &str = "103,0";

impl Machine {
    pub(super) fn basic_command(&mut self, name: &str, number: u32) -> Result<Reply, Error> {
        match (name, number) {
            ("E", 0 | 1) => self.terminal.echo = number == 1,
            ("Z" | "&F", 0) => {
                let commands = std::mem::take(&mut self.terminal.commands);
                self.terminal = Terminal { commands, ..Terminal::default() };
            }
            ("I", 0) => return text(format!("{MAKER} {MODEL} {}", self.firmware())),
            ("V", 1) | ("Q", 0) | ("&C", 0 | 1) | ("&D", 0..=2) => {}
            _ => return Err(Error::Syntax),
        }
        Ok(Reply::Done)
    }

    fn firmware(&self) -> String {
        let variant = self.variant.map(|number| format!(" variant {number}"));
        let fault = self.fault.map(|fault| format!(" fault {fault}"));
        format!("sim-{}{}{}", env!("CARGO_PKG_VERSION"), variant.unwrap_or_default(), fault.unwrap_or_default())
    }

    pub(super) fn require_sim(&self) -> Result<(), Error> {
        if self.power.sim_is_ready { Ok(()) } else { Err(Error::NO_SIM) }
    }

    pub(super) fn device_command(&mut self, name: &str, form: &Form) -> Result<Reply, Error> {
        match (name, form) {
            ("+CGMI" | "+GMI", Form::Action) => text(MAKER),
            ("+CGMM" | "+GMM", Form::Action) => text(MODEL),
            ("+CGMR" | "+GMR", Form::Action) => text(self.firmware()),
            ("+CGSN" | "+GSN", Form::Action) => text(&self.imei),
            ("+CIMI", Form::Action) => self.require_sim().and(text(self.sim.imsi.as_str())),
            ("+CCID", Form::Action) => self.require_sim().and(text(format!("+CCID: {ICCID}"))),
            ("+CPIN", Form::Read) => self.require_sim().and(text("+CPIN: READY")),
            ("+CSQ", Form::Action) => text(format!("+CSQ: {},99", self.signal_quality())),
            ("+CSCS", Form::Read) => text("+CSCS: \"IRA\""),
            ("+CSCS", Form::Test) => text("+CSCS: (\"IRA\",\"GSM\")"),
            ("+CSCS", Form::Set(set)) if *set == ["IRA"] || *set == ["GSM"] => Ok(Reply::Done),
            ("+CPOF", Form::Action | Form::Test) if self.pics.has(PicsFlag::OnOff) => {
                if *form == Form::Action {
                    self.leave(After::SwitchOff);
                }
                Ok(Reply::Done)
            }
            ("+CGMI" | "+CGMM" | "+CGMR" | "+CGSN" | "+CIMI" | "+CCID" | "+CPIN" | "+CSQ", Form::Test) => {
                Ok(Reply::Done)
            }
            _ => Err(Error::Syntax),
        }
    }

    /// TS 27.007 8.5.
    fn signal_quality(&self) -> u8 {
        let steps = |level_dbm: f64| ((level_dbm + 113.0) / 2.0).clamp(0.0, 31.0) as u8;
        self.cells.serving.map_or(99, |cell| steps(cell.level_dbm))
    }

    pub(super) fn functionality_command(&mut self, form: &Form) -> Result<Reply, Error> {
        let (level, reset) = match form {
            Form::Read => {
                return text(format!("+CFUN: {}", self.power.reduced_function.unwrap_or(1)));
            }
            Form::Test => return text("+CFUN: (0,1,4),(0,1)"),
            Form::Set(arguments) => match &arguments[..] {
                [level] => (one_of(level, &[0, 1, 4])?, false),
                [level, reset] => (one_of(level, &[0, 1, 4])?, one_of(reset, &[0, 1])? == 1),
                _ => return Err(Error::Syntax),
            },
            _ => return Err(Error::Syntax),
        };
        let reduced = (level != 1).then_some(level);
        if reset {
            self.leave(After::Restart);
        } else if std::mem::replace(&mut self.power.reduced_function, reduced) != reduced {
            self.leave(After::StayOn);
            return Ok(Reply::Later(Pending::Leaving));
        }
        Ok(Reply::Done)
    }

    pub(super) fn sim_access_command(&mut self, form: &Form) -> Result<Reply, Error> {
        let arguments = match form {
            Form::Set(arguments) if self.habits.has_crsm => arguments,
            Form::Test if self.habits.has_crsm => return Ok(Reply::Done),
            _ => return Err(Error::Syntax),
        };
        let [instruction, id, high, low, length, data @ ..] = &arguments[..] else {
            return Err(Error::Syntax);
        };
        let instruction = one_of(instruction, &[READ_BINARY, UPDATE_BINARY])?;
        let octet = |text: &str| text.parse::<u8>().map(usize::from).map_err(|_| Error::Syntax);
        let id = id.parse().map_err(|_| Error::Syntax)?;
        let (offset, length) = (octet(high)? << 8 | octet(low)?, octet(length)?);
        self.require_sim()?;
        let Some(mut file) = self.sim.read_file(id) else {
            return text(match self.sim.application {
                Card::Sim => "+CRSM: 148,4",
                Card::Usim => "+CRSM: 106,130",
            });
        };
        let end = if length == 0 { file.len() } else { offset + length };
        let Some(part) = file.get_mut(offset..end) else {
            return text(format!("+CRSM: {WRONG_LENGTH}"));
        };
        if instruction == READ_BINARY {
            return text(format!("+CRSM: {SUCCESS},\"{}\"", hex::encode_upper(part)));
        }
        let written = hex::decode_to_slice(data.first().ok_or(Error::Syntax)?, part).ok();
        let status = written.and_then(|()| self.sim.write_file(id, &file));
        text(format!("+CRSM: {}", status.map_or(WRONG_LENGTH, |()| SUCCESS)))
    }
}
