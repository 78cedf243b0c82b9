//! The messages of each expected sequence, taken from TS 51.010-1 and TS 34.123-1 and not from the catalog.
//!
//! `>` is from the handset and `<` to it. A row that begins with `B` is for mode B only. RRC and RLC/MAC messages have no
//! octets in a capture, and of a location update only the request is listed.

use super::Packet;

const ATTACH: &str = ">Attach Request; <Attach Accept; >Attach Complete";
const ATTACH_WITH_AUTHENTICATION: &str = ">Attach Request; <Authentication and Ciphering Req; \
    >Authentication and Ciphering Resp; <Attach Accept; >Attach Complete";
const REJECTED: &str = ">Attach Request; <Attach Reject";
const DETACH: &str = ">Detach Request; <Detach Accept";
const DETACHED: &str = "<Detach Request; >Detach Accept";
const UPDATE: &str = ">Routing Area Update Request; <Routing Area Update Accept";
const COMPLETE: &str = ">Routing Area Update Complete";
const PAGE: &str = "<Paging Request Type 1";
const CS_PAGE: &str = "B<Paging Request Type 1";
const CS_CALL: &str = "B<Paging Request Type 1; B>Paging Response; B<Channel Release";
const ANY_FRAME: &str = ">SAPI";
const UI_FRAME: &str = ">UI,";
/// tshark 4.0 has no name for the command NULL, whose code is 0.
const NULL_FRAME: &str = ">U, Unknown/invalid code:0";
/// A lawful handset may also do this after its attach.
const LOCATION: &str = "B>Location Updating Request?";
/// "Message not sent if power is removed."
const SWITCH_OFF: &str = ">Detach Request?";

fn table(procedure: &str) -> Vec<&'static str> {
    match procedure {
        "44.2.1.1.5.3.1" => vec![REJECTED, LOCATION, ATTACH, DETACH],
        "44.2.1.1.5.3.2" | "44.2.1.1.5.3.4" => vec![REJECTED, LOCATION, ATTACH, SWITCH_OFF],
        "44.2.1.1.5.3.3" => [vec![REJECTED], [LOCATION, REJECTED].repeat(5)].concat(),
        "44.2.2.1.8" => vec![LOCATION, ATTACH, ">Detach Request", UPDATE, COMPLETE, DETACH],
        "44.2.2.1.9" => vec![ATTACH, ">Detach Request", DETACHED, PAGE, CS_PAGE],
        "44.2.2.2.4" => vec![ATTACH, DETACHED, ATTACH, PAGE, ANY_FRAME, CS_CALL, SWITCH_OFF],
        "44.2.2.2.5" => [
            vec![ATTACH, DETACHED],
            [CS_PAGE, PAGE].repeat(2),
            [ATTACH, CS_CALL, PAGE, ANY_FRAME, SWITCH_OFF].repeat(2),
        ]
        .concat(),
        "44.2.3.3.2" | "44.2.3.3.4" => vec![ATTACH, UPDATE, SWITCH_OFF],
        "44.2.3.3.3" => vec![ATTACH, UPDATE, COMPLETE, SWITCH_OFF],
        "44.2.10" => vec![ATTACH],
        "44.2.11.3.1" => vec![ATTACH, NULL_FRAME, PAGE, ANY_FRAME],
        "44.2.11.3.2" => {
            vec![">Attach Request; <Attach Accept", UI_FRAME, UPDATE, UI_FRAME, NULL_FRAME]
        }
        "12.3.1.7" => vec![
            ATTACH_WITH_AUTHENTICATION,
            DETACH,
            ">Service Request",
            UPDATE,
            COMPLETE,
            ">Paging Response",
            SWITCH_OFF,
        ],
        "12.4.3.3" => vec![ATTACH_WITH_AUTHENTICATION, UPDATE, COMPLETE, SWITCH_OFF],
        _ => panic!("write the expected sequence of {procedure} here, from the standard"),
    }
}

/// Rows that end in `?` are not asked of a variant. The standard handset must show them too.
pub fn check(procedure: &str, mode: &str, is_variant: bool, packets: &[Packet]) -> Result<(), String> {
    let rows = table(procedure).into_iter().flat_map(|rows| rows.split("; "));
    let rows = rows.filter(|row| mode == "B" || !row.starts_with('B'));
    let rows = rows.filter(|row| !(is_variant && row.ends_with('?')));
    let rows = Vec::from_iter(rows.map(|row| row.trim_start_matches('B').trim_end_matches('?')));

    let mut rest = packets.iter();
    match rows.iter().position(|row| !rest.any(|packet| is_row(packet, row))) {
        None => Ok(()),
        Some(index) => {
            let seen = Vec::from_iter(packets.iter().map(|packet| packet.text("_ws.col.Info")));
            Err(format!("{} is missing after {:?}, in {seen:#?}", rows[index], &rows[..index]))
        }
    }
}

fn is_row(packet: &Packet, row: &str) -> bool {
    let (arrow, name) = row.split_at(1);
    // Only BSSGP tells tshark the direction.
    let wrong_way = if arrow == ">" { "0x00" } else { "0x01" };
    packet.text("_ws.col.Info").contains(name) && packet.text("bssgp.pdu_type") != wrong_way
}
