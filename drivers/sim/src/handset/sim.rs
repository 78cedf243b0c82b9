//! The SIM: all that survives the loss of power, and the answer to a challenge.

use gmmbench_api::Domain;
use gmmbench_wire::auth::{Card, Credentials};
use gmmbench_wire::{Imsi, Lai, MobileIdentity, NO_KEY, Plmn, Rai, Signature, Tmsi};

/// Issuer 89 001 01, with a valid check digit.
pub const ICCID: &str = "8900101000000000019";

const EF_LOCI: u16 = 0x6f7e;
const EF_LOCIGPRS: u16 = 0x6f53;
const EF_PSLOCI: u16 = 0x6f73;
const EF_FPLMN: u16 = 0x6f7b;
const FORBIDDEN_PLMNS: usize = 4;
const UNSET: u8 = 0xff;

/// A test USIM asks to resynchronise when it sees this AMF (TS 34.108 8.1.2.2).
const RESYNCHRONISING_AMF: [u8; 2] = [0xff; 2];

pub struct Sim {
    pub imsi: Imsi,
    pub cs: Location,
    pub ps: GprsLocation,
    pub application: Card,
    /// The IMSI does not tell whether its MNC has two digits or three.
    home_networks: Vec<Plmn>,
    credentials: Credentials,
    highest_sqn: u64,
    forbidden_plmns: Vec<Plmn>,
}

/// EF_LOCI, with the key of the circuit-switched domain.
pub struct Location {
    pub tmsi: Option<Tmsi>,
    pub lai: Lai,
    pub status: UpdateStatus,
    pub key: Option<Key>,
}

/// EF_LOCIGPRS or EF_PSLOCI, with the key of the packet domain.
pub struct GprsLocation {
    pub ptmsi: Option<Tmsi>,
    pub signature: Option<Signature>,
    pub rai: Rai,
    pub status: UpdateStatus,
    pub key: Option<Key>,
}

/// TS 24.008 4.1.2.2 and 4.1.3.2, as the files code it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UpdateStatus {
    Updated,
    NotUpdated,
    PlmnNotAllowed,
    AreaNotAllowed,
}

impl UpdateStatus {
    pub const ALL: [Self; 4] = [Self::Updated, Self::NotUpdated, Self::PlmnNotAllowed, Self::AreaNotAllowed];

    fn from_octet(octet: u8) -> Self {
        Self::ALL.get(usize::from(octet & 7)).copied().unwrap_or(Self::NotUpdated)
    }
}

#[derive(Clone, Copy)]
pub struct Key {
    pub cksn: u8,
    pub ik: [u8; 16],
    rand: [u8; 16],
}

impl Key {
    pub fn of_unknown_origin(cksn: u8) -> Self {
        Self { cksn, ik: [0x5a; 16], rand: [0x5a; 16] }
    }
}

pub struct Challenge {
    pub cksn: u8,
    pub rand: [u8; 16],
    pub autn: Option<[u8; 16]>,
}

/// Why the card does not answer a challenge (TS 24.008 4.7.7.5.1).
pub enum Refusal {
    Mac,
    Synchronisation([u8; 14]),
    GsmChallenge,
}

impl Refusal {
    /// The cause, which MM and GMM share, and the AUTS.
    pub fn cause(&self) -> (u8, Option<[u8; 14]>) {
        match *self {
            Self::Mac => (20, None),
            Self::Synchronisation(auts) => (21, Some(auts)),
            Self::GsmChallenge => (23, None),
        }
    }
}

impl Location {
    pub fn delete(&mut self, status: UpdateStatus) {
        let lai = Lai { lac: Lai::DELETED_LAC, ..self.lai };
        *self = Self { tmsi: None, lai, status, key: None };
    }
}

impl GprsLocation {
    pub fn delete(&mut self, status: UpdateStatus) {
        let rai = Rai { lai: Lai { lac: Lai::DELETED_LAC, ..self.rai.lai }, rac: UNSET };
        *self = Self { ptmsi: None, signature: None, rai, status, key: None };
    }

    /// A signature counts only together with a P-TMSI (4.7.1.3).
    pub fn valid_signature(&self) -> Option<Signature> {
        self.ptmsi.and(self.signature)
    }
}

impl Sim {
    /// A card that has never been used.
    pub fn new(imsi: Imsi, credentials: Credentials, application: Card) -> Self {
        let lai = Lai { plmn: Plmn::TEST, lac: Lai::DELETED_LAC };
        let (rai, status) = (Rai { lai, rac: UNSET }, UpdateStatus::NotUpdated);
        let network = |end| Plmn::new(imsi.as_str().get(..3)?, imsi.as_str().get(3..end)?).ok();
        Self {
            home_networks: [5, 6].into_iter().filter_map(network).collect(),
            imsi,
            cs: Location { tmsi: None, lai, status, key: None },
            ps: GprsLocation { ptmsi: None, signature: None, rai, status, key: None },
            application,
            credentials,
            highest_sqn: 0,
            forbidden_plmns: Vec::new(),
        }
    }

    pub fn is_home(&self, plmn: Plmn) -> bool {
        self.home_networks.contains(&plmn)
    }

    pub fn forbids(&self, plmn: Plmn) -> bool {
        self.forbidden_plmns.contains(&plmn) && !self.is_home(plmn)
    }

    /// The home network is never stored (TS 23.122 3.1). The oldest entry makes room.
    pub fn forbid(&mut self, plmn: Plmn) {
        if !self.is_home(plmn) && !self.forbids(plmn) {
            if self.forbidden_plmns.len() == FORBIDDEN_PLMNS {
                self.forbidden_plmns.remove(0);
            }
            self.forbidden_plmns.push(plmn);
        }
    }

