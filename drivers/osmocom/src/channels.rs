//! The four SDCCHs of a cell, from CHANNEL REQUIRED to RF CHANNEL RELEASE. It does no I/O.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use gmmbench_api::{ConnectionId, Event};
use tokio::time::Instant;

use crate::abis::rsl::{self, ChannelNews, Indication};
use crate::rr;
use crate::sysinfo::Broadcast;

/// For the handset to take up an assignment.
const T3101: Duration = Duration::from_secs(3);
/// For the handset to answer CHANNEL RELEASE.
const T3109: Duration = Duration::from_secs(5);
/// For the BTS to answer the handset's DISC.
const T3111: Duration = Duration::from_millis(500);
/// GPRS SUSPENSION REQUEST follows the first message by a few blocks, and the release must answer it.
const SUSPENSION_TIME: Duration = Duration::from_millis(1500);

#[derive(Debug, PartialEq, Eq)]
pub enum Output {
    Rsl(Vec<u8>),
    Event(Event),
    Fault(&'static str),
}

pub struct Channels {
    cell: Broadcast,
    /// Shared by all cells.
    last_connection: Arc<AtomicU32>,
    /// By RSL channel number.
    in_use: BTreeMap<u8, Channel>,
    outputs: VecDeque<Output>,
}

struct Channel {
    connection: ConnectionId,
    state: State,
    since: Instant,
    suspended: bool,
}

#[derive(Clone, Copy)]
enum State {
    Activating {
        reference: [u8; 3],
        advance: u8,
    },
    Assigned,
    Connected,
    /// Connected, with a release that waits for the handset's suspension.
    ToRelease {
        resume_gprs: bool,
    },
    Releasing,
    Disconnected,
    Deactivating,
}

impl Channels {
    pub fn new(cell: Broadcast, last_connection: Arc<AtomicU32>) -> Self {
        Self { cell, last_connection, in_use: BTreeMap::new(), outputs: VecDeque::new() }
    }

    pub fn next_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    pub fn any_in_use(&self) -> bool {
        !self.in_use.is_empty()
    }

    pub fn indicate(&mut self, indication: Indication<'_>, now: Instant) {
        match indication {
            Indication::ChannelRequired { reference, delay } => self.activate(reference, delay.min(63), now),
            Indication::On(number, news) => self.advance(number, news, now),
        }
    }

    /// Reports a GPRS SUSPENSION REQUEST, once however often LAPDm repeats it.
    pub fn suspend(&mut self, number: u8, message: &[u8], now: Instant) {
        if self.in_use.get_mut(&number).is_some_and(|channel| !std::mem::replace(&mut channel.suspended, true)) {
            self.advance(number, ChannelNews::Data(message), now);
        }
    }

    pub fn send(&mut self, connection: ConnectionId, message: &[u8]) {
        if let Some((number, _)) = self.connected(connection) {
            self.rsl(rsl::data_request(number, message));
        }
    }

    pub fn release(&mut self, connection: ConnectionId, resume_gprs: bool) {
        if let Some((_, channel)) = self.connected(connection) {
            channel.state = State::ToRelease { resume_gprs };
        }
    }

    /// Ends every connection, as the cell has gone.
    pub fn abandon(&mut self) -> impl Iterator<Item = Event> {
        let cell = self.cell.cell.id;
        let open = std::mem::take(&mut self.in_use).into_values().filter(Channel::is_open);
        open.map(move |Channel { connection, .. }| Event::Released { cell, connection, confirmed: false })
    }

    pub fn run_timers(&mut self, now: Instant) {
        let channels = self.in_use.iter().map(|(&number, c)| (number, c.state, now - c.since, c.suspended));
        for (number, state, age, suspended) in Vec::from_iter(channels) {
            match state {
                State::ToRelease { resume_gprs } if suspended || age >= SUSPENSION_TIME => {
                    let message = rr::channel_release(resume_gprs || suspended);
                    self.rsl(rsl::data_request(number, &message));
                    self.rsl(rsl::deactivate_sacch(number));
                    self.event(Event::Sent { cell: self.cell.cell.id, message });
                    self.enter(number, State::Releasing, now);
                }
                State::Assigned if age >= T3101 => self.advance(number, ChannelNews::Lost, now),
                State::Releasing if age >= T3109 => self.advance(number, ChannelNews::Lost, now),
                State::Disconnected if age >= T3111 => self.deactivate(number, now),
                State::Activating { .. } | State::Deactivating if age >= T3109 => {
                    self.outputs.push_back(Output::Fault("osmo-bts does not answer on RSL"));
                }
                _ => {}
            }
        }
    }

    fn activate(&mut self, reference: [u8; 3], advance: u8, now: Instant) {
        // With no channel free the request goes unanswered, and the handset repeats it.
        let Some(number) = (0..4).map(rsl::sdcch).find(|number| !self.in_use.contains_key(number)) else {
            return;
        };
        let connection = ConnectionId(self.last_connection.fetch_add(1, Ordering::Relaxed).wrapping_add(1));
        let state = State::Activating { reference, advance };
        self.in_use.insert(number, Channel { connection, state, since: now, suspended: false });
        self.rsl(rsl::activate(number, self.cell.handset_power_level(), advance));
    }

