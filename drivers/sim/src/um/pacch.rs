//! The RLC/MAC control messages of a GPRS TBF (TS 44.060 clause 11).

use gmmbench_wire::Tlli;

use super::bits::{Reader, pack};

/// The MAC header of an uplink control block.
const CONTROL_BLOCK: (u64, u8) = (0x40, 8);

/// Whom a message is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Address {
    UplinkTfi(u8),
    DownlinkTfi(u8),
    Tlli(Tlli),
}

/// TS 44.060 12.3.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Acknowledgement {
    pub is_final: bool,
    pub next_number: u8,
    /// Bit `n` stands for the block `n + 1` before `next_number`.
    pub bitmap: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Control {
    UplinkAck { acknowledgement: Acknowledgement, winner: Option<Tlli> },
    UplinkAssignment { tfi: u8, usf: u8 },
    DownlinkAssignment { tfi: u8 },
}

impl Control {
    /// Reads what follows the MAC header, for a handset on `timeslot`.
    pub fn decode(message: &[u8], timeslot: u8) -> Option<(Address, Self)> {
        let mut bits = Reader::new(message);
        let message_type: u8 = bits.field(6)?;
        let bits = bits.skip(2); // page mode
        match message_type {
            0x09 => uplink_ack(bits),
            0x0a => Some((address(bits)?, uplink_assignment(bits, timeslot)?)),
            0x02 => Some((address(bits)?, downlink_assignment(bits, timeslot)?)),
            _ => None,
        }
    }
}

/// 11.2.28.
fn uplink_ack(bits: &mut Reader<'_>) -> Option<(Address, Control)> {
    let tfi = bits.skip(2).field(5)?;
    expect(bits, 0, 1)?; // not EGPRS
    let is_final = bits.skip(2).bit()?;
    let acknowledgement = Acknowledgement { is_final, next_number: bits.field(7)?, bitmap: bits.field(64)? };
    let winner = if bits.bit()? { Some(Tlli(bits.field(32)?)) } else { None };
    Some((Address::UplinkTfi(tfi), Control::UplinkAck { acknowledgement, winner }))
}

/// 11.2.29.
fn uplink_assignment(bits: &mut Reader<'_>, timeslot: u8) -> Option<Control> {
    expect(bits, 0, 1)?; // not EGPRS
    skip_timing_advance(bits.skip(2 + 1))?;
    skip_frequency(bits)?;
    expect(bits, 0b01, 2)?; // dynamic allocation
    bits.skip(1).skip_optional(4 + 1)?.skip(1); // extended allocation, P0, USF granularity
    expect(bits, 1, 1)?;
    let tfi = bits.field(5)?;
    let with_power_control = bits.skip_optional(8)?.skip_optional(17)?.bit()?;
    let (alpha, gamma) = if with_power_control { (4, 5) } else { (0, 0) };
    bits.skip(alpha);
    for _ in 0..timeslot {
        bits.skip_optional(3 + gamma)?;
    }
    expect(bits, 1, 1)?;
    Some(Control::UplinkAssignment { tfi, usf: bits.field(3)? })
}

/// 11.2.7.
fn downlink_assignment(bits: &mut Reader<'_>, timeslot: u8) -> Option<Control> {
    expect(bits, 0, 1 + 2 + 1)?; // no escape, dynamic allocation, acknowledged mode
    expect(bits.skip(1), 0x80 >> (timeslot & 7), 8)?;
    skip_timing_advance(bits)?;
    skip_frequency(bits.skip_optional(4 + 1 + 1)?)?;
    expect(bits, 1, 1)?;
    Some(Control::DownlinkAssignment { tfi: bits.field(5)? })
}

fn address(bits: &mut Reader<'_>) -> Option<Address> {
    match bits.skip_optional(16)?.field::<u8>(2)? {
        0b00 => Some(Address::UplinkTfi(bits.field(5)?)),
        0b01 => Some(Address::DownlinkTfi(bits.field(5)?)),
        0b10 => Some(Address::Tlli(Tlli(bits.field(32)?))),
        _ => None,
    }
}

fn skip_timing_advance(bits: &mut Reader<'_>) -> Option<()> {
    bits.skip_optional(6)?.skip_optional(4 + 3).map(drop)
}

/// A cell with one carrier can only name that.
fn skip_frequency(bits: &mut Reader<'_>) -> Option<()> {
    if bits.bit()? {
        expect(bits.skip(3), 0, 2)?;
        bits.skip(10);
    }
    Some(())
}

fn expect(bits: &mut Reader<'_>, value: u8, width: u8) -> Option<()> {
    (bits.field::<u8>(width)? == value).then_some(())
}

/// PACKET CONTROL ACKNOWLEDGEMENT (11.2.2).
pub fn control_ack(tlli: Tlli) -> Vec<u8> {
    pack(&[CONTROL_BLOCK, (0x01, 6), (tlli.0.into(), 32), (0b11, 2), (0, 1)])
}

/// PACKET DOWNLINK ACK/NACK (11.2.6), which can ask for an uplink TBF for so many octets.
pub fn downlink_ack(tfi: u8, acknowledgement: Acknowledgement, uplink_octets: Option<usize>) -> Vec<u8> {
    let Acknowledgement { is_final, next_number, bitmap } = acknowledgement;
    let head = [CONTROL_BLOCK, (0x02, 6), (tfi.into(), 5), (is_final.into(), 1), (next_number.into(), 7), (bitmap, 64)];
    let request = match uplink_octets {
        // The highest priority, acknowledged mode, and not an LLC acknowledgement.
        Some(octets) => vec![(1, 1), (0, 4 + 2 + 1), (1, 1), (octets as u64, 16)],
        None => vec![(0, 1)],
    };
    // A strong, clean signal, and no interference levels.
    let quality = [(48, 6), (0, 3 + 6 + 8), (0, 1)];
    pack(&[&head[..], &request, &quality].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(message: &str) -> Option<(Address, Control)> {
        Control::decode(&hex::decode(message).unwrap(), 7)
    }

    #[test]
    fn the_messages_of_the_pcu_are_read() {
        let acknowledgement = Acknowledgement { is_final: true, next_number: 1, bitmap: 1 };
        let ack = Control::UplinkAck { acknowledgement, winner: Some(Tlli(0xc000_0001)) };
        assert_eq!(decode("24006040000000000000007800000038014b"), Some((Address::UplinkTfi(0), ack)));
        let assignment = Control::DownlinkAssignment { tfi: 0 };
        assert_eq!(decode("0800000c024052080080"), Some((Address::UplinkTfi(0), assignment)));
    }
}
