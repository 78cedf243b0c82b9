//! The vendor's Python client is the independent witness of the syntax.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use gmmbench_api::{Command, Rat, SimKeys, SystemSimulator};
use tokio::net::TcpListener;

use crate::support::*;

const PYTHON_LIMIT: Duration = Duration::from_secs(300);

/// Collects the headers that go to the instrument, exactly as they are spelt but for the instance.
fn collect_headers(lab: &Lab) -> Arc<Mutex<BTreeSet<String>>> {
    let headers = Arc::<Mutex<BTreeSet<_>>>::default();
    let collected = headers.clone();
    lab.tamper(move |line| {
        let header = line.split([' ', ';']).next()?.replace("SIGNaling2", "SIGNaling1");
        collected.lock().expect("a sound lock").insert(header);
        Some(line)
    });
    headers
}

/// All that the driver can send.
#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn headers_of_the_driver() -> BTreeSet<String> {
    let mut all = BTreeSet::new();
    for rat in [Rat::Gsm, Rat::Umts] {
        let lab = Lab::start();
        let headers = collect_headers(&lab);
        let (ss, mut events) = lab.driver(settings_with_log(), IMSI).await;
        ss.execute(cell_on(rat)).await.expect("a cell");
        lab.let_handset_try(&mut events).await;
        ss.check().await.expect("a sound instrument");
        ss.reset().await.expect("a reset");
        let (imsi, keys) = (IMSI.parse().expect("an IMSI"), SimKeys::Milenage { k: [1; 16], opc: [2; 16] });
        ss.execute(Command::Serve { imsi, keys }).await.expect("a test SIM");
        ss.execute(cell_on(rat)).await.expect("a cell");
        all.append(&mut headers.lock().expect("a sound lock"));
    }
    all
}

#[tokio::main(flavor = "current_thread")]
async fn headers_of_the_vendor() -> BTreeSet<String> {
    let lab = Lab::start();
    let headers = collect_headers(&lab);
    let listener = TcpListener::bind("127.0.0.1:0").await.expect("a loopback port");
    let port = listener.local_addr().expect("an address").port();
    tokio::spawn(async move {
        while let Ok((client, _)) = listener.accept().await {
            lab.relay(client);
        }
    });
    let mut client = tokio::process::Command::new("python3");
    client.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/vendor_client.py")).arg(port.to_string());
    let output = tokio::time::timeout(PYTHON_LIMIT, client.kill_on_drop(true).output()).await;
    let output = output.expect("the client ends in time").expect("python3 starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    headers.lock().expect("a sound lock").clone()
}

#[test]
#[ignore = "needs the Python packages RsCmwGsmSig and RsCmwWcdmaSig"]
fn the_vendors_client_works_the_stand_in_with_every_header_of_the_driver() {
    let (ours, theirs) = (headers_of_the_driver(), headers_of_the_vendor());
    assert!(ours.len() > 100, "{ours:#?}");
    assert_eq!(Vec::from_iter(ours.difference(&theirs)), [""; 0]);
}
