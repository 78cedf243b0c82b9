//! Operation and maintenance (TS 52.021), with the ip.access additions for GPRS and RSL.

use std::net::SocketAddrV4;

use crate::sysinfo::Broadcast;

pub const PORT: u16 = 3002;
/// The NSEI, NS-VCI and BVCI. Each cell has a Gb link to itself, so one number serves all.
pub const GB_ID: u16 = 101;

const MANUFACTURER: &[u8] = b"\x0dcom.ipaccess\0";
const CARRIER_CLASS: u8 = 0x02;

const SET_BTS: u8 = 0x41;
const SET_CARRIER: u8 = 0x44;
const SET_CHANNEL: u8 = 0x47;
const STATE_CHANGED: u8 = 0x61;
const FAILURE_EVENT: u8 = 0x62;
const CHANGE_ADMINISTRATIVE_STATE: u8 = 0x69;
const OPSTART: u8 = 0x74;
const IPA_CONNECT_RSL: u8 = 0xe0;
const IPA_SET: u8 = 0xf5;

/// The PCU's timers and counters. They differ from the usual ones in three ways.
///
/// T3193 ends just after the handset's T3192, for in between the PCU would assign on a channel that the handset has left.
/// T3169 and T3195 are short, for a failed TBF blocks the downlink while they run. N3101 outlasts the wait for a grant
/// on a combined CCCH.
const RLC: [u8; 9] = [
    20, // T3142, s
    1,  // T3169, s
    5,  // T3191, s
    60, // T3193, 10 ms
    1,  // T3195, s
    50, // N3101
    4,  // N3103
    8,  // N3105
    15, // countdown value
];

/// A message that the BTS must acknowledge.
pub struct Request {
    object: Object,
    message_type: u8,
    attributes: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Object {
    name: &'static str,
    /// Class, BTS, TRX and timeslot.
    address: [u8; 4],
}

impl Object {
    const fn new(name: &'static str, address: [u8; 4]) -> Self {
        Self { name, address }
    }

    fn request(self, message_type: u8, attributes: Vec<u8>) -> Request {
        Request { object: self, message_type, attributes }
    }

    /// Sets the attributes, unlocks the object and starts it.
    fn start(self, message_type: u8, attributes: &[&[u8]]) -> [Request; 3] {
        [
            self.request(message_type, attributes.concat()),
            self.request(CHANGE_ADMINISTRATIVE_STATE, vec![0x04, 0x02]),
            self.request(OPSTART, Vec::new()),
        ]
    }
}

/// All that comes before the RSL connection.
pub fn start_bts(cell: &Broadcast, rsl: SocketAddrV4, sgsn: SocketAddrV4, pcu_port: u16) -> Vec<Request> {
    let long = |tag: u8, value: &[u8]| [&[tag, 0, value.len() as u8], value].concat();
    let (arfcn, id) = (cell.arfcn.to_be_bytes(), GB_ID.to_be_bytes());
    let gb_ends = [&sgsn.port().to_be_bytes()[..], &sgsn.ip().octets(), &pcu_port.to_be_bytes()].concat();
    let objects = [
        Object::new("BTS", [0x01, 0, 0xff, 0xff]).start(SET_BTS, &[&[0x08], &arfcn, &[0x09, cell.bsic()]]),
        Object::new("NS entity", [0xf0, 0, 0xff, 0xff]).start(
            IPA_SET,
            &[
                &long(0x9d, &id),
                &long(0xa0, &[3, 3, 3, 3, 30, 3, 10]),              // NS timers
                &long(0xa1, &[3, 3, 3, 3, 3, 10, 3, 10, 3, 10, 3]), // BSSGP timers
            ],
        ),
        Object::new("GPRS cell", [0xf1, 0, 0, 0xff]).start(
            IPA_SET,
            &[
                &long(0x9a, &[cell.cell.rai.rac]),
                &long(0x9e, &id),
                &long(0x9c, &[5, 3]), // paging repeats, which osmo-pcu does not make
                &long(0xa3, &RLC),
                &long(0xa8, &[0x01, 0x00]),        // CS-1 only
                &long(0xa9, &[0, 250, 0, 250, 1]), // TBF extension times, and CS-1 first
            ],
        ),
        Object::new("NS-VC", [0xf2, 0, 0, 0xff]).start(IPA_SET, &[&long(0x9f, &id), &long(0xa2, &gb_ends)]),
        Object::new("radio carrier", [CARRIER_CLASS, 0, 0, 0xff])
            .start(SET_CARRIER, &[&[0x2d, 0], &long(0x05, &arfcn)]),
        Object::new("baseband transceiver", [0x04, 0, 0, 0xff])
            .start(IPA_CONNECT_RSL, &[&[0x85, 0, 0x80], &rsl.ip().octets(), &[0x81], &rsl.port().to_be_bytes()]),
    ];
    let site = Object::new("site manager", [0x00, 0xff, 0xff, 0xff]).request(OPSTART, Vec::new());
    [site].into_iter().chain(objects.into_iter().flatten()).collect()
}

/// Timeslot 0 as BCCH, CCCH and four SDCCHs, and timeslot 7 as PDCH.
pub fn start_timeslots() -> impl Iterator<Item = Request> {
    [("timeslot 0", 0, 0x05), ("timeslot 7", 7, 0x0d)].into_iter().flat_map(|(name, slot, combination)| {
        Object::new(name, [0x03, 0, 0, slot]).start(SET_CHANNEL, &[&[0x0d, combination]])
    })
}

impl Request {
    pub fn encode(&self) -> Vec<u8> {
        let (discriminator, prefix) = match self.message_type {
            IPA_CONNECT_RSL | IPA_SET => (0x10, MANUFACTURER),
            _ => (0x80, &[][..]),
        };
        let header = [discriminator, 0x80, 0, 5 + self.attributes.len() as u8];
        [&header, prefix, &[self.message_type], &self.object.address, &self.attributes].concat()
    }

