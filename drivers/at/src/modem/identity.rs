//! Who the device is, and whose SIM it holds.

use gmmbench_api::{BenchError, HandsetIdentity};

use super::Modem;
use crate::command::Command;
use crate::parse;

/// Plain `+CGSN` may give a factory serial number (TS 27.007 5.4).
const IMEI_QUERIES: [&str; 3] = ["AT+CGSN", "AT+CGSN=1", "AT+GSN"];

/// TS 27.007 has no command for the ICCID, so a profile that names none gets the vendors' in turn.
const ICCID_QUERIES: [&str; 4] = ["AT+CCID", "AT+QCCID", "AT+CICCID", "AT^ICCID?"];

impl Modem {
    /// The identity of a handset that is on. It runs [`start`](Self::start) first if that is still to do.
    pub async fn identity(&self) -> Result<HandsetIdentity, BenchError> {
        if self.state().session.is_none() {
            self.start().await?;
        }
        let device = self.identify_device().await?;
        let imsi = self.first_value([Command::fixed("AT+CIMI")], parse::imsi).await?;
        let iccid = match self.profile().commands.iccid.clone() {
            Some(command) => self.first_value([command], parse::iccid).await?,
            None => self.first_value(ICCID_QUERIES.map(Command::fixed), parse::iccid).await?,
        };
        Ok(HandsetIdentity { imsi, iccid, ..device })
    }

    /// Chooses the profile the first time, and afterwards makes sure that the port still leads to the same device.
    pub(super) async fn identify_device(&self) -> Result<HandsetIdentity, BenchError> {
        let imei = self.first_value(IMEI_QUERIES.map(Command::fixed), parse::imei).await?.ok_or_else(|| {
            let remedy =
                "Results are kept under the IMEI. See what it says with `gmmbench at`, and have one programmed.";
            self.fault("it gives no valid IMEI in answer to AT+CGSN", remedy)
        })?;
        let known = self.state().device.clone();
        match known {
            Some(device) if device.imei == imei => Ok(device),
            Some(device) => Err(self.fault(
                format!("the port now leads to IMEI {imei}, not to {}", device.imei),
                "Port names can change at power-off. Give the port by its USB path or serial number.",
            )),
            None => self.meet_device(imei).await,
        }
    }

    async fn meet_device(&self, imei: String) -> Result<HandsetIdentity, BenchError> {
        let queries = |names: [&'static str; 2]| names.map(Command::fixed);
        let maker = self.first_value(queries(["AT+CGMI", "AT+GMI"]), parse::name).await?.unwrap_or_default();
        let model = self.first_value(queries(["AT+CGMM", "AT+GMM"]), parse::name).await?.unwrap_or_default();
        let firmware = self.first_value(queries(["AT+CGMR", "AT+GMR"]), parse::revision).await?.unwrap_or_default();
        let (profile, simulated) = (self.profiles.choose(&maker, &model), self.profiles.is_simulated(&maker, &model));
        self.tracer.note(format!("The handset is {maker} {model}, worked by the profile {}.", profile.name));
        let device = HandsetIdentity { imei, maker, model, firmware, simulated, ..HandsetIdentity::default() };
        let mut state = self.state();
        (state.profile, state.device) = (profile, Some(device.clone()));
        Ok(device)
    }

    /// The value in the reply to the first of `queries` that gives one.
    async fn first_value<T, const N: usize>(
        &self,
        queries: [Command; N],
        read: fn(&[String]) -> Option<T>,
    ) -> Result<Option<T>, BenchError> {
        for query in &queries {
            let reply = self.query(query).await?;
            if let (None, Some(value)) = (reply.refusal(), read(&reply.lines)) {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }
}
