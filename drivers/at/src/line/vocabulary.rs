//! What lines mean by their words alone: final results, reports, and the replies that commands have.

use crate::command::{Form, Part, is_prefix_mark};
use crate::reply::Ending;

const FAILURES: [&str; 5] = ["ERROR", "COMMAND NOT SUPPORT", "TOO MANY PARAMETERS", "ABORTED", "COMMAND ABORTED"];
const FAILURE_PREFIXES: [&str; 3] = ["+CME ERROR", "+CMS ERROR", "+EXT ERROR"];

/// They end a command that makes a call. At any other time they report on an earlier call.
const CALL_FAILURES: [&str; 5] = ["NO CARRIER", "BUSY", "NO ANSWER", "NO DIALTONE", "NO DIAL TONE"];

/// Commands that end in words of their own, with no `OK`.
const OWN_SUCCESSES: [(&str, &str); 5] = [
    ("+CPOWD", "NORMAL POWER DOWN"),
    ("+QPOWD", "NORMAL POWER DOWN"),
    ("+CIPSHUT", "SHUT OK"),
    ("+CIPCLOSE", "CLOSE OK"),
    ("+QIDEACT", "DEACT OK"),
];

/// Sent once, as the command interpreter starts. `Call Ready` and its like also follow a SIM insertion.
const BOOT_BANNERS: [&str; 4] = ["RDY", "START", "^SYSSTART", "+SYSSTART"];

const OTHER_BARE_REPORTS: [&str; 12] = [
    "RING",
    "CALL READY",
    "SMS READY",
    "SMS DONE",
    "PB DONE",
    "OPL DONE",
    "PNN DONE",
    "APP RDY",
    "GPS READY",
    "AST_POWERON",
    "CLOSED",
    "CHARGE-ONLY MODE",
];

/// Names that serve both a read command and a report, and that no set command answers with.
const REPORTED: [&str; 17] = [
    "+CREG",
    "+CGREG",
    "+CEREG",
    "+C5GREG",
    "+CPIN",
    "+CFUN",
    "+CUSD",
    "+CLIP",
    "+CGEV",
    "+CIEV",
    "+CMTI",
    "+CTZV",
    "+CSMINS",
    "+QSIMSTAT",
    "#QSS",
    "^SCKS",
    "^SIMST",
];

/// Further commands whose every reply line has a prefix.
const ALWAYS_PREFIXED: [&str; 12] = [
    "+CSQ", "+COPS", "+CGATT", "+CGACT", "+CGCLASS", "+CGDCONT", "+CGEREP", "+CMEE", "+CRSM", "+CPOWD", "+QPOWD",
    "+CPOF",
];

/// Commands that are answered under each other's names.
const SYNONYMS: [&[&str]; 5] = [
    &["+CCID", "+ICCID", "+CICCID", "+QCCID"],
    &["+CGMI", "+GMI"],
    &["+CGMM", "+GMM"],
    &["+CGMR", "+GMR"],
    &["+CGSN", "+GSN", "+IMEI"],
];

fn is_among(words: &[&str], text: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

fn starts_with(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|head| head.eq_ignore_ascii_case(prefix))
}

/// `+CREG` in `+CREG: 1`, and all of `^SYSSTART`.
pub(super) fn prefix_of(line: &str) -> Option<&str> {
    let rest = line.strip_prefix(is_prefix_mark)?;
    let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
    (length >= 2 && rest.starts_with(|c: char| c.is_ascii_alphabetic())).then(|| &line[..=length])
}

/// The ending that `line` is for a command made of `parts`.
pub(super) fn final_result(line: &str, parts: &[Part]) -> Option<Ending> {
    let calls = parts.iter().any(makes_call);
    let is_own_success =
        |part: &Part| OWN_SUCCESSES.iter().any(|&(name, words)| name == part.name && words.eq_ignore_ascii_case(line));
    if line == "OK" || parts.iter().any(is_own_success) || calls && starts_with(line, "CONNECT") {
        return Some(Ending::Success(line.to_owned()));
    }
    let failed = is_among(&FAILURES, line)
        || FAILURE_PREFIXES.iter().any(|prefix| starts_with(line, prefix))
        || calls && is_among(&CALL_FAILURES, line);
    failed.then(|| Ending::Failure(line.to_owned()))
}

