use std::path::Path;
use std::sync::mpsc;

use serde_json::{Value, json};

use super::lab::{LIMIT, Lab, PythonAdapter, json_of};
use super::proxy::{Passage, Proxy};
use crate::gmmbench;
use crate::printed::stderr;

const CELL_ON: &str = r#""command":"cell_on""#;

fn check_adapter(home: &Path, arguments: &[&str]) -> (i32, Value) {
    json_of(gmmbench(home).arg("check-adapter").args(arguments))
}

fn checks_with<'a>(report: &'a Value, result: &str) -> Vec<&'a str> {
    let checks = report["checks"].as_array().expect("checks").iter();
    checks.filter(|check| check["result"] == result).filter_map(|check| check["check"].as_str()).collect()
}

fn assert_all_right((status, report): (i32, Value)) {
    let right = checks_with(&report, "ok");
    assert!(status == 0 && right.contains(&"ps_paging"), "{report:#}");
    assert_eq!(report["checks"].as_array().map(Vec::len), Some(right.len()), "{report:#}");
}

#[test]
fn the_simulated_lab_keeps_to_the_protocol() {
    let lab = Lab::start(&[]);
    assert_all_right(check_adapter(lab.home(), &[&lab.ss]));
}

#[test]
#[ignore = "needs Python 3.11"]
fn the_example_keeps_to_the_protocol() {
    let adapter = PythonAdapter::start("examples/adapter/empty_room.py", &[]);
    assert!(adapter.address.starts_with("127.0.0.1:"));
    assert_all_right(check_adapter(tempfile::tempdir().unwrap().path(), &[&adapter.address]));
}

#[test]
fn a_mistake_is_shown_with_its_remedy() {
    let lab = Lab::start(&[]);
    let proxy = Proxy::start(&lab.ss, |mut line| {
        if line.get("hello").is_some() {
            (line["identity"], line["capabilities"]["radios"]) = (json!("Red\u{1b}[31m\u{202e}"), json!(0));
        }
        Passage::of(&line)
    });
    let shown = gmmbench(lab.home()).args(["check-adapter", &proxy.address]).assert().code(1);
    let expected = [
        "ok       hello             Red [31m\\u{202e}, a simulation",
        "ok       version           1",
        "WRONG    capabilities      `radios` must be from 1 to 64",
        "                           See \"Hello\" in docs/remote-protocol.md.",
        "",
        "The adapter does not keep to the protocol. Checks that it got wrong: 1.\n",
    ];
    shown.stdout(expected.join("\n"));
    let (status, report) = check_adapter(lab.home(), &[&proxy.address]);
    assert_eq!((status, checks_with(&report, "wrong"), &report["wrong"]), (1, vec!["capabilities"], &json!(1)));
}

#[test]
fn a_real_radio_gets_no_cell_until_its_isolation_is_stated() {
    let lab = Lab::start(&[]);
    let proxy = Proxy::start(&lab.ss, |mut line| {
        if line.get("hello").is_some() {
            (line["simulated"], line["speed"]) = (json!(false), json!(1));
            // Each wait for a page would take real time.
            line["capabilities"]["stimuli"] = json!(["any_message"]);
        }
        Passage::of(&line)
    });
    let check = |more: &[&str]| check_adapter(lab.home(), &[&[proxy.address.as_str()], more].concat());
    let (status, report) = check(&[]);
    assert!(status == 0 && checks_with(&report, "skipped").contains(&"cells"), "{report:#}");
    assert!(!proxy.transcript().contains(CELL_ON));

    let (status, report) = check(&["--isolation", "cabled"]);
    assert_eq!((status, &report["skipped"]), (0, &json!(0)), "{report:#}");
    let transcript = proxy.transcript();
    assert!(transcript.rfind("\"reset\"") > transcript.rfind(CELL_ON) && transcript.contains(CELL_ON));
}

#[test]
fn an_adapter_that_is_not_there_or_badly_named_is_said_so() {
    let home = tempfile::tempdir().unwrap();
    // Bound and not listening, so that the port is refused and no one else can take it.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = socket.local_addr().unwrap().to_string();
    for (arguments, status, words) in [
        (&[address.as_str()][..], 3, "Start the adapter"),
        (&["4730"], 2, "a host and a port"),
        (&[&address, "--reply-time", "0s"], 2, "a time above 0"),
        (&[&address, "--isolation", "none"], 2, "shielded"),
    ] {
        let ran = gmmbench(home.path()).arg("check-adapter").args(arguments).assert().code(status);
        let said = stderr(&ran);
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn an_adapter_that_a_run_is_using_is_left_alone() {
    let (lab, (greeted, greetings)) = (Lab::start(&[]), mpsc::channel());
    let (hold, held) = mpsc::channel::<()>();
    // The run gets its hello only once `hold` is dropped, so it cannot end too soon.
    let proxy = Proxy::start(&lab.ss, move |line| {
        let _ = (greeted.send(()), held.recv());
        Passage::of(&line)
    });
    std::thread::scope(|scope| {
        let run = scope.spawn(|| lab.run(&proxy.address, &["44.2.10"]));
        greetings.recv_timeout(LIMIT).unwrap();
        let refused = gmmbench(lab.home()).args(["check-adapter", &proxy.address]).assert().code(3);
        assert!(stderr(&refused).contains("it is in use"));
        drop(hold);
        assert_eq!(run.join().unwrap().0, 0);
    });
}
