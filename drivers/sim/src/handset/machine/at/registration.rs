//! +CREG and +CGREG (TS 27.007 7.2 and 10.1.20).

use gmmbench_api::{CellId, Domain};

use super::{Error, Form, Reply, setting, text};
use crate::handset::machine::Machine;
use crate::handset::machine::mm::Attachment;

const COMMANDS: [(&str, Domain); 2] = [("+CREG", Domain::Cs), ("+CGREG", Domain::Ps)];

#[derive(Default)]
pub struct Reporting {
    mode: u8,
    /// The fields as they last stood.
    last: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Registration {
    NotTrying = 0,
    Home = 1,
    Trying = 2,
    Denied = 3,
    Roaming = 5,
}

impl Machine {
    fn registration(&self, domain: Domain) -> Registration {
        let (wanted, attached) = match domain {
            Domain::Cs => (self.wants_non_gprs(), self.mm.attachment != Attachment::None),
            Domain::Ps => (self.gmm.wanted, self.gmm.is_attached()),
        };
        let active = self.power.sim_is_ready && self.power.radio_is_on;
        let idle = if wanted && active { Registration::Trying } else { Registration::NotTrying };
        let Some(cell) = self.cells.serving.filter(|_| active) else { return idle };
        let offered = match domain {
            Domain::Cs => self.offers_non_gprs(&cell),
            Domain::Ps => self.offers_gprs(&cell),
        };
        match (offered, attached) {
            (false, _) => Registration::Denied,
            (true, false) => idle,
            (true, true) if self.sim.is_home(cell.rai.lai.plmn) => Registration::Home,
            (true, true) => Registration::Roaming,
        }
    }

    pub(super) fn is_registered(&self) -> bool {
        let registered = [Registration::Home, Registration::Roaming];
        COMMANDS.iter().any(|&(_, domain)| registered.contains(&self.registration(domain)))
    }

    fn registration_fields(&self, index: usize) -> String {
        let status = self.registration(COMMANDS[index].1) as u8;
        let shows_location = self.terminal.reporting[index].mode == 2 && self.habits.reports_location;
        match self.cells.serving.filter(|_| shows_location) {
            Some(cell) => {
                let (lac, CellId(id)) = (cell.rai.lai.lac, cell.id);
                format!("{status},\"{lac:04X}\",\"{id:04X}\"")
            }
            None => status.to_string(),
        }
    }

    pub(super) fn registration_command(&mut self, name: &str, form: &Form) -> Result<Reply, Error> {
        let index = COMMANDS.iter().position(|&(known, _)| known == name).ok_or(Error::Syntax)?;
        if *form == Form::Read {
            let mode = self.terminal.reporting[index].mode;
            return text(format!("{name}: {mode},{}", self.registration_fields(index)));
        }
        let reply = setting(name, form, &mut self.terminal.reporting[index].mode);
        self.terminal.reporting[index].last = self.registration_fields(index);
        reply
    }

    pub(super) fn report_registration(&mut self) {
        for (index, (name, _)) in COMMANDS.into_iter().enumerate() {
            if self.terminal.reporting[index].mode == 0 {
                continue;
            }
            let fields = self.registration_fields(index);
            if fields != self.terminal.reporting[index].last {
                self.report(&format!("{name}: {fields}"));
                self.terminal.reporting[index].last = fields;
            }
        }
    }
}
