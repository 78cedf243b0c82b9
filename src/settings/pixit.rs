//! The PIXIT: the values behind the tables' symbols, and the times that the tables leave open.

use std::fmt::Display;
use std::time::Duration;

use gmmbench_wire::auth::Credentials;
use gmmbench_wire::{Imsi, Lai, Plmn, Signature, Tmsi};

use super::{FileError, Table, Value};

const SIM_KEYS: [&str; 4] = ["imsi", "algorithm", "k", "opc"];
const NETWORK_KEYS: [&str; 10] = [
    "plmns",
    "lacs",
    "racs",
    "ptmsis",
    "signatures",
    "tmsis",
    "response_time",
    "search_time",
    "serving_level_dbm",
    "mode_ii_for_iii",
];

/// The defaults are this project's, not those of TS 51.010-1 clause 40.
#[derive(Debug, Clone)]
pub struct Pixit {
    /// The test SIM. Any other is a stranger.
    pub imsi: Imsi,
    pub credentials: Credentials,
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

impl Default for Pixit {
    fn default() -> Self {
        Self {
            imsi: "001010123456063".parse().expect("a valid IMSI"),
            credentials: Credentials::Xor { k: std::array::from_fn(|index| index as u8) },
            plmns: [Plmn::TEST, Plmn::from_octets([0x00, 0xf2, 0x10])],
            lacs: [1, 2, 3, 4, 5, 6],
            racs: [1, 2, 3],
            ptmsis: [0xc111_1111, 0xc222_2222, 0xc333_3333].map(Tmsi),
            signatures: [[0xa1; 3], [0xa2; 3], [0xa3; 3]].map(Signature),
            tmsis: [0x1111_1111, 0x2222_2222].map(Tmsi),
            response_time: Duration::from_secs(30),
            search_time: Duration::from_secs(60),
            serving_level_dbm: -60.0,
            mode_ii_for_iii: false,
        }
    }
}

impl Pixit {
    /// Reads a bench file's `[pixit]` over the defaults.
    pub fn read(table: Table<'_>) -> Result<Self, FileError> {
        table.allow(&[&SIM_KEYS[..], &NETWORK_KEYS].concat())?;
        let mut pixit = Self::default();
        let time = |value: Value<'_>| value.duration(Duration::from_secs(1)..=Duration::from_secs(1800));
        table.update("plmns", &mut pixit.plmns, |list| distinct(list, Value::parse))?;
        table.update("lacs", &mut pixit.lacs, |list| distinct(list, |lac| lac.integer(1..=Lai::DELETED_LAC - 1)))?;
        table.update("racs", &mut pixit.racs, |list| distinct(list, |rac| rac.integer(0..=254)))?;
        table.update("ptmsis", &mut pixit.ptmsis, |list| distinct(list, ptmsi))?;
        table.update("signatures", &mut pixit.signatures, |list| distinct(list, signature))?;
        table.update("tmsis", &mut pixit.tmsis, |list| distinct(list, tmsi))?;
        table.update("response_time", &mut pixit.response_time, time)?;
        table.update("search_time", &mut pixit.search_time, time)?;
        table.update("serving_level_dbm", &mut pixit.serving_level_dbm, |level| level.number(-100.0..=-25.0))?;
        table.update("mode_ii_for_iii", &mut pixit.mode_ii_for_iii, Value::flag)?;
        pixit.read_sim(table)?;
        Ok(pixit)
    }

    /// The same, with the test SIM that a handset's `sim` table describes.
    pub fn with_sim(&self, table: Table<'_>) -> Result<Self, FileError> {
        table.allow(&SIM_KEYS)?;
        let mut pixit = self.clone();
        pixit.read_sim(table)?;
        Ok(pixit)
    }

    fn read_sim(&mut self, table: Table<'_>) -> Result<(), FileError> {
        table.update("imsi", &mut self.imsi, Value::parse)?;
        if ["algorithm", "k", "opc"].iter().any(|key| table.get(key).is_some()) {
            self.credentials = credentials(table)?;
        }
        let home = self.plmns[0];
        if !self.imsi.as_str().starts_with(&(home.mcc() + &home.mnc())) {
            let message = format!(
                "IMSI {} is not of the home network {home}: make the first of the PIXIT's `plmns` that of the test SIM",
                self.imsi
            );
            return Err(table.error_at("imsi", message));
        }
        Ok(())
    }