    pub fn allow(&mut self, plmn: Plmn) {
        self.forbidden_plmns.retain(|&forbidden| forbidden != plmn);
    }

    pub fn temporary_identity(&self, domain: Domain) -> Option<Tmsi> {
        match domain {
            Domain::Cs => self.cs.tmsi,
            Domain::Ps => self.ps.ptmsi,
        }
    }

    /// The TMSI or P-TMSI, or failing that the IMSI.
    pub fn identity(&self, domain: Domain) -> MobileIdentity {
        self.temporary_identity(domain).map_or_else(|| self.imsi.clone().into(), Into::into)
    }

    pub fn key(&self, domain: Domain) -> Option<Key> {
        match domain {
            Domain::Cs => self.cs.key,
            Domain::Ps => self.ps.key,
        }
    }

    pub fn cksn(&self, domain: Domain) -> u8 {
        self.key(domain).map_or(NO_KEY, |key| key.cksn)
    }

    /// Gives RES or SRES, and stores the new key.
    pub fn authenticate(
        &mut self,
        domain: Domain,
        Challenge { cksn, rand, autn }: Challenge,
    ) -> Result<Vec<u8>, Refusal> {
        let (res, ik) = match autn.filter(|_| self.application == Card::Usim) {
            Some(autn) => self.answer_umts_challenge(domain, &rand, &autn)?,
            None => {
                let answer = self.credentials.gsm(self.application, &rand);
                (answer.sres.to_vec(), integrity_key_from(answer.kc))
            }
        };
        let key = Some(Key { cksn, ik, rand });
        match domain {
            Domain::Cs => self.cs.key = key,
            Domain::Ps => self.ps.key = key,
        }
        Ok(res)
    }

    fn answer_umts_challenge(
        &mut self,
        domain: Domain,
        rand: &[u8; 16],
        autn: &[u8; 16],
    ) -> Result<(Vec<u8>, [u8; 16]), Refusal> {
        let answer = self.credentials.answer(rand, autn).map_err(|_| Refusal::Mac)?;
        // A request that is sent again gets the same answer (4.7.7.2).
        let repeated = answer.sqn == self.highest_sqn && self.key(domain).is_some_and(|key| key.rand == *rand);
        let fresh = match self.credentials {
            Credentials::Xor { .. } => autn[6..8] != RESYNCHRONISING_AMF,
            _ => answer.sqn > self.highest_sqn || repeated,
        };
        if !fresh {
            return Err(Refusal::Synchronisation(self.credentials.auts(rand, self.highest_sqn)));
        }
        self.highest_sqn = answer.sqn;
        Ok((answer.res, answer.ik))
    }

    /// The contents of an elementary file (TS 51.011 10.3, TS 31.102 4.2), if the card has it.
    pub fn read_file(&self, id: u16) -> Option<Vec<u8>> {
        let identity = |tmsi: Option<Tmsi>| tmsi.map_or([UNSET; 4], |tmsi| tmsi.0.to_be_bytes());
        let (cs, ps) = (&self.cs, &self.ps);
        match id {
            EF_LOCI => Some([&identity(cs.tmsi)[..], &cs.lai.to_octets(), &[UNSET, cs.status as u8]].concat()),
            EF_LOCIGPRS | EF_PSLOCI => {
                let signature = ps.signature.map_or([UNSET; 3], |signature| signature.0);
                let rai = ps.rai.to_octets();
                Some([&identity(ps.ptmsi)[..], &signature, &rai, &[ps.status as u8]].concat())
            }
            EF_FPLMN => {
                let mut file = Vec::from_iter(self.forbidden_plmns.iter().flat_map(|it| it.to_octets()));
                file.resize(3 * FORBIDDEN_PLMNS, UNSET);
                Some(file)
            }
            _ => None,
        }
    }

    /// Replaces a whole file. `None` if the card has no such file of that length.
    pub fn write_file(&mut self, id: u16, file: &[u8]) -> Option<()> {
        let identity = |octets| set(octets).map(|octets| Tmsi(u32::from_be_bytes(octets)));
        match (id, file) {
            (EF_LOCI, &[a, b, c, d, ref lai @ .., _, status]) => {
                self.cs.lai = Lai::from_octets(lai.try_into().ok()?);
                self.cs.tmsi = identity([a, b, c, d]);
                self.cs.status = UpdateStatus::from_octet(status);
            }
            (EF_LOCIGPRS | EF_PSLOCI, &[a, b, c, d, x, y, z, ref rai @ .., status]) => {
                self.ps.rai = Rai::from_octets(rai.try_into().ok()?);
                self.ps.ptmsi = identity([a, b, c, d]);
                self.ps.signature = set([x, y, z]).map(Signature);
                self.ps.status = UpdateStatus::from_octet(status);
            }
            (EF_FPLMN, _) if file.len() == 3 * FORBIDDEN_PLMNS => {
                let entries = file.as_chunks().0.iter().copied();
                self.forbidden_plmns = entries.filter_map(set).map(Plmn::from_octets).collect();
            }
            _ => return None,
        }
        Some(())
    }
}

fn set<const N: usize>(octets: [u8; N]) -> Option<[u8; N]> {
    (octets != [UNSET; N]).then_some(octets)
}

/// The conversion c5 of TS 33.102 6.8.2.3.
fn integrity_key_from(kc: [u8; 8]) -> [u8; 16] {
    std::array::from_fn(|at| match at {
        4..12 => kc[at - 4],
        _ => kc[at % 4] ^ kc[at % 4 + 4],
    })
}
