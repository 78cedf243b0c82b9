//! Reads one row of a procedure's table.

use std::time::Duration;

use gmmbench_api::{Mode, PicsFlag};
use gmmbench_wire::GprsTimer;

use super::step::*;
use super::symbols::IdentitySymbol;
use super::words::*;
use super::yaml::{self, Fields, Read, Value};
use crate::settings::did_you_mean;

const VERBS: [&str; 12] = [
    "expect",
    "send",
    "handset",
    "set",
    "camp",
    "location_update",
    "page",
    "connection",
    "silence",
    "wait",
    "measure",
    "note",
];

/// What a row is read against.
pub struct Context<'a> {
    pub mode: Mode,
    pub pass: Option<&'a str>,
    pub pass_names: Vec<&'a str>,
    /// Every mode of every pass.
    pub modes: Vec<Mode>,
    pub cell_names: Vec<&'a str>,
    /// The cell last named, which holds for the rows after it.
    pub cell: String,
}

impl Context<'_> {
    pub fn read_step(&mut self, row: Value<'_>) -> Read<Step> {
        let mut fields = row.fields()?;
        let number = fields.required("step")?.text()?.to_owned();
        if let Some(cell) = fields.optional("cell") {
            self.cell = self.cell_name(cell, cell.text()?)?;
        }
        let conditions =
            fields.optional("only").map_or(Ok(Vec::new()), |only| only.list(|term| self.condition(term)))?;
        let act = self.read_act(&mut fields)?;
        fields.finish()?;
        Ok(Step {
            number,
            line: row.line,
            cell: self.cell.clone(),
            only: conditions.into_iter().flatten().collect(),
            act,
        })
    }

    fn cell_name(&self, place: Value<'_>, name: &str) -> Read<String> {
        if self.cell_names.contains(&name) {
            return Ok(name.to_owned());
        }
        Err(place
            .mistake(format!("there is no cell `{name}`: add it to `cells`, or use {}", self.cell_names.join(", "))))
    }

    /// `None` for a condition that this script meets whatever the PICS.
    fn condition(&self, term: Value<'_>) -> Read<Option<Condition>> {
        let text = term.text()?;
        let unless = |met: bool| (!met).then(|| Condition::Elsewhere(text.to_owned()));
        match text.split_once(' ') {
            Some(("mode", name)) => match self.modes.iter().find(|mode| mode.to_string() == name) {
                Some(&mode) => Ok(unless(mode == self.mode)),
                None => Err(term.refusal("no pass runs in that mode, so the step would never apply")),
            },
            Some(("pass", name)) if self.pass_names.contains(&name) => Ok(unless(Some(name) == self.pass)),
            Some(("pass", _)) => Err(term.refusal("no pass has that `name`")),
            Some(("not", flag)) => Ok(Some(Condition::Pics { flag: pics_flag(term, flag)?, present: false })),
            Some(_) => Err(term.refusal("write `mode B`, `pass NAME`, a PICS item, or `not` and a PICS item")),
            None => Ok(Some(Condition::Pics { flag: pics_flag(term, text)?, present: true })),
        }
    }

    fn read_act(&self, fields: &mut Fields<'_>) -> Read<Act> {
        let verb = match Vec::from_iter(VERBS.into_iter().filter_map(|verb| fields.optional(verb)))[..] {
            [verb] => verb,
            [] => return Err(fields.missing(&VERBS)),
            [first, second, ..] => {
                let both = format!("`{}` and `{}`", first.key, second.key);
                return Err(
                    second.mistake(format!("a row does one thing: give {both} a row each, with one step number"))
                );
            }
        };
        if verb.key == "set" {
            let setting = |cell: Value<'_>| Ok((self.cell_name(cell, cell.key)?, cell_setting(cell)?));
            return verb.entries()?.into_iter().map(setting).collect::<Read<_>>().map(Act::Set);
        }
        let value = verb.required_for_mode(self.mode)?;
        Ok(match verb.key {
            "expect" => Act::Expect { what: self.expected(value, fields)?, within: within(fields)? },
            "send" => Act::Send(self.downlink(value, fields)?),
            "handset" => Act::Handset(value.list(Value::word)?),
            "camp" => Act::Camp(self.cell_name(value, value.text()?)?),
            "location_update" => match value.symbol()? {
                IdentitySymbol::Imsi => Act::LocationUpdate(None),
                IdentitySymbol::Tmsi(tmsi) => Act::LocationUpdate(Some(tmsi)),
                IdentitySymbol::Ptmsi(_) => {
                    return Err(value.refusal("the accept assigns `IMSI`, `TMSI-1` or `TMSI-2`"));
                }
            },
            "page" => match value.symbol()? {
                IdentitySymbol::Ptmsi(ptmsi) => Act::Page(Paged::Packet(ptmsi)),
                IdentitySymbol::Tmsi(tmsi) => Act::Page(Paged::Circuit(tmsi)),
                IdentitySymbol::Imsi => return Err(value.refusal("page a P-TMSI or a TMSI")),
            },
            "connection" => Act::Connection(value.word()?),
            "silence" => Act::Silence { window: value.span()?, forbid: fields.required("forbid")?.word()? },
            "wait" => Act::Wait { span: value.span()?, until: fields.optional("until").map(Value::word).transpose()? },
            "measure" if value.try_word() == Some(Timer::Periodic) => Act::MeasurePeriodicTimer,
            "measure" => return Err(value.refusal("write `T3312`")),
            _ => Act::Note(value.text()?.to_owned()),
        })
    }

    fn expected(&self, value: Value<'_>, fields: &mut Fields<'_>) -> Read<Expected> {
        if let Some(name) = value.try_word() {
            return Ok(Expected::Message { name, checks: self.checks(name, fields)? });
        }
        if let Some(step) = value.try_word() {
            return Ok(Expected::Rrc(step));
        }
        match value.try_word() {
            Some(FrameRole::CellUpdate) => Ok(Expected::CellUpdate(fields.required("frame")?.word()?)),
            Some(FrameRole::PageResponse) => Ok(Expected::PacketPageResponse),
            None => {
                let known =
                    [yaml::words_of::<UplinkName>(), yaml::words_of::<FrameRole>(), yaml::words_of::<RrcStep>()];
                Err(value.refusal(&did_you_mean(value.text()?, known.concat())))
            }
        }
    }

    fn checks(&self, name: UplinkName, fields: &mut Fields<'_>) -> Read<Vec<Check>> {
        type Field = (&'static str, fn(Value<'_>) -> Read<Check>);
        const IDENTITY: Field = ("identity", |value| value.symbol().map(Check::Identity));
        const SIGNATURE: Field = ("signature", |value| value.symbol().map(Check::Signature));
        const RAI: Field = ("rai", |value| value.symbol().map(Check::OldRai));
        const TMSI_STATUS: Field = ("tmsi_status", |value| value.word().map(Check::TmsiStatus));
        const POWER_OFF: Field = ("power_off", |value| value.word().map(Check::PowerOff));
        const ATTACH_TYPE: Field = ("type", |value| value.list(Value::word).map(Check::AttachType));
        const UPDATE_TYPE: Field = ("type", |value| value.list(Value::word).map(Check::UpdateType));
        const DETACH_TYPE: Field = ("type", |value| value.list(Value::word).map(Check::DetachType));
        const SERVICE_TYPE: Field = ("type", |value| value.list(Value::word).map(Check::ServiceType));
        const CAPABILITIES: Field = ("capabilities", |value| match value.text()? {
            "as in the PICS" => Ok(Check::Capabilities),
            _ => Err(value.refusal("write `as in the PICS`")),
        });

        let listable: &[Field] = match name {
            UplinkName::AttachRequest => &[ATTACH_TYPE, IDENTITY, SIGNATURE, RAI, TMSI_STATUS, CAPABILITIES],
            UplinkName::UpdateRequest => &[UPDATE_TYPE, SIGNATURE, RAI, TMSI_STATUS],
            UplinkName::DetachRequest => &[DETACH_TYPE, POWER_OFF],
            UplinkName::ServiceRequest => &[SERVICE_TYPE, IDENTITY],
            UplinkName::PagingResponse => &[IDENTITY],
            UplinkName::AuthenticationResponse => return Ok(vec![Check::AuthenticationResult]),
            UplinkName::AttachComplete | UplinkName::UpdateComplete | UplinkName::DetachAccept => &[],
        };
        listable.iter().filter_map(|&(key, read)| self.field(fields, key, read).transpose()).collect()
    }

    fn field<'a, T>(
        &self,
        fields: &mut Fields<'a>,
        key: &'static str,
        read: impl FnOnce(Value<'a>) -> Read<T>,
    ) -> Read<Option<T>> {
        fields.for_mode(key, self.mode)?.map(read).transpose()
    }

    fn downlink(&self, name: Value<'_>, fields: &mut Fields<'_>) -> Read<Downlink> {
        let mode = self.mode;
        Ok(match name.word()? {
            DownlinkName::AttachAccept => Downlink::AttachAccept(self.accept(fields, "GPRS")?),
            DownlinkName::UpdateAccept => Downlink::UpdateAccept(self.accept(fields, "RA")?),
            DownlinkName::AttachReject => {
                Downlink::AttachReject { cause: cause(fields.required_for_mode("cause", mode)?)? }
            }
            DownlinkName::UpdateReject => {
                Downlink::UpdateReject { cause: cause(fields.required_for_mode("cause", mode)?)? }
            }
            DownlinkName::DetachRequest => Downlink::DetachRequest {
                kind: fields.required_for_mode("type", mode)?.word()?,
                cause: self.field(fields, "cause", cause)?,
            },
            DownlinkName::DetachAccept => Downlink::DetachAccept,
            DownlinkName::AuthenticationRequest => Downlink::AuthenticationRequest,
        })
    }

    fn accept(&self, fields: &mut Fields<'_>, plain_result: &str) -> Read<Accept> {
        let result = fields.required_for_mode("result", self.mode)?;
        let combined = result.text()?.eq_ignore_ascii_case("combined");
        if !combined && !result.text()?.eq_ignore_ascii_case(plain_result) {
            return Err(result.refusal(&format!("write `{plain_result}` or `combined`")));
        }
        Ok(Accept {
            combined,
            rai: fields.required_for_mode("rai", self.mode)?.symbol()?,
            ptmsi: self.field(fields, "ptmsi", Value::symbol)?,
            signature: self.field(fields, "signature", Value::symbol)?,
            tmsi: self.field(fields, "tmsi", Value::symbol)?,
            t3312: self.field(fields, "t3312", |value| timer_value(value, value.text()?))?,
            ready: self.field(fields, "ready", |value| match value.text()?.strip_prefix("at most ") {
                Some(most) => timer_value(value, most).map(ReadyRule::AtMost),
                None => timer_value(value, value.text()?).map(ReadyRule::Exactly),
            })?,
            cell_notification: self.field(fields, "cell_notification", Value::word)?.unwrap_or(false),
            force_to_standby: self.field(fields, "force_to_standby", Value::word)?.unwrap_or(false),
        })
    }
}