    /// Every item but the keys, for the record.
    pub fn items(&self) -> Vec<(String, String)> {
        fn list(values: &[impl Display]) -> String {
            Vec::from_iter(values.iter().map(ToString::to_string)).join(" ")
        }
        let algorithm = if matches!(self.credentials, Credentials::Xor { .. }) { "test" } else { "milenage" };
        let items = [
            ("imsi", self.imsi.to_string()),
            ("algorithm", algorithm.to_owned()),
            ("plmns", list(&self.plmns)),
            ("lacs", list(&self.lacs)),
            ("racs", list(&self.racs)),
            ("ptmsis", list(&self.ptmsis)),
            ("signatures", list(&self.signatures)),
            ("tmsis", list(&self.tmsis)),
            ("response_time", format!("{} s", self.response_time.as_secs_f64())),
            ("search_time", format!("{} s", self.search_time.as_secs_f64())),
            ("serving_level_dbm", self.serving_level_dbm.to_string()),
            ("mode_ii_for_iii", self.mode_ii_for_iii.to_string()),
        ];
        items.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
    }
}

/// The algorithm and its keys come from one table, so that no card gets half of another's.
fn credentials(table: Table<'_>) -> Result<Credentials, FileError> {
    let key = |name| {
        let (value, mut key) = (table.required(name, "\"<32 hex digits>\"")?, [0; 16]);
        let digits = value.text()?.trim_start_matches("0x").replace(' ', "");
        hex::decode_to_slice(digits, &mut key).map_err(|_| value.must_be("32 hex digits"))?;
        Ok(key)
    };
    let is_milenage = table.optional("algorithm", |word| word.choice(&[("test", false), ("milenage", true)]))?;
    match (is_milenage, table.get("k"), table.get("opc")) {
        (Some(true), ..) => Ok(Credentials::Milenage { k: key("k")?, opc: key("opc")? }),
        (_, _, Some(opc)) => Err(opc.error("only Milenage has an OPc: add algorithm = \"milenage\"")),
        (_, Some(_), None) => Ok(Credentials::Xor { k: key("k")? }),
        (_, None, None) => Ok(Pixit::default().credentials),
    }
}

/// Two equal values would hide a handset that uses the wrong one.
fn distinct<'a, T: PartialEq + Display, const N: usize>(
    list: Value<'a>,
    read: impl Fn(Value<'a>) -> Result<T, FileError>,
) -> Result<[T; N], FileError> {
    let mut values = Vec::new();
    for element in list.list() {
        let value = read(element)?;
        if values.contains(&value) {
            return Err(element.must_be(format!("all different, but {value} is there twice")));
        }
        values.push(value);
    }
    values.try_into().map_err(|_| list.must_be(format!("a list of {N}")))
}

/// The two top bits tell a P-TMSI from a TMSI, and all ones is no identity (TS 23.003 2.4).
fn ptmsi(value: Value<'_>) -> Result<Tmsi, FileError> {
    match value.parse()? {
        ptmsi @ Tmsi(0xc000_0000..=0xffff_fffe) => Ok(ptmsi),
        _ => Err(value.must_be("from c0000000 to fffffffe")),
    }
}

fn tmsi(value: Value<'_>) -> Result<Tmsi, FileError> {
    match value.parse()? {
        tmsi @ Tmsi(..0xc000_0000) => Ok(tmsi),
        _ => Err(value.must_be("below c0000000, where P-TMSIs begin")),
    }
}

fn signature(value: Value<'_>) -> Result<Signature, FileError> {
    match value.parse()? {
        Signature([0xff, 0xff, 0xff]) => Err(value.must_be("other than ffffff, which a SIM takes for no signature")),
        signature => Ok(signature),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::TomlFile;

    fn read(text: &str) -> Result<Pixit, FileError> {
        Pixit::read(TomlFile::parse("bench.toml".as_ref(), text)?.root())
    }

    #[test]
    fn stated_items_replace_the_defaults() {
        let items = read("racs = [7, 8, 0x10]\nsearch_time = '2 min'").unwrap().items();
        let item = |name: &str| items.iter().find(|item| item.0 == name).unwrap().1.as_str();
        assert_eq!([item("racs"), item("search_time"), item("plmns")], ["7 8 16", "120 s", "001/01 002/01"]);
    }

    #[test]
    fn keys_are_read_and_never_shown() {
        let text = format!("algorithm = 'Milenage'\nk = '{}'\nopc = '{}'", "5a".repeat(16), "6b".repeat(16));
        let pixit = read(&text).unwrap();
        assert_eq!(pixit.credentials, Credentials::Milenage { k: [0x5a; 16], opc: [0x6b; 16] });
        let shown = format!("{:?} {pixit:?}", pixit.items());
        assert!(shown.contains("milenage") && !shown.contains("5a5a") && !shown.contains("90, 90"), "{shown}");
    }

    #[test]
    fn values_that_would_spoil_a_verdict_are_refused() {
        for (text, words) in [
            ("lacs = [1, 2, 3, 4, 5, 1]", "1 is there twice"),
            ("lacs = [1, 2, 3, 4, 5, 65534]", "from 1 to 65533"),
            ("racs = [1, 2]", "a list of 3"),
            ("ptmsis = ['c0000001', '00000002', 'c0000003']", "from c0000000"),
            ("tmsis = ['c0000001', '00000002']", "below c0000000"),
            ("imsi = '262011234567890'", "not of the home network 001/01"),
            ("imsi = 001010123456789", "quotes"),
            ("k = '0011'", "32 hex digits"),
            ("opc = '00112233445566778899aabbccddeeff'", "only Milenage"),
            ("response_time = 30", "with its unit"),
            ("serving_level_dbm = nan", "a number from"),
            ("serch_time = '1s'", "did you mean `search_time`?"),
        ] {
            let error = read(&format!("\n{text}")).unwrap_err();
            assert!(error.line == Some(2) && error.message.contains(words), "{text}: {error}");
        }
    }
}
