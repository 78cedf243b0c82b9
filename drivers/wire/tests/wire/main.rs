//! The codecs against literal octets, random octets, public samples and tshark.

mod auth;
mod capability;
mod examples;
mod llc;
mod messages;
mod properties;
mod samples;
mod tshark;

/// Octets from hex, in which spaces set the elements apart.
fn octets(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).expect("hex")
}

fn array<const N: usize>(text: &str) -> [u8; N] {
    octets(text).try_into().expect("the right number of octets")
}
