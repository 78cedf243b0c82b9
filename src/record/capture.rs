//! Captures: the air messages of a trace as pcapng, framed so that Wireshark dissects them with no settings.

use std::io;

use gmmbench_api::{Carrier, CellId, TraceEntry, TraceEvent};
use gmmbench_wire::{Direction, Rai, Tlli};
use pcap_file::DataLink;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionBlock;
use pcap_file::pcapng::blocks::opt_common::CommonOption;
use pcap_file::pcapng::blocks::section_header::{SectionHeaderBlock, SectionHeaderOption};

use super::PROGRAM;
use crate::text;

/// A capture of the air messages among `entries`, stamped with their bench time.
pub fn pcapng<'a>(title: &str, entries: impl Iterator<Item = &'a TraceEntry>) -> io::Result<Vec<u8>> {
    let options =
        vec![SectionHeaderOption::Common(comment(title)), SectionHeaderOption::UserApplication(PROGRAM.into())];
    let section = SectionHeaderBlock { options, ..Default::default() };
    let mut file = PcapNgWriter::with_section_header(Vec::new(), section).map_err(io::Error::other)?;
    let interface =
        InterfaceDescriptionBlock { linktype: DataLink::WIRESHARK_UPPER_PDU, snaplen: 0, options: Vec::new() };
    file.write_pcapng_block(interface).map_err(io::Error::other)?;
    for packet in entries.filter_map(packet) {
        file.write_pcapng_block(packet).map_err(io::Error::other)?;
    }
    Ok(file.into_inner())
}

fn packet(entry: &TraceEntry) -> Option<EnhancedPacketBlock<'static>> {
    let TraceEvent::Air { step, cell, direction, carrier, octets, meaning, .. } = &entry.event else {
        return None;
    };
    if octets.is_empty() {
        return None;
    }
    let data = match *carrier {
        Carrier::Llc { tlli, rai, cell_id } => exported_pdu("bssgp", &unitdata(*direction, tlli, rai, cell_id, octets)),
        Carrier::Connection { .. } => exported_pdu("gsm_a_dtap", octets),
        Carrier::Paging => exported_pdu("gsm_a_ccch", &paging_block(octets)),
    };
    let step = step.as_ref().map_or("no step".to_owned(), |step| format!("step {step}"));
    let direction = match direction {
        Direction::Uplink => "uplink",
        Direction::Downlink => "downlink",
    };
    let note = comment(&format!("{step}, cell {cell}, {direction}: {meaning}"));
    Some(EnhancedPacketBlock {
        interface_id: 0,
        timestamp: entry.at,
        original_len: data.len() as u32,
        data: data.into(),
        options: vec![EnhancedPacketOption::Common(note)],
    })
}

fn comment(words: &str) -> CommonOption<'static> {
    // An option holds 65,535 octets, and a character takes up to four.
    CommonOption::Comment(text::plain(words).chars().take(16_000).collect())
}

/// Wireshark's wrapping for a PDU that names its own dissector.
fn exported_pdu(dissector: &str, pdu: &[u8]) -> Vec<u8> {
    const DISSECTOR_NAME: [u8; 2] = [0, 12];
    const END_OF_TAGS: [u8; 4] = [0; 4];
    let mut name = dissector.as_bytes().to_vec();
    name.resize(name.len().next_multiple_of(4), 0);
    [&DISSECTOR_NAME[..], &(name.len() as u16).to_be_bytes(), &name, &END_OF_TAGS, pdu].concat()
}

/// UL-UNITDATA or DL-UNITDATA (TS 48.018 10.2), from which Wireshark learns the direction of the frame.
fn unitdata(direction: Direction, tlli: Tlli, rai: Rai, cell: CellId, frame: &[u8]) -> Vec<u8> {
    const DL_UNITDATA: u8 = 0x00;
    const UL_UNITDATA: u8 = 0x01;
    const BEST_EFFORT: [u8; 3] = [0; 3];
    const CELL_IDENTIFIER: u8 = 0x08;
    const LLC_PDU: u8 = 0x0e;
    const PDU_LIFETIME: u8 = 0x16;
    const INFINITE: [u8; 2] = [0xff; 2];

    let (pdu_type, mandatory) = match direction {
        Direction::Uplink => {
            (UL_UNITDATA, element(CELL_IDENTIFIER, &[&rai.to_octets()[..], &cell.0.to_be_bytes()].concat()))
        }
        Direction::Downlink => (DL_UNITDATA, element(PDU_LIFETIME, &INFINITE)),
    };
    [&[pdu_type][..], &tlli.0.to_be_bytes(), &BEST_EFFORT, &mandatory, &element(LLC_PDU, frame)].concat()
}

/// An element with the length indicator of TS 48.016 10.1.2: one octet with its top bit set, or two.
fn element(identifier: u8, value: &[u8]) -> Vec<u8> {
    let value = &value[..value.len().min(0x7fff)];
    match u8::try_from(value.len()) {
        Ok(length @ ..0x80) => [&[identifier, 0x80 | length], value].concat(),
        _ => [&[identifier][..], &(value.len() as u16).to_be_bytes(), value].concat(),
    }
}

/// The block on the paging channel: L2 pseudo length, message and spare padding (TS 44.018 10.5.2.19).
fn paging_block(message: &[u8]) -> Vec<u8> {
    const BLOCK: usize = 23;
    const PADDING: u8 = 0x2b;
    let mut block = [&[(pseudo_length(message).min(BLOCK - 1) as u8) << 2 | 1], message].concat();
    block.resize(block.len().max(BLOCK), PADDING);
    block
}

/// The length of a PAGING REQUEST TYPE 1 without its rest octets (TS 44.018 9.1.22).
fn pseudo_length(message: &[u8]) -> usize {
    const SECOND_IDENTITY: u8 = 0x17;
    let [0x06, 0x21, _page_mode, length, ..] = *message else { return message.len() };
    let first_end = 4 + usize::from(length);
    let end = match message.get(first_end..) {
        Some([SECOND_IDENTITY, length, ..]) => first_end + 2 + usize::from(*length),
        _ => first_end,
    };
    end.min(message.len())
}
