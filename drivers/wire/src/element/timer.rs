//! The GPRS timer element (TS 24.008 10.5.7.3 and 10.5.7.4).

use std::fmt;
use std::time::Duration;

use serde_json::json;

use crate::codec::{Shown, Value};
use crate::{Fields, Problem};

/// A timer value as it is coded: a unit in 3 bits and a count in 5.
///
/// Values compare as coded. To compare times, compare their [`duration`](Self::duration).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GprsTimer(pub u8);

const UNIT_SECONDS: [u64; 3] = [2, 60, 360];
const COUNT_BITS: u8 = 5;
const MAX_COUNT: u8 = (1 << COUNT_BITS) - 1;

impl GprsTimer {
    pub const DEACTIVATED: Self = Self(0xe0);

    /// Codes `duration` in the finest unit that holds it exactly, if any does: 2 s up to 62 s,
    /// 1 min up to 31 min, or 6 min up to 186 min.
    pub fn from_duration(duration: Duration) -> Option<Self> {
        (0..).zip(UNIT_SECONDS).find_map(|(unit, seconds): (u8, u64)| {
            let count = u8::try_from(duration.as_secs() / seconds).ok().filter(|count| *count <= MAX_COUNT)?;
            let timer = Self(unit << COUNT_BITS | count);
            (timer.duration() == Some(duration)).then_some(timer)
        })
    }

    /// The time, or `None` if the timer is deactivated.
    pub fn duration(self) -> Option<Duration> {
        let unit = self.0 >> COUNT_BITS;
        // Units that are not allocated count as minutes.
        let seconds = UNIT_SECONDS.get(usize::from(unit)).unwrap_or(&60);
        (unit != Self::DEACTIVATED.0 >> COUNT_BITS)
            .then(|| Duration::from_secs(seconds * u64::from(self.0 & MAX_COUNT)))
    }
}

impl fmt::Display for GprsTimer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.duration().map(|duration| duration.as_secs()) {
            None => f.write_str("deactivated"),
            Some(seconds) if seconds > 0 && seconds % 60 == 0 => write!(f, "{} min", seconds / 60),
            Some(seconds) => write!(f, "{seconds} s"),
        }
    }
}

impl Value for GprsTimer {
    fn decode(octets: &[u8]) -> Result<Self, Problem> {
        u8::decode(octets).map(Self)
    }

    fn encode(&self) -> Vec<u8> {
        vec![self.0]
    }
}

impl Shown for GprsTimer {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        let seconds = self.duration().map_or(json!("deactivated"), |duration| json!(duration.as_secs()));
        fields.insert(format!("{key}_s"), seconds);
    }

    fn describe(&self, label: &str) -> Option<String> {
        Some(format!("{label} {self}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_coded_in_the_finest_unit_that_holds_it() {
        for (seconds, octet) in [(0, 0x00), (44, 0x16), (60, 0x1e), (360, 0x26), (3240, 0x49), (11160, 0x5f)] {
            let duration = Duration::from_secs(seconds);
            assert_eq!(GprsTimer::from_duration(duration), Some(GprsTimer(octet)));
            assert_eq!(GprsTimer(octet).duration(), Some(duration));
        }
    }

    #[test]
    fn a_time_is_never_rounded() {
        for millis in [1000, 2500, 64_000, 32 * 60_000, 192 * 60_000, u64::MAX] {
            assert_eq!(GprsTimer::from_duration(Duration::from_millis(millis)), None, "{millis} ms");
        }
    }

    #[test]
    fn unit_7_deactivates_and_unallocated_units_are_minutes() {
        assert_eq!(GprsTimer(0xe5).duration(), None);
        assert_eq!(GprsTimer(0x65).duration(), Some(Duration::from_secs(300)));
    }
}
