//! The values of information elements (TS 24.008 10.5, TS 44.018 10.5).

mod cause;
mod code_point;
mod identities;
mod kinds;
mod timer;
mod transaction;

pub use cause::{GmmCause, MmCause, RrCause, SmCause, SuspensionCause};
pub(crate) use code_point::code_points;
pub use kinds::{
    AttachResult, AttachType, CmServiceType, DetachTypeDl, DetachTypeUl, GprsResumption, IdentityType,
    LocationUpdatingType, ServiceType, TmsiStatus, UpdateResult, UpdateType,
};
pub use timer::GprsTimer;
pub use transaction::TransactionId;

/// The ciphering key sequence number that says "no key is available" (TS 24.008 10.5.1.2).
pub const NO_KEY: u8 = 7;
