//! Identities and areas as the values of elements.

use serde_json::json;

use crate::codec::{Shown, Value, leading};
use crate::{Fields, Lai, MobileIdentity, Problem, Rai, Signature, Tlli, Tmsi};

// The types of identity, and the other parts of the first octet (TS 24.008 10.5.1.4).
const NO_IDENTITY: u8 = 0;
const IMSI: u8 = 1;
const IMEI: u8 = 2;
const IMEISV: u8 = 3;
const TMSI: u8 = 4;
const ODD: u8 = 0x08;
const FILLER: u8 = 0xf;

impl Value for MobileIdentity {
    fn decode(octets: &[u8]) -> Result<Self, Problem> {
        match u8::decode(octets)? & 7 {
            NO_IDENTITY => Ok(Self::None),
            IMSI => decode_digits(octets)?
                .parse()
                .map(Self::Imsi)
                .map_err(|_| Problem::Invalid("is an IMSI of fewer than 6 or more than 15 digits")),
            IMEI => match decode_digits(octets)? {
                digits if digits.len() == 15 => Ok(Self::Imei(digits)),
                _ => Err(Problem::Invalid("is an IMEI that does not have 15 digits")),
            },
            IMEISV => match decode_digits(octets)? {
                digits if digits.len() == 16 => Ok(Self::Imeisv(digits)),
                _ => Err(Problem::Invalid("is an IMEISV that does not have 16 digits")),
            },
            TMSI => leading(octets).map(|[_, a, b, c, d]| Self::Tmsi(Tmsi(u32::from_be_bytes([a, b, c, d])))),
            _ => Err(Problem::Invalid("is not an IMSI, IMEI, IMEISV, TMSI or P-TMSI")),
        }
    }

    fn encode(&self) -> Vec<u8> {
        match self {
            Self::None => vec![NO_IDENTITY],
            Self::Imsi(imsi) => encode_digits(IMSI, imsi.as_str()),
            Self::Imei(imei) => encode_digits(IMEI, imei),
            Self::Imeisv(imeisv) => encode_digits(IMEISV, imeisv),
            Self::Tmsi(tmsi) => [&[FILLER << 4 | TMSI], &tmsi.0.to_be_bytes()[..]].concat(),
        }
    }
}

fn decode_digits(octets: &[u8]) -> Result<String, Problem> {
    let mut digits: Vec<u8> = octets.iter().flat_map(|octet| [octet & 0xf, octet >> 4]).skip(1).collect();
    if u8::decode(octets)? & ODD == 0 && digits.pop() != Some(FILLER) {
        return Err(Problem::Invalid("has an even number of digits but no end mark"));
    }
    let text: Option<String> = digits.into_iter().map(|digit| char::from_digit(digit.into(), 10)).collect();
    text.ok_or(Problem::Invalid("has a digit that is not decimal"))
}

fn encode_digits(kind: u8, digits: &str) -> Vec<u8> {
    let mut halves = vec![if digits.len() % 2 == 1 { kind | ODD } else { kind }];
    halves.extend(digits.bytes().map(|digit| digit & 0xf));
    halves.chunks(2).map(|pair| pair.get(1).unwrap_or(&FILLER) << 4 | pair[0]).collect()
}

impl Shown for MobileIdentity {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        let identity = match self {
            Self::None => json!({ "type": "none" }),
            Self::Imsi(imsi) => json!({ "type": "imsi", "value": imsi }),
            Self::Imei(imei) => json!({ "type": "imei", "value": imei }),
            Self::Imeisv(imeisv) => json!({ "type": "imeisv", "value": imeisv }),
            Self::Tmsi(tmsi) => json!({ "type": "tmsi", "value": tmsi }),
        };
        fields.insert(key.into(), identity);
    }

    /// Only the element's name can tell a TMSI from a P-TMSI.
    fn describe(&self, label: &str) -> Option<String> {
        Some(match (self, label.strip_suffix(" or IMSI")) {
            (Self::Tmsi(tmsi), Some(kind)) => format!("{kind} {tmsi}"),
            _ => self.to_string(),
        })
    }
}

/// A mobile identity element that may hold nothing but a TMSI or P-TMSI.
impl Value for Tmsi {
    fn decode(octets: &[u8]) -> Result<Self, Problem> {
        match MobileIdentity::decode(octets)? {
            MobileIdentity::Tmsi(tmsi) => Ok(tmsi),
            _ => Err(Problem::Invalid("holds an identity of another type")),
        }
    }

    fn encode(&self) -> Vec<u8> {
        MobileIdentity::Tmsi(*self).encode()
    }
}

/// Implements `Value` for a type that is a fixed number of octets.
macro_rules! fixed_length {
    ($($name:ty: $from_octets:expr, $to_octets:expr;)+) => {$(
        impl Value for $name {
            fn decode(octets: &[u8]) -> Result<Self, Problem> {
                leading(octets).map($from_octets)
            }

            fn encode(&self) -> Vec<u8> {
                $to_octets(*self).to_vec()
            }
        }
    )+};
}

fixed_length! {
    Lai: Lai::from_octets, Lai::to_octets;
    Rai: Rai::from_octets, Rai::to_octets;
    Signature: Signature, |signature: Signature| signature.0;
    Tlli: |octets| Tlli(u32::from_be_bytes(octets)), |tlli: Tlli| tlli.0.to_be_bytes();
}

/// Implements `Shown` for a type that people read as the element's name and the value.
macro_rules! labelled {
    ($($name:ty: |$value:ident| $json:expr;)+) => {$(
        impl Shown for $name {
            fn add_to(&self, fields: &mut Fields, key: &str) {
                let $value = self;
                fields.insert(key.into(), $json);
            }

            fn describe(&self, label: &str) -> Option<String> {
                Some(format!("{label} {self}"))
            }
        }
    )+};
}

labelled! {
    Lai: |lai| json!({ "mcc": lai.plmn.mcc(), "mnc": lai.plmn.mnc(), "lac": lai.lac });
    Rai: |rai| json!({ "mcc": rai.lai.plmn.mcc(), "mnc": rai.lai.plmn.mnc(), "lac": rai.lai.lac, "rac": rai.rac });
    Signature: |signature| json!(signature);
    Tlli: |tlli| json!(tlli);
    Tmsi: |tmsi| json!({ "type": "tmsi", "value": tmsi });
}
