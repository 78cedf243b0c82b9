//! The wired bench: `run`, `doctor` and `rig` against `sim --dir`, through pseudo-terminals and sockets.
#![cfg(test)]

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Stdio;

use serde_json::Value;

use crate::lab::Lab;
use crate::printed::{json, stderr, stdout, verdicts};

const SPEED: [&str; 2] = ["--speed", "200"];

fn start(options: &str) -> Lab {
    Lab::start(&Vec::from_iter(SPEED.into_iter().chain(options.split_whitespace())))
}

/// Every pass starts from an unpowered handset, after the start that read its identity.
fn assert_passes(lab: &Lab, procedures: &str, passes: usize) {
    let done = lab.command(&format!("run --json {procedures}")).assert().success();
    let run = json(done.get_output());
    assert_eq!((verdicts(&run), &run["simulated"]), (vec!["pass"; passes], &Value::Bool(true)));
}

macro_rules! passes_with {
    ($($name:ident: $options:literal,)*) => {$(
        #[test]
        fn $name() {
            assert_passes(&start($options), "44.2.10", 1);
        }
    )*};
}

passes_with! {
    a_sim800_on_numato_relays_passes: "--module sim800 --relays numato",
    a_usb_module_on_lcus_relays_passes: "--module usb --relays lcus",
    a_noisy_module_on_modbus_tcp_passes: "--module noisy --relays modbus-tcp",
    a_scpi_supply_with_a_modbus_gateway_passes: "--supply rigol --relays modbus-rtu-over-tcp",
}

#[test]
fn sim_removal_a_switch_off_and_a_detach_pass_on_the_default_lab() {
    assert_passes(&start(""), "44.2.1.1.5.3.2 44.2.2.1.9", 3);
}

#[test]
fn every_pass_holds_at_the_top_speed_while_the_lab_stalls() {
    let lab = Lab::start(&["--speed", "1000"]);
    let mut run = lab.process("run --json").stderr(Stdio::piped()).spawn().unwrap();
    for _ in BufReader::new(run.stderr.take().unwrap()).lines().take_while(Result::is_ok).step_by(3) {
        // The stall itself: 100 s at this speed.
        lab.signal("STOP");
        std::thread::sleep(std::time::Duration::from_millis(100));
        lab.signal("CONT");
    }
    let run = json(&run.wait_with_output().unwrap());
    assert_eq!(verdicts(&run), ["pass"; 18], "{:#}", run["results"]);
}

#[test]
fn the_ss_can_set_the_levels_itself() {
    // The handset must lose its cell, and so the levels must take effect.
    assert_passes(&start("--ss-levels"), "44.2.3.3.4", 1);
}

