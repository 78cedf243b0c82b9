//! Each kind of fault on the line, from bytes to a reply.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Exchange, Framer};
use crate::meaning::Meaning;
use crate::parse;
use crate::reply::{Ending, Reply};

/// `waiting` arrives before the command is sent, and `bytes` after it.
fn reply_after(waiting: &[u8], command: &str, bytes: &[u8]) -> Reply {
    let (mut framer, mut exchange) = (Framer::default(), Exchange::default());
    for line in waiting.iter().filter_map(|&byte| framer.push(byte)) {
        exchange.accept(&line);
    }
    exchange.begin(&command.parse().unwrap());
    framer.command_sent();
    for line in bytes.iter().filter_map(|&byte| framer.push(byte)) {
        exchange.accept(&line);
    }
    exchange.finish(Ending::Timeout)
}

#[track_caller]
fn check(command: &str, bytes: &[u8], ending: &str, lines: &[&str], urcs: &[&str]) {
    let reply = reply_after(b"", command, bytes);
    assert_eq!(reply.ending.to_string(), ending, "{reply:?}");
    assert_eq!(reply.lines, lines, "{reply:?}");
    assert_eq!(reply.urcs, urcs, "{reply:?}");
}

#[test]
fn an_echo_is_dropped_however_it_is_damaged() {
    for echo in [&b"AT+CGMM\r"[..], b"at+cgmm\r\n", b"T+CGMM\r", b"\xfe~xAT+CGMM\r", b"\0AT+CGMM\r", b""] {
        check("AT+CGMM", &[echo, b"\r\nM1\r\n\r\nOK\r\n"].concat(), "OK", &["M1"], &[]);
    }
    check("AT+CGMM", b"AT+C\r\nRING\r\nGMM\r\r\nM1\r\n\r\nOK\r\n", "OK", &["M1"], &["RING"]);
}

#[test]
fn junk_is_neither_reply_nor_report() {
    check("AT", b"x\x80x~\xf8xx\r\n\xe6~AT\r\r\n\xffRDY\r\n\0\r\nOK\r\n", "OK", &[], &["RDY"]);
    assert_eq!(reply_after(b"\xe6x\x80", "AT", b"0\r").ending.to_string(), "OK");
}

#[test]
fn reports_inside_a_reply_are_set_apart() {
    let reports =
        ["RING", "^RSSI:17", "+CREG: 2", "^SYSSTART", "+PACSP0", "NO CARRIER", "PB DONE", "UNDER-VOLTAGE WARNNING"];
    for report in reports {
        let bytes = format!("\r\n{report}\r\n\r\nM1\r\n\r\n{report}\r\n\r\nOK\r\n\r\n{report}\r\n");
        check("AT+CGMM", bytes.as_bytes(), "OK", &["M1"], &[report; 3]);
    }
    check("AT+CSQ", b"\r\nWelcome\r\n+CSQ: 1,2\r\nOK\r\n", "OK", &["+CSQ: 1,2"], &["Welcome"]);
}

