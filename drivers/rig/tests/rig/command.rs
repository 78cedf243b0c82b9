use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use gmmbench_rig::{Attenuator, ExternalCommand, Outputs};
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use crate::support::*;

fn words(words: &[&str]) -> Vec<String> {
    words.iter().map(ToString::to_string).collect()
}

fn command(set: &[&str]) -> ExternalCommand {
    ExternalCommand::new("hub", words(set), Trace::new().tracer)
}

/// A device that keeps `value` in a file for each channel.
fn files(directory: &Path, value: &str, trace: &Trace) -> ExternalCommand {
    let file = format!("{}/{{channel}}", directory.display());
    let set = words(&["sh", "-c", r#"echo "$1" > "$0""#, &file, value]);
    ExternalCommand::new("hub", set, trace.tracer.clone()).with_read_back(words(&["cat", &file]))
}

#[tokio::test]
async fn a_command_switches_and_reads_back() {
    for (value, printed) in [("{state}", "on"), ("{bit}", "1")] {
        let (directory, mut trace) = (tempfile::tempdir().unwrap(), Trace::new());
        let outputs = files(directory.path(), value, &trace).into_outputs().unwrap();
        outputs.set(2, true).await.unwrap();
        let read_back = format!("< {printed} (exit status: 0)");
        let expected = ["> sh (channel=2, state=on, bit=1)", "< (exit status: 0)", "> cat (channel=2)", &read_back];
        assert_eq!(trace.take(), expected);
        outputs.set(2, false).await.unwrap();
        assert_eq!(outputs.read(2).await, Ok(Some(false)));
    }
}

#[tokio::test]
async fn a_command_attenuates_and_reads_back() {
    let directory = tempfile::tempdir().unwrap();
    let attenuator = files(directory.path(), "{db}", &Trace::new()).into_attenuator(scale()).unwrap();
    assert_eq!(attenuator.set(1, 12.3).await, Ok(12.25));
    assert_eq!(std::fs::read_to_string(directory.path().join("1")).unwrap(), "12.25\n");

    let stuck = command(&["true", "{db}"]).with_read_back(words(&["echo", "95"]));
    assert_fails(stuck.into_attenuator(scale()).unwrap().set(1, 3.0).await, "reads 95 dB");
}

#[tokio::test]
async fn arguments_reach_the_program_as_they_are() {
    let directory = tempfile::tempdir().unwrap();
    let name = |state| format!("{}/$(a); b * {state}", directory.path().display());
    command(&["touch", &name("{state}")]).into_outputs().unwrap().set(1, true).await.unwrap();
    assert!(Path::new(&name("on")).exists());
}

#[tokio::test]
async fn each_failure_of_a_command_is_named_without_its_arguments() {
    let script = |script| command(&["sh", "-c", script, "{state}", "sesame"]);
    let reading = |printed| script(":").with_read_back(words(&["echo", printed]));
    for (command, cause) in [
        (command(&["/nonexistent/hub", "{state}"]), "cannot run `/nonexistent/hub`"),
        (script(r"printf 'no \033hub\n' >&2; exit 3"), r"exit status: 3, saying `no \x1bhub`"),
        (script("seq 100000; exit 1"), "saying `100000`"),
        (script("exec sleep 600").with_limit(IMPATIENT), "did not end within 50ms"),
        (reading("off"), "reads off after it was switched on"),
        (reading("maybe"), "printed `maybe`"),
    ] {
        let outcome = command.into_outputs().unwrap().set(1, true).await;
        assert!(!format!("{outcome:?}").contains("sesame"));
        assert_fails(outcome, cause);
    }
}

/// The script's child holds a named pipe open for as long as it lives.
#[tokio::test]
async fn a_command_that_is_given_up_takes_its_children_with_it() {
    for script in [r#"sleep 60 > "$0" & wait"#, r#"sleep 60 > "$0" &"#] {
        let directory = tempfile::tempdir().unwrap();
        let pipe = directory.path().join("pipe");
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let outputs = command(&["sh", "-c", script, pipe.to_str().unwrap(), "{state}"]).into_outputs().unwrap();
        let mut held = tokio::select! {
            outcome = outputs.set(1, true) => panic!("it ended by itself: {outcome:?}"),
            opened = spawn_blocking(|| File::open(pipe)) => opened.unwrap().unwrap(),
        };
        let closed = timeout(Duration::from_secs(30), spawn_blocking(move || held.read(&mut [0]))).await;
        assert!(matches!(closed, Ok(Ok(Ok(0)))), "the child of `{script}` lives on");
    }
}

#[tokio::test]
async fn a_command_that_cannot_work_is_refused() {
    assert_fails(command(&[]).into_outputs(), "empty");
    assert_fails(command(&["hub", "{bit}"]).with_read_back(Vec::new()).into_outputs(), "empty");
    assert_fails(command(&["hub", "on"]).into_outputs(), "no place for the value");
    assert_fails(command(&["hub", "{state}"]).into_attenuator(scale()), "placeholder {state}");
    let one_channel = command(&["true", "{state}"]).into_outputs().unwrap();
    assert_fails(one_channel.set(2, true).await, "no channel 2");
}