#[test]
fn programs_can_stand_for_the_relays_and_the_attenuator() {
    let lab = Lab::start(&["--speed", "12", "--relays", "numato"]);
    let (board, attenuator) = (lab.setting("relays]", "port"), lab.setting("attenuator]", "address"));
    let switch = format!(r#"printf "relay $2 $(($1 - 1))\r" > {board}"#);
    let attenuate = format!(
        r#"exec 3<>/dev/tcp/{}; echo ":CHAN:$1:SETATT:$2" >&3; read -u3; read -u3"#,
        attenuator.replace(':', "/")
    );
    lab.edit_bench(|text| {
        text.replace(
            &format!("\"numato\"\nport = \"{board}\""),
            &format!("'command'\nset = ['bash', '-c', '{switch}', '-', '{{channel}}', '{{state}}']"),
        )
        .replace(
            &format!("\"mini-circuits\"\naddress = \"{attenuator}\""),
            &format!("'command-attenuator'\nset = ['bash', '-c', '{attenuate}', '-', '{{channel}}', '{{db}}']"),
        )
    });
    assert!(!std::fs::read_to_string(lab.bench_file()).unwrap().contains("mini-circuits"));
    assert_passes(&lab, "44.2.10", 1);
}

#[test]
fn a_template_drives_an_attenuator_and_a_handset_has_its_own_loss() {
    let lab = start("");
    let template =
        "'text-attenuator'\nset = ':CHAN:{channel}:SETATT:{db}'\nacknowledgement = '1'\nquery = ':CHAN:{channel}:ATT?'";
    lab.edit_bench(|text| text.replace("\"mini-circuits\"", template));
    let strongest = |changes: &[(String, String)]| {
        let db = |(_, state): &(String, String)| state.strip_prefix("at ")?.strip_suffix(" dB")?.parse::<u32>().ok();
        changes.iter().filter_map(db).min().unwrap()
    };
    assert_passes(&lab, "44.2.10", 1);
    let plain = strongest(&lab.changes());
    lab.edit_bench(|text| text.replace("[[handset]]", "[[handset]]\nextra_loss_db = 7"));
    assert_passes(&lab, "44.2.10", 1);
    assert_eq!(strongest(&lab.changes()), plain - 7);
    lab.command("rig level 2 -50").assert().success();
    assert_eq!(lab.hazards(), ["attenuator 2 at 13 dB"]);
}

#[test]
fn the_sim_is_taken_from_the_slot_that_the_file_names() {
    // The card's relay serves as a changeover, at rest on an empty slot.
    let lab = start("");
    let slots = "sim_slots = [[], ['relays:3']]\nsim_slot = 2";
    lab.edit_bench(|text| text.replace("sim_contacts = [\"relays:3\"]", slots));
    assert_passes(&lab, "44.2.10", 1);
    lab.edit_bench(|text| text.replace("sim_slot = 2", "sim_slot = 1"));
    let message = stderr(&lab.command("run 44.2.10").assert().code(3));
    assert!(message.contains("SIM"), "{message}");
    lab.command("rig slot 2").assert().success();
    assert_eq!(lab.hazards(), [""; 0]);
}

#[test]
fn a_level_out_of_reach_is_told_before_any_cell_is_on() {
    let lab = start("");
    lab.edit_bench(|text| text.replace("max_db = 95", "max_db = 80"));
    let done = lab.command("run -vv --json 44.2.2.1.9 44.2.3.3.3").assert().code(3);
    let log = stderr(&done);
    assert!(log.find("reaches -110.0 to -30.0 dBm").unwrap() < log.find("CellOn").unwrap());
    assert_eq!(verdicts(&json(done.get_output())), ["pass", "not-run"]);
}

#[test]
fn a_lab_that_has_ended_is_one_message_and_the_store_stays() {
    // No pseudo-terminal is named, as its number would go to another test's lab.
    let mut lab = start("--module usb --relays modbus-tcp");
    assert_passes(&lab, "44.2.10", 1);
    let history = |lab: &Lab| stdout(&crate::gmmbench(lab.home.path()).args(["history", "--json"]).assert());
    let before = history(&lab);
    // Its own port number could go to another test's lab, unlike that of a socket which is held but does not listen.
    let (listener, ss) = (TcpListener::bind("127.0.0.1:0").unwrap(), lab.setting("[ss]", "address"));
    let closed = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    lab.edit_bench(|text| text.replace(&ss, &closed.local_addr().unwrap().to_string()));
    lab.stop();
    let done = lab.command("run --json").assert().code(3);
    let message = stderr(&done);
    assert!(message.contains("gmmbench sim --dir") && message.lines().count() == 1, "{message}");
    assert!(json(done.get_output())["run"].is_null() && before.contains("pass"));
    assert_eq!(history(&lab), before);
}

#[test]
fn rig_works_the_lines_by_hand() {
    let lab = start("--module usb");
    let has_port = || lab.home.path().join("lab/handset.port").exists();
    for words in ["rig safe", "rig level 2 -70.5", "rig sim out", "rig power on"] {
        lab.command(words).assert().success();
    }
    assert!(!has_port());
    lab.command("rig key").assert().success();
    // Its round trip to the lab lets the port appear first.
    lab.command("rig sim in").assert().success();
    assert!(has_port());
    lab.command("rig safe").assert().success();
    assert!(!has_port());
    assert!(stderr(&lab.command("rig level 1 -10").assert().code(3)).contains("-125.0 to -30.0 dBm"));
    assert!(stderr(&lab.command("rig level 3 off").assert().code(2)).contains("no radio 3"));
}

#[test]
fn doctor_says_what_can_run_and_why_the_rest_cannot() {
    let lab = start("--module sim800");
    lab.edit_bench(|text| text.replace("max_db = 95", "max_db = 80"));
    let report = stdout(&lab.command("doctor").assert().success());
    let says = |pass: &str, words: &str| report.lines().any(|line| line.contains(pass) && line.contains(words));
    assert!(says("handset", "profile simcom-sim800") && says("44.2.3.3.2", "can run"), "{report}");
    assert!(
        says("12.3.1.7", "the PICS says no to umts") && says("44.2.3.3.3", "reaches -110.0 to -30.0 dBm"),
        "{report}"
    );

    lab.edit_bench(|text| text.replace("max_db = 80", "max_db = 120"));
    let report = stdout(&lab.command("doctor").assert().code(3));
    assert!(report.contains("reaches 95 dB, not 120 dB") && report.contains("IMEI"), "{report}");
}

#[test]
fn a_missing_port_or_a_wrong_speed_is_one_clear_message() {
    let lab = start("--relays modbus-tcp");
    let good = std::fs::read_to_string(lab.bench_file()).unwrap();
    let port = good.lines().find(|line| line.starts_with("port")).unwrap();
    for (old, new, words) in [
        (port, "port = 'gone/ttyUSB0'", "gone/ttyUSB0: there is no such port"),
        (port, "port = 'bench.toml'", "that is no serial port"),
        ("speed = 200", "speed = 1", "it runs at speed 200"),
    ] {
        lab.edit_bench(|_| good.replace(old, new));
        let message = stderr(&lab.command("run").assert().code(3));
        assert!(message.contains(words) && message.lines().count() == 1, "{message}");
    }
    assert!(stderr(&lab.command("run --sim-variant 1").assert().code(2)).contains("sim --dir"));
}

/// An adapter that claims a real radio. It serves one bench, and returns what that asked.
fn transmitting_ss(lab: &Lab, speed: &str) -> std::thread::JoinHandle<Vec<Value>> {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("address = '{}'", listener.local_addr().unwrap());
    lab.edit_bench(|text| {
        let first_address = text.lines().find(|line| line.starts_with("address")).unwrap();
        text.replace(first_address, &address).replace("simulated = true", "").replace("speed = 200", speed)
    });
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let capabilities = r#"{"rats":["gsm"],"radios":2,"network_modes":[],"stimuli":[],"observations":[]}"#;
        writeln!(
            stream,
            r#"{{"hello":"gmmbench-ss","version":1,"identity":"X","simulated":false,"capabilities":{capabilities}}}"#
        )
        .unwrap();
        let answer = |line: String| {
            let request: Value = serde_json::from_str(&line).unwrap();
            writeln!(&stream, r#"{{"id":{},"ok":true}}"#, request["id"]).unwrap();
            request["command"].clone()
        };
        BufReader::new(&stream).lines().map_while(Result::ok).map(answer).collect()
    })
}

