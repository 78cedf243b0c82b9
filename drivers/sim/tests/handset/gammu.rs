//! An independent AT client, in real time over a pseudo-terminal.
#![cfg(unix)]

use std::time::Duration;

use gmmbench_api::{Clock, Nmo};
use gmmbench_sim::HandsetSpec;
use tokio_serial::{SerialPort, SerialStream};

use crate::lab::Lab;

async fn gammu(port: &str, command: &str) -> String {
    let mut config = tempfile::NamedTempFile::new().unwrap();
    let settings = format!("[gammu]\ndevice = {port}\nconnection = at115200\n");
    std::io::Write::write_all(&mut config, settings.as_bytes()).unwrap();
    let mut program = tokio::process::Command::new("gammu");
    program.env("LC_ALL", "C").arg("-c").arg(config.path()).arg(command).kill_on_drop(true);
    let output = tokio::time::timeout(Duration::from_secs(90), program.output()).await;
    let output = output.expect("gammu hangs").expect("gammu is not installed");
    assert!(output.status.success(), "{output:?}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

#[tokio::test]
#[ignore = "needs gammu"]
async fn gammu_identifies_the_handset_and_its_network() {
    let mut lab = Lab::on(Clock::start(5), HandsetSpec::default()).await;
    lab.template.nmo = Nmo::I;
    lab.add_cell("001/01/171/1").await;
    lab.switch_on().await;
    assert_eq!(lab.at("AT+CGATT=1").await, ["OK"]);
    let (near_end, far_end) = SerialStream::pair().unwrap();
    let port = far_end.name().unwrap();
    // A plain handle keeps the terminal alive between gammu's runs, without the lock that gammu wants for itself.
    let _keeper = std::fs::File::open(&port).unwrap();
    drop(far_end);
    lab.handset.serve_at(Box::new(near_end));

    let printed = gammu(&port, "identify").await + &gammu(&port, "networkinfo").await;
    for fact in ["Simulated handset", "001010000000008", "001010123456063", "home network", "LAC 00AB", "attached"] {
        assert!(printed.contains(fact), "no {fact:?} in\n{printed}");
    }
}
