//! The main signalling link on an SDCCH: LAPDm on SAPI 0 (TS 44.006), and its release by RR.

use std::collections::VecDeque;

use gmmbench_wire::{Direction, GprsResumption, Message};

use crate::radio::Indication;

/// The most information in one frame.
const N201: usize = 20;
/// The most octets in one layer 3 message.
const LONGEST_MESSAGE: usize = 251;
/// T200, in turns on the channel.
const PATIENCE: u8 = 3;
const N200: u8 = 5;

// The address octet. The C/R bit means the opposite in each direction.
const OUR_COMMAND: u8 = 0x01;
const OUR_RESPONSE: u8 = 0x03;

const POLL_OR_FINAL: u8 = 0x10;
const RR: u8 = 0x01;
const UI: u8 = 0x03;
const DM: u8 = 0x0f;
const SABM: u8 = 0x2f;
const DISC: u8 = 0x43;
const UA: u8 = 0x63;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    Establishing,
    Established,
    Disconnecting,
    Over,
}

#[derive(Debug)]
pub struct Link {
    state: State,
    first_message: Vec<u8>,
    /// Segments to send, each with its "more" bit. The first may be awaiting its acknowledgement.
    segments: VecDeque<(Vec<u8>, bool)>,
    received: Vec<u8>,
    send_number: u8,
    receive_number: u8,
    /// An acknowledgement is owed, with this final bit.
    owed: Option<u8>,
    /// How often the frame that awaits an answer has been sent, and the turns since.
    tries: u8,
    waited: u8,
    leave_when_done: bool,
    gprs_resumed: bool,
}

impl Link {
    pub fn new(first_message: Vec<u8>) -> Self {
        Self {
            state: if first_message.len() <= N201 { State::Establishing } else { State::Over },
            first_message,
            segments: VecDeque::new(),
            received: Vec::new(),
            send_number: 0,
            receive_number: 0,
            owed: None,
            tries: 0,
            waited: 0,
            leave_when_done: false,
            gprs_resumed: false,
        }
    }

    pub fn send(&mut self, message: &[u8]) {
        let count = message.len().div_ceil(N201);
        self.segments.extend(message.chunks(N201).zip(1..).map(|(segment, nth)| (segment.to_vec(), nth < count)));
    }

    /// Disconnects once all messages are through.
    pub fn abort(&mut self) {
        self.leave_when_done = true;
    }

    pub fn is_over(&self) -> bool {
        self.state == State::Over
    }

    pub fn gprs_resumed(&self) -> bool {
        self.gprs_resumed
    }

    pub fn receive(&mut self, block: &[u8]) -> Option<Indication> {
        let &[address @ (0x01 | 0x03), control, length, ref rest @ ..] = block else { return None };
        let (information, more) = (rest.get(..usize::from(length >> 2))?, length & 2 != 0);
        match (self.state, control & !POLL_OR_FINAL) {
            // Contention resolution: the network repeats the message of the handset that has won.
            (State::Establishing, UA) if information == self.first_message => {
                self.enter(State::Established);
                return Some(Indication::Established);
            }
            (State::Establishing | State::Disconnecting, UA | DM) | (_, DISC) => self.enter(State::Over),
            (State::Established, numbered) if numbered & 3 != 3 => {
                if self.tries > 0 && control >> 5 == (self.send_number + 1) % 8 {
                    self.segments.pop_front();
                    (self.send_number, self.tries) = (control >> 5, 0);
                }
                let (is_information, poll) = (control & 1 == 0, control & POLL_OR_FINAL);
                if is_information || (address != OUR_COMMAND && poll != 0) {
                    self.owed = Some(poll);
                }
                if is_information && control >> 1 & 7 == self.receive_number {
                    self.receive_number = (self.receive_number + 1) % 8;
                    self.received.extend(information);
                    if self.received.len() > LONGEST_MESSAGE {
                        self.enter(State::Over);
                        return None;
                    }
                    return if more { None } else { self.deliver() };
                }
            }
            _ => {}
        }
        None
    }

