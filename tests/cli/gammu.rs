//! An AT client of others' making, on the serial port of the simulated lab.

use std::time::{Duration, Instant};

use crate::lab::Lab;
use crate::printed::stdout;

const IMSI: &str = "001010123456063";

#[test]
#[ignore = "needs gammu"]
fn gammu_identifies_the_handset_once_the_rig_has_switched_it_on() {
    let lab = Lab::start(&[]);
    for words in ["rig sim in", "rig power on", "rig key"] {
        lab.command(words).assert().success();
    }

    let bench: toml::Table = std::fs::read_to_string(lab.bench_file()).unwrap().parse().unwrap();
    let port = bench["handset"][0]["port"].as_str().unwrap();
    // gammu gives up on a handset that is still starting, or reading its SIM.
    let deadline = Instant::now() + Duration::from_secs(120);
    let mut ask = crate::gmmbench(lab.home.path());
    ask.args(["at", "--port", port, "AT+CIMI"]);
    while !ask.output().unwrap().stdout.starts_with(IMSI.as_bytes()) {
        assert!(Instant::now() < deadline, "the handset does not start");
    }

    let settings = lab.home.path().join("gammurc");
    std::fs::write(&settings, format!("[gammu]\ndevice = {port}\nconnection = at115200\n")).unwrap();
    let mut gammu = assert_cmd::Command::new("gammu");
    gammu.env("LC_ALL", "C").arg("-c").arg(settings).arg("identify");
    let output = gammu.timeout(Duration::from_secs(120)).assert().success();
    let printed = stdout(&output);
    for fact in ["Simulated handset", "001010000000008", IMSI] {
        assert!(printed.contains(fact), "no {fact:?} in\n{printed}");
    }
}
