//! osmo-bts-trx, the program that a lab runs, against a stand-in for the transceiver.

use gmmbench_api::{Command, SystemSimulator};

use crate::*;

#[test]
#[ignore = "needs osmo-bts, osmo-pcu and iproute2"]
fn a_transceiver_is_tuned_keyed_attenuated_and_switched_off() {
    isolated(async |folder| {
        let (transceiver, _task) = stand_in::start().await;
        let state = || transceiver.borrow().clone();
        let ss = open(Band::Gsm1900, vec![sdr(600, &[])], folder).await;
        let _events = ss.reset().await.unwrap();
        assert!(ss.identity().starts_with("osmo-bts-trx 1."), "{}", ss.identity());

        ss.execute(Command::CellOn { cell: cell(1, 0) }).await.unwrap();
        assert_eq!((state().receive_khz, state().transmit_khz), (1_867_800, 1_947_800));
        eventually("bursts at full power", || state().loudest_burst_db == Some(0)).await;

        for db in [30, 10, 40] {
            ss.execute(Command::Attenuate { radio: 0, db: db.into() }).await.unwrap();
            eventually("the attenuation", || state().attenuation_db == db).await;
        }
        ss.execute(Command::Attenuate { radio: 0, db: 41.0 }).await.unwrap_err();
        ss.check().await.unwrap();

        ss.execute(Command::CellOff { cell: CellId(1) }).await.unwrap();
        assert!(!state().keyed);
        assert_eq!(programs(), []);

        ss.execute(Command::CellOn { cell: cell(2, 0) }).await.unwrap();
        assert_eq!((state().attenuation_db, state().loudest_burst_db), (40, Some(40)));
        ss.reset().await.unwrap();
        assert!(!state().keyed);
    });
}

#[test]
#[ignore = "needs osmo-bts, osmo-pcu and iproute2"]
fn a_transceiver_that_never_comes_up_is_an_error() {
    isolated(async |folder| {
        let mut settings = Settings::new(Band::Gsm900, vec![sdr(20, &[])], folder.to_owned()).unwrap();
        settings.start_limit = Duration::from_secs(3);
        let ss = Osmocom::open(settings, Clock::start(1)).await.unwrap();
        let mut events = ss.reset().await.unwrap();

        let error = ss.execute(Command::CellOn { cell: cell(1, 0) }).await.unwrap_err();
        assert_eq!(error.cause, "the transceiver at base port 5700 did not get the cell on the air in 3 s");
        assert_eq!(events.recv().await, Some(Err(error.clone())));
        assert_eq!(ss.check().await, Err(error));
        assert_eq!(programs(), []);
    });
}

#[test]
#[ignore = "needs osmo-bts, osmo-pcu and iproute2"]
fn a_transceiver_that_is_slow_to_start_is_waited_for() {
    isolated(async |folder| {
        let ss = open(Band::Gsm900, vec![sdr(20, &[])], folder).await;
        let late = async {
            tokio::time::sleep(Duration::from_secs(5)).await;
            stand_in::start().await
        };
        let (outcome, (transceiver, _task)) = tokio::join!(ss.execute(Command::CellOn { cell: cell(1, 0) }), late);
        assert_eq!(outcome, Ok(()));
        assert!(transceiver.borrow().keyed);
        ss.reset().await.unwrap();
    });
}

#[test]
#[ignore = "needs osmo-bts, osmo-pcu and iproute2"]
fn a_transceiver_that_falls_silent_is_an_error() {
    isolated(async |folder| {
        let (_, task) = stand_in::start().await;
        let ss = open(Band::Gsm900, vec![sdr(20, &[])], folder).await;
        let mut events = ss.reset().await.unwrap();
        ss.execute(Command::CellOn { cell: cell(1, 0) }).await.unwrap();

        task.abort();
        let error = tokio::time::timeout(LIMIT, events.recv()).await.unwrap().unwrap().unwrap_err();
        assert!(error.remedy.contains("osmo-trx"), "{error}");
        assert_eq!(ss.check().await, Err(error));
    });
}

#[test]
#[ignore = "needs osmo-bts, osmo-pcu and iproute2"]
fn a_transceiver_command_that_fails_is_quoted() {
    isolated(async |folder| {
        let ss = open(Band::Gsm900, vec![sdr(20, &["sh", "-c", "echo no device; exit 3"])], folder).await;
        let error = ss.execute(Command::CellOn { cell: cell(1, 0) }).await.unwrap_err();
        assert_eq!(error.cause, r#"sh ended (exit status: 3) after logging "no device""#);
    });
}
