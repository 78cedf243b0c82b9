//! The values in a reply, for a person or a script to see.

use gmmbench_wire::Lai;
use serde::Serialize;

use crate::command::Command;
use crate::line::{is_boot_banner, is_power_down};
use crate::parse::{self, EquipmentError, Registration};
use crate::reply::Reply;

/// What the driver reads from a reply. It serialises as a map of what is known.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Meaning(toml::Table);

impl Meaning {
    pub fn of(command: Option<&Command>, reply: &Reply) -> Self {
        let mut meaning = Self::default();
        meaning.read_reports(&reply.urcs);
        if let Some(part) = command.and_then(|command| command.parts().pop()) {
            meaning.read_lines(&part.name, &reply.lines);
        }
        if command.is_some_and(|command| is_location_read(command.text())) {
            meaning.read_location(&reply.lines);
        }
        if let Some(error) = reply.refusal().and_then(EquipmentError::parse) {
            meaning.put("cme_code", error.code);
            meaning.put("cme_text", error.text);
        }
        meaning.read_power(command, reply);
        meaning.put("discarded", Some(&reply.discarded).filter(|lines| !lines.is_empty()));
        meaning
    }

    fn read_reports(&mut self, urcs: &[String]) {
        for line in urcs {
            let registration = Registration::parse(line);
            for (name, key) in [("+CREG", "creg"), ("+CGREG", "cgreg")] {
                self.put(key, parse::after(name, line).and(registration));
            }
        }
        self.put("sim", parse::sim_state(urcs));
    }

    fn read_lines(&mut self, name: &str, lines: &[String]) {
        let first = lines.first().map_or("", String::as_str);
        let number = |at| parse::fields(parse::payload(first)).nth(at)?.parse::<u8>().ok();
        match name.get(1..).unwrap_or_default() {
            "CGMI" | "GMI" => self.put("maker", parse::name(lines)),
            "CGMM" | "GMM" => self.put("model", parse::name(lines)),
            "CGMR" | "GMR" => self.put("revision", parse::revision(lines)),
            "CGSN" | "GSN" => self.put("imei", parse::imei(lines)),
            "CIMI" => self.put("imsi", parse::imsi(lines)),
            "CCID" | "ICCID" | "CICCID" | "QCCID" | "SCID" => self.put("iccid", parse::iccid(lines)),
            "CPIN" => self.put("sim", parse::sim_state(lines)),
            "CGATT" => self.put("attached", number(0).map(|state| state == 1)),
            "CRSM" => {
                self.put("sw1", number(0));
                self.put("sw2", number(1));
            }
            _ => self.0.extend(
                Registration::parse(first).and_then(|read| toml::Table::try_from(read).ok()).unwrap_or_default(),
            ),
        }
    }

    /// EF_LOCI, or EF_LOCIGPRS and EF_PSLOCI (TS 51.011 10.3.17 and 10.3.33, TS 31.102 4.2.23).
    fn read_location(&mut self, lines: &[String]) {
        let data = lines.first().and_then(|line| parse::fields(parse::payload(line)).nth(2));
        let file = data.and_then(|data| hex::decode(parse::unquoted(data)).ok()).unwrap_or_default();
        let (area, status) = match file[..] {
            [_, _, _, _, a, b, c, d, e, _, status] => {
                self.put("tmsi", Some(hex::encode(&file[..4])));
                ([a, b, c, d, e], status)
            }
            [_, _, _, _, _, _, _, a, b, c, d, e, rac, status] => {
                self.put("ptmsi", Some(hex::encode(&file[..4])));
                self.put("ptmsi_signature", Some(hex::encode(&file[4..7])));
                self.put("rac", Some(rac));
                ([a, b, c, d, e], status)
            }
            _ => return,
        };
        let lai = Lai::from_octets(area);
        self.put("mcc", Some(lai.plmn.mcc()));
        self.put("mnc", Some(lai.plmn.mnc()));
        self.put("lac", Some(lai.lac));
        self.put("update_status", Some(status & 0x07));
    }

    /// The last word on power counts. Silence says nothing: a device that sleeps is silent too.
    fn read_power(&mut self, command: Option<&Command>, reply: &Reply) {
        let is_probe = command.is_some_and(|command| command.text().eq_ignore_ascii_case("AT"));
        let is_ready = is_probe && reply.ending.is_answer();
        let went_off = is_power_down(&reply.ending.to_string());
        let news = reply.urcs.iter().rfind(|line| is_boot_banner(line) || is_power_down(line));
        let powered_off = news.map(|line| is_power_down(line)).or((went_off || is_ready).then_some(went_off));
        self.put("powered_off", powered_off);
        self.put("ready", is_ready.then_some(powered_off == Some(false)));
        self.put("restarted", reply.urcs.iter().any(|line| is_boot_banner(line)).then_some(true));
    }

    fn put(&mut self, key: &str, value: Option<impl Serialize>) {
        if let Some(value) = value.and_then(|value| toml::Value::try_from(value).ok()) {
            self.0.insert(key.to_owned(), value);
        }
    }
}

/// Whether `command` reads a location file of the SIM from its start.
fn is_location_read(command: &str) -> bool {
    let command = command.replace(' ', "").to_ascii_uppercase();
    ["28542", "28499", "28531"].iter().any(|file| command.starts_with(&format!("AT+CRSM=176,{file},0,0")))
}
