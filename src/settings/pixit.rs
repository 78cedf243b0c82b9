//! The PIXIT: the values behind the tables' symbols, and the times that the tables leave open.

use std::time::Duration;

use gmmbench_wire::{Imsi, Plmn, Signature, Tmsi};

/// The defaults are this project's, not those of TS 51.010-1 clause 40.
#[derive(Debug, Clone)]
pub struct Pixit {
    /// The test SIM. Any other is a stranger.
    pub imsi: Imsi,
    /// MCC1/MNC1, the home network, and MCC2/MNC1.
    pub plmns: [Plmn; 2],
    /// LAC1 to LAC6.
    pub lacs: [u16; 6],
    /// RAC1 to RAC3.
    pub racs: [u8; 3],
    /// P-TMSI-1 to P-TMSI-3.
    pub ptmsis: [Tmsi; 3],
    /// Their signatures.
    pub signatures: [Signature; 3],
    /// TMSI-1 and TMSI-2.
    pub tmsis: [Tmsi; 2],
    /// How long a camped handset may take to answer or act.
    pub response_time: Duration,
    /// How long a handset may take to find a cell and camp on it.
    pub search_time: Duration,
    /// The level of a cell that a table only calls active.
    pub serving_level_dbm: f64,
    /// Use network operation mode II where a table has the obsolete mode III.
    pub mode_ii_for_iii: bool,
}
