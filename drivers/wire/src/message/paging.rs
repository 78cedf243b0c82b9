//! PAGING REQUEST TYPE 1 (TS 44.018 9.1.22), whose rest octets do not fit the common format.

use serde_json::json;

use crate::codec::Mandatory::{Bits, Lv, Rest};
use crate::codec::{BitReader, Body, Entry, Optional, Reader, Shown, Writer};
use crate::{DecodeError, Fields, MobileIdentity};

const SECOND_IDENTITY: Optional = Optional::Tlv(0x17);
/// Rest octets are coded against this pattern: a bit that equals it is L, and one that differs H.
const PADDING: u8 = 0x2b;
// Where the packet page indications are when the four groups before them are absent.
const FIRST_PACKET_PAGE: u8 = 0x08;
const SECOND_PACKET_PAGE: u8 = 0x04;

/// A page for one or two handsets, without the L2 pseudo length.
///
/// Of the rest octets only the packet page indications are kept. They are encoded as one octet,
/// which the L2 pseudo length does not count; the sender fills the block with `0x2b`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PagingRequestType1 {
    /// 0 is normal paging (TS 44.018 10.5.2.26).
    pub page_mode: u8,
    /// Two bits for each identity; 0 is any channel (TS 44.018 10.5.2.8).
    pub channels_needed: u8,
    pub first: Page,
    pub second: Option<Page>,
}

/// Who is paged, and for what. The default pages nobody.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Page {
    pub identity: MobileIdentity,
    /// The packet page indication: the page is for GPRS, not for an RR connection.
    pub packet: bool,
}

impl Default for Page {
    fn default() -> Self {
        Self { identity: MobileIdentity::None, packet: false }
    }
}

impl Body for PagingRequestType1 {
    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let page_mode = reader.mandatory(Bits(1..=2), "page mode")?;
        let channels_needed = reader.mandatory(Bits(5..=8), "channels needed")?;
        let first = reader.mandatory(Lv, "mobile identity 1")?;
        let mut second = None;
        if reader.peek().is_some_and(|iei| SECOND_IDENTITY.starts_with(iei)) {
            reader.optional(SECOND_IDENTITY, "mobile identity 2", &mut second, &mut Vec::new())?;
        }
        let rest: Vec<u8> = reader.mandatory(Rest, "P1 rest octets")?;
        let packet = packet_page_indications(&rest).unwrap_or_default();
        Ok(Self {
            page_mode,
            channels_needed,
            first: Page { identity: first, packet: packet[0] },
            second: second.map(|identity| Page { identity, packet: packet[1] }),
        })
    }

    fn write(&self, writer: &mut Writer) {
        writer.mandatory(Bits(1..=2), &self.page_mode);
        writer.mandatory(Bits(5..=8), &self.channels_needed);
        writer.mandatory(Lv, &self.first.identity);
        writer.optional(SECOND_IDENTITY, &self.second.as_ref().map(|page| page.identity.clone()));
        let mut rest = PADDING;
        if self.first.packet {
            rest ^= FIRST_PACKET_PAGE;
        }
        if self.second.as_ref().is_some_and(|page| page.packet) {
            rest ^= SECOND_PACKET_PAGE;
        }
        writer.raw(&[rest]);
    }

    fn entries(&self) -> Vec<Entry<'_>> {
        let mut entries = vec![
            Entry { key: "page_mode", label: "page mode", value: &self.page_mode },
            Entry { key: "channels_needed", label: "channels needed", value: &self.channels_needed },
            Entry { key: "identity", label: "mobile identity 1", value: &self.first },
        ];
        entries.extend(self.second.iter().map(|page| Entry {
            key: "identity_2",
            label: "mobile identity 2",
            value: page,
        }));
        entries
    }
}

/// Reads P1 rest octets (TS 44.018 10.5.2.23). Where they end early, the rest counts as L.
fn packet_page_indications(rest: &[u8]) -> Option<[bool; 2]> {
    fn high(bits: &mut BitReader<'_>) -> Option<bool> {
        let low = PADDING >> (7 - bits.position() % 8) & 1;
        Some(bits.read(1)? != low)
    }

    let bits = &mut BitReader::new(rest);
    // The notification list number with its status, and a priority for each identity.
    for _ in 0..3 {
        if high(bits)? {
            bits.take(3)?;
        }
    }
    if high(bits)? {
        skip_group_call_information(bits)?;
    }
    Some([high(bits)?, high(bits).unwrap_or(false)])
}

/// TS 44.018 9.1.21a: a call reference, then perhaps a channel, which may hop.
fn skip_group_call_information(bits: &mut BitReader<'_>) -> Option<()> {
    bits.take(36)?;
    if bits.flag()? {
        bits.take(24)?;
        if bits.flag()? {
            let octets = if bits.flag()? { 8 } else { bits.read(8)? };
            bits.take(8 * usize::from(octets))?;
        }
    }
    Some(())
}

impl Shown for Page {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        self.identity.add_to(fields, key);
        fields.insert(key.replace("identity", "packet_page"), json!(u8::from(self.packet)));
    }

    fn describe(&self, _label: &str) -> Option<String> {
        Some(match (&self.identity, self.packet) {
            (MobileIdentity::None, _) => self.identity.to_string(),
            (MobileIdentity::Tmsi(ptmsi), true) => format!("P-TMSI {ptmsi} for GPRS"),
            (identity, true) => format!("{identity} for GPRS"),
            (identity, false) => format!("{identity} for an RR connection"),
        })
    }
}
