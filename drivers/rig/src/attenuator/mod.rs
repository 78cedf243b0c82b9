//! Programmable attenuators.

mod mini_circuits;
mod text;

use gmmbench_api::BenchError;
pub use mini_circuits::MiniCircuits;
pub use text::{TextAttenuator, TextProtocol};

use crate::Attenuator;

/// The settings that an attenuator has: from 0 dB to a maximum, in equal steps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale {
    max_db: f64,
    step_db: f64,
}

impl Scale {
    /// `None` unless the step is at least 0.01 dB and the maximum is a whole number of steps.
    pub fn new(max_db: f64, step_db: f64) -> Option<Self> {
        let steps = max_db / step_db;
        (step_db >= 0.01 && steps >= 1.0 && (steps - steps.round()).abs() < 1e-6).then_some(Self { max_db, step_db })
    }

    pub fn max_db(&self) -> f64 {
        self.max_db
    }

    /// The step nearest to `db`, or `None` if that is off the scale.
    fn nearest(&self, db: f64) -> Option<f64> {
        let steps = (db / self.step_db).round();
        // Rounding again keeps 3 x 0.1 from going out as 0.30000000000000004, and `abs` keeps 0 from being -0.
        (0.0..=(self.max_db / self.step_db).round())
            .contains(&steps)
            .then(|| (steps.abs() * self.step_db * 1e6).round() / 1e6)
    }

    /// Whether a reading stands for `setting`. Devices round what they print, but a whole step off is wrong.
    pub fn agrees(&self, setting: f64, reading: f64) -> bool {
        (setting - reading).abs() < self.step_db / 2.0
    }
}

/// The step of `device` that is nearest to `db`.
pub(crate) fn setting_for(device: &dyn Attenuator, db: f64) -> Result<f64, BenchError> {
    device.scale().nearest(db).ok_or_else(|| {
        BenchError::new(
            device.part(),
            format!("{db} dB is outside its range of 0 to {} dB", device.scale().max_db),
            "Change the fixed pads or the source's level, so that the setting falls within it.",
        )
    })
}

/// Reads back a channel that was just set, and returns the setting.
pub(crate) async fn confirm_setting(device: &dyn Attenuator, channel: u16, setting: f64) -> Result<f64, BenchError> {
    match device.read(channel).await? {
        Some(reading) if !device.scale().agrees(setting, reading) => Err(BenchError::new(
            device.part(),
            format!("channel {channel} reads {reading} dB after it was set to {setting} dB"),
            "Check its range and step in the bench file, and that no other program sets it.",
        )),
        _ => Ok(setting),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_is_the_nearest_step_on_the_scale() {
        let scale = Scale::new(95.0, 0.1).unwrap();
        let shown = |db| scale.nearest(db).map(|setting| setting.to_string());
        assert_eq!(shown(0.31).unwrap(), "0.3");
        assert_eq!(shown(-0.01).unwrap(), "0");
        assert_eq!(shown(95.04).unwrap(), "95");
        for off_scale in [-0.1, 95.1, f64::NAN, f64::INFINITY] {
            assert_eq!(shown(off_scale), None, "{off_scale}");
        }
    }

    #[test]
    fn a_scale_needs_a_whole_number_of_steps() {
        for (max, step) in [(95.0, 0.0), (0.0, 1.0), (95.0, 2.0), (f64::INFINITY, 1.0), (-9.0, -1.0)] {
            assert_eq!(Scale::new(max, step), None, "{max} by {step}");
        }
    }
}
