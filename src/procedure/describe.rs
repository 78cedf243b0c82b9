//! Steps in words, for `show`, the terminal and the record.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use super::InitialState;
use super::step::*;
use super::words::FrameKind;

/// "30 s", "6 min" or "54 min 44 s", to a tenth of a second.
pub fn span_in_words(span: Duration) -> String {
    let tenths = (span.as_millis() + 50) / 100;
    let (minutes, seconds) = (tenths / 600, (tenths % 600) as f64 / 10.0);
    match (minutes, tenths % 600) {
        (0, _) => format!("{seconds} s"),
        (_, 0) => format!("{minutes} min"),
        _ => format!("{minutes} min {seconds} s"),
    }
}

fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(separator)
}

impl Display for Act {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Note(text) => f.write_str(text),
            Self::Set(cells) => f.write_str(&joined(cells.iter().map(|(name, to)| format!("cell {name} {to}")), ", ")),
            Self::Camp(cell) => write!(f, "the handset selects cell {cell}"),
            Self::Handset(actions) => write!(f, "handset: {}", joined(actions, ", ")),
            Self::Expect { what, within } => match within {
                Within::ResponseTime => what.fmt(f),
                Within::Span(span) => write!(f, "{what}, within {}", span_in_words(*span)),
                Within::ReadyOf(step) => write!(f, "{what}, within READY of step {step}"),
                Within::PeriodicTimer => write!(f, "{what}, when T3312 expires"),
            },
            Self::Send(message) => write!(f, "send {message}"),
            Self::LocationUpdate(Some(tmsi)) => {
                write!(f, "a location update, which assigns {tmsi}")
            }
            Self::LocationUpdate(None) => f.write_str("a location update, which assigns the IMSI"),
            Self::Page(Paged::Packet(ptmsi)) => write!(f, "page {ptmsi} for packet service"),
            Self::Page(Paged::Circuit(tmsi)) => {
                write!(f, "page {tmsi} for circuit-switched service")
            }
            Self::Connection(action) => write!(f, "{action} the connection"),
            Self::Silence { window, forbid } => {
                write!(f, "no {forbid} for {}", span_in_words(*window))
            }
            Self::Wait { span, until: None } => write!(f, "wait {}", span_in_words(*span)),
            Self::Wait { span, until: Some(timer) } => {
                write!(f, "wait {}, and until {timer} has expired", span_in_words(*span))
            }
            Self::MeasurePeriodicTimer => f.write_str("the update came when T3312 was due, within 10 %"),
        }
    }
}

impl Display for InitialState {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let held = [
            Some("the IMSI".to_owned()),
            self.ptmsi.map(|ptmsi| ptmsi.to_string()),
            self.signature.map(|ptmsi| format!("{ptmsi} signature")),
            self.tmsi.map(|tmsi| tmsi.to_string()),
        ];
        write!(f, "holds {}, updated in {}", joined(held.into_iter().flatten(), ", "), self.area)
    }
}

impl Display for CellSetting {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Off => f.write_str("off"),
            Self::On => f.write_str("on"),
            Self::Level(dbm) => write!(f, "at {dbm} dBm"),
            Self::OutOfReach => f.write_str("out of reach"),
        }
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Elsewhere(place) => write!(f, "only in {place}"),
            Self::Pics { flag, present: true } => write!(f, "only with {flag}"),
            Self::Pics { flag, present: false } => write!(f, "only without {flag}"),
        }
    }
}

impl Display for Expected {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Message { name, checks } if checks.is_empty() => name.fmt(f),
            Self::Message { name, checks } => write!(f, "{name} ({})", joined(checks, ", ")),
            Self::CellUpdate(FrameKind::Null) => f.write_str("a cell update by LLC NULL"),
            Self::CellUpdate(FrameKind::NotNull) => f.write_str("a cell update by a frame other than LLC NULL"),
            Self::PacketPageResponse => f.write_str("an LLC frame other than NULL in answer to the page"),
            Self::Rrc(step) => step.fmt(f),
        }
    }
}

impl Display for Check {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::AttachType(kinds) => write!(f, "attach type {}", joined(kinds, " or ")),
            Self::UpdateType(kinds) => write!(f, "update type {}", joined(kinds, " or ")),
            Self::DetachType(kinds) => write!(f, "detach type {}", joined(kinds, " or ")),
            Self::ServiceType(kinds) => write!(f, "service type {}", joined(kinds, " or ")),
            Self::PowerOff(true) => f.write_str("power switched off"),
            Self::PowerOff(false) => f.write_str("normal detach"),
            Self::Identity(symbol) => write!(f, "identity {symbol}"),
            Self::Signature(symbol) => write!(f, "{symbol} signature"),
            Self::OldRai(symbol) => write!(f, "old area {symbol}"),
            Self::TmsiStatus(rule) => write!(f, "TMSI status {rule}"),
            Self::Capabilities => f.write_str("capabilities as in the PICS"),
            Self::AuthenticationResult => f.write_str("the correct RES"),
        }
    }
}

impl Display for Downlink {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name = self.name();
        match self {
            Self::AttachAccept(accept) => {
                write!(f, "{name} ({})", accept.in_words("GPRS only attached"))
            }
            Self::UpdateAccept(accept) => write!(f, "{name} ({})", accept.in_words("RA updated")),
            Self::AttachReject { cause } | Self::UpdateReject { cause } => {
                write!(f, "{name} (cause #{cause})")
            }
            Self::DetachRequest { kind, cause: Some(cause) } => {
                write!(f, "{name} ({kind}, cause #{cause})")
            }
            Self::DetachRequest { kind, cause: None } => write!(f, "{name} ({kind})"),
            Self::DetachAccept | Self::AuthenticationRequest => name.fmt(f),
        }
    }
}

impl Accept {
    fn in_words(&self, plain_result: &str) -> String {
        let parts = [
            Some(if self.combined { "combined" } else { plain_result }.to_owned()),
            self.ptmsi.map(|ptmsi| ptmsi.to_string()),
            self.signature.map(|ptmsi| format!("{ptmsi} signature")),
            self.tmsi.map(|tmsi| tmsi.to_string()),
            Some(self.rai.to_string()),
            self.t3312.map(|span| format!("T3312 {}", span_in_words(span))),
            self.ready.map(|rule| match rule {
                ReadyRule::Exactly(span) => format!("READY {}", span_in_words(span)),
                ReadyRule::AtMost(span) => format!("READY at most {}", span_in_words(span)),
            }),
            self.cell_notification.then(|| "cell notification".to_owned()),
            self.force_to_standby.then(|| "force to standby".to_owned()),
        ];
        joined(parts.into_iter().flatten(), ", ")
    }
}