#[test]
fn a_real_ss_needs_the_safety_statement_and_real_time() {
    for (speed, words) in [("", "cabled or shielded"), ("isolation = 'cabled'\nspeed = 12", "it is no simulation")] {
        let lab = start("");
        let adapter = transmitting_ss(&lab, speed);
        assert!(stderr(&lab.command("run").assert().code(3)).contains(words), "{words}");
        assert_eq!(adapter.join().unwrap(), ["reset"]);
    }
}

#[test]
fn a_lab_ends_cleanly_and_replaces_only_its_own_bench_file() {
    let mut lab = start("");
    lab.restart(&["--speed", "7"]);
    assert!(std::fs::read_to_string(lab.bench_file()).unwrap().contains("speed = 7"));
    let another = || {
        crate::gmmbench(lab.home.path())
            .args(["sim", "--dir", "lab"])
            .timeout(std::time::Duration::from_secs(60))
            .assert()
            .code(3)
    };
    assert!(stderr(&another()).contains("in use"));

    assert!(lab.stop().success());
    lab.edit_bench(|_| "# mine".to_owned());
    let refusal = crate::gmmbench(lab.home.path())
        .args(["sim", "--dir", "lab"])
        .timeout(std::time::Duration::from_secs(60))
        .assert()
        .code(3);
    assert!(stderr(&refusal).contains("did not write"));
    assert_eq!(std::fs::read_to_string(lab.bench_file()).unwrap(), "# mine");
}