    /// The frame for the handset's next turn on the channel.
    pub fn transmit(&mut self) -> Vec<u8> {
        if self.state == State::Established && self.leave_when_done && self.segments.is_empty() {
            self.enter(State::Disconnecting);
        }
        self.waited = self.waited.saturating_add(1);
        let acknowledgement = self.receive_number << 5;
        let command = match (self.state, self.segments.front()) {
            _ if self.owed == Some(POLL_OR_FINAL) || (self.tries > 0 && self.waited < PATIENCE) => None,
            (State::Establishing, _) => Some(frame(OUR_COMMAND, SABM | POLL_OR_FINAL, &self.first_message, false)),
            (State::Disconnecting, _) => Some(frame(OUR_COMMAND, DISC | POLL_OR_FINAL, &[], false)),
            (State::Established, Some((segment, more))) => {
                let poll = if self.tries > 0 { POLL_OR_FINAL } else { 0 };
                Some(frame(OUR_COMMAND, acknowledgement | poll | self.send_number << 1, segment, *more))
            }
            _ => None,
        };
        match (command, self.owed.take()) {
            (Some(command), _) => {
                (self.tries, self.waited) = (self.tries + 1, 0);
                if self.tries > N200 {
                    self.enter(State::Over);
                }
                command
            }
            (None, Some(last)) => frame(OUR_RESPONSE, acknowledgement | last | RR, &[], false),
            (None, None) => frame(OUR_COMMAND, UI, &[], false),
        }
    }

    fn deliver(&mut self) -> Option<Indication> {
        let message = std::mem::take(&mut self.received);
        let Ok(Message::ChannelRelease(release)) = Message::decode(Direction::Downlink, &message) else {
            return Some(Indication::Message(message));
        };
        self.gprs_resumed = release.gprs_resumption == Some(GprsResumption::Acknowledged);
        self.enter(State::Disconnecting);
        None
    }

    fn enter(&mut self, state: State) {
        (self.state, self.tries, self.owed) = (state, 0, None);
    }
}

fn frame(address: u8, control: u8, information: &[u8], more: bool) -> Vec<u8> {
    [&[address, control, (information.len() as u8) << 2 | u8::from(more) << 1 | 1], information].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn turn(link: &mut Link, downlink: &str) -> (Option<Indication>, String) {
        (link.receive(&hex::decode(downlink).unwrap()), hex::encode(link.transmit()))
    }

    #[test]
    fn a_link_is_set_up_used_and_released() {
        let mut link = Link::new(vec![0x06, 0x27]);
        link.send(&[0x05, 0x1b]);
        assert_eq!(turn(&mut link, "030301"), (None, "013f090627".into()));
        assert_eq!(turn(&mut link, "0173090627"), (Some(Indication::Established), "010009051b".into()));
        assert_eq!(turn(&mut link, "03200705"), (None, "032101".into()));
        assert_eq!(turn(&mut link, "03220502"), (Some(Indication::Message(vec![0x05, 0x02])), "034101".into()));
        assert_eq!(turn(&mut link, "03320502"), (None, "035101".into()));
        assert_eq!(turn(&mut link, "032411060d00c1"), (None, "015301".into()));
        turn(&mut link, "017301");
        assert!(link.is_over() && link.gprs_resumed());
    }

    #[test]
    fn a_message_without_end_ends_the_link() {
        let mut link = Link::new(vec![0x06, 0x27]);
        turn(&mut link, "0173090627");
        for number in 0..13 {
            assert!(!link.is_over());
            assert_eq!(link.receive(&frame(0x03, (number % 8) << 1, &[0; N201], true)), None);
        }
        assert!(link.is_over());
    }

    #[test]
    fn the_loser_of_a_contention_leaves() {
        let mut link = Link::new(vec![0x06, 0x27]);
        link.transmit();
        assert_eq!(turn(&mut link, "0173090508").0, None);
        assert!(link.is_over());
    }

    #[test]
    fn an_unanswered_frame_is_repeated_and_then_given_up() {
        let mut link = Link::new(vec![0x06, 0x27]);
        let sent = Vec::from_iter(std::iter::from_fn(|| (!link.is_over()).then(|| link.transmit())).take(99));
        assert_eq!(sent.iter().filter(|frame| frame[1] == 0x3f).count(), 6);
    }
}
