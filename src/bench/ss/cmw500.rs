//! `driver = "cmw500"`

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{Band, BenchError, Nmo};
use gmmbench_cmw500::{Application, Cmw500, LEVELS_DBM, LOG_MESSAGES, Settings, has_gsm_channel};

use super::{OpenSs, SsSpec, read_band};
use crate::bench::endpoint::Endpoint;
use crate::bench::file::{Control, RadioSpec, reply_time};
use crate::bench::site::Site;
use crate::settings::{FileError, Table, Value};

/// The engine's allowance for a late report counts on a poll each second.
const SLOWEST_POLL: Duration = Duration::from_secs(1);

struct CallBox {
    address: Endpoint,
    settings: Settings,
}

pub fn read(table: Table<'_>) -> Result<Box<dyn SsSpec>, FileError> {
    table.allow(&["driver", "address", "poll_interval", "reply_time", "gsm", "wcdma"])?;
    let address = Endpoint::tcp(table.required("address", "\"cmw500.example:5025\"")?)?;
    let (gsm, wcdma) = (table.optional("gsm", Value::table)?, table.optional("wcdma", Value::table)?);
    if gsm.is_none() && wcdma.is_none() {
        return Err(table.error("no signalling application is named: add [ss.gsm], [ss.wcdma] or both"));
    }
    let mode =
        |gsm: Table<'_>| gsm.required("nmo", "\"II\"")?.choice(&[("I", Nmo::I), ("II", Nmo::II), ("III", Nmo::III)]);
    let poll_interval = |value: Value<'_>| value.duration(Duration::from_millis(20)..=SLOWEST_POLL);
    let settings = Settings {
        output_dbm: Vec::new(),
        gsm: gsm.map(read_gsm).transpose()?,
        wcdma: wcdma.map(read_wcdma).transpose()?,
        gsm_mode: gsm.map_or(Ok(Nmo::II), mode)?,
        poll_interval: table.optional("poll_interval", poll_interval)?.unwrap_or(Duration::from_millis(100)),
        reply_time: table.optional("reply_time", reply_time)?.unwrap_or(Duration::from_secs(10)),
    };
    Ok(Box::new(CallBox { address, settings }))
}

fn read_gsm(table: Table<'_>) -> Result<Application<Band>, FileError> {
    table.allow(&["band", "channels", "nmo", "log"])?;
    let band = read_band(table)?;
    let channel = |value: Value<'_>| {
        let arfcn = Some(value.integer(0..=1023)?).filter(|&arfcn| has_gsm_channel(band, arfcn));
        arfcn.ok_or_else(|| value.must_be(format!("an ARFCN of GSM {band}")))
    };
    Ok(Application { band, channels: read_channels(table, "[20, 30]", channel)?, log: read_log(table)? })
}

fn read_wcdma(table: Table<'_>) -> Result<Application<u8>, FileError> {
    table.allow(&["band", "channels", "log"])?;
    Ok(Application {
        band: table.required("band", "1")?.integer(1..=26)?,
        channels: read_channels(table, "[10563, 10700]", |value| value.integer(0..=16383))?,
        log: read_log(table)?,
    })
}

fn read_channels(
    table: Table<'_>,
    example: &str,
    read: impl Fn(Value<'_>) -> Result<u16, FileError>,
) -> Result<Vec<u16>, FileError> {
    let mut channels = Vec::new();
    for value in table.required("channels", example)?.list() {
        let channel = read(value)?;
        if channels.contains(&channel) {
            return Err(value.error("an earlier radio has this channel: give each radio its own"));
        }
        channels.push(channel);
    }
    Ok(channels)
}

fn read_log(application: Table<'_>) -> Result<Vec<(&'static str, String)>, FileError> {
    let Some(table) = application.optional("log", Value::table)? else { return Ok(Vec::new()) };
    table.allow(&LOG_MESSAGES)?;
    let mut phrases: Vec<(&str, String)> = Vec::new();
    for (name, value) in LOG_MESSAGES.into_iter().filter_map(|name| Some((name, table.get(name)?))) {
        let phrase = value.text()?.trim();
        if phrase.is_empty() || phrases.iter().any(|(_, other)| other.eq_ignore_ascii_case(phrase)) {
            return Err(value.must_be("words of the event log that mark this message and no other"));
        }
        phrases.push((name, phrase.to_owned()));
    }
    Ok(phrases)
}

#[async_trait(?Send)]
impl SsSpec for CallBox {
    fn device_names(&self) -> Vec<String> {
        self.address.device_names()
    }

    fn take_radios(&mut self, radios: &[RadioSpec]) -> Result<(), String> {
        let Settings { gsm, wcdma, output_dbm, .. } = &mut self.settings;
        let mut counts = gsm.iter().map(|gsm| gsm.channels.len()).chain(wcdma.iter().map(|wcdma| wcdma.channels.len()));
        if let Some(count) = counts.find(|&count| count != radios.len()) {
            return Err(format!(
                "`channels` of the SS lists {count}, for {} radios: give one for each [[radio]]",
                radios.len()
            ));
        }
        for (number, radio) in (1..).zip(radios) {
            let lowest = radio.output_dbm - if radio.control == Control::Ss { radio.max_db } else { 0.0 };
            if let Some(dbm) = [radio.output_dbm, lowest].into_iter().find(|dbm| !LEVELS_DBM.contains(dbm)) {
                let (least, most) = LEVELS_DBM.into_inner();
                return Err(format!(
                    "radio {number} would need {dbm} dBm, and a CMW500 gives {least} to {most} dBm: change its `output_dbm` or `ss_attenuation_db`"
                ));
            }
            output_dbm.push(radio.output_dbm);
        }
        Ok(())
    }

    async fn open(&self, site: &Site) -> Result<OpenSs, BenchError> {
        let ss = Cmw500::open(site.connector(&self.address), self.settings.clone(), site.tracer.clone()).await?;
        Ok(OpenSs { simulated_speed: ss.is_simulated().then_some(1), driver: Arc::new(ss) })
    }
}
