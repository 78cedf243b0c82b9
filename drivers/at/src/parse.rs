//! The values in reply lines.

use at_commands::parser::CommandParser;
use serde::Serialize;

use crate::command::is_prefix_mark;

/// The errors of TS 27.007 9.2 that a bench meets, with their verbose forms.
const EQUIPMENT_ERRORS: [(u16, &str); 24] = [
    (0, "phone failure"),
    (3, "operation not allowed"),
    (4, "operation not supported"),
    (10, "SIM not inserted"),
    (11, "SIM PIN required"),
    (12, "SIM PUK required"),
    (13, "SIM failure"),
    (14, "SIM busy"),
    (15, "SIM wrong"),
    (16, "incorrect password"),
    (30, "no network service"),
    (31, "network timeout"),
    (32, "network not allowed - emergency calls only"),
    (100, "unknown"),
    (103, "illegal MS"),
    (106, "illegal ME"),
    (107, "GPRS services not allowed"),
    (111, "PLMN not allowed"),
    (112, "location area not allowed"),
    (113, "roaming not allowed in this location area"),
    (132, "service option not supported"),
    (148, "unspecified GPRS error"),
    (149, "PDP authentication failure"),
    (150, "invalid mobile class"),
];

/// What follows `name` and its colon. at-commands' typed parsers overflow on long numbers and ignore what is left
/// over, so it only finds the start, and [`fields`] does the rest.
pub(crate) fn after<'a>(name: &str, line: &'a str) -> Option<&'a str> {
    let (rest,) = CommandParser::parse(line.as_bytes())
        .expect_identifier(name.as_bytes())
        .expect_identifier(b":")
        .expect_optional_raw_string()
        .finish()
        .ok()?;
    Some(rest.unwrap_or_default())
}

/// A line without its prefix or label, such as `+CGSN:` or `Revision:`.
pub(crate) fn payload(line: &str) -> &str {
    let labels = ["Revision", "Manufacturer", "Model", "IMEI", "IMSI", "ICCID"];
    let is_label = |head: &str| {
        head.starts_with(is_prefix_mark) || labels.iter().any(|label| label.eq_ignore_ascii_case(head.trim()))
    };
    line.split_once(':').filter(|(head, _)| is_label(head)).map_or(line, |(_, rest)| rest.trim())
}

/// The comma-separated fields of a payload, trimmed and with their quotes.
pub(crate) fn fields(payload: &str) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let is_separator = move |c| {
        quoted ^= c == '"';
        c == ',' && !quoted
    };
    payload.split(is_separator).map(str::trim)
}

pub(crate) fn unquoted(field: &str) -> &str {
    field.trim_matches('"').trim()
}

fn bare_values(lines: &[String]) -> impl Iterator<Item = &str> {
    lines.iter().filter_map(|line| fields(payload(line)).next()).map(unquoted)
}

/// The maker or the model. The Quectel M95 adds further lines to it.
pub(crate) fn name(lines: &[String]) -> Option<String> {
    lines.first().map(|line| printable(unquoted(payload(line))))
}

pub(crate) fn revision(lines: &[String]) -> Option<String> {
    let labelled = lines.iter().position(|line| payload(line) != line.as_str());
    name(&lines[labelled.unwrap_or(0)..])
}

/// `text` with its control characters spelt out, fit for a message or a record.
pub(crate) fn printable(text: &str) -> String {
    let spell = |c: char| if c.is_control() { format!("\\x{:02x}", u32::from(c)) } else { c.to_string() };
    text.chars().map(spell).collect()
}

/// The IMEI in 15 digits (TS 23.003 6.2). The check digit is added where the device gives 14 digits, the spare digit 0
/// that it sends over the air, or an IMEISV. Any other wrong check digit means a damaged line.
pub(crate) fn imei(lines: &[String]) -> Option<String> {
    bare_values(lines).find_map(|digits| {
        if !(14..=17).contains(&digits.len()) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (body, rest) = digits.split_at(14);
        let check = luhn_digit(body);
        let is_sound = rest.len() % 2 == 0 || rest.starts_with([check, '0']);
        is_sound.then(|| format!("{body}{check}"))
    })
}

fn luhn_digit(digits: &str) -> char {
    let weigh = |(at, byte): (usize, u8)| {
        let product = (byte - b'0') * if at % 2 == 0 { 2 } else { 1 };
        product / 10 + product % 10
    };
    let sum: u8 = digits.bytes().rev().enumerate().map(weigh).sum();
    char::from(b'0' + (10 - sum % 10) % 10)
}

pub(crate) fn imsi(lines: &[String]) -> Option<gmmbench_wire::Imsi> {
    bare_values(lines).find_map(|digits| digits.parse().ok())
}

/// The ICCID without its filler. It may hold hex letters, and some devices give the card's swapped nibbles.
pub(crate) fn iccid(lines: &[String]) -> Option<String> {
    let is_iccid = |text: &&str| (18..=22).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_hexdigit());
    let mut digits: Vec<char> = bare_values(lines).find(is_iccid)?.to_ascii_uppercase().chars().collect();
    if digits.starts_with(&['9', '8']) {
        digits.chunks_mut(2).for_each(<[char]>::reverse);
    }
    Some(String::from_iter(digits).trim_end_matches('F').to_owned()).filter(|iccid| !iccid.is_empty())
}

/// `READY`, `SIM PIN` and so on, from the last `+CPIN` line.
pub(crate) fn sim_state(lines: &[String]) -> Option<&str> {
    lines.iter().rev().find_map(|line| after("+CPIN", line)).map(unquoted)
}

