//! `gmmbench at` against a scripted device on a pseudo-terminal.

use std::io::{BufRead, BufReader, Write};
use std::process::Output;
use std::time::Duration;

use serde_json::json;
use serialport::{SerialPort, TTYPort};

use crate::gmmbench;
use crate::printed::{json, stderr};

/// Runs `at` with a device that gives `answer` to `command`, and makes sure that nothing else was sent.
fn converse(options: &[&str], command: &str, answer: &[u8]) -> Output {
    let home = tempfile::tempdir().expect("a scratch folder");
    let (mut master, slave) = TTYPort::pair().expect("a pseudo-terminal");
    master.set_timeout(Duration::from_secs(60)).expect("a limit");
    let mut program = gmmbench(home.path());
    program.args(["at", "--port", &slave.name().expect("its name"), command]).args(options);
    let (mut device, mut heard) = (BufReader::new(master), Vec::new());
    let output = std::thread::scope(|scope| {
        let running = scope.spawn(|| program.output().expect("the program runs"));
        device.read_until(b'\r', &mut heard).expect("a command");
        device.get_mut().write_all(answer).expect("an open port");
        running.join().expect("no panic")
    });
    assert_eq!(heard, format!("{command}\r").as_bytes());
    assert!(device.buffer().is_empty() && device.get_ref().bytes_to_read().is_ok_and(|count| count == 0));
    output
}

#[test]
fn a_reply_is_told_from_the_reports_around_it() {
    let answer = b"AT+CREG?\r\r\n+CREG: 2\r\n\r\n+CREG: 0,1\r\n\r\nOK\r\n\r\nRING\r\n";
    let output = converse(&["--json", "--timeout", "60s"], "AT+CREG?", answer);
    let value = json!({ "creg": { "stat": 2 }, "n": 0, "stat": 1 });
    assert_eq!(
        json(&output),
        json!({ "final": "OK", "lines": ["+CREG: 0,1"], "urcs": ["+CREG: 2", "RING"], "value": value })
    );
    assert_eq!(output.status.code(), Some(0));
}

#[test]
fn silence_is_a_timeout() {
    let output = converse(&["--json", "--timeout", "300ms"], "AT+CGSN", b"\r\n0044");
    assert_eq!(json(&output), json!({ "final": "TIMEOUT", "lines": [], "urcs": [], "value": {} }));
    assert_eq!(output.status.code(), Some(3));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    for (options, shown) in [
        (&["--timeout", "60s"][..], r"Model \u{1b}[2J \u{9b} \u{7f} one"),
        (&["--timeout", "60s", "--json"], r"Model \u001b[2J \u009b \u007f one"),
    ] {
        let output = converse(options, "ATI", b"\r\nModel \x1b[2J \x9b \x7f one\r\n\r\n+CME ERROR: a\x07b\r\n");
        let text = String::from_utf8(output.stdout).expect("UTF-8");
        assert!(text.contains(shown), "{text}");
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'));
        assert_eq!(output.status.code(), Some(1));
    }
}

#[test]
fn a_missing_port_and_a_bad_command_are_explained() {
    let home = tempfile::tempdir().expect("a scratch folder");
    for (command, code, message) in [("AT", 3, "there is no such port"), ("AT\rAT", 2, "is not an AT command")] {
        let run =
            gmmbench(home.path()).args(["at", "--json", "--port", "absent", command]).assert().code(code).stdout("");
        assert!(stderr(&run).contains(message));
    }
}
