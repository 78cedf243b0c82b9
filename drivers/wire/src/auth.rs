//! Authentication and key agreement (TS 33.102 6.3), for the network's side and the card's.
//!
//! A sequence number (SQN) is the low 48 bits of a `u64`.

use std::array::from_fn;
use std::fmt;

use milenage::Milenage;

/// The secret that a test card shares with the network. `Debug` names only the algorithm.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Credentials {
    /// The test algorithm of TS 34.108 8.1.2 and TS 51.010-1 A4.1.2.
    Xor { k: [u8; 16] },
    /// TS 35.206.
    Milenage { k: [u8; 16], opc: [u8; 16] },
}

/// The application that answers a GSM challenge. With the test algorithm their answers differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Card {
    Sim,
    Usim,
}

/// What the network needs for one UMTS challenge.
#[derive(Clone, PartialEq, Eq)]
pub struct Vector {
    pub rand: [u8; 16],
    /// 16 octets with the test algorithm, of which a card may be set to send only the first 4 or
    /// more. 8 octets with Milenage.
    pub xres: Vec<u8>,
    pub ck: [u8; 16],
    pub ik: [u8; 16],
    pub autn: [u8; 16],
}

/// What a card makes of a genuine UMTS challenge. Whether `sqn` is fresh is for the card to judge.
#[derive(Clone, PartialEq, Eq)]
pub struct Answer {
    pub res: Vec<u8>,
    pub ck: [u8; 16],
    pub ik: [u8; 16],
    pub sqn: u64,
}

/// What either side makes of a GSM challenge.
#[derive(Clone, PartialEq, Eq)]
pub struct GsmAnswer {
    pub sres: [u8; 4],
    pub kc: [u8; 8],
}

/// An AUTN or AUTS was not made with these credentials.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("MAC failure: the card and the network do not have the same key and algorithm")]
pub struct MacFailure;

/// The outputs of f2 to f5.
struct Derived {
    res: Vec<u8>,
    ck: [u8; 16],
    ik: [u8; 16],
    ak: [u8; 6],
}

impl Credentials {
    /// The network's challenge.
    pub fn vector(&self, rand: [u8; 16], sqn: u64, amf: [u8; 2]) -> Vector {
        let Derived { res, ck, ik, ak } = self.derive(&rand);
        let sqn = sqn_octets(sqn);
        let autn = joined(&[&xor::<6>(&sqn, &ak), &amf, &self.mac_a(&rand, sqn, amf)]);
        Vector { rand, xres: res, ck, ik, autn }
    }

    /// The card's check of a challenge, and its answer.
    pub fn answer(&self, rand: &[u8; 16], autn: &[u8; 16]) -> Result<Answer, MacFailure> {
        let Derived { res, ck, ik, ak } = self.derive(rand);
        let sqn = xor(autn, &ak);
        if self.mac_a(rand, sqn, [autn[6], autn[7]]) != autn[8..] {
            return Err(MacFailure);
        }
        Ok(Answer { res, ck, ik, sqn: sqn_value(sqn) })
    }

    /// The card's request to resynchronise, given the highest SQN that it has accepted.
    pub fn auts(&self, rand: &[u8; 16], card_sqn: u64) -> [u8; 14] {
        let sqn = sqn_octets(card_sqn);
        joined(&[&xor::<6>(&sqn, &self.resynchronisation_key(rand)), &self.mac_s(rand, sqn)])
    }

    /// The card's SQN, from the AUTS with which it answered `rand`.
    pub fn sqn_from_auts(&self, rand: &[u8; 16], auts: &[u8; 14]) -> Result<u64, MacFailure> {
        let sqn = xor(auts, &self.resynchronisation_key(rand));
        if self.mac_s(rand, sqn) == auts[6..] { Ok(sqn_value(sqn)) } else { Err(MacFailure) }
    }

    /// The answer to a GSM challenge.
    pub fn gsm(&self, card: Card, rand: &[u8; 16]) -> GsmAnswer {
        let Derived { res, ck, ik, .. } = self.derive(rand);
        match (self, card) {
            (Self::Xor { .. }, Card::Sim) => GsmAnswer { sres: from_fn(|at| res[at]), kc: from_fn(|at| res[4 + at]) },
            // The conversions c2 and c3 of TS 33.102 6.8.1.2.
            _ => GsmAnswer { sres: folded(&res), kc: folded(&[ck, ik].concat()) },
        }
    }