    /// Whether `report` acknowledges this request, or an error if it refuses it.
    pub fn is_settled_by(&self, report: Report) -> Result<bool, String> {
        match report {
            Report::Other { message_type } if message_type == self.message_type + 2 => {
                Err(format!("osmo-bts refused OML message {:#04x} for its {}", self.message_type, self.object.name))
            }
            other => Ok(other == Report::Other { message_type: self.message_type + 1 }),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Report {
    Carrier {
        enabled: bool,
    },
    /// The BTS reports the PCU's version as a failure event.
    PcuConnected,
    Other {
        message_type: u8,
    },
}

impl Report {
    pub fn decode(message: &[u8]) -> Option<Self> {
        let body = message.get(4..)?;
        Some(match *body.strip_prefix(MANUFACTURER).unwrap_or(body) {
            [STATE_CHANGED, CARRIER_CLASS, _, _, _, 0x24, state, ..] => Self::Carrier { enabled: state == 2 },
            [FAILURE_EVENT, _, _, _, _, 0x11, _, 0x43, 0, 0x29, 0x03, 0xfa, 0xce, ..] => Self::PcuConnected,
            [message_type, ..] => Self::Other { message_type },
            [] => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn report(octets: &str) -> Report {
        Report::decode(&hex::decode(octets).unwrap()).unwrap()
    }

    #[test]
    fn a_request_is_settled_by_its_own_answer_only() {
        let request = start_timeslots().next().unwrap();
        assert_eq!(hex::encode(request.encode()), "8080000747030000000d05");
        assert_eq!(request.is_settled_by(report("8080000748030000000d05")), Ok(true));
        assert_eq!(request.is_settled_by(report("808000051003000000")), Ok(false));
        let refusal = request.is_settled_by(report("8080000749030000001f01")).unwrap_err();
        assert_eq!(refusal, "osmo-bts refused OML message 0x47 for its timeslot 0");
    }

    #[test]
    fn the_carrier_reports_its_state() {
        assert_eq!(report("8080000d61020000ff2402070001ff0402"), Report::Carrier { enabled: true });
        assert_eq!(report("8080000d61020000ff2401070001030401"), Report::Carrier { enabled: false });
    }
}
