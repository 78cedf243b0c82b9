//! Where the handset has camped, and whether it is still as it was set up.

use gmmbench_api::{BenchError, CellId, Status};

use super::Modem;
use crate::command::Command;
use crate::parse::Registration;
use crate::port::Signs;

pub(super) const CHECK_SUPPLY: &str =
    "Check its supply, which must carry bursts of 2 A without sagging, and its cable.";

/// The registration commands with their read forms, in the order in which they are asked for the cell.
const DOMAINS: [(&str, &str); 2] = [("+CGREG", "AT+CGREG?"), ("+CREG", "AT+CREG?")];

/// How the handset stood at the end of its set-up. A restart changes some of it.
#[derive(Debug, Clone)]
pub(super) struct Session {
    pub signs: Signs,
    echo_is_off: bool,
    /// The report mode that each of [`DOMAINS`] read back.
    report_modes: [Option<u8>; 2],
}

impl Modem {
    /// Where the handset has camped. It fails if the handset has restarted by itself since [`start`](Self::start).
    pub async fn status(&self) -> Result<Status, BenchError> {
        let Some(session) = self.state().session.clone() else {
            return Err(self.fault("it has not been started since it was last off", "Switch it on first."));
        };
        self.check_not_restarted()?;
        for ((name, query), mode) in DOMAINS.into_iter().zip(session.report_modes) {
            let registration = self.registration(query).await?;
            self.check_not_restarted()?;
            if mode.is_some() && registration.is_some_and(|registration| registration.n != mode) {
                return Err(self.restarted(&format!("it has lost its {name} setting")));
            }
            if let Some(cell) = registration.and_then(serving_cell) {
                return Ok(Status { serving_cell: Some(cell) });
            }
        }
        Ok(Status::default())
    }

    /// Asks for registration reports, with the location if the device can, and notes how it stands.
    pub(super) async fn open_session(&self) -> Result<(), BenchError> {
        let echoes = self.port.signs().echoes;
        let mut report_modes = [None; 2];
        for ((name, query), report_mode) in DOMAINS.into_iter().zip(&mut report_modes) {
            for mode in [2, 1] {
                if self.query(&Command::set(name, &[mode], None)).await?.refusal().is_none() {
                    break;
                }
            }
            *report_mode = self.registration(query).await?.and_then(|registration| registration.n);
        }
        let signs = self.port.signs();
        self.state().session = Some(Session { echo_is_off: signs.echoes == echoes, signs, report_modes });
        Ok(())
    }

    /// Goes by what the port has noticed, and sends nothing.
    pub(super) fn check_not_restarted(&self) -> Result<(), BenchError> {
        let Some(session) = self.state().session.clone() else { return Ok(()) };
        let now = self.port.signs();
        if let Some(words) = now.power_down {
            Err(self.fault(format!("it has switched itself off: {words}"), CHECK_SUPPLY))
        } else if now.boot_banners > session.signs.boot_banners {
            Err(self.restarted("it sent its boot banner"))
        } else if now.port_losses > session.signs.port_losses {
            Err(self.fault("its port closed while it was on, so it may have restarted", CHECK_SUPPLY))
        } else if session.echo_is_off && now.echoes > session.signs.echoes {
            Err(self.restarted("its echo is back"))
        } else {
            Ok(())
        }
    }

    fn restarted(&self, evidence: &str) -> BenchError {
        self.fault(format!("it has restarted by itself: {evidence}"), CHECK_SUPPLY)
    }

    async fn registration(&self, query: &'static str) -> Result<Option<Registration>, BenchError> {
        let reply = self.ask(&Command::fixed(query), self.limits().reply).await?;
        Ok(reply.lines.iter().find_map(|line| Registration::parse(line)))
    }
}

/// Devices with no cell give the reserved area codes or all ones, or the old cell with state 4, "unknown".
fn serving_cell(registration: Registration) -> Option<CellId> {
    let (lac, ci) = registration.lac.zip(registration.ci)?;
    let has_cell = registration.stat != 4 && !matches!(lac, 0 | 0xfffe..) && ci < 0x0fff_ffff;
    // On UMTS the upper bits name the RNC (TS 25.401 6.1.5).
    has_cell.then_some(CellId(ci as u16))
}