/// Whether `line` ends the command on some devices, while others follow it with `OK`.
pub(super) fn may_end(line: &str, parts: &[Part]) -> bool {
    let drops_context = |part: &Part| part.form == Form::Set && is_among(&["+CGATT", "+CGACT"], &part.name);
    line == "NO CARRIER" && parts.iter().any(drops_context)
}

/// The ending that `line` is after `ATV0` (V.250 table 1).
pub(super) fn numeric_result(line: &str) -> Option<Ending> {
    match line {
        "0" => Some(Ending::Success("OK".to_owned())),
        "4" => Some(Ending::Failure("ERROR".to_owned())),
        _ => None,
    }
}

fn makes_call(part: &Part) -> bool {
    part.name.starts_with('D') || is_among(&["A", "O", "O0", "+CGDATA", "+CGANS"], &part.name)
}

pub(crate) fn is_boot_banner(line: &str) -> bool {
    is_among(&BOOT_BANNERS, prefix_of(line).unwrap_or(line))
}

/// Whether the device says that it is going off, in order or for a fault of the supply.
pub(crate) fn is_power_down(line: &str) -> bool {
    let line = line.to_ascii_uppercase();
    ["POWER DOWN", "POWERED DOWN", "^SHUTDOWN", "+SHUTDOWN"].iter().any(|words| line.ends_with(words))
}

/// Whether `line` is a report whatever the command, though it may have no prefix.
pub(super) fn is_bare_report(line: &str) -> bool {
    let voltage = ["UNDER-VOLTAGE", "UNDER_VOLTAGE", "OVER-VOLTAGE", "OVER_VOLTAGE"];
    is_boot_banner(line)
        || is_power_down(line)
        || is_among(&OTHER_BARE_REPORTS, line)
        || is_among(&CALL_FAILURES, line)
        || voltage.iter().any(|words| starts_with(line, words))
}

/// Whether `line` is too well formed to be chance bytes.
pub(super) fn is_well_known(line: &str) -> bool {
    final_result(line, &[]).is_some()
        || is_bare_report(line)
        || prefix_of(line).is_some_and(|prefix| line[prefix.len()..].starts_with(':'))
        || line.eq_ignore_ascii_case("AT")
        || starts_with(line, "AT") && prefix_of(&line[2..]).is_some()
}

/// Whether the next line is the text of a message, which can be any words, even `OK`.
pub(super) fn leads_message_text(line: &str) -> bool {
    prefix_of(line).is_some_and(|prefix| match prefix {
        "+CMT" | "+CBM" | "+CMGR" | "+CMGL" => line.contains(':') && !line.contains('('),
        "+CDS" => !line.contains(','),
        _ => false,
    })
}

/// Whether `prefix` also leads reports, and at most one line of a reply.
pub(super) fn is_reported(prefix: &str) -> bool {
    is_among(&REPORTED, prefix)
}

impl Part {
    /// Whether a line led by `prefix` can be this command's reply.
    pub(super) fn is_answered_by(&self, prefix: &str) -> bool {
        let is_synonym = |names: &&[&str]| is_among(names, &self.name) && is_among(names, prefix);
        if self.name.eq_ignore_ascii_case(prefix) || SYNONYMS.iter().any(is_synonym) {
            return self.form != Form::Set || !is_reported(prefix);
        }
        match self.name.as_str() {
            "&V" | "+CLAC" => true,
            name => name.starts_with('I') && is_among(&["+GCAP", "+CGMR", "+GMR"], prefix),
        }
    }

    /// Whether the reply can hold a line with no prefix, as those of `+CGSN` and of unknown commands can.
    pub(super) fn takes_bare_text(&self) -> bool {
        if self.name.starts_with(is_prefix_mark) {
            !is_reported(&self.name) && !is_among(&ALWAYS_PREFIXED, &self.name)
        } else {
            self.name.contains('I') || self.name.contains("&V") || matches!(self.form, Form::Read | Form::Test)
        }
    }
}
