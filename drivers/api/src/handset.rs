//! The handset as the engine works it, whether by command, relay or operator.

use std::fmt;

use async_trait::async_trait;
use gmmbench_wire::{Imsi, Plmn};
use serde::{Deserialize, Serialize};

use crate::{BenchError, CellId, Rat};

/// The device under test, with its supply, key and SIM.
///
/// The engine serves the network while a call is pending. It makes one call at a time, but may drop a pending one
/// before [`Action::PowerDown`].
#[async_trait]
pub trait Handset: Send + Sync {
    /// Who would carry out `action`. It is final once [`identity`](Self::identity) has answered.
    fn performer(&self, action: Action) -> Performer;

    /// Carries out `action`, and returns when the handset or the operator says that it is over.
    async fn perform(&self, action: Action) -> Result<Outcome, BenchError>;

    /// Reads the identity of a handset that is on.
    async fn identity(&self) -> Result<HandsetIdentity, BenchError>;

    /// Asks a handset that is on where it has camped. An answer proves that it is alive and has not restarted by itself.
    async fn status(&self) -> Result<Status, BenchError>;

    /// Confirms that the supply and SIM lines still stand as they were set. It does not use the handset's port.
    async fn check_rig(&self) -> Result<(), BenchError>;
}

/// Something that a user does to a handset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// Supply on, key if needed. It ends when the handset takes commands, in the mode and technology last set.
    SwitchOn,
    /// An orderly switch-off by key or command, which lets the handset detach. It ends when the handset is off.
    SwitchOff,
    /// Cuts the supply with no warning.
    RemovePower,
    /// Leaves the handset off and unpowered with its SIM in, from any state, and in an orderly way if it is on.
    PowerDown,
    /// Takes the SIM out of a handset that is on. It ends once the handset has had time to notice.
    RemoveSim,
    /// Puts it back. It ends when the handset has read the SIM.
    InsertSim,
    SetMode(Mode),
    SetRat(Rat),
    /// Manual network selection, which overrides the SIM's forbidden PLMN list (TS 23.122 4.4.3.1.2).
    SelectNetwork(Plmn),
    SelectAutomatically,
    /// Asks for GPRS service.
    Attach,
    /// Asks for non-GPRS service again after [`DetachImsi`](Self::DetachImsi).
    AttachImsi,
    DetachGprs,
    DetachCombined,
    DetachImsi,
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SwitchOn => f.write_str("switch the handset on"),
            Self::SwitchOff => f.write_str("switch the handset off"),
            Self::RemovePower => f.write_str("remove the handset's power"),
            Self::PowerDown => f.write_str("leave the handset off and unpowered"),
            Self::RemoveSim => f.write_str("remove the SIM with the handset on"),
            Self::InsertSim => f.write_str("insert the SIM with the handset on"),
            Self::SetMode(mode) => write!(f, "set the handset to mode {mode}"),
            Self::SetRat(rat) => write!(f, "lock the handset to {rat}"),
            Self::SelectNetwork(plmn) => write!(f, "select network {plmn} by hand"),
            Self::SelectAutomatically => f.write_str("return to automatic network selection"),
            Self::Attach => f.write_str("request a GPRS attach"),
            Self::AttachImsi => f.write_str("request an attach for non-GPRS services"),
            Self::DetachGprs => f.write_str("request a GPRS detach"),
            Self::DetachCombined => f.write_str("request a combined GPRS and IMSI detach"),
            Self::DetachImsi => f.write_str("request a detach for non-GPRS services only"),
        }
    }
}

/// The MS operation mode (TS 24.008 4.1.1.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Mode {
    A,
    B,
    C,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// Who carries out an [`Action`] on this bench.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Performer {
    Bench,
    /// A person at the terminal, whose time does not count against a procedure's limit.
    Operator,
    /// No one can, for the reason given.
    Nobody(String),
}

/// How the handset took an [`Action`]. Neither is evidence of what went over the air.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// The handset answered with this error.
    Refused(String),
}

/// What a handset says of itself.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct HandsetIdentity {
    pub imei: String,
    pub maker: String,
    pub model: String,
    pub firmware: String,
    pub imsi: Option<Imsi>,
    pub iccid: Option<String>,
    /// The device identified itself as this project's simulated handset.
    pub simulated: bool,
}

/// Where a handset says it is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Status {
    /// The cell that it is camped on, even with limited service, if it tells.
    pub serving_cell: Option<CellId>,
}
