//! Keeps the identity of a stranger out of the captures.

use gmmbench_wire::{Direction, Imsi, Message, llc};

use crate::abis::rsl::{ChannelNews, Indication};

/// Admits every uplink message but those that name an IMSI which is not a test SIM's.
#[derive(Debug, Clone)]
pub struct Screen {
    pub test_sims: Vec<Imsi>,
}

impl Screen {
    pub fn admits_rsl(&self, message: &[u8]) -> bool {
        match Indication::decode(message) {
            Some(Indication::On(_, ChannelNews::Established(Some(message)) | ChannelNews::Data(message))) => {
                self.admits(message)
            }
            _ => true,
        }
    }

    pub fn admits_llc(&self, frame: &[u8]) -> bool {
        let frame = llc::Frame::decode(Direction::Uplink, frame).ok();
        frame.as_ref().and_then(llc::Frame::signalling).is_none_or(|message| self.admits(message))
    }

    fn admits(&self, message: &[u8]) -> bool {
        let fields = Message::decode(Direction::Uplink, message).map(|message| message.fields()).unwrap_or_default();
        fields.get("identity").is_none_or(|identity| {
            identity["type"] != "imsi" || self.test_sims.iter().any(|imsi| identity["value"] == imsi.as_str())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_test_sim_may_be_named() {
        let screen = Screen { test_sims: vec!["001010123456789".parse().unwrap()] };
        for (identity, admitted) in [("0910101032547698", true), ("0910101032547608", false)] {
            let on_rsl = hex::decode(format!("0302012002000b000b051908{identity}")).unwrap();
            assert_eq!(screen.admits_rsl(&on_rsl), admitted);
            let message = hex::decode(format!("081608{identity}")).unwrap();
            assert_eq!(screen.admits_llc(&llc::Frame::ui(Direction::Uplink, 1, 0, message).encode()), admitted);
        }
    }
}