/// A `+CME ERROR`, with whichever of number and words can be known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct EquipmentError<'a> {
    pub code: Option<u16>,
    pub text: Option<&'a str>,
}

impl<'a> EquipmentError<'a> {
    pub fn parse(result: &'a str) -> Option<Self> {
        let given = after("+CME ERROR", result)?;
        let mut known = EQUIPMENT_ERRORS.iter();
        Some(match given.parse() {
            Ok(code) => Self { code: Some(code), text: known.find(|known| known.0 == code).map(|known| known.1) },
            Err(_) => Self {
                code: known.find(|known| known.1.eq_ignore_ascii_case(given)).map(|known| known.0),
                text: Some(given),
            },
        })
    }
}

/// Whether an error result only says "not yet": SIM busy, or a vendor's "please wait".
pub(crate) fn is_busy(result: &str) -> bool {
    EquipmentError::parse(result).is_some_and(|error| matches!(error.code, Some(14 | 515)))
        || matches!(after("+CMS ERROR", result), Some("314" | "SIM busy"))
}

/// An error result with the words for its number.
pub(crate) fn explained(result: &str) -> String {
    match EquipmentError::parse(result).and_then(|error| error.text) {
        Some(text) if !result.contains(text) => format!("{} ({text})", printable(result)),
        _ => printable(result),
    }
}

/// A `+CREG` or `+CGREG` line (TS 27.007 7.2 and 10.1.19).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) struct Registration {
    /// The report mode, which only the reply to a read has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub n: Option<u8>,
    pub stat: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lac: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ci: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub act: Option<u8>,
}

impl Registration {
    pub fn parse(line: &str) -> Option<Self> {
        let payload = ["+CREG", "+CGREG", "+CEREG", "+C5GREG"].iter().find_map(|name| after(name, line))?;
        let fields: Vec<&str> = fields(payload).collect();
        let (n, rest) =
            if has_report_mode(&fields) { (fields[0].parse().ok(), &fields[1..]) } else { (None, &fields[..]) };
        let hex = |at: usize| u32::from_str_radix(&unquoted(rest.get(at)?).replace(' ', ""), 16).ok();
        let act = rest.get(3).and_then(|act| act.parse().ok());
        Some(Self { n, stat: rest.first()?.parse().ok()?, lac: hex(1), ci: hex(2), act })
    }
}

/// The second field is the state in a read reply and the area code in a report. Area codes can lack quotes and
/// leading zeros, so the number of fields decides the rest: an area code never comes without its cell.
fn has_report_mode(fields: &[&str]) -> bool {
    let is_small = |field: &str, max: u8| field.len() < 4 && field.parse().is_ok_and(|value: u8| value <= max);
    match fields {
        [n, stat, location @ ..] => {
            is_small(n, 5) && is_small(stat, 11) && !matches!(location, [only] if !only.is_empty())
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(text: &str) -> Vec<String> {
        text.lines().map(str::to_owned).collect()
    }

    #[test]
    fn registration_lines_come_in_many_spellings() {
        for (line, expected) in [
            ("+CREG: 2", (None, 2, None, None)),
            ("+CREG:002,001", (Some(2), 1, None, None)),
            ("+CGREG: 2,,", (None, 2, None, None)),
            ("+CGREG: 2,0,,", (Some(2), 0, None, None)),
            ("+CREG: 1,0001,0002,2", (None, 1, Some(1), Some(2))),
            ("+CREG: 1,1,b2", (None, 1, Some(1), Some(0xb2))),
            ("+CREG: 2,1, 8be3, 2 BAF", (Some(2), 1, Some(0x8be3), Some(0x2baf))),
            (r#"+CGREG: 2,5,"0001","00A1",0,"01""#, (Some(2), 5, Some(1), Some(0xa1))),
        ] {
            let read = Registration::parse(line).unwrap();
            assert_eq!((read.n, read.stat, read.lac, read.ci), expected, "{line}");
        }
        for line in ["+CREG: 4294967297", "+CREG: 1junk", "+CREG:", "+CREG", "+CREG: (0-2)"] {
            assert_eq!(Registration::parse(line), None, "{line}");
        }
    }

    #[test]
    fn every_form_of_one_imei_reads_the_same() {
        for text in
            ["490154203237518", "49015420323751", "490154203237510", "4901542032375107", "x\nIMEI: 490154203237518"]
        {
            assert_eq!(imei(&lines(text)).as_deref(), Some("490154203237518"), "{text}");
        }
        for text in ["490154203237517", "4901542032375", "49015420323751X"] {
            assert_eq!(imei(&lines(text)), None, "{text}");
        }
    }

    #[test]
    fn identities_lose_their_wrapping() {
        assert_eq!(iccid(&lines("^ICCID: 980001010000103254F6")).unwrap(), "8900101000000123456");
        assert_eq!(revision(&lines("Quectel_M95\nRevision: M95AR01")).unwrap(), "M95AR01");
        assert_eq!(name(&lines("+CGMI: \"Maker,\x1b Inc.\"")).unwrap(), "Maker,\\x1b Inc.");
    }

    #[test]
    fn errors_are_known_by_number_and_by_words() {
        assert!(is_busy("+CME ERROR: 14") && is_busy("+CME ERROR:sim BUSY") && !is_busy("ERROR"));
        assert_eq!(explained("+CME ERROR: 30"), "+CME ERROR: 30 (no network service)");
        assert_eq!(explained("+CME ERROR: 14\x1b[2J"), "+CME ERROR: 14\\x1b[2J (SIM busy)");
        assert_eq!(EquipmentError::parse("+CME ERROR: odd").unwrap().code, None);
    }
}