    fn advance(&mut self, number: u8, news: ChannelNews<'_>, now: Instant) {
        let Some(channel) = self.in_use.get(&number) else { return };
        let (cell, connection, is_open) = (self.cell.cell.id, channel.connection, channel.is_open());
        let message = |octets: &[u8]| Event::Message { cell, connection, message: octets.to_vec() };
        match (channel.state, news) {
            (State::Activating { reference, advance }, ChannelNews::Activated) => {
                let assignment = rr::immediate_assignment(&self.cell, number, reference, advance);
                self.rsl(rsl::immediate_assign(&assignment));
                self.event(Event::Assigned { cell, connection });
                self.enter(number, State::Assigned, now);
            }
            (_, ChannelNews::ActivationRefused) => {
                self.outputs.push_back(Output::Fault("osmo-bts refused to activate an SDCCH"));
            }
            (State::Assigned, ChannelNews::Established(first)) => {
                self.event(Event::Connected { cell, connection });
                self.outputs.extend(first.map(message).map(Output::Event));
                self.enter(number, State::Connected, now);
            }
            (_, ChannelNews::Data(octets)) if is_open => self.event(message(octets)),
            (_, ChannelNews::Disconnected) if is_open => {
                self.event(Event::Released { cell, connection, confirmed: true });
                self.enter(number, State::Disconnected, now);
            }
            (_, ChannelNews::Lost) if is_open => {
                self.event(Event::Released { cell, connection, confirmed: false });
                self.deactivate(number, now);
            }
            (State::Deactivating, ChannelNews::Deactivated) => drop(self.in_use.remove(&number)),
            _ => {}
        }
    }

    fn deactivate(&mut self, number: u8, now: Instant) {
        self.rsl(rsl::release_channel(number));
        self.enter(number, State::Deactivating, now);
    }

    fn connected(&mut self, connection: ConnectionId) -> Option<(u8, &mut Channel)> {
        let (&number, channel) = self.in_use.iter_mut().find(|(_, channel)| channel.connection == connection)?;
        matches!(channel.state, State::Connected | State::ToRelease { .. }).then_some((number, channel))
    }

    fn enter(&mut self, number: u8, state: State, now: Instant) {
        if let Some(channel) = self.in_use.get_mut(&number) {
            (channel.state, channel.since) = (state, now);
        }
    }

    fn rsl(&mut self, message: Vec<u8>) {
        self.outputs.push_back(Output::Rsl(message));
    }

    fn event(&mut self, event: Event) {
        self.outputs.push_back(Output::Event(event));
    }
}

impl Channel {
    /// The engine has heard of it, and not yet of its end.
    fn is_open(&self) -> bool {
        matches!(self.state, State::Assigned | State::Connected | State::ToRelease { .. } | State::Releasing)
    }
}

#[cfg(test)]
mod tests {
    use gmmbench_api::CellId;

    use super::*;
    use crate::sysinfo::tests::broadcast;

    const CELL: CellId = CellId(1);
    const FIRST: ConnectionId = ConnectionId(1);

    fn feed(channels: &mut Channels, now: Instant, messages: &[&str]) -> Vec<Output> {
        for message in messages {
            channels.indicate(Indication::decode(&hex::decode(message).unwrap()).unwrap(), now);
        }
        channels.run_timers(now);
        std::iter::from_fn(|| channels.next_output()).collect()
    }

    fn rsl(octets: &str) -> Output {
        Output::Rsl(hex::decode(octets).unwrap())
    }

    fn assigned(now: Instant) -> Channels {
        let mut channels = Channels::new(broadcast(), Arc::default());
        let outputs = feed(&mut channels, now, &["0c130188138020871102", "08220120082045"]);
        assert_eq!(outputs[1], rsl("0c1601902b172d063f0020201480208702002b2b2b2b2b2b2b2b2b2b2b"));
        assert_eq!(outputs[2], Output::Event(Event::Assigned { cell: CELL, connection: FIRST }));
        channels
    }

    fn told_to_release(now: Instant) -> Channels {
        let mut channels = assigned(now);
        assert_eq!(feed(&mut channels, now, &["0206012002000b00020627"]).len(), 2);
        channels.release(FIRST, false);
        assert_eq!(feed(&mut channels, now, &[]), []);
        channels
    }

    #[test]
    fn a_release_waits_for_the_suspension_and_resumes_gprs() {
        let now = Instant::now();
        let mut channels = told_to_release(now);
        channels.suspend(0x20, &[0x06, 0x34], now);
        channels.suspend(0x20, &[0x06, 0x34], now);
        let expected = [
            Output::Event(Event::Message { cell: CELL, connection: FIRST, message: vec![0x06, 0x34] }),
            rsl("0301012002000b0004060d00c1"),
            rsl("08250120"),
            Output::Event(Event::Sent { cell: CELL, message: vec![0x06, 0x0d, 0x00, 0xc1] }),
        ];
        assert_eq!(feed(&mut channels, now, &[]), expected);

        let released = Event::Released { cell: CELL, connection: FIRST, confirmed: true };
        assert_eq!(feed(&mut channels, now, &["020901200200"]), [Output::Event(released)]);
        assert_eq!(feed(&mut channels, now + T3111, &[]), [rsl("082e0120")]);
        feed(&mut channels, now + T3111, &["08330120"]);
        assert!(!channels.any_in_use());
    }

    #[test]
    fn with_no_suspension_the_release_is_plain() {
        let now = Instant::now();
        let outputs = feed(&mut told_to_release(now), now + SUSPENSION_TIME, &[]);
        assert_eq!(outputs[0], rsl("0301012002000b0003060d00"));
    }

    #[test]
    fn an_assignment_that_nobody_takes_up_ends_unconfirmed() {
        let now = Instant::now();
        let released = Event::Released { cell: CELL, connection: FIRST, confirmed: false };
        assert_eq!(feed(&mut assigned(now), now + T3101, &[]), [Output::Event(released), rsl("082e0120")]);
    }
}
