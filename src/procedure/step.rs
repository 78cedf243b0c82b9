//! One row of a procedure's table.

use std::time::Duration;

use gmmbench_api::{Pics, PicsFlag};

use super::symbols::{IdentitySymbol, PtmsiSymbol, RaiSymbol, TmsiSymbol};
use super::words::*;

#[derive(Debug, Clone)]
pub struct Step {
    /// As in the standard's table. Rows that follow each other may share one.
    pub number: String,
    /// Where the row stands in its file.
    pub line: usize,
    /// The cell on which messages are sent and must be received.
    pub cell: String,
    pub only: Vec<Condition>,
    pub act: Act,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Condition {
    /// The row is for another mode or pass than this script's, which is named here.
    Elsewhere(String),
    Pics {
        flag: PicsFlag,
        present: bool,
    },
}

impl Step {
    /// The first condition that keeps this row from applying to a handset.
    pub fn unmet_condition(&self, pics: &Pics) -> Option<&Condition> {
        self.only.iter().find(|condition| match condition {
            Condition::Elsewhere(_) => true,
            Condition::Pics { flag, present } => pics.has(*flag) != *present,
        })
    }

    /// Whether the row applies in its script with some PICS.
    pub fn can_apply(&self) -> bool {
        !self.only.iter().any(|condition| matches!(condition, Condition::Elsewhere(_)))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Act {
    /// A row of the table that only comments.
    Note(String),
    /// Changes cells, in this order.
    Set(Vec<(String, CellSetting)>),
    /// Waits until the handset has had its chance to select this cell.
    Camp(String),
    Handset(Vec<UserAction>),
    Expect {
        what: Expected,
        within: Within,
    },
    Send(Downlink),
    /// The location update macro. The accept assigns this TMSI, or else the IMSI, which deletes the TMSI.
    LocationUpdate(Option<TmsiSymbol>),
    Page(Paged),
    Connection(ConnectionAction),
    Silence {
        window: Duration,
        forbid: Forbidden,
    },
    /// Waits `span`, and longer if that is what it takes for a timer to have surely expired.
    Wait {
        span: Duration,
        until: Option<Timer>,
    },
    /// Checks that the last expected message came when T3312 was due.
    MeasurePeriodicTimer,
}

impl Act {
    /// Whether it checks something that the handset did or left undone.
    pub fn judges(&self) -> bool {
        matches!(
            self,
            Self::Expect { .. } | Self::LocationUpdate(_) | Self::Silence { .. } | Self::MeasurePeriodicTimer
        )
    }

    /// Whether it is a stimulus for the row that follows, with no exchange of its own.
    pub fn only_prepares(&self) -> bool {
        matches!(self, Self::Note(_) | Self::Set(_) | Self::Camp(_) | Self::Handset(_))
    }

    /// Whether it belongs to an attach or update that is under way.
    pub fn is_part_of_exchange(&self) -> bool {
        match self {
            Self::Note(_) | Self::Expect { .. } | Self::Connection(ConnectionAction::Protect) => true,
            Self::Handset(actions) => actions == &[UserAction::Attach],
            Self::Send(downlink) => !matches!(downlink, Downlink::DetachRequest { .. }),
            _ => false,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CellSetting {
    Off,
    /// On, at the PIXIT's serving level.
    On,
    Level(f64),
    /// On, with all the attenuation there is.
    OutOfReach,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Paged {
    Packet(PtmsiSymbol),
    Circuit(TmsiSymbol),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Expected {
    Message {
        name: UplinkName,
        checks: Vec<Check>,
    },
    /// The first LLC frame on the cell since the stimulus.
    CellUpdate(FrameKind),
    /// An LLC frame other than NULL that follows the page.
    PacketPageResponse,
    Rrc(RrcStep),
}

/// How long an expectation waits.
#[derive(Debug, Clone, PartialEq)]
pub enum Within {
    /// The PIXIT's response time, and its search time after a change of cell.
    ResponseTime,
    Span(Duration),
    /// The READY value in force, from the uplink of the named step.
    ReadyOf(String),
    PeriodicTimer,
}

/// A listed field of an expected message.
#[derive(Debug, Clone, PartialEq)]
pub enum Check {
    AttachType(Vec<AttachKind>),
    UpdateType(Vec<UpdateKind>),
    DetachType(Vec<DetachKind>),
    ServiceType(Vec<ServiceKind>),
    PowerOff(bool),
    Identity(IdentitySymbol),
    Signature(PtmsiSymbol),
    OldRai(RaiSymbol),
    TmsiStatus(TmsiStatusRule),
    /// The MS network and radio access capabilities, against the PICS.
    Capabilities,
    /// RES, against the last challenge.
    AuthenticationResult,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Downlink {
    AttachAccept(Accept),
    AttachReject { cause: u8 },
    UpdateAccept(Accept),
    UpdateReject { cause: u8 },
    DetachRequest { kind: NetworkDetachKind, cause: Option<u8> },
    DetachAccept,
    AuthenticationRequest,
}

impl Downlink {
    pub fn name(&self) -> DownlinkName {
        match self {
            Self::AttachAccept(_) => DownlinkName::AttachAccept,
            Self::AttachReject { .. } => DownlinkName::AttachReject,
            Self::UpdateAccept(_) => DownlinkName::UpdateAccept,
            Self::UpdateReject { .. } => DownlinkName::UpdateReject,
            Self::DetachRequest { .. } => DownlinkName::DetachRequest,
            Self::DetachAccept => DownlinkName::DetachAccept,
            Self::AuthenticationRequest => DownlinkName::AuthenticationRequest,
        }
    }

    /// Whether it ends a procedure that the handset began.
    pub fn is_answer(&self) -> bool {
        !matches!(self, Self::DetachRequest { .. } | Self::AuthenticationRequest)
    }

    pub fn is_reject(&self) -> bool {
        matches!(self, Self::AttachReject { .. } | Self::UpdateReject { .. })
    }
}

/// The contents of ATTACH ACCEPT or ROUTING AREA UPDATE ACCEPT.
#[derive(Debug, Clone, PartialEq)]
pub struct Accept {
    /// The result covers non-GPRS services too.
    pub combined: bool,
    pub rai: RaiSymbol,
    pub ptmsi: Option<PtmsiSymbol>,
    pub signature: Option<PtmsiSymbol>,
    pub tmsi: Option<TmsiSymbol>,
    /// `None` deactivates periodic updating.
    pub t3312: Option<Duration>,
    pub ready: Option<ReadyRule>,
    pub cell_notification: bool,
    pub force_to_standby: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReadyRule {
    Exactly(Duration),
    /// Negotiated only with a handset that asks for more, or for no expiry.
    AtMost(Duration),
}