#[test]
fn a_report_with_the_commands_own_name_is_still_a_report() {
    check("AT+CREG=2", b"\r\n+CREG: 1\r\nOK\r\n", "OK", &[], &["+CREG: 1"]);
    check("AT+CFUN=1", b"\r\n+CFUN: 1\r\nOK\r\n", "OK", &[], &["+CFUN: 1"]);
    let (read, report) = (r#"+CGREG: 2,1,"0001","0002""#, r#"+CGREG: 1,"0001","0003",0,"01""#);
    check("AT+CGREG?", format!("{read}\r\n{report}\r\nOK\r\n").as_bytes(), "OK", &[read], &[report]);
    check("AT+CREG?", b"+CREG: 2,2\r\nRING\r\n+CREG: 2,1\r\nOK\r\n", "OK", &["+CREG: 2,1"], &["+CREG: 2,2", "RING"]);
    check("AT+CPIN?", b"+CPIN: READY\r\n+CME ERROR: 14\r\n", "+CME ERROR: 14", &[], &["+CPIN: READY"]);
}

#[test]
fn a_reply_can_have_several_lines_and_other_names() {
    check("AT+CGMI", b"\r\nA_Ltd\r\nA_1\r\nRevision: 2\r\n\r\nOK\r\n", "OK", &["A_Ltd", "A_1", "Revision: 2"], &[]);
    check("AT+CICCID", b"\r\n+ICCID: 89\r\nOK\r\n", "OK", &["+ICCID: 89"], &[]);
    check("ATI", b"\r\nModel: E1\r\n+GCAP: +CGSM\r\nOK\r\n", "OK", &["Model: E1", "+GCAP: +CGSM"], &[]);
    check("AT+CSQ;+CGATT?", b"+CSQ: 1,2\r\n+CGATT: 1\r\nOK\r\n", "OK", &["+CSQ: 1,2", "+CGATT: 1"], &[]);
    check("AT+CREG=?", b"\r\n+CREG: (0-2)\r\nOK\r\n", "OK", &["+CREG: (0-2)"], &[]);
}

#[test]
fn vendors_have_final_results_of_their_own() {
    for result in ["COMMAND NOT SUPPORT", "TOO MANY PARAMETERS", "ABORTED", "+CMS ERROR: 500", "+CME ERROR:3"] {
        let reply = reply_after(b"", "AT+X", format!("\r\n{result}\r\n").as_bytes());
        assert_eq!(reply.ending, Ending::Failure(result.to_owned()));
    }
    check("AT+QPOWD=1", b"\r\nNORMAL POWER DOWN\r\n", "NORMAL POWER DOWN", &[], &[]);
    check("AT+CSQ", b"\r\nNORMAL POWER DOWN\r\n", "TIMEOUT", &[], &["NORMAL POWER DOWN"]);
    check("AT^SMSO", b"\r\n^SMSO: MS OFF\r\nOK\r\n^SHUTDOWN\r\n", "OK", &["^SMSO: MS OFF"], &["^SHUTDOWN"]);
    check("ATD*99#", b"\r\nNO CARRIER\r\n", "NO CARRIER", &[], &[]);
    check("AT+CGATT=0", b"\r\nNO CARRIER\r\n", "NO CARRIER", &[], &[]);
    check("AT+CGATT=0", b"\r\nNO CARRIER\r\n\r\nOK\r\n", "OK", &[], &["NO CARRIER"]);
}

#[test]
fn words_that_only_look_final_end_nothing() {
    check("AT+CGMM", b"\r\nNOKIA OK\r\nERRORS 0\r\nOK", "TIMEOUT", &["NOKIA OK", "ERRORS 0"], &[]);
    let head = r#"+CMT: "1",,"x""#;
    check("AT+CGATT=1", format!("\r\n{head}\r\nOK\r\n\r\nERROR\r\n").as_bytes(), "ERROR", &[], &[head, "OK"]);
}

#[test]
fn a_lone_digit_is_a_result_only_in_numeric_mode() {
    check("AT+X", b"AT+X\r4\r", "ERROR", &[], &[]);
    check("AT+CGMM", b"M1\r\n0\r", "OK", &["M1"], &[]);
    check("AT+FCLASS?", b"\r\n0\r\n\r\nOK\r\n", "OK", &["0"], &[]);
    check("AT+FCLASS?", b"AT+FCLASS?\r\r\n0\r\n\r\nOK\r\n", "OK", &["0"], &[]);
}

#[test]
fn what_began_before_the_command_is_not_its_reply() {
    let reply = reply_after(b"\r\nERROR\r\n\r\nO", "AT+CGMM", b"K\r\n\r\nM1\r\n\r\nOK\r\n");
    assert_eq!((reply.lines, reply.urcs), (vec!["M1".to_owned()], vec!["ERROR".to_owned(), "OK".to_owned()]));
}

#[test]
fn a_late_reply_is_known_by_the_echo_or_the_marker() {
    for late in [&b"\r\nmaker\r\n\r\nERROR\r\nAT+CGMM\r"[..], b"\r\n+CMEE: 1\r\n\r\nOK\r\n"] {
        let reply = reply_after(b"", "AT+CGMM", &[late, b"\r\nM1\r\n\r\nOK\r\n"].concat());
        assert_eq!((reply.ending.to_string(), reply.lines), ("OK".to_owned(), vec!["M1".to_owned()]));
        assert_eq!(reply.discarded.len(), 2);
    }
}

fn fragments() -> impl Strategy<Value = Vec<u8>> {
    let words = ["\r\n", "\r", "OK", "AT", "+CREG", "+CPIN", "+CMT", "+CRSM", "+CME ERROR", ":", ",", "\"", "9", "é"];
    let word = prop::sample::select(words.to_vec()).prop_map(|word| word.as_bytes().to_vec());
    let fragment = prop_oneof![4 => word, 1 => any::<u8>().prop_map(|byte| vec![byte])];
    prop::collection::vec(fragment, 0..60).prop_map(|fragments| fragments.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(27007), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_bytes_cause_a_panic_or_an_untrimmed_line(bytes in fragments()) {
        for command in ["AT", "AT+CREG?", "AT+CPIN?", "AT+CGSN", "AT+CCID", "AT+CRSM=176,28542,0,0,11"] {
            let reply = reply_after(b"", command, &bytes);
            Meaning::of(command.parse().ok().as_ref(), &reply);
            for line in reply.lines.iter().chain(&reply.urcs) {
                prop_assert!(!line.is_empty() && line.trim_ascii() == line);
            }
        }
    }

    #[test]
    fn no_reply_gives_an_identity_of_the_wrong_form(
        lines in prop::collection::vec("(\\+CGSN: |\\+CCID: |\\+CME ERROR: )?[\"é]?[0-9]{0,20}[ -~é\u{1b}]{0,3}", 0..3),
    ) {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        prop_assert!(parse::imei(&lines).is_none_or(|imei| imei.len() == 15 && is_digits(&imei)));
        prop_assert!(parse::imsi(&lines).is_none_or(|imsi| is_digits(imsi.as_str())));
        let names = [parse::name(&lines), parse::revision(&lines), parse::iccid(&lines)];
        prop_assert!(!names.iter().flatten().any(|name| name.contains(char::is_control)));
        lines.iter().for_each(|line| drop(parse::explained(line)));
    }

    #[test]
    fn a_good_reply_survives_any_junk_before_its_echo(junk in fragments()) {
        let bytes = [&junk[..], b"\r\n\r\nAT+CGMM\r\r\nM1\r\n\r\nOK\r\n"].concat();
        let reply = reply_after(b"", "AT+CGMM", &bytes);
        prop_assert_eq!((reply.ending.to_string(), reply.lines), ("OK".to_owned(), vec!["M1".to_owned()]));
    }
}
