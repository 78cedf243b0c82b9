//! The handset's side of the air.

use std::time::Duration;

use gmmbench_api::{CellId, ConnectionId, Domain, Event};
use gmmbench_wire::Tlli;

use super::{Connection, GIVE_UP, Medium, Mobile, RADIO_LINK_TIMEOUT, Step, TRANSFER};
use crate::radio::{Indication, Request};

const ACCESS: Duration = Duration::from_millis(30);
const ASSIGNMENT: Duration = Duration::from_millis(70);

/// TS 44.018 9.1.13b.
const SUSPENSION_REQUEST_HEADER: [u8; 2] = [0x06, 0x34];

pub(super) enum MobileStep {
    Access(CellId, Domain),
    Llc(CellId, Tlli, Vec<u8>),
    LlcFailed,
    Assign(CellId, ConnectionId),
    Connect(ConnectionId),
    Message(ConnectionId, Vec<u8>),
    SecurityModeComplete(ConnectionId, Domain),
    Abort(ConnectionId),
    LinkFailure(ConnectionId),
}

impl Medium {
    pub fn serve(&mut self, request: Request) {
        let camped = self.mobile.as_ref().and_then(|mobile| mobile.camped);
        let reachable = camped.filter(|&cell| self.in_range(cell));
        match (request, self.mobile_connection()) {
            (Request::On, _) => {
                self.mobile.get_or_insert_with(Mobile::default);
                self.measure();
            }
            (Request::Off, connection) => {
                self.mobile = None;
                self.agenda.retain(|_, step| matches!(step, Step::Network(_)));
                self.uplink_free_at = self.now;
                if let Some(connection) = connection {
                    self.end_after(RADIO_LINK_TIMEOUT, connection, false);
                }
            }
            (Request::Camp(cell), _) => {
                if let Some(mobile) = &mut self.mobile {
                    mobile.camped = cell;
                }
            }
            (Request::SendLlc { tlli, frame }, _) => match reachable {
                Some(cell) => {
                    self.send_up(ACCESS, MobileStep::Access(cell, Domain::Ps));
                    self.send_up(TRANSFER, MobileStep::Llc(cell, tlli, frame));
                }
                None => self.send_up(GIVE_UP, MobileStep::LlcFailed),
            },
            (Request::Establish { domain, message, .. }, _) => {
                self.establish(reachable, domain, message);
            }
            (Request::Send(message), Some(connection)) => {
                self.send_up(TRANSFER, MobileStep::Message(connection, message));
            }
            (Request::CompleteSecurityMode(domain), Some(connection)) => {
                self.send_up(TRANSFER, MobileStep::SecurityModeComplete(connection, domain));
            }
            (Request::Abort, Some(connection)) => {
                self.send_up(ACCESS, MobileStep::Abort(connection));
            }
            (Request::Listen { .. }, _) | (_, None) => {}
        }
    }

    fn establish(&mut self, cell: Option<CellId>, domain: Domain, message: Vec<u8>) {
        let Some(mobile) = &mut self.mobile else { return };
        self.connections_made += 1;
        let connection = ConnectionId(self.connections_made);
        mobile.connection = Some(connection);
        let Some(cell) = cell else {
            return self.send_up(GIVE_UP, MobileStep::LinkFailure(connection));
        };
        self.send_up(ACCESS, MobileStep::Access(cell, domain));
        self.send_up(ASSIGNMENT, MobileStep::Assign(cell, connection));
        self.send_up(TRANSFER, MobileStep::Connect(connection));
        self.send_up(Duration::ZERO, MobileStep::Message(connection, message));
    }

    pub(super) fn take_mobile_step(&mut self, step: MobileStep) {
        match step {
            MobileStep::Access(cell, domain) => {
                if self.in_range(cell) {
                    self.report(Event::Access { cell, domain });
                }
            }
            MobileStep::Llc(cell, tlli, frame) => {
                let success = self.in_range(cell);
                if success {
                    self.report(Event::Llc { cell, tlli, frame });
                }
                self.indicate(Indication::Transmitted { success });
            }
            MobileStep::LlcFailed => self.indicate(Indication::Transmitted { success: false }),
            MobileStep::Assign(cell, connection) => {
                if self.in_range(cell) {
                    let fresh = Connection { cell, suspended: false, releasing: false };
                    self.connections.insert(connection, fresh);
                    self.report(Event::Assigned { cell, connection });
                }
            }
            MobileStep::Connect(connection) => match self.working(connection) {
                Some(cell) => {
                    self.report(Event::Connected { cell, connection });
                    self.indicate(Indication::Established);
                }
                None => self.drop_connection(connection),
            },
            MobileStep::Message(connection, message) => {
                let Some(cell) = self.working(connection) else { return };
                if let Some(held) = self.connections.get_mut(&connection) {
                    held.suspended |= message.starts_with(&SUSPENSION_REQUEST_HEADER);
                }
                self.report(Event::Message { cell, connection, message });
            }
            MobileStep::SecurityModeComplete(connection, domain) => {
                if let Some(cell) = self.working(connection) {
                    self.report(Event::IntegrityStarted { cell, connection, domain });
                }
            }
            MobileStep::Abort(connection) => self.drop_connection(connection),
            MobileStep::LinkFailure(connection) => {
                if self.working(connection).is_none() {
                    self.drop_connection(connection);
                }
            }
        }
    }

    fn drop_connection(&mut self, connection: ConnectionId) {
        if self.mobile_connection() == Some(connection) {
            self.release_mobile(connection, false);
            self.end_after(Duration::ZERO, connection, false);
        }
    }
}
