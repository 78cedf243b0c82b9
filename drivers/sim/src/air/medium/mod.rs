//! What crosses the air, and when. It has no I/O of its own: time is passed in.

mod mobile;
mod network;

use std::collections::BTreeMap;
use std::time::Duration;

use gmmbench_api::{Cell, CellId, ConnectionId, Event, EventSender};
use tokio::sync::mpsc;

use super::Air;
use crate::radio::{HeardCell, Indication, SENSITIVITY_DBM};
use mobile::MobileStep;
use network::NetworkStep;

const TRANSFER: Duration = Duration::from_millis(120);
/// How long either side tries before it takes the other for absent.
const GIVE_UP: Duration = Duration::from_secs(1);
const RADIO_LINK_TIMEOUT: Duration = Duration::from_secs(10);

pub(super) struct Medium {
    now: Duration,
    /// Ordered by time, then by the order of planning.
    agenda: BTreeMap<(Duration, u64), Step>,
    planned: u64,
    uplink_free_at: Duration,
    downlink_free_at: Duration,
    attenuation_db: Vec<f64>,
    cells: BTreeMap<CellId, Cell>,
    /// The connections as the network sees them.
    connections: BTreeMap<ConnectionId, Connection>,
    connections_made: u32,
    events: Option<EventSender>,
    indications: mpsc::UnboundedSender<Indication>,
    /// The handset's radio, while it is on.
    mobile: Option<Mobile>,
}

#[derive(Default)]
struct Mobile {
    camped: Option<CellId>,
    connection: Option<ConnectionId>,
    heard: Vec<HeardCell>,
}

struct Connection {
    cell: CellId,
    suspended: bool,
    releasing: bool,
}

enum Step {
    /// Work of the handset's radio, which ends with its power.
    Mobile(MobileStep),
    /// Work of the network, which ends with a reset.
    Network(NetworkStep),
}

impl Medium {
    pub fn new(radios: usize, indications: mpsc::UnboundedSender<Indication>) -> Self {
        Self {
            now: Duration::ZERO,
            agenda: BTreeMap::new(),
            planned: 0,
            uplink_free_at: Duration::ZERO,
            downlink_free_at: Duration::ZERO,
            attenuation_db: vec![0.0; radios],
            cells: BTreeMap::new(),
            connections: BTreeMap::new(),
            connections_made: 0,
            events: None,
            indications,
            mobile: None,
        }
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.agenda.first_key_value().map(|(&(at, _), _)| at)
    }

    pub fn advance_to(&mut self, now: Duration) {
        while let Some(due) = self.agenda.first_entry().filter(|entry| entry.key().0 <= now) {
            let ((at, _), step) = due.remove_entry();
            self.now = at;
            match step {
                Step::Mobile(step) => self.take_mobile_step(step),
                Step::Network(step) => self.take_network_step(step),
            }
        }
        self.now = now;
    }

    pub fn attenuate(&mut self, radio: usize, db: f64) {
        if let Some(attenuation) = self.attenuation_db.get_mut(radio) {
            *attenuation = db;
            self.measure();
        }
    }

    pub fn reset(&mut self, events: EventSender) {
        self.agenda.retain(|_, step| matches!(step, Step::Mobile(_)));
        self.cells.clear();
        self.connections.clear();
        self.events = Some(events);
        self.measure();
    }

    fn plan(&mut self, at: Duration, step: Step) {
        self.planned += 1;
        self.agenda.insert((at, self.planned), step);
    }

    /// Queues `step` behind all that the handset is already sending.
    fn send_up(&mut self, takes: Duration, step: MobileStep) {
        self.uplink_free_at = self.uplink_free_at.max(self.now) + takes;
        self.plan(self.uplink_free_at, Step::Mobile(step));
    }

    fn send_down(&mut self, takes: Duration, step: NetworkStep) {
        self.downlink_free_at = self.downlink_free_at.max(self.now) + takes;
        self.plan(self.downlink_free_at, Step::Network(step));
    }

    fn end_after(&mut self, delay: Duration, connection: ConnectionId, confirmed: bool) {
        self.plan(self.now + delay, Step::Network(NetworkStep::Ended { connection, confirmed }));
    }

    fn report(&self, event: Event) {
        if let Some(events) = &self.events {
            events.send(event);
        }
    }

    fn indicate(&self, indication: Indication) {
        let _ = self.indications.send(indication);
    }

    fn hear(&self, cell: &Cell) -> Option<HeardCell> {
        let level_dbm = Air::FULL_LEVEL_DBM - self.attenuation_db.get(cell.radio)?;
        let &Cell { id, rat, rai, nmo, att, min_level_dbm, hysteresis_db, .. } = cell;
        (level_dbm >= SENSITIVITY_DBM).then_some(HeardCell {
            id,
            rat,
            rai,
            nmo,
            att,
            min_level_dbm,
            hysteresis_db,
            level_dbm,
        })
    }

    fn in_range(&self, cell: CellId) -> bool {
        self.cells.get(&cell).and_then(|cell| self.hear(cell)).is_some()
    }

    fn listens_to(&self, cell: CellId) -> bool {
        self.mobile.as_ref().is_some_and(|mobile| mobile.camped == Some(cell)) && self.in_range(cell)
    }

    fn mobile_connection(&self) -> Option<ConnectionId> {
        self.mobile.as_ref()?.connection
    }

    /// The cell of a connection that both sides hold and that still carries.
    fn working(&self, connection: ConnectionId) -> Option<CellId> {
        let cell = self.connections.get(&connection)?.cell;
        (self.mobile_connection() == Some(connection) && self.in_range(cell)).then_some(cell)
    }

    /// Tells the handset what it hears now, and starts the timeout of a connection that no longer carries.
    fn measure(&mut self) {
        let heard = Vec::from_iter(self.cells.values().filter_map(|cell| self.hear(cell)));
        let Some(mobile) = self.mobile.as_mut().filter(|mobile| mobile.heard != heard) else {
            return;
        };
        mobile.heard.clone_from(&heard);
        self.indicate(Indication::Cells(heard));
        if let Some(broken) = self.mobile_connection().filter(|&id| self.working(id).is_none()) {
            self.plan(self.now + RADIO_LINK_TIMEOUT, Step::Mobile(MobileStep::LinkFailure(broken)));
        }
    }

    fn release_mobile(&mut self, connection: ConnectionId, gprs_resumed: bool) {
        if let Some(mobile) = self.mobile.as_mut().filter(|it| it.connection == Some(connection)) {
            mobile.connection = None;
            self.indicate(Indication::Released { gprs_resumed });
        }
    }
}
