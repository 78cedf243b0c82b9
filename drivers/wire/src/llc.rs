//! LLC frames (TS 44.064 clauses 5 and 6).

use std::fmt;

use serde_json::json;

use crate::{DecodeError, Direction, Fields, Message, Problem};

/// The SAPI that carries GMM and SM.
pub const SAPI_GMM: u8 = 1;

const FCS_LENGTH: usize = 3;
/// What the FCS of an unprotected UI frame covers: the header and N202 = 4 octets (5.5).
const UNPROTECTED_LENGTH: usize = 3 + 4;
// The commands of U frames that are modelled (6.4).
const NULL: u8 = 0b0000;
const XID: u8 = 0b1011;

/// An LLC frame. `Display` gives one line, with the message inside if there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub direction: Direction,
    pub sapi: u8,
    /// A command, not a response. With the direction it gives the C/R bit (6.2.2).
    pub command: bool,
    pub body: Body,
}

/// The control field of a frame, and what follows it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Body {
    /// Unconfirmed information.
    Ui {
        /// The sequence number N(U), modulo 512.
        nu: u16,
        /// The E bit. Nothing is ciphered or deciphered here.
        encrypted: bool,
        /// The PM bit: the FCS covers all the information.
        protected: bool,
        information: Vec<u8>,
    },
    /// A cell update that does not restart the READY timer (6.4.1.7).
    Null { poll: bool },
    /// An exchange of parameters (6.4.1.6).
    Xid { poll_final: bool, parameters: Vec<XidParameter> },
    /// Any other I, S or U frame, from its control field up to the FCS.
    Other(Vec<u8>),
}

/// One parameter of an XID frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct XidParameter {
    /// The type, from table 6 of TS 44.064.
    pub kind: u8,
    /// Up to 255 octets.
    pub value: Vec<u8>,
}

impl Frame {
    /// A protected UI frame in clear.
    pub fn ui(direction: Direction, sapi: u8, nu: u16, information: Vec<u8>) -> Self {
        let body = Body::Ui { nu: nu % 512, encrypted: false, protected: true, information };
        Self { direction, sapi, command: true, body }
    }

    /// The NULL frame of a cell update, which only a handset sends.
    pub fn null(sapi: u8) -> Self {
        Self { direction: Direction::Uplink, sapi, command: true, body: Body::Null { poll: false } }
    }

    /// Decodes one whole frame and checks its FCS, whose failure is [`Problem::WrongFcs`].
    pub fn decode(direction: Direction, octets: &[u8]) -> Result<Self, DecodeError> {
        let Some((content @ [address, control @ ..], fcs)) =
            octets.split_last_chunk::<FCS_LENGTH>().filter(|(content, _)| content.len() >= 2)
        else {
            return Err(error("header", 0, Problem::Truncated { needed: 2 + FCS_LENGTH, found: octets.len() }));
        };
        if address & 0x80 != 0 {
            return Err(error("address", 0, Problem::Invalid("has the protocol discriminator bit set")));
        }
        let (found, computed) = (u32::from_le_bytes([fcs[0], fcs[1], fcs[2], 0]), check_sequence(content));
        if found != computed {
            let ciphered = matches!(Body::decode(control), Ok(Body::Ui { encrypted: true, .. }));
            let problem = if ciphered { Problem::Ciphered } else { Problem::WrongFcs { found, computed } };
            return Err(error("FCS", content.len(), problem));
        }
        let command = (address & 0x40 != 0) == (direction == Direction::Downlink);
        Ok(Self { direction, sapi: address & 0xf, command, body: Body::decode(control)? })
    }

    /// The octets, with the FCS.
    pub fn encode(&self) -> Vec<u8> {
        let mut octets = vec![self.cr_bit() << 6 | self.sapi & 0xf];
        octets.extend(self.body.encode());
        let fcs = check_sequence(&octets).to_le_bytes();
        octets.extend(&fcs[..FCS_LENGTH]);
        octets
    }

    /// The name of the command or response, such as `UI`.
    pub fn name(&self) -> &'static str {
        match &self.body {
            Body::Ui { .. } => "UI",
            Body::Null { .. } => "NULL",
            Body::Xid { .. } => "XID",
            Body::Other(octets) => match octets.first().map_or(0, |control| control & !0x10) {
                0xe1 => "DM",
                0xe4 => "DISC",
                0xe6 => "UA",
                0xe7 => "SABM",
                0xe8 => "FRMR",
                control => format_of(control),
            },
        }
    }

    /// The octets of the layer 3 message, if this is a UI frame on the GMM SAPI that is not empty.
    pub fn signalling(&self) -> Option<&[u8]> {
        match &self.body {
            Body::Ui { information, .. } if self.sapi == SAPI_GMM && !information.is_empty() => Some(information),
            _ => None,
        }
    }

    /// The header by name, with the message inside under `gmm`.
    pub fn fields(&self) -> Fields {
        let control = self.body.encode().first().copied().unwrap_or(0);
        let format = format_of(control);
        let mut fields = vec![
            ("message", json!(self.name())),
            ("sapi", json!(self.sapi)),
            ("cr", json!(self.cr_bit())),
            // No frame is decoded or encoded with any other.
            ("fcs_ok", json!(true)),
            ("format", json!(format)),
        ];
        if format == "U" {
            fields.extend([("pf", json!(control >> 4 & 1)), ("u_command", json!(control & 0xf))]);
        }
        match &self.body {
            Body::Ui { nu, encrypted, protected, .. } => {
                fields.extend([
                    ("nu", json!(nu)),
                    ("e", json!(u8::from(*encrypted))),
                    ("pm", json!(u8::from(*protected))),
                ]);
            }
            Body::Xid { parameters, .. } => {
                fields.push(("xid_types", parameters.iter().map(|parameter| parameter.kind).collect()));
            }
            Body::Null { .. } | Body::Other(_) => {}
        }
        if let Some(octets) = self.signalling() {
            let mut inner = match Message::decode(self.direction, octets) {
                Ok(message) => message.fields(),
                Err(error) => Fields::from_iter([("error".into(), json!(error.to_string()))]),
            };
            inner.insert("hex".into(), json!(hex::encode(octets)));
            fields.push(("gmm", inner.into()));
        }
        fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }

    fn cr_bit(&self) -> u8 {
        (self.command == (self.direction == Direction::Downlink)).into()
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "LLC {} on SAPI {}", self.name(), self.sapi)?;
        let Body::Ui { nu, information, .. } = &self.body else { return Ok(()) };
        write!(f, ", N(U) {nu}, ")?;
        match self.signalling().map(|octets| Message::decode(self.direction, octets)) {
            Some(Ok(message)) => message.fmt(f),
            Some(Err(error)) => write!(f, "malformed {error}"),
            None if information.is_empty() => f.write_str("empty"),
            None => write!(f, "information of length {}", information.len()),
        }
    }
}

