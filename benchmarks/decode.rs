//! Times the decoding of an ATTACH REQUEST, down to each field of both capabilities: `cargo bench --bench decode`.
//!
//! It prints the message too, so that another decoder can be given the same.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, bail};
use gmmbench_wire::{AttachRequest, Direction, Message, MobileIdentity, Tmsi};

const BATCHES: usize = 21;
const BATCH_SIZE: u32 = 20_000;

fn main() -> Result<()> {
    let identity = MobileIdentity::Tmsi(Tmsi(0xc111_1111));
    let octets = Message::from(AttachRequest { identity, ..Default::default() }).encode();
    let mut samples = Vec::new();
    for _ in 0..BATCHES {
        let start = Instant::now();
        for _ in 0..BATCH_SIZE {
            decode(black_box(&octets))?;
        }
        samples.push(start.elapsed().as_secs_f64() / f64::from(BATCH_SIZE));
    }
    samples.sort_by(f64::total_cmp);
    let median = samples[BATCHES / 2];
    println!("{}", serde_json::json!({ "hex": hex::encode(octets), "seconds": median }));
    Ok(())
}

fn decode(octets: &[u8]) -> Result<()> {
    let Message::AttachRequest(request) = Message::decode(Direction::Uplink, octets)? else {
        bail!("it is no ATTACH REQUEST");
    };
    black_box((&request, request.network_capability.decode(), request.ra_capability.decode()?));
    Ok(())
}