pub fn pics_flag(place: Value<'_>, mnemonic: &str) -> Read<PicsFlag> {
    PicsFlag::from_mnemonic(mnemonic).ok_or_else(|| {
        let advice = did_you_mean(mnemonic, PicsFlag::all().map(|flag| flag.to_string()));
        place.mistake(format!("`{mnemonic}` is no yes-or-no PICS item: {advice}"))
    })
}

pub fn cell_setting(value: Value<'_>) -> Read<CellSetting> {
    let level = |text: &str| text.strip_suffix("dbm")?.trim().parse().ok().filter(|dbm| (-130.0..=-10.0).contains(dbm));
    match value.text()?.to_ascii_lowercase().as_str() {
        "on" => Ok(CellSetting::On),
        "off" => Ok(CellSetting::Off),
        "out of reach" => Ok(CellSetting::OutOfReach),
        other => level(other)
            .map(CellSetting::Level)
            .ok_or_else(|| value.refusal("write `on`, `off`, `out of reach`, or a level from `-130 dBm` to `-10 dBm`")),
    }
}

fn within(fields: &mut Fields<'_>) -> Read<Within> {
    let Some(value) = fields.optional("within") else { return Ok(Within::ResponseTime) };
    let text = value.text()?;
    let periodic = (value.try_word() == Some(Timer::Periodic)).then_some(Within::PeriodicTimer);
    periodic
        .or_else(|| text.strip_prefix("READY of step ").map(|step| Within::ReadyOf(step.to_owned())))
        .or_else(|| yaml::parse_span(text).map(Within::Span))
        .ok_or_else(|| value.refusal("write a time such as `20 s`, `T3312`, or `READY of step 5`"))
}

fn cause(value: Value<'_>) -> Read<u8> {
    value
        .text()?
        .trim_start_matches('#')
        .parse()
        .map_err(|_| value.refusal("write the GMM cause as a number, 0 to 255"))
}

fn timer_value(place: Value<'_>, text: &str) -> Read<Duration> {
    // TS 24.008 10.5.7.3
    let codable = yaml::parse_span(text).filter(|span| GprsTimer::from_duration(*span).is_some());
    codable.ok_or_else(|| place.refusal("a GPRS timer holds up to 31 times `2 s`, `1 min` or `6 min`"))
}