impl Body {
    fn decode(octets: &[u8]) -> Result<Self, DecodeError> {
        let poll = octets.first().is_some_and(|control| control & 0x10 != 0);
        match octets {
            [high @ 0xc0..=0xdf, low, information @ ..] => Ok(Self::Ui {
                nu: u16::from(high & 7) << 6 | u16::from(low >> 2),
                encrypted: low & 2 != 0,
                protected: low & 1 != 0,
                information: information.to_vec(),
            }),
            [control @ 0xe0..=0xff] if control & 0xf == NULL => Ok(Self::Null { poll }),
            [control @ 0xe0..=0xff, parameters @ ..] if control & 0xf == XID => {
                Ok(Self::Xid { poll_final: poll, parameters: decode_parameters(parameters)? })
            }
            [..0x80] | [..0x80, _] => {
                Err(error("control field", 1, Problem::Truncated { needed: 3, found: octets.len() }))
            }
            [..0xe0] => Err(error("control field", 1, Problem::Truncated { needed: 2, found: 1 })),
            _ => Ok(Self::Other(octets.to_vec())),
        }
    }

    fn encode(&self) -> Vec<u8> {
        let unnumbered = |poll_final: bool, command: u8| 0xe0 | u8::from(poll_final) << 4 | command;
        match self {
            Self::Ui { nu, encrypted, protected, information } => {
                let control = 0xc000 | (nu % 512) << 2 | u16::from(*encrypted) << 1 | u16::from(*protected);
                [&control.to_be_bytes()[..], information].concat()
            }
            Self::Null { poll } => vec![unnumbered(*poll, NULL)],
            Self::Xid { poll_final, parameters } => std::iter::once(unnumbered(*poll_final, XID))
                .chain(parameters.iter().flat_map(encode_parameter))
                .collect(),
            Self::Other(octets) => octets.clone(),
        }
    }
}

fn decode_parameters(octets: &[u8]) -> Result<Vec<XidParameter>, DecodeError> {
    let mut parameters = Vec::new();
    let mut rest = octets;
    while let Some(first) = rest.first() {
        let (header, length) = match first & 0x80 {
            0 => (1, first & 3),
            _ => (2, first << 6 | rest.get(1).map_or(0, |second| second >> 2)),
        };
        let needed = header + usize::from(length);
        let (parameter, after) = rest.split_at_checked(needed).ok_or_else(|| {
            error("XID parameter", 2 + octets.len() - rest.len(), Problem::Truncated { needed, found: rest.len() })
        })?;
        parameters.push(XidParameter { kind: first >> 2 & 0x1f, value: parameter[header..].to_vec() });
        rest = after;
    }
    Ok(parameters)
}

fn encode_parameter(parameter: &XidParameter) -> Vec<u8> {
    let kind = (parameter.kind & 0x1f) << 2;
    let length = u8::try_from(parameter.value.len()).unwrap_or(u8::MAX);
    let mut octets = if length < 4 { vec![kind | length] } else { vec![0x80 | kind | length >> 6, length << 2] };
    octets.extend(&parameter.value[..length.into()]);
    octets
}

/// The format that the first octet of the control field gives (6.3).
fn format_of(control: u8) -> &'static str {
    match control {
        ..0x80 => "I",
        0x80..0xc0 => "S",
        0xc0..0xe0 => "UI",
        0xe0.. => "U",
    }
}

/// The CRC-24 of 5.5, over as much of `content` as the frame protects.
fn check_sequence(content: &[u8]) -> u32 {
    const REFLECTED_POLYNOMIAL: u32 = 0xad_85dd;
    const ONES: u32 = 0xff_ffff;
    let unprotected = matches!(content, [_, 0xc0..=0xdf, low, ..] if low & 1 == 0);
    let covered = content.iter().take(if unprotected { UNPROTECTED_LENGTH } else { usize::MAX });
    let shift = |crc: u32, _| if crc & 1 == 1 { crc >> 1 ^ REFLECTED_POLYNOMIAL } else { crc >> 1 };
    covered.fold(ONES, |crc, octet| (0..8).fold(crc ^ u32::from(*octet), shift)) ^ ONES
}

fn error(element: &str, offset: usize, problem: Problem) -> DecodeError {
    DecodeError::new("LLC frame", element, offset, problem)
}