    fn derive(&self, rand: &[u8; 16]) -> Derived {
        match self {
            Self::Xor { k } => {
                let x: [u8; 16] = xor(k, rand);
                let rotated = |by: usize| from_fn(|at| x[(at + by) % 16]);
                Derived { res: x.to_vec(), ck: rotated(1), ik: rotated(2), ak: from_fn(|at| x[3 + at]) }
            }
            Self::Milenage { k, opc } => {
                let (res, ck, ik, ak) = Milenage::new_with_opc(*k, *opc).f2345(rand);
                Derived { res: res.to_vec(), ck, ik, ak }
            }
        }
    }

    /// f1.
    fn mac_a(&self, rand: &[u8; 16], sqn: [u8; 6], amf: [u8; 2]) -> [u8; 8] {
        match self {
            Self::Xor { k } => xor(&xor::<8>(k, rand), &joined::<8>(&[&sqn, &amf])),
            Self::Milenage { k, opc } => Milenage::new_with_opc(*k, *opc).f1(rand, &sqn, &amf),
        }
    }

    /// f1*, whose AMF is all zeros (TS 33.102 6.3.3).
    fn mac_s(&self, rand: &[u8; 16], sqn: [u8; 6]) -> [u8; 8] {
        match self {
            Self::Xor { .. } => self.mac_a(rand, sqn, [0; 2]),
            Self::Milenage { k, opc } => Milenage::new_with_opc(*k, *opc).f1star(rand, &sqn, &[0; 2]),
        }
    }

    /// f5*.
    fn resynchronisation_key(&self, rand: &[u8; 16]) -> [u8; 6] {
        match self {
            Self::Xor { .. } => self.derive(rand).ak,
            Self::Milenage { k, opc } => Milenage::new_with_opc(*k, *opc).f5star(rand),
        }
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let algorithm = match self {
            Self::Xor { .. } => "Xor",
            Self::Milenage { .. } => "Milenage",
        };
        f.debug_struct(algorithm).finish_non_exhaustive()
    }
}

// With the test algorithm, RES, CK and IK each give K away to anyone who has RAND.
impl fmt::Debug for Vector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vector").field("rand", &hex::encode(self.rand)).finish_non_exhaustive()
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer").field("sqn", &self.sqn).finish_non_exhaustive()
    }
}

impl fmt::Debug for GsmAnswer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GsmAnswer").finish_non_exhaustive()
    }
}

/// A RES as it is sent: four octets, and an extension if there are more (TS 24.008 10.5.3.2).
pub(crate) fn split_res(res: &[u8]) -> ([u8; 4], Option<Vec<u8>>) {
    (joined(&[res]), res.get(4..).filter(|rest| !rest.is_empty()).map(<[u8]>::to_vec))
}

pub(crate) fn join_res(start: [u8; 4], extension: Option<&[u8]>) -> Vec<u8> {
    [&start, extension.unwrap_or_default()].concat()
}

/// The first `N` octets of `a` xor those of `b`.
fn xor<const N: usize>(a: &[u8], b: &[u8]) -> [u8; N] {
    from_fn(|at| a[at] ^ b[at])
}

/// The xor of every `N` octets.
fn folded<const N: usize>(octets: &[u8]) -> [u8; N] {
    octets.chunks_exact(N).fold([0; N], |sum, chunk| xor(&sum, chunk))
}

/// The first `N` octets of the parts, filled up with zeros.
fn joined<const N: usize>(parts: &[&[u8]]) -> [u8; N] {
    let mut octets = parts.iter().copied().flatten().copied();
    from_fn(|_| octets.next().unwrap_or(0))
}

fn sqn_octets(sqn: u64) -> [u8; 6] {
    joined(&[&sqn.to_be_bytes()[2..]])
}

fn sqn_value(octets: [u8; 6]) -> u64 {
    u64::from_be_bytes(joined(&[&[0; 2], &octets]))
}
