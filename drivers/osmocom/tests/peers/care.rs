//! Programs that die, and a bench that does.

use gmmbench_api::{Command, SystemSimulator};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::*;

fn kill_program(name: &str) {
    let (id, _) = programs().into_iter().find(|(_, found)| found.starts_with(name)).unwrap();
    kill(Pid::from_raw(id), Signal::SIGKILL).unwrap();
}

#[test]
#[ignore = "needs osmo-bts, osmo-pcu and iproute2"]
fn a_death_is_an_error_and_the_next_pass_starts_afresh() {
    isolated(async |folder| {
        let ss = open(Band::Gsm900, vec![virtual_radio(20)], folder).await;
        for name in ["osmo-pcu", "osmo-bts"] {
            let mut events = ss.reset().await.unwrap();
            ss.execute(Command::CellOn { cell: cell(1, 0) }).await.unwrap();
            ss.check().await.unwrap();

            kill_program(name);
            let error = tokio::time::timeout(LIMIT, events.recv()).await.unwrap().unwrap().unwrap_err();
            assert!(error.cause.starts_with(name) && error.cause.contains("SIGKILL"), "{error}");
            assert_eq!(ss.check().await, Err(error));
            assert_eq!(programs(), []);
        }
    });
}

#[test]
#[ignore = "needs osmo-bts, osmo-pcu and iproute2"]
fn a_transmitter_is_switched_off_when_its_bts_dies() {
    isolated(async |folder| {
        let (transceiver, _task) = stand_in::start().await;
        let ss = open(Band::Gsm900, vec![sdr(20, &[])], folder).await;
        ss.execute(Command::CellOn { cell: cell(1, 0) }).await.unwrap();
        kill_program("osmo-bts");
        eventually("POWEROFF", || !transceiver.borrow().keyed).await;
    });
}

#[test]
#[ignore = "needs osmo-bts, osmo-pcu and iproute2"]
fn a_killed_bench_leaves_no_program_and_no_carrier() {
    const VICTIM: &str = "GMMBENCH_TEST_VICTIM";
    isolated(async |folder| {
        let ready = folder.join("ready");
        if std::env::var_os(VICTIM).is_some() {
            let ss = open(Band::Gsm900, vec![sdr(20, &["sleep", "60"]), virtual_radio(30)], folder).await;
            ss.execute(Command::CellOn { cell: cell(1, 0) }).await.unwrap();
            ss.execute(Command::CellOn { cell: cell(2, 1) }).await.unwrap();
            std::fs::write(ready, "").unwrap();
            return tokio::time::sleep(LIMIT).await;
        }
        let (transceiver, _task) = stand_in::start().await;
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        let mut victim = this_test(&mut command).env(VICTIM, "").spawn().unwrap();
        eventually("two cells", || ready.exists()).await;
        assert!(transceiver.borrow().keyed);
        let running = |name| programs().iter().filter(|(_, found)| found.starts_with(name)).count();
        assert_eq!(["osmo-bts", "osmo-pcu", "sleep"].map(running), [2, 2, 1]);

        victim.kill().unwrap();
        victim.wait().unwrap();
        eventually("the end of all programs", || programs().is_empty()).await;
        eventually("POWEROFF", || !transceiver.borrow().keyed).await;
    });
}
