//! The events of the simulated SS.

use gmmbench_api::{Cell, CellId, Command, ConnectionId, Domain, Event, Nmo, SystemSimulator};
use gmmbench_sim::HandsetSpec;
use gmmbench_wire::Tmsi;

use crate::lab::{Lab, seconds};

/// The events of the next 3 s, with no network to answer them.
async fn raw_events(lab: &mut Lab) -> Vec<Event> {
    lab.clock.sleep(seconds(3)).await;
    std::iter::from_fn(|| lab.events.try_recv().ok()).map(|timed| timed.unwrap().event).collect()
}

/// A handset in mode B that has been paged onto connection 1.
async fn connected() -> (Lab, Vec<Event>) {
    let mut lab = Lab::new(HandsetSpec::default()).await;
    lab.template.nmo = Nmo::I;
    lab.add_cell("001/01/1/1").await;
    lab.switch_on().await;
    lab.at("AT+CGCLASS=\"B\"").await;
    lab.serve(10).await;
    lab.page(Domain::Cs, 1).await;
    let events = raw_events(&mut lab).await;
    (lab, events)
}

const CELL: CellId = CellId(1);
const CONNECTION: ConnectionId = ConnectionId(1);
const RELEASE: Command = Command::Release { connection: CONNECTION, resume_gprs: false };

#[tokio::test(start_paused = true)]
async fn a_connection_is_reported_step_by_step() {
    let (mut lab, events) = connected().await;
    let (cell, connection) = (CELL, CONNECTION);
    let message = |octets| Event::Message { cell, connection, message: hex::decode(octets).unwrap() };
    assert_eq!(
        events,
        [
            Event::PageSent { cell, domain: Domain::Cs, identity: Tmsi(1) },
            Event::Access { cell, domain: Domain::Cs },
            Event::Assigned { cell, connection },
            Event::Connected { cell, connection },
            message("0627070353190005f400000001"),
            message("0634c000000100f11000010100"),
        ]
    );
    lab.execute(RELEASE).await;
    assert_eq!(
        raw_events(&mut lab).await,
        [
            Event::Sent { cell, message: vec![0x06, 0x0d, 0x00, 0xc1] },
            Event::Released { cell, connection, confirmed: true },
        ]
    );
    lab.execute(RELEASE).await;
    assert_eq!(raw_events(&mut lab).await, []);
}

#[tokio::test(start_paused = true)]
async fn a_dead_handset_confirms_no_release_and_is_still_paged() {
    let (mut lab, _) = connected().await;
    lab.handset.set_supply(false);
    lab.execute(RELEASE).await;
    let unconfirmed = Event::Released { cell: CELL, connection: CONNECTION, confirmed: false };
    assert_eq!(raw_events(&mut lab).await.last(), Some(&unconfirmed));
    lab.page(Domain::Cs, 1).await;
    let page = Event::PageSent { cell: CELL, domain: Domain::Cs, identity: Tmsi(1) };
    assert_eq!(raw_events(&mut lab).await, [page]);
}

#[tokio::test(start_paused = true)]
async fn nothing_crosses_below_the_sensitivity() {
    let mut lab = Lab::new(HandsetSpec::default()).await;
    (lab.template.nmo, lab.template.min_level_dbm) = (Nmo::I, -120);
    lab.add_cell("001/01/1/1").await;
    lab.set_level(-109.0);
    lab.switch_on().await;
    lab.expect(60, &[]).await.unwrap();
    lab.set_level(-107.0);
    lab.expect(10, &["attach Combined IMSI no-TMSI random", "complete"]).await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_radio_carries_one_cell_until_a_reset() {
    let mut lab = Lab::new(HandsetSpec::default()).await;
    lab.add_cell("001/01/1/1").await;
    let on = |radio| Command::CellOn { cell: Cell { id: CellId(9), radio, ..lab.template.clone() } };
    assert_eq!(lab.ss.execute(on(1)).await.unwrap_err().cause, "radio 1 already carries a cell");
    assert_eq!(lab.ss.execute(on(2)).await.unwrap_err().cause, "there is no radio 2 among its 2");
    lab.ss.reset().await.unwrap();
    assert_eq!(lab.ss.execute(on(1)).await, Ok(()));
}
