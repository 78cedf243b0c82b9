//! What the connection states show. A state may pass between two polls, and names no field.

use gmmbench_api::Rat;

use crate::settings::{ATTACH_ACCEPT, ATTACH_REQUEST, DETACH_REQUEST, LOCATION_UPDATE, UPDATE_REQUEST};

/// The messages that polling can be counted on to show. A detach is often over too soon, and a state that falls back
/// does not tell a reject from a lost link.
pub fn shown(rat: Rat) -> &'static [&'static str] {
    match rat {
        Rat::Gsm => &[ATTACH_REQUEST, ATTACH_ACCEPT, UPDATE_REQUEST, LOCATION_UPDATE],
        // WCDMA has one state for all signalling.
        Rat::Umts => &[],
    }
}

/// The states of one cell at its last poll.
#[derive(Default)]
pub struct States {
    packet: String,
    circuit: String,
}

impl States {
    /// The messages that must have passed for the states to read so now.
    pub fn advance(&mut self, packet: &str, circuit: &str) -> Vec<&'static str> {
        let mut names = Vec::new();
        if circuit == "LUPD" && self.circuit != circuit {
            names.push(LOCATION_UPDATE);
        }
        match packet {
            _ if packet == self.packet => {}
            "AIPR" => names.push(ATTACH_REQUEST),
            "RAUP" => names.push(UPDATE_REQUEST),
            "DIPR" => names.push(DETACH_REQUEST),
            "ATT" if self.packet == "AIPR" => names.push(ATTACH_ACCEPT),
            // `ATT` alone says nothing: a handset from another cell gets there by an update.
            _ => {}
        }
        (self.packet, self.circuit) = (packet.to_owned(), circuit.to_owned());
        names
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(packet_states: &[&str]) -> Vec<&'static str> {
        let mut states = States::default();
        packet_states.iter().flat_map(|packet| states.advance(packet, "ON")).collect()
    }

    #[test]
    fn a_state_shows_its_request_once() {
        assert_eq!(
            names(&["ON", "AIPR", "AIPR", "ATT", "RAUP", "ATT"]),
            [ATTACH_REQUEST, ATTACH_ACCEPT, UPDATE_REQUEST]
        );
    }

    #[test]
    fn nothing_is_made_of_a_state_with_two_explanations() {
        assert_eq!(names(&["ON", "AIPR", "ON"]), [ATTACH_REQUEST]);
        assert_eq!(names(&["ON", "ATT", "ON"]), [""; 0]);
    }
}
