//! The ways in which a command fails (TS 27.007 9.2).

use gmmbench_wire::GmmCause;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Error {
    /// An unknown command or a bad argument: plain `ERROR` in every format.
    Syntax,
    Equipment(u16, &'static str),
}

impl Error {
    pub const NOT_ALLOWED: Self = Self::Equipment(3, "operation not allowed");
    pub const NO_SIM: Self = Self::Equipment(10, "SIM not inserted");
    pub const NO_SERVICE: Self = Self::Equipment(30, "no network service");
    pub const BAD_CLASS: Self = Self::Equipment(150, "invalid mobile class");

    pub fn of_cause(cause: Option<GmmCause>) -> Self {
        match cause.map(GmmCause::code) {
            Some(3) => Self::Equipment(103, "illegal MS"),
            Some(6) => Self::Equipment(106, "illegal ME"),
            Some(7) => Self::Equipment(107, "GPRS services not allowed"),
            Some(11) => Self::Equipment(111, "PLMN not allowed"),
            Some(12) => Self::Equipment(112, "location area not allowed"),
            Some(13) => Self::Equipment(113, "roaming not allowed in this location area"),
            _ => Self::Equipment(148, "unspecified GPRS error"),
        }
    }

    /// As the setting of +CMEE has it.
    pub fn final_result(self, format: u8) -> String {
        match (self, format) {
            (Self::Syntax, _) | (_, 0) => "ERROR".to_owned(),
            (Self::Equipment(code, _), 1) => format!("+CME ERROR: {code}"),
            (Self::Equipment(_, words), _) => format!("+CME ERROR: {words}"),
        }
    }
}
