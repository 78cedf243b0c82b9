//! The network's side of the air.

use std::time::Duration;

use gmmbench_api::{BenchError, Cell, CellId, Command, ConnectionId, Domain, Event, Rat};
use gmmbench_wire::{Tlli, Tmsi};

use super::{GIVE_UP, Medium, TRANSFER};
use crate::air::PART;
use crate::radio::Indication;

const PAGING: Duration = Duration::from_millis(470);

/// TS 44.018 9.1.7, with the cause "normal event".
const CHANNEL_RELEASE: [u8; 3] = [0x06, 0x0d, 0x00];
const GPRS_RESUMED: u8 = 0xc1;

pub(super) enum NetworkStep {
    Llc(CellId, Tlli, Vec<u8>),
    OnConnection(ConnectionId, Indication),
    Page(CellId, Domain, Tmsi),
    Release { connection: ConnectionId, resume_gprs: bool },
    Ended { connection: ConnectionId, confirmed: bool },
}

impl Medium {
    pub fn execute(&mut self, command: Command) -> Result<(), BenchError> {
        let uplink_busy_for = self.uplink_free_at.saturating_sub(self.now);
        match command {
            Command::CellOn { cell } => self.start_cell(cell)?,
            Command::CellOff { cell } => self.stop_cell(cell),
            Command::SendLlc { cell, tlli, frame, .. } => {
                if self.rat_of(cell)? != Rat::Gsm {
                    return Err(misuse(format!("cell {} is UMTS and carries no LLC", cell.0)));
                }
                self.send_down(TRANSFER, NetworkStep::Llc(cell, tlli, frame));
            }
            Command::SendMessage { connection, message, .. } => {
                let message = Indication::Message(message);
                self.send_down(TRANSFER, NetworkStep::OnConnection(connection, message));
            }
            Command::Page { cell, domain, identity, .. } => {
                self.rat_of(cell)?;
                self.send_down(uplink_busy_for + PAGING, NetworkStep::Page(cell, domain, identity));
            }
            Command::Release { connection, resume_gprs } => {
                let release = NetworkStep::Release { connection, resume_gprs };
                self.send_down(uplink_busy_for + TRANSFER, release);
            }
            Command::StartIntegrity { connection, domain, ik, .. } => {
                let security_mode = Indication::SecurityMode { domain, ik };
                self.send_down(TRANSFER, NetworkStep::OnConnection(connection, security_mode));
            }
            _ => return Err(misuse("it was given a command that it does not declare".into())),
        }
        Ok(())
    }

    fn rat_of(&self, cell: CellId) -> Result<Rat, BenchError> {
        let on_air = self.cells.get(&cell);
        on_air.map(|cell| cell.rat).ok_or_else(|| misuse(format!("cell {} is not on", cell.0)))
    }

    fn start_cell(&mut self, cell: Cell) -> Result<(), BenchError> {
        let (id, radio, radios) = (cell.id.0, cell.radio, self.attenuation_db.len());
        if radio >= radios {
            return Err(misuse(format!("there is no radio {radio} among its {radios}")));
        }
        if self.cells.contains_key(&cell.id) {
            return Err(misuse(format!("cell {id} is already on")));
        }
        if self.cells.values().any(|other| other.radio == radio) {
            return Err(misuse(format!("radio {radio} already carries a cell")));
        }
        self.cells.insert(cell.id, cell);
        self.measure();
        Ok(())
    }

    fn stop_cell(&mut self, cell: CellId) {
        self.cells.remove(&cell);
        let held = self.connections.iter().filter(|(_, connection)| connection.cell == cell);
        for connection in Vec::from_iter(held.map(|(&id, _)| id)) {
            self.end(connection, false);
        }
        self.measure();
    }

    pub(super) fn take_network_step(&mut self, step: NetworkStep) {
        match step {
            NetworkStep::Llc(cell, tlli, frame) => {
                if self.listens_to(cell) {
                    self.indicate(Indication::Llc { tlli, frame });
                }
            }
            NetworkStep::OnConnection(connection, indication) => {
                if self.working(connection).is_some() {
                    self.indicate(indication);
                }
            }
            NetworkStep::Page(cell, domain, identity) => {
                if self.cells.contains_key(&cell) {
                    self.report(Event::PageSent { cell, domain, identity });
                }
                if self.listens_to(cell) {
                    self.indicate(Indication::Page { domain, identity: identity.into() });
                }
            }
            NetworkStep::Release { connection, resume_gprs } => {
                self.release(connection, resume_gprs);
            }
            NetworkStep::Ended { connection, confirmed } => self.end(connection, confirmed),
        }
    }

    fn release(&mut self, connection: ConnectionId, resume_gprs: bool) {
        let Some(held) = self.connections.get_mut(&connection).filter(|held| !held.releasing) else {
            return;
        };
        held.releasing = true;
        let (cell, resumed) = (held.cell, held.suspended || resume_gprs);
        if self.rat_of(cell) == Ok(Rat::Gsm) {
            let message = CHANNEL_RELEASE.into_iter().chain(resumed.then_some(GPRS_RESUMED));
            self.report(Event::Sent { cell, message: message.collect() });
        }
        if self.working(connection).is_some() {
            self.release_mobile(connection, resumed);
            // The handset confirms before it sends anything else.
            self.uplink_free_at = self.uplink_free_at.max(self.now + TRANSFER);
            self.end_after(TRANSFER, connection, true);
        } else {
            self.end_after(GIVE_UP, connection, false);
        }
    }

    fn end(&mut self, connection: ConnectionId, confirmed: bool) {
        if let Some(held) = self.connections.remove(&connection) {
            self.report(Event::Released { cell: held.cell, connection, confirmed });
        }
    }
}

fn misuse(cause: String) -> BenchError {
    BenchError::new(PART, cause, "Check the cells that the procedure switches on.")
}
