//! The instrument's own core network. It asks for the IMSI, secures a WCDMA connection, answers as its settings say,
//! and chooses every identity itself.

mod exchange;

use std::collections::BTreeMap;
use std::time::Duration;

use gmmbench_api::{Command, ConnectionId, Domain, Event, Rat};
use gmmbench_wire::auth::Vector;
use gmmbench_wire::{Imsi, Message, Tlli};

use super::unit::Unit;
use exchange::Exchange;

/// How long a connection with no procedure on it is kept.
const IDLE_TIME: Duration = Duration::from_millis(500);

/// What the instances share.
#[derive(Default)]
pub struct Network {
    pub commands: Vec<Command>,
    next_nu: u16,
    identities_given: u32,
    sqn: u64,
}

/// What one cell knows of the handset. It goes with the cell.
#[derive(Default)]
pub struct Visitor {
    pub imsi: Option<Imsi>,
    is_attached: bool,
    is_registered: bool,
    procedures: BTreeMap<Domain, Procedure>,
    /// The open connection, and when it will count as idle.
    connection: Option<(ConnectionId, Duration)>,
}

struct Procedure {
    request: Message,
    link: Link,
    stage: Stage,
    /// When the answer is sent, or the wait for the handset is given up.
    due: Duration,
}

#[derive(Clone, Copy)]
enum Link {
    Llc(Tlli),
    Connection(ConnectionId),
}

enum Stage {
    Identifying,
    Authenticating(Vector),
    Protecting,
    Answering,
    Completing,
}

impl Visitor {
    pub fn next_deadline(&self) -> Option<Duration> {
        let due = self.procedures.values().map(|procedure| procedure.due).min();
        due.or(self.connection.map(|(_, idle_at)| idle_at))
    }

    fn request(&self, domain: Domain) -> Option<&Message> {
        self.procedures.get(&domain).map(|procedure| &procedure.request)
    }
}

impl Unit {
    pub fn packet_state(&self) -> &'static str {
        match self.visitor.request(Domain::Ps) {
            _ if self.on_air.is_none() => "OFF",
            Some(_) if self.rat == Rat::Umts => "SIGN",
            Some(Message::AttachRequest(_)) => "AIPR",
            Some(Message::RoutingAreaUpdateRequest(_)) => "RAUP",
            Some(_) => "DIPR",
            None if self.visitor.is_attached => "ATT",
            None => "ON",
        }
    }

    pub fn circuit_state(&self) -> &'static str {
        let (updating, registered) = if self.rat == Rat::Gsm { ("LUPD", "SYNC") } else { ("SIGN", "REG") };
        match self.visitor.request(Domain::Cs) {
            _ if self.on_air.is_none() => "OFF",
            Some(_) => updating,
            None if self.visitor.is_registered => registered,
            None => "ON",
        }
    }
}

impl Network {
    pub fn follow_switch(&mut self, unit: &mut Unit, now: Duration) {
        self.commands.extend(unit.on_air.take().map(|cell| Command::CellOff { cell: cell.id }));
        unit.on_air = unit.cell().filter(|_| unit.is_switched_on);
        self.commands.extend(unit.on_air.clone().map(|cell| Command::CellOn { cell }));
        unit.visitor = Visitor::default();
        unit.log(now, if unit.on_air.is_some() { "Cell on" } else { "Cell off" });
    }

    pub fn hear(&mut self, unit: &mut Unit, event: &Event, now: Duration) {
        let Some(cell) = unit.on_air.clone() else { return };
        let mut exchange = Exchange { network: self, unit, cell, now };
        let here = exchange.cell.id;
        match *event {
            Event::Llc { cell, tlli, ref frame } if cell == here => exchange.take_frame(tlli, frame),
            Event::Message { cell, connection, ref message } if cell == here => {
                exchange.unit.visitor.connection = Some((connection, now + IDLE_TIME));
                exchange.take_message(Link::Connection(connection), message);
            }
            Event::IntegrityStarted { cell, domain, .. } if cell == here => {
                exchange.enter(domain, Stage::Answering);
            }
            Event::Released { cell, connection, .. } if cell == here => {
                let Visitor { procedures, connection: open, .. } = &mut unit.visitor;
                procedures.retain(|_, it| !matches!(it.link, Link::Connection(id) if id == connection));
                open.take_if(|(id, _)| *id == connection);
            }
            _ => {}
        }
    }

    pub fn advance_to(&mut self, unit: &mut Unit, now: Duration) {
        let Some(cell) = unit.on_air.clone() else { return };
        for domain in [Domain::Cs, Domain::Ps] {
            match unit.visitor.procedures.get(&domain).filter(|procedure| procedure.due <= now) {
                Some(Procedure { stage: Stage::Answering, .. }) => {
                    Exchange { network: self, unit, cell: cell.clone(), now }.answer(domain);
                    unit.visitor.connection.iter_mut().for_each(|(_, idle_at)| *idle_at = now + IDLE_TIME);
                }
                Some(_) => drop(unit.visitor.procedures.remove(&domain)),
                None => {}
            }
        }
        let Visitor { procedures, connection, .. } = &mut unit.visitor;
        if let Some((connection, _)) = connection.take_if(|(_, idle_at)| procedures.is_empty() && *idle_at <= now) {
            self.commands.push(Command::Release { connection, resume_gprs: false });
        }
    }
}
