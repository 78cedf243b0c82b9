//! A person at a pseudo-terminal, who does to the simulated lab what the prompts ask.
#![cfg(test)]

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::Value;
use serialport::{SerialPort, TTYPort};

use crate::lab::Lab;
use crate::printed::{json, verdicts};

/// Returns the run and its prompts. `person` acts on each prompt, and gives what to type.
fn attend(lab: &Lab, procedures: &str, mut person: impl FnMut(&str) -> &'static str) -> (Value, Vec<String>) {
    let (mut screen, mut device) = TTYPort::pair().unwrap();
    device.set_exclusive(false).unwrap();
    screen.set_timeout(Duration::from_secs(300)).unwrap();
    let terminal = || File::options().read(true).write(true).open(device.name().unwrap()).unwrap();
    let run = lab.process(&format!("run --json {procedures}")).stdin(terminal()).stderr(terminal()).spawn().unwrap();
    drop(device);
    let (mut keyboard, mut prompts) = (screen.try_clone_native().unwrap(), Vec::new());
    for line in BufReader::new(screen).lines().map_while(Result::ok) {
        if let Some((prompt, _)) = line.split_once(">>> ").and_then(|(_, text)| text.split_once(" Then press")) {
            keyboard.write_all(format!("{}\n", person(prompt)).as_bytes()).unwrap();
            prompts.push(prompt.to_owned());
        }
    }
    (json(&run.wait_with_output().unwrap()), prompts)
}

/// Its handset's profile has no combined detach, like that of every real device.
fn lab_without_combined_detach() -> Lab {
    let lab = Lab::start(&["--speed", "50"]);
    let profile = include_str!("../../bench-configs/profiles/simulated.toml").replace("detach_combined", "#");
    fs::write(lab.bench_file().with_file_name("own.toml"), profile).unwrap();
    lab.edit_bench(|text| text.replace("profile = \"simulated\"", "profile_file = 'own.toml'"));
    lab
}

#[test]
fn what_the_profile_lacks_is_asked_for_in_the_middle_of_the_procedure() {
    let lab = lab_without_combined_detach();
    let (run, prompts) = attend(&lab, "44.2.2.1.9", |_| {
        // The simulated handset has no keypad but its port.
        fs::write(lab.setting("[[handset]]", "port"), "AT+CGATT=2\r").unwrap();
        ""
    });
    assert_eq!(prompts, ["Please request a combined GPRS and IMSI detach."]);
    assert_eq!(verdicts(&run), ["pass"], "{:#}", run["results"]);
}

#[test]
fn an_operator_who_declines_or_only_confirms_gets_no_pass() {
    let lab = lab_without_combined_detach();
    assert_eq!(verdicts(&attend(&lab, "44.2.2.1.9", |_| "no").0), ["error"]);
    assert_ne!(verdicts(&attend(&lab, "44.2.2.1.9", |_| "").0), ["pass"]);
}

#[test]
fn with_no_terminal_that_pass_is_not_run() {
    let lab = lab_without_combined_detach();
    let run = json(lab.command("run --json 44.2.2.1.9 44.2.10").assert().code(3).get_output());
    let reason = run["results"][0]["reason"].as_str().unwrap();
    assert_eq!(verdicts(&run), ["not-run", "pass"]);
    assert!(reason.contains("combined") && reason.contains("no terminal"), "{reason}");
}

/// Sends `request`, and waits for so many octets of reply.
fn tell(address: &str, request: &[u8], reply: usize) {
    let mut device = TcpStream::connect(address).unwrap();
    device.write_all(request).unwrap();
    device.read_exact(&mut vec![0; reply]).unwrap();
}

#[test]
fn a_person_can_work_the_battery_and_the_attenuator() {
    let lab = Lab::start(&["--speed", "25", "--relays", "modbus-tcp"]);
    let [relays, attenuator] = ["relays]", "attenuator]"].map(|name| lab.setting(name, "address"));
    lab.edit_bench(|text| {
        text.replace(&format!("\"mini-circuits\"\naddress = \"{attenuator}\""), "'operator-attenuator'")
            .replace("\"relays:1\"", "'battery:1'")
            + "[instrument.battery]\ndriver = 'operator'\non = 'Battery in.'\noff = 'Battery out.'\n"
    });
    let (run, prompts) = attend(&lab, "44.2.10", |prompt| {
        match Vec::from_iter(prompt.split(' '))[..] {
            ["Set", "channel", channel, .., db, "dB."] => {
                tell(&attenuator, format!(":CHAN:{channel}:SETATT:{db}\n").as_bytes(), 4)
            }
            ["Battery", state] => {
                let coil = if state == "in." { 0xff } else { 0 };
                tell(&relays, &[0, 1, 0, 0, 0, 6, 1, 5, 0, 0, coil, 0], 12)
            }
            _ => panic!("{prompt}"),
        }
        ""
    });
    assert_eq!(verdicts(&run), ["pass"], "{prompts:?} {:#}", run["results"]);
    assert_eq!(lab.hazards(), [""; 0]);

    let unattended = json(lab.command("run --json 44.2.10").assert().code(3).get_output());
    assert!(unattended["error"].as_str().unwrap().contains("no terminal"), "{unattended}");
}
